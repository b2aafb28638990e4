"""Saving so that a crash or a full disk leaves the old file whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from uuid import uuid4

from stellwerk.model.errors import UserError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch path with the same ending; once that is written, it takes the place of ``path``."""
    scratch = path.parent / f".{path.stem}.{uuid4().hex[:8]}{path.suffix}"
    try:
        scratch.touch()
        try:
            yield scratch
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"{path}: cannot be written: {error.strerror or error}.") from error


def save_with_backup(path: Path, content: bytes) -> Path | None:
    """Keeps what was there in the first free one of NAME.bak, NAME.2.bak and so on, and returns that."""
    if path.exists() and not path.is_file():
        raise UserError(f"{path}: cannot be replaced: it is a folder or a device, not a file.")
    if path.exists() and not os.access(path, os.W_OK):
        raise UserError(f"{path}: cannot be replaced: it is read-only.")
    path, backup = Path(os.path.realpath(path)), None
    with replacing(path) as scratch:
        scratch.write_bytes(content)
        if path.exists() and path.read_bytes() != content:
            names = (f"{path.name}{f'.{n}' if n > 1 else ''}.bak" for n in count(1))
            backup = next(free for name in names if not os.path.lexists(free := path.with_name(name)))
            shutil.copy2(path, backup)
        if path.exists():
            shutil.copymode(path, scratch)
    return backup
