"""The crash copy: unsaved work, kept in the state folder until it is saved or discarded."""

import json
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from stellwerk.files.atomic import replacing
from stellwerk.model.errors import UserError
from stellwerk.model.value import value

FORMAT = 1


@value
class Rescued:
    copy: Path
    text: str
    base: str  # the fingerprint of the file that the work began from
    time: datetime


def keep(copy: Path, text: str, base: str) -> None:
    try:
        copy.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"{copy.parent}: cannot be used as a folder: {error.strerror}.") from error
    with replacing(copy) as scratch:
        scratch.write_text(json.dumps({"format": FORMAT, "base": base, "text": text}), encoding="ascii")


def discard(copy: Path) -> None:
    with suppress(OSError):
        copy.unlink()


def rescued(folder: Path) -> list[Rescued]:
    """The newest first. A copy that is damaged, or of a later format, is left alone."""
    found = []
    for copy in folder.glob("draft-*.json"):
        with suppress(OSError, ValueError, RecursionError):
            match json.loads(copy.read_bytes()):
                case {"format": int(version), "base": str(base), "text": str(text)} if version == FORMAT:
                    found.append(Rescued(copy, text, base, datetime.fromtimestamp(copy.stat().st_mtime)))
    return sorted(found, key=lambda each: each.time, reverse=True)
