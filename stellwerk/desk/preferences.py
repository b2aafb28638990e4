"""What the desk remembers of its user. No trouble with the file ever stops the desk."""

import json
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

from stellwerk.desk.colours import PALETTES
from stellwerk.files.atomic import replacing, save_with_backup
from stellwerk.language import LANGUAGES, tr
from stellwerk.model.errors import UserError
from stellwerk.runtime.folders import made, preferences_file

FORMAT = 1
_RECENT = 8
_LARGEST = 1_000_000  # bytes


class Choices(NamedTuple):
    language: str = "system"
    theme: str = "dark"
    welcomed: bool = False  # the first move has been made
    recent: tuple[str, ...] = ()  # layout files, the latest first
    geometry: str = ""  # of the window, as Qt stores it, in base 64
    docks: tuple[str, ...] = ()  # the same, each after a mark for its set of docks and a space


_ALLOWED = {"language": ("system", *LANGUAGES), "theme": tuple(PALETTES)}


class Preferences:
    """A change holds at once. ``save`` may run on another thread, and keeps what other desks have saved."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self.now = _choices(_read(file) or {})
        self._unsaved: dict[str, Any] = {}
        self._saving = Lock()

    def change(self, **choices: Any) -> None:
        for key, value in choices.items():
            if value != getattr(self.now, key):
                self._unsaved[key] = value
        self.now = self.now._replace(**choices)

    def note_layout(self, file: Path) -> None:
        self.change(recent=tuple(dict.fromkeys((str(file.absolute()), *self.now.recent)))[:_RECENT])

    def save(self) -> None:
        """A file that cannot be read is kept as a backup. Raises UserError."""
        with self._saving:
            if not (changes := dict(self._unsaved)):
                return
            stored = _read(self.file)
            if stored and stored["format"] > FORMAT:
                text = tr(
                    "{file} is from a newer Stellwerk, so your choices are not saved.", file=str(self.file)
                )
                raise UserError(text)
            content = json.dumps({"format": FORMAT, **(stored or {}), **changes}, indent=1).encode() + b"\n"
            made(self.file.parent)
            if stored is None:
                save_with_backup(self.file, content)
            else:
                with replacing(self.file) as scratch:
                    scratch.write_bytes(content)
            for key, value in changes.items():
                if self._unsaved[key] is value:
                    del self._unsaved[key]


def preferences() -> Preferences:
    return _kept_in(preferences_file())


@cache
def _kept_in(file: Path) -> Preferences:
    return Preferences(file)


def _read(file: Path) -> dict[str, Any] | None:
    try:
        fit = file.is_file() and file.stat().st_size < _LARGEST
        stored = json.loads(file.read_bytes()) if fit else None
    except (OSError, ValueError, RecursionError):
        return None
    return stored if isinstance(stored, dict) and isinstance(stored.get("format"), int) else None


def _choices(stored: dict[str, Any]) -> Choices:
    """Each key by itself, so that one bad value costs no other."""
    sound: dict[str, Any] = {}
    for key, default in Choices._field_defaults.items():
        value = stored.get(key)
        if isinstance(value, list):
            value = tuple(each for each in value if isinstance(each, str))
        if type(value) is type(default) and value in _ALLOWED.get(key, (value,)):
            sound[key] = value
    return Choices(**sound)
