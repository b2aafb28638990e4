"""A widget for each kind of field. It shows a value as it was typed, and hands back the new one."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from stellwerk.desk.editor.fields import DRIVES, INPUTS, Field
from stellwerk.desk.popups import Choice
from stellwerk.desk.widgets import column, label, literal, row
from stellwerk.editing.plan import Plan, some
from stellwerk.editing.wiring import free_address
from stellwerk.files.text import fold
from stellwerk.language import tr

Commit = Callable[[Any], None]

_YES = ("true", "yes", "on", "1")


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_text(each)}" for key, each in value.items())
    return ", ".join(map(_text, value)) if isinstance(value, list) else value or ""


def _parts(text: str) -> list[str]:
    return [part.strip() for part in re.split("[,;]", text) if part.strip()]


class Entry(QLineEdit):
    """Reports only what the user has changed."""

    def __init__(self, name: str, default: str, done: Callable[[], None]) -> None:
        super().__init__(placeholderText=default)
        self.setAccessibleName(name)
        self.setMinimumWidth(40)
        self._done = done
        self.editingFinished.connect(self._finished)

    def offer(self, text: str) -> None:
        if not (self.isModified() and self.hasFocus()) and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def _finished(self) -> None:
        if self.isModified():
            self.setModified(False)
            self._done()


class Picker(Choice):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the side panel must change nothing."""
        event.ignore()

    def offer_values(self, choices: Mapping[str, str], value: str) -> None:
        """A value of the file's own that is not among them is offered too."""
        if value not in choices:
            value = next((each for each in choices if fold(each) == fold(value)), value)
        shown = {**choices, value: choices.get(value, value)}
        self.values = list(shown)
        self.offer(list(shown.values()))
        self.setCurrentIndex(self.values.index(value))

    @property
    def value(self) -> str:
        return self.values[self.currentIndex()]


class Control(QWidget):
    def __init__(self, field: Field, commit: Commit) -> None:
        super().__init__()
        self.field, self.commit = field, commit
        column(self, *self.build(tr(field.label)), margin=0).setSpacing(3)

    def build(self, name: str) -> list[Any]:
        raise NotImplementedError

    def offer(self, value: Any, plan: Plan) -> None:
        raise NotImplementedError


class _Text(Control):
    def build(self, name: str) -> list[Any]:
        self.entry, self._unit = (
            Entry(name, tr(self.field.default), self._done),
            label(self.field.unit, "muted"),
        )
        self._unit.setFixedWidth(32)
        if not self.field.unit:
            self._unit.hide()
        return [row(self.entry, self._unit)]

    def offer(self, value: Any, plan: Plan) -> None:
        self.entry.offer(_text(value))
        self._unit.setText("" if _text(value)[-1:].isalpha() else self.field.unit)

    def _done(self) -> None:
        text = self.entry.text().strip()
        several = self.field.kind == "list" or (self.field.key in ("vehicles", "modules") and "," in text)
        self.commit((_parts(text) if several else text) or None)


class _Table(_Text):
    def _done(self) -> None:
        """Text that is no table is kept as typed, for the layout's reader to say so."""
        text = self.entry.text().strip(" ,;")
        rows = [re.split(r"\s*[:=]\s*", each) for each in re.split(r"[\s,;]+(?=\d+\s*[:=])", text)]
        self.commit(dict(rows) if all(len(each) == 2 for each in rows) else text or None)


class _Span(Control):
    def build(self, name: str) -> list[Any]:
        self.ends = [Entry(f"{name} {end}", end, self._done) for end in (tr("from"), tr("to"))]
        unit = label(self.field.unit, "muted")
        unit.setFixedWidth(32)
        return [row(*self.ends, unit)]

    def offer(self, value: Any, plan: Plan) -> None:
        for entry, text in zip(self.ends, [*some(value), "", ""], strict=False):
            if value or all(end.text() for end in self.ends):  # else the other half is still to come
                entry.offer(text)

    def _done(self) -> None:
        low, high = (entry.text().strip() for entry in self.ends)
        if high:
            self.commit([low or "0", high])
        else:
            self.commit(None)


class _Flag(Control):
    def build(self, name: str) -> list[Any]:
        self.box = QCheckBox(literal(name))
        self.box.clicked.connect(self._done)
        return [self.box]

    def offer(self, value: Any, plan: Plan) -> None:
        self.box.setChecked(fold(_text(value) or self.field.default) in _YES)

    def _done(self, ticked: bool) -> None:
        self.commit(None if (value := str(ticked).lower()) == self.field.default else value)


class _Pick(Control):
    def build(self, name: str) -> list[Any]:
        self.picker = Picker(name)
        self.picker.activated.connect(lambda: self.commit(self.picker.value or None))
        return [self.picker]

    def offer(self, value: Any, plan: Plan) -> None:
        choices = {each: tr(text) for each, text in self.field.choices}
        if self.field.among:
            choices = {"": tr(self.field.default)} if self.field.default else {}
            choices |= {name: name for name in plan.names(self.field.among)}
        self.picker.offer_values(choices, _text(value))


class _Wire(Control):
    """A bus, and the address on it. A new bus proposes its first free address."""

    def build(self, name: str) -> list[Any]:
        self._buses = DRIVES if self.field.kind == "drive" else INPUTS
        self.bus, self.address = Picker(name), Entry(tr("{what}: address", what=name), "", self._done)
        self.invert = QCheckBox(tr("Inverted"))
        self.bus.activated.connect(self._rewire)
        self.invert.clicked.connect(self._done)
        return [row(self.bus, self.address, grow=self.address), self.invert]

    def offer(self, value: Any, plan: Plan) -> None:
        self._plan = plan
        self._keys = {fold(key): each for key, each in value.items()} if isinstance(value, dict) else {}
        self._shown = next((bus for bus in self._buses if bus in self._keys), "")
        buses = {"": tr("Not wired")} | {bus: tr(text) for bus, text in self._buses.items()}
        self.bus.offer_values(buses, self._shown)
        self.address.offer(_text(self._keys.get(self._shown)))
        self.address.setToolTip(tr("Module, contact") if self._shown in ("rbus", "can", "s88") else "")
        self.invert.setChecked(fold(_text(self._keys.get("invert"))) in _YES)
        for widget in (self.address, self.invert):
            widget.setVisible(bool(self._shown))

    def _rewire(self) -> None:
        if (bus := self.bus.value) != self._shown:
            self.commit({bus: free_address(self._plan, bus)} if bus else None)

    def _done(self) -> None:
        text = self.address.text().strip()
        numbers = re.split(r"[\s,;:./]+", text)
        keys = self._keys | {self._shown: numbers if self._shown != "mqtt" and numbers[1:] else text}
        if not self.invert.isChecked():
            keys.pop("invert", None)
        elif fold(_text(keys.get("invert"))) not in _YES:
            keys["invert"] = "true"
        self.commit(keys if text else None)


def control_for(field: Field, commit: Commit) -> Control:
    kinds = {"table": _Table, "span": _Span, "flag": _Flag, "choice": _Pick, "names": _Pick}
    wired = field.kind in ("input", "drive", "detector")
    return kinds.get(field.kind, _Wire if wired else _Text)(field, commit)
