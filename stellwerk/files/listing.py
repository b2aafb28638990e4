"""The files of a folder that another program wrote."""

from pathlib import Path

from stellwerk.model.errors import UserError


def listing(folder: Path) -> dict[str, Path]:
    """By name in lower case, as Windows minds no letter case, and without the hidden files of macOS."""
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise UserError(f"{folder}: cannot be read: {error.strerror}.") from error
    names = {path.name for path in paths}
    return {path.name if path.name.lower() in names else path.name.lower(): path for path in paths}
