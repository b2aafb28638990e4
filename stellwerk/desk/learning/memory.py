"""With no state folder named, the twin's trains start where the layout puts them. What was learned stays."""

from pathlib import Path

from stellwerk.files.state import load_state, save_state
from stellwerk.model.errors import UserError
from stellwerk.model.events import Started
from stellwerk.model.layout import Layout
from stellwerk.model.scenario import Disturbance
from stellwerk.runtime.folders import new_journal
from stellwerk.runtime.paced import PacedRailway
from stellwerk.runtime.storage import STALE_FILE, STATE_FILE


def fresh_twin(layout: Layout, folder: Path, disturbance: Disturbance) -> PacedRailway:
    """The same seed gives the same locos each time, but another disturbance gives others."""
    memory, journal = folder / disturbance, new_journal(folder)
    if (file := memory / STATE_FILE).exists():
        learned = load_state(file, layout).learned
        save_state(file, layout, Started(tuple(layout.trains.values()), learned=learned))
        (memory / STALE_FILE).unlink(missing_ok=True)
    try:
        return PacedRailway(layout, disturbance=disturbance, state=memory, journal=journal)
    except UserError:  # another desk has the folder; any other cause is raised again here
        return PacedRailway(layout, disturbance=disturbance, journal=journal)
