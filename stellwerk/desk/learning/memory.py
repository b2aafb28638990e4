"""With no state folder named, the twin's trains start where the layout puts them. What was learned stays."""

from pathlib import Path

from stellwerk.model.layout import Layout
from stellwerk.model.scenario import Disturbance
from stellwerk.runtime.folders import new_journal
from stellwerk.runtime.paced import PacedRailway
from stellwerk.runtime.storage import FolderInUse


def fresh_twin(layout: Layout, folder: Path, disturbance: Disturbance) -> PacedRailway:
    """The same seed gives the same locos each time, but another disturbance gives others."""
    memory, journal = folder / disturbance, new_journal(folder)
    try:
        return PacedRailway(layout, disturbance=disturbance, state=memory, journal=journal, afresh=True)
    except FolderInUse:
        return PacedRailway(layout, disturbance=disturbance, journal=journal)
