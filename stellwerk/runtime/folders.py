"""Where state, journals and preferences go when the user names no place."""

from datetime import datetime
from hashlib import sha256
from itertools import count
from os import fsencode
from pathlib import Path

from platformdirs import user_config_path, user_state_path

from stellwerk.files.shipped import LAYOUTS
from stellwerk.model.errors import UserError


def state_folder(layout: Path, hardware: bool) -> Path:
    """One for each layout file, and apart for the twin, so that play never moves a real train's record."""
    layout = layout.resolve()
    mark = "shipped" if layout.parent == LAYOUTS else sha256(fsencode(layout)).hexdigest()[:8]
    return user_state_path("stellwerk") / f"{layout.stem}-{mark}" / ("hardware" if hardware else "twin")


def drafts_folder(layout: Path | None) -> Path:
    """For the editor's unsaved work on that file, or on layouts that have no file yet."""
    return (state_folder(layout, False).parent if layout else user_state_path("stellwerk")) / "drafts"


def preferences_file() -> Path:
    return user_config_path("stellwerk") / "preferences.json"


def made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"{folder}: cannot be used as a folder: {error.strerror}.") from error
    return folder


def unused(folder: Path, stem: str, ending: str) -> Path:
    """A name with the date and time that no file in the folder has."""
    stem = f"{stem}-{datetime.now():%Y-%m-%d-%H%M%S}"
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{ending}" for n in count(1))
    return next(path for path in paths if not path.exists())


def new_journal(folder: Path) -> Path:
    return unused(made(folder / "journals"), "journal", ".sqlite")
