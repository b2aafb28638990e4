"""The forms of the side panel."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLabel, QWidget

from stellwerk.desk.editor.bench import Bench
from stellwerk.desk.editor.controls import Control, Entry, control_for
from stellwerk.desk.editor.fields import DEVICES, FIELDS, LAYOUT, SETTINGS, TITLES, Field
from stellwerk.desk.widgets import Line, button, label, row, set_role, tooltip
from stellwerk.editing import equipping, references
from stellwerk.editing.edit import Edit
from stellwerk.editing.plan import Thing
from stellwerk.editing.shapes import PORTS
from stellwerk.files.editing import Path
from stellwerk.files.tree import child
from stellwerk.language import tr
from stellwerk.model.track import Port

_OF_ONE = ("detector", "drive", "input", "platform", "address", "at", "loco", "covers", "neighbour")


class Form(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench
        self.rows = QFormLayout(self)
        self.rows.setContentsMargins(10, 8, 10, 8)
        self.rows.setVerticalSpacing(5)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        self.things: list[Thing] = []
        self.controls: list[tuple[Control, Callable[[], Any]]] = []

    def add(self, field: Field, owners: Callable[[], Iterable[Path]]) -> Control:
        """With several owners it shows the value that they have in common, and sets it for all."""

        def read() -> Any:
            first, *others = (self.bench.plan.tree.get(*owner, field.key) for owner in owners())
            return first if all(other == first for other in others) else None

        def write(edit: Edit, value: Any) -> None:
            for owner in owners():
                equipping.set_value(edit, (*owner, field.key), value)

        return self.add_control(field, read, write)

    def add_control(
        self, field: Field, read: Callable[[], Any], write: Callable[[Edit, Any], None]
    ) -> Control:
        control = control_for(field, lambda value: self.bench.change(lambda edit: write(edit, value)))
        if field.unit == "m":
            control.setToolTip(
                tooltip(tr("Metres of the prototype, or a length on the model such as 120 cm"))
            )
        self.rows.addRow(label("" if field.kind == "flag" else tr(field.label), "muted"), control)
        self.controls.append((control, read))
        return control

    def refresh(self) -> None:
        for control, read in self.controls:
            control.offer(read(), self.bench.plan)


class ThingForm(Form):
    """Of one thing, or of several of a kind."""

    def __init__(self, bench: Bench, things: Sequence[Thing]) -> None:
        super().__init__(bench)
        self.things, thing = list(things), things[0]
        title = tr(TITLES[thing.section])
        self.rows.addRow(label(f"{title} × {len(things)}" if things[1:] else title, "title"))
        self.name: Entry | None = None
        if not things[1:] and thing.section != "captions":
            self.name = Entry(tr("Name"), "", self._rename)
            self.rows.addRow(label(tr("Name"), "muted"), self.name)
        for field in FIELDS[thing.section]:
            if things[1:] and field.key in _OF_ONE:
                continue
            if field.kind == "detector":
                self.add_control(
                    field,
                    self._detector,
                    lambda edit, wire: equipping.wire_detector(edit, self.things[0].name, wire),
                )
            else:
                self.add(field, lambda: [each.path for each in self.things])
        self._links: list[tuple[str, Line, QWidget]] = []
        for port in () if things[1:] else PORTS.get(thing.section, ()):
            far, cut = (
                Line(),
                button("", partial(self._unlink, port), "cancel", "flat", tr("Remove the link")),
            )
            self.rows.addRow(label(tr("End {port}", port=port), "muted"), row(far, cut, grow=far))
            self._links.append((port, far, cut))

    def refresh(self) -> None:
        super().refresh()
        if self.name:
            self.name.offer(self.things[0].name)
        for port, far, cut in self._links:
            linked = self.bench.plan.links.get(Port(self.things[0].name, port))
            far.say(str(linked) if linked else tr("Buffer stop"))
            cut.setVisible(bool(linked))
        wrong = {p.key for p in self.bench.verdict.problems if p.fatal and self.things[0] in p.things}
        for control, _ in self.controls:
            if isinstance(name := self.rows.labelForField(control), QLabel) and name.text():
                bad = control.field.key in wrong
                name.setText("✕ " * bad + tr(control.field.label))
                set_role(name, "bad" if bad else "muted")

    def _detector(self) -> Any:
        plan = self.bench.plan
        sensor = plan.detectors.get(self.things[0].name)
        return sensor and plan.keys(Thing("sensors", sensor)).get("input")

    def _rename(self) -> None:
        """The form stays, so that the focus does."""
        assert self.name
        bench, typed = self.bench, self.name.text()

        def rename() -> None:
            self.things[0] = bench.draft.change(lambda edit: references.rename(edit, self.things[0], typed))
            bench.select(self.things)

        bench.do(rename)

    def _unlink(self, port: str) -> None:
        self.bench.change(lambda edit: edit.unlink(Port(self.things[0].name, port)))


class LayoutForm(Form):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        for field in LAYOUT:
            self.add(field, lambda: [()])
        self.rows.addRow(label(tr("Settings"), "strong"))
        for field in SETTINGS:
            self.add(field, lambda: [("settings",)])


class DevicesForm(Form):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        note = tr("The twin needs none of these. They are contacted only with --hardware.")
        self.rows.addRow(label(note, "muted", wrap=True))
        self._devices: list[tuple[str, QCheckBox, list[Control]]] = []
        for device, (title, fields) in DEVICES.items():
            box = QCheckBox(tr(title))
            box.clicked.connect(lambda used, device=device: self._switch(device, used))
            self.rows.addRow(box)
            self._devices.append(
                (device, box, [self.add(field, partial(list, [("hardware", device)])) for field in fields])
            )

    def refresh(self) -> None:
        super().refresh()
        for device, box, controls in self._devices:
            box.setChecked(child(self.bench.plan.tree.root, "hardware", device) is not None)
            for control in controls:
                self.rows.setRowVisible(control, box.isChecked())

    def _switch(self, device: str, used: bool) -> None:
        self.bench.change(lambda edit: equipping.set_value(edit, ("hardware", device), {} if used else None))
