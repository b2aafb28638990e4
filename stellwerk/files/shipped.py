"""Where the layouts and resources that ship with the program are."""

import os
from contextlib import suppress
from pathlib import Path

from stellwerk.model.errors import UserError, did_you_mean

_PACKAGE = Path(__file__).resolve().parent.parent


def _folder(name: str) -> Path:
    """Inside the package once installed from a wheel, beside it in a checkout."""
    installed = _PACKAGE / name
    return installed if installed.is_dir() else _PACKAGE.parent / name


LAYOUTS = _folder("layouts")
SCENARIOS = LAYOUTS / "scenarios"
RESOURCES = _folder("resources")


def shipped(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def is_shipped(path: Path) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(LAYOUTS)


def file_beside(name: str, beside: Path) -> Path | None:
    """The file at a path from that folder, which may be written as on Windows."""
    for path in (beside / name, beside / name.replace("\\", "/")):
        with suppress(OSError, ValueError):
            if path.exists() and not path.is_dir():
                return path
    return None


def find_file(name: str, what: str, folder: Path, beside: Path = Path()) -> Path:
    """A path, taken from ``beside``, or else the name of a file that ships in ``folder``."""
    if path := file_beside(name, beside):
        return path
    files = shipped(folder)
    if name.lower() in files:
        return files[name.lower()]
    hint = did_you_mean(name, files) or f" The shipped {what}s are {', '.join(files)}."
    raise UserError(f"{beside / name}: there is no such {what} file.{hint}")
