"""What the parts of the editor share: the draft, the selection, the problems, and the lock."""

import asyncio
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from stellwerk.box.view import View
from stellwerk.desk.layouts import trains_move
from stellwerk.desk.link import Link
from stellwerk.editing import references
from stellwerk.editing.draft import Draft
from stellwerk.editing.edit import Edit
from stellwerk.editing.plan import Plan, Thing
from stellwerk.editing.problems import Verdict, examine
from stellwerk.files.values import listed
from stellwerk.language import tr
from stellwerk.model.errors import UserError

T = TypeVar("T")

_SETTLE_MS = 150


class Bench(QObject):
    changed = Signal()  # the draft, or the lock
    selected = Signal()
    examined = Signal()
    replaced = Signal()  # by other work, which may lie elsewhere on the grid

    def __init__(self, link: Link, draft: Draft, parent: QObject) -> None:
        super().__init__(parent)
        self.link, self.draft = link, draft
        self.selection: tuple[Thing, ...] = ()
        self.verdict = Verdict((), None)
        self.locked = trains_move(link.view)
        self._judged: Plan | None = None
        self._work: asyncio.Task[None] | None = None
        self._open = True
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self._catch_up)
        link.changed.connect(self._watch)
        self._settle.start()

    @property
    def plan(self) -> Plan:
        return self.draft.plan

    @property
    def settled(self) -> bool:
        """The verdict is that on the draft as it is."""
        return self._judged is self.plan

    def tell(self, text: str, bad: bool = False) -> None:
        self.link.told.emit(text, bad)

    def change(self, action: Callable[[Edit], T]) -> T | None:
        return self.do(lambda: self.draft.change(action))

    def do(self, step: Callable[[], T]) -> T | None:
        """Anything that may alter the draft. A refusal goes to the hint line."""
        try:
            if self.locked:
                raise UserError(tr("The editor is locked while trains move."))
            return step()
        except UserError as error:
            self.tell(str(error), True)
            return None
        finally:
            self.select(thing for thing in self.selection if self.plan.has(thing))
            self.changed.emit()
            if self._open and not self.settled:
                self._settle.start()

    def delete(self, things: Collection[Thing]) -> None:
        """Says what went with them."""
        if gone := self.change(lambda edit: references.delete(edit, things)):
            self.select([])
            asked = set(things)
            if names := listed([thing.name for thing in gone if thing not in asked]):
                self.tell(
                    tr("These depended on it and went too: {names}. Ctrl+Z brings all back.", names=names)
                )

    def select(self, things: Iterable[Thing]) -> None:
        if (chosen := tuple(dict.fromkeys(things))) != self.selection:
            self.selection = chosen
            self.selected.emit()

    async def judge(self) -> Verdict:
        while not self.settled:
            plan = self.plan
            verdict = await asyncio.to_thread(examine, plan, self.draft.file)
            if plan is self.plan:
                self.verdict, self._judged = verdict, plan
                if self._open:
                    self.examined.emit()
        return self.verdict

    def forget_verdict(self) -> None:
        """It names the file, so it does not outlast a change of name."""
        self._judged = None
        self._settle.start()

    def close(self) -> None:
        self._open = False
        self._settle.stop()
        with suppress(UserError):  # the hint line has said so at each change
            self.draft.keep()

    def _catch_up(self) -> None:
        """The crash copy does not wait for a check that is still under way."""
        self.link.start(asyncio.to_thread(self.draft.keep))
        if self._work is None or self._work.done():
            self._work = self.link.start(self._examine())

    async def _examine(self) -> None:
        await self.judge()

    def _watch(self, view: View) -> None:
        if trains_move(view) != self.locked:
            self.locked = not self.locked
            self.changed.emit()
