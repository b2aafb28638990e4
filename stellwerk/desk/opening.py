"""What a window of the desk is opened on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from stellwerk.desk.learning.memory import fresh_twin
from stellwerk.files.document import Document
from stellwerk.files.layout import find_layout, load_layout, read_layout
from stellwerk.language import tr
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.scenario import Disturbance
from stellwerk.runtime.folders import state_folder
from stellwerk.runtime.live import LoopRailway
from stellwerk.runtime.paced import PacedRailway

if TYPE_CHECKING:
    from stellwerk.editing.draft import Draft

Opener = Callable[[Layout, Path], LoopRailway]

ENDINGS = (".yaml", ".yml")
_BARE_TRACK = 'format: 1\nblocks: {"–": {length: 100}}\npanel: {blocks: {"–": [[0, 0], [20, 0]]}}\n'


def own_twin(layout: Layout, file: Path, disturbance: Disturbance = "reference") -> LoopRailway:
    return fresh_twin(layout, state_folder(file, hardware=False), disturbance)


@dataclass(frozen=True)
class Opening:
    file: Path
    layout: Layout
    opener: Opener = own_twin  # for this layout and those that follow it
    trial: bool = False
    draft: Draft | None = None  # the editor's, with its history
    editing: bool = False
    complaint: str = ""  # why it runs only as a trial

    def railway(self) -> LoopRailway:
        """A trial has no device, neighbour, display, journal or stored state. Raises UserError."""
        if not self.trial:
            return self.opener(self.layout, self.file)
        alone = replace(self.layout, box=None, hardware=replace(self.layout.hardware, displays=None))
        return PacedRailway(alone)


def to_edit(name: str | None, opener: Opener) -> Opening:
    """Where the file is missing or has problems, a bare track stands in for its railway."""
    from stellwerk.editing.draft import Draft

    try:
        path = find_layout(name) if name else None
    except UserError:
        path = Path(name or "")
        if path.is_dir() or not path.parent.is_dir():
            raise UserError(
                tr(
                    "{file}: no layout can be saved there. Name a file in a folder that exists.",
                    file=str(path),
                )
            ) from None
        path = path if path.suffix else path.with_suffix(ENDINGS[0])
    draft = Draft(path)
    try:
        if draft.on_disk:
            return Opening(draft.file, load_layout(draft.file), opener, draft=draft, editing=True)
    except UserError:
        pass
    bare = read_layout(Document(_BARE_TRACK, str(draft.file)))
    return Opening(draft.file, bare, opener, trial=True, draft=draft, editing=True)
