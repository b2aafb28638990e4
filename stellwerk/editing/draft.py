"""A layout file that is open in the editor."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from threading import Lock
from typing import TypeVar
from uuid import uuid4

from stellwerk.editing import rescue
from stellwerk.editing.automatic import completed
from stellwerk.editing.edit import Edit
from stellwerk.editing.plan import Plan, State
from stellwerk.files.atomic import save_with_backup
from stellwerk.files.document import Document
from stellwerk.files.encoding import encoded_like
from stellwerk.files.shipped import is_shipped
from stellwerk.files.text import decoded, read_bytes
from stellwerk.files.tree import parse
from stellwerk.language import tr
from stellwerk.model.errors import UserError
from stellwerk.runtime.folders import drafts_folder

T = TypeVar("T")

_BLANK = "format: 1\nscale: H0\n"


class ChangedOnDisk(UserError):
    """Saving would overwrite what someone else has written."""


class Draft:
    """``path`` is None until a new layout has been saved, and need not exist. Raises UserError.

    Undo keeps whole states, which share all that did not change.
    ``save`` and ``keep`` may run on another thread.
    """

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._raw = _on_disk(path)
        text = decoded(self._raw, path) if path and self._raw else ""
        self.plan = Plan(self._read(text if text.strip() else _BLANK))
        self._saved = self.plan.tree.text
        self._text: tuple[Plan, str] = (self.plan, self._saved)
        self._past: list[State] = []
        self._future: list[State] = []
        self._copy = f"draft-{uuid4().hex[:12]}.json"
        self._writing = Lock()
        self._wrote = False
        self._interim: tuple[Path, bytes | None] | None = None  # the backup of one of its own saves
        self.offers = [each for each in rescue.rescued(drafts_folder(path)) if each.text != self._saved]

    @property
    def text(self) -> str:
        plan, known = self.plan, self._text
        if known[0] is not plan:
            known = self._text = plan, plan.tree.text
        return known[1]

    @property
    def file(self) -> Path:
        """For messages, and for the name of a layout that has none."""
        return self.path or Path(f"{tr('New layout')}.yaml")

    @property
    def modified(self) -> bool:
        return self.text != self._saved

    @property
    def on_disk(self) -> bool:
        return bool(self._raw) and not self.modified

    @property
    def needs_name(self) -> bool:
        return self.path is None or is_shipped(self.path)

    @property
    def outdated(self) -> bool:
        """Whether the file has changed since it was opened or saved."""
        return _on_disk(self.path) != self._raw

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def change(self, action: Callable[[Edit], T]) -> T:
        """One step to undo, unless nothing came of it."""
        edit = Edit(self.plan)
        outcome = action(edit)
        if (state := edit.result()).tree.root is not self.plan.tree.root:
            self._advance(state)
        return outcome

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    def began_elsewhere(self, offer: rescue.Rescued) -> bool:
        """Whether the file has changed since that work began."""
        return offer.base != _fingerprint(self._raw)

    def take(self, text: str) -> None:
        """In the place of all that it holds, as one step to undo."""
        self._advance(self._read(text))

    def restore(self, offer: rescue.Rescued) -> None:
        self.take(offer.text)
        self.keep()
        self.discard(offer)

    def discard(self, offer: rescue.Rescued) -> None:
        self.offers.remove(offer)
        rescue.discard(offer.copy)

    def keep(self) -> None:
        """Brings the crash copy up to date."""
        with self._writing:
            copy = drafts_folder(self.path) / self._copy
            if self.modified:
                rescue.keep(copy, self.text, _fingerprint(self._raw))
            else:
                rescue.discard(copy)

    def save(self, path: Path | None = None, *, overwrite: bool = False) -> Path | None:
        """Gives the backup, if there was something to keep."""
        path, text = path or self.file, self.text
        if is_shipped(path):
            raise UserError(
                tr("{file} ships with Stellwerk. Save it in a folder of your own.", file=path.name)
            )
        same = self.path is not None and os.path.realpath(path) == os.path.realpath(self.path)
        if same and not overwrite and path.exists() and self.outdated:
            raise ChangedOnDisk(tr("{file} has been changed by another program.", file=path.name))
        with self._writing:
            raw = self._encoded(text)
            own = same and self._wrote and not self.outdated
            backup = save_with_backup(path, raw)
            if not own:
                self._interim = None
            elif backup:
                backup = self._in_place_of_interim(backup)
            self._wrote = own or raw != self._raw or not same
            rescue.discard(drafts_folder(self.path) / self._copy)
            self.path, self._raw, self._saved = path, raw, text
        return backup

    def _in_place_of_interim(self, backup: Path) -> Path:
        """Saving often leaves two backups: of the file as it was found, and of the save before the last."""
        with suppress(OSError):
            if self._interim and self._interim[0].read_bytes() == self._interim[1]:
                backup = backup.replace(self._interim[0])
        self._interim = backup, self._raw
        return backup

    def _encoded(self, text: str) -> bytes:
        """As the file was, unless that encoding lacks a letter that the text now has."""
        if self._raw and self._raw.strip() and text == self._saved:
            return self._raw
        return encoded_like(self._raw or b"", text)

    def _read(self, text: str) -> State:
        return completed(parse(Document(text, str(self.file))))

    def _advance(self, state: State) -> None:
        self._future = [state]
        self.redo()

    def _travel(self, source: list[State], sink: list[State]) -> None:
        if source:
            sink.append(self.plan.state)
            self.plan = Plan(source.pop(), self.plan)


def _on_disk(path: Path | None) -> bytes | None:
    return read_bytes(path) if path and os.path.exists(path) else None  # noqa: PTH110


def _fingerprint(raw: bytes | None) -> str:
    return sha256(raw or b"").hexdigest()
