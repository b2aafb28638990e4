"""What the box was given besides its events: the layout file, as the kind of run has changed it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.journal.reel import Reel
from stellwerk.model.layout import Layout
from stellwerk.twin import wire_for_twin


class Setup(NamedTuple):
    twin: bool = False  # wired for a twin of its own
    part: int | None = None  # wired as this part of a joint twin
    blind: bool = False  # told of no sensor and no train, as in commissioning

    @classmethod
    def of(cls, known_to_box: Layout, *, twin: bool) -> "Setup":
        z21 = known_to_box.hardware.z21
        return cls(twin, (z21 and z21.twin_part) or None, not known_to_box.sensors)

    @classmethod
    def stored(cls, data: Mapping[str, Any]) -> "Setup":
        return cls(bool(data["twin"]), int(data["part"]) if data["part"] else None, bool(data["blind"]))

    def apply(self, layout: Layout) -> Layout:
        if self.part:
            from stellwerk.twin.joining import as_part

            layout = as_part(layout, self.part)
        if self.twin:
            layout = wire_for_twin(layout)
        return replace(layout, sensors={}, trains={}) if self.blind else layout


_EVERY_KIND = (Setup(twin=True), Setup(), Setup(part=1), Setup(twin=True, blind=True), Setup(blind=True))


def setups_of(reel: Reel) -> tuple[Setup, ...]:
    """The one that the run states, or else all that it may have had, the likeliest first."""
    return _EVERY_KIND if reel.setup is None else (Setup.stored(reel.setup),)


def layout_of(reel: Reel) -> Layout:
    """As its file had it. Raises UserError."""
    document = Document(str(reel.run.source), f"{reel.path}, the layout of run {reel.run.number}")
    return replace(read_layout(document), name=str(reel.run.layout))
