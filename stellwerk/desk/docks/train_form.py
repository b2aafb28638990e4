"""The form that places a new train, edits one, or puts one back."""

from dataclasses import replace
from itertools import count

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from stellwerk.box.view import PLAIN, Occupancy
from stellwerk.desk.link import Link, is_routine
from stellwerk.desk.panel.plan import Plan
from stellwerk.desk.panel.tagging import arrow
from stellwerk.desk.popups import Choice, Dialog
from stellwerk.desk.traffic.circuit_fields import CircuitFields
from stellwerk.desk.widgets import button, column, label, row
from stellwerk.language import message_of, sentence, tr
from stellwerk.model.errors import UserError
from stellwerk.model.records import Kind, Record
from stellwerk.model.requests import PlaceTrain
from stellwerk.model.stock import Train
from stellwerk.model.track import Port


class TrainForm(Dialog):
    """Not modal. It stays open, with the reason, when the box refuses."""

    def __init__(self, parent: QWidget, link: Link, plan: Plan, train: str | None, block: str | None) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._link, self._plan = link, plan
        known = link.view.trains.get(train or "")
        self._replaces = train if known else None
        self._train = (
            known.train if known else Train(train or self._unused_name(), (15.0,) * 3, self._spare_loco())
        )
        self.setWindowTitle(tr("Edit or put back a train") if known else tr("Place a train"))
        self.name = QLineEdit(self._train.name)
        self.loco, self.kind, self.block, self.facing = map(
            Choice, (tr("Loco"), tr("Kind"), tr("Block"), tr("Facing"))
        )
        self.length = QDoubleSpinBox(
            suffix=" m", decimals=1, minimum=1, maximum=1e5, value=self._train.length
        )
        self.vehicles = QSpinBox(
            minimum=1, maximum=max(200, len(self._train.vehicles)), value=len(self._train.vehicles)
        )
        self.axles = QSpinBox(minimum=1, maximum=max(2000, self._train.count("axles")))
        self._follow_vehicles(self.vehicles.value())
        self._fill_choices(
            block or (known.block if known else self._free_block()), known.facing if known else "b"
        )
        self.refusal = label(role="bad", wrap=True)
        self.submit = button(tr("Place"), self._submit, role="primary")
        self.submit.setDefault(True)
        form = QFormLayout(verticalSpacing=4)
        for text, field in (
            (tr("Name"), self.name),
            (tr("Loco"), self.loco),
            (tr("Kind"), self.kind),
            (tr("Length"), self.length),
            (tr("Vehicles, with the loco"), self.vehicles),
            (tr("Axles"), self.axles),
            (tr("Block"), self.block),
            (tr("The loco faces"), self.facing),
        ):
            form.addRow(text, field)
        margin = link.layout.settings.stop_margin
        on_model = margin / link.layout.scale * 100
        advice = tr(
            "Put its front {margin:g} m ({on_model:.0f} cm on the model) short of the end that it faces.",
            margin=margin,
            on_model=on_model,
        )
        form.addRow(label(advice, "muted", wrap=True))
        form.addRow(label(tr("In automatic operation"), "strong"))
        self.automatic = CircuitFields(link.layout, self._train)
        self.automatic.add_to(form)
        buttons = row(None, button(tr("Close"), self.close), self.submit)
        column(
            self,
            label(self.windowTitle(), "title"),
            form,
            self.refusal,
            buttons,
            margin=12,
        )
        self.setMinimumWidth(460)
        self.name.textChanged.connect(lambda text: self.submit.setEnabled(bool(text.strip())))
        self.block.currentIndexChanged.connect(self._name_the_ends)
        self.vehicles.valueChanged.connect(self._follow_vehicles)

    def _follow_vehicles(self, number: int) -> None:
        """As many axles to a vehicle as before, until the operator says otherwise."""
        self.axles.setValue(round(self._train.count("axles") / len(self._train.vehicles) * number))

    def _fill_choices(self, block: str, facing: str) -> None:
        for name, loco in self._link.layout.locos.items():
            self.loco.addItem(tr("{loco} (address {address})", loco=name, address=loco.address), name)
        self.loco.addItem(tr("None: loose wagons"), None)
        self.loco.setCurrentIndex(
            self.loco.findData(self._train.loco) if self._train.loco else self.loco.count() - 1
        )
        self.kind.addItem(tr("goods"), "goods")
        self.kind.addItem(tr("passenger"), "passenger")
        self.kind.setCurrentIndex(self.kind.findData(self._train.kind))
        self.block.addItems(list(self._link.layout.track.blocks))
        self.block.setCurrentText(block)
        self.facing.addItems(["a", "b"])
        self.facing.setCurrentText(facing)
        self._name_the_ends()

    def _name_the_ends(self) -> None:
        for number, end in enumerate("ab"):
            port = Port(self.block.currentText(), end)
            beyond = self._link.layout.track.links.get(port)
            text = (
                tr("end {end}, towards {element}", end=end, element=beyond.element)
                if beyond
                else tr("end {end}, towards the buffer stop", end=end)
            )
            self.facing.setItemText(number, f"{arrow(self._plan.outwards(port))}  {text}")

    def _unused_name(self) -> str:
        names = (tr("Train {n}", n=n) for n in count(1))
        return next(name for name in names if name not in self._link.view.trains)

    def _spare_loco(self) -> str | None:
        used = {view.train.loco for view in self._link.view.trains.values()}
        return next((name for name in self._link.layout.locos if name not in used), None)

    def _free_block(self) -> str:
        """Where something unidentified stands, that is most likely the train."""
        states = {name: self._link.view.elements.get(name, PLAIN) for name in self._link.layout.track.blocks}
        ranked = sorted(
            states, key=lambda n: (not states[n].unidentified, states[n].occupancy is not Occupancy.FREE)
        )
        return ranked[0]

    def _submit(self) -> None:
        old, length, number = self._train, self.length.value(), self.vehicles.value()
        axles = self.axles.value()
        shares = old.vehicles if number == len(old.vehicles) else (1.0,) * number
        unchanged = shares is old.vehicles and length == round(old.length, 1)
        train = replace(
            old,
            name=self.name.text().strip(),
            vehicles=shares if unchanged else tuple(share * length / sum(shares) for share in shares),
            loco=self.loco.currentData(),
            loco_index=min(old.loco_index, number - 1),
            kind=self.kind.currentData(),
            axles=None if old.axles is None and axles == 4 * number else axles,
        )
        try:
            train = self.automatic.applied_to(train)
        except UserError as error:
            self.refusal.setText(sentence(str(error)))
            return
        request = PlaceTrain(
            train, self.block.currentText(), "ab"[self.facing.currentIndex()], self._replaces
        )
        self._link.recorded.connect(self._heard)
        accepted = self._link.ask(request)
        self._link.recorded.disconnect(self._heard)
        if accepted:
            self._link.focus(train.name)
            self.close()

    def _heard(self, records: list[Record]) -> None:
        refusals = (
            record for record in records if record.kind is Kind.REFUSAL and not is_routine(record.data)
        )
        self.refusal.setText(" ".join(map(message_of, refusals)))
