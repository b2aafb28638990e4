"""Saving so that a crash or a full disk leaves the old file whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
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
