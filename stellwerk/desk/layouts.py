"""Opens, edits and tries layouts from a running desk."""

from __future__ import annotations

import asyncio
from dataclasses import replace
from functools import partial
from importlib import import_module
from os.path import isfile
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFrame

from stellwerk.box.view import Activity, Mode, View
from stellwerk.desk.choosers import OpenDialog
from stellwerk.desk.opening import ENDINGS, Opening
from stellwerk.desk.widgets import Line, button, row
from stellwerk.files.layout import load_layout
from stellwerk.language import sentence, tr
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.runtime.folders import drafts_folder

if TYPE_CHECKING:
    from stellwerk.desk.window import DeskWindow
    from stellwerk.editing.draft import Draft


def trains_move(view: View) -> bool:
    under_way = (Activity.SETTING, Activity.RUNNING) if view.mode is Mode.RUNNING else ()
    return any(train.speed or train.activity in under_way for train in view.trains.values())


class Layouts:
    def __init__(self, window: DeskWindow, opening: Opening) -> None:
        self._window, self.link, self.opening = window, window.link, opening
        self._draft = opening.draft
        self.bar = QFrame()
        self.bar.setObjectName("banner")
        if opening.trial:
            why = sentence(opening.complaint.partition("\n")[0])
            text = tr("This is a trial on the twin. It reaches no device, and nothing of it is stored.")
            self.notice = Line(f"{why} {text}".strip())
            back = button(tr("Back to the editor"), self.edit, "edit", "primary")
            self.bar.setLayout(layout := row(self.notice, back, grow=self.notice))
            layout.setContentsMargins(14, 3, 8, 3)
        else:
            self.bar.hide()

    def show_bar(self, wanted: bool) -> None:
        self.bar.setVisible(wanted and self.opening.trial)

    def present(self) -> Opening:
        """What a window would have to be opened on to be like this one."""
        return replace(self.opening, draft=self._draft, editing=bool(self._window.stage.editing))

    def arrive(self) -> None:
        if self._draft and self.opening.editing:
            self._show(self._draft)
        elif not self._draft and any(drafts_folder(self.link.file).glob("draft-*")):
            self.link.told.emit(
                tr("There is unsaved work on this layout. File > Edit the layout offers it."), False
            )

    def leave(self) -> None:
        if editor := self._window.stage.editor:
            editor.bench.close()

    def choose(self) -> None:
        OpenDialog(self.link, self._window, tr("Open a layout"), list(ENDINGS), self.open).show()

    def open(self, file: Path) -> None:
        """Runs that layout in the place of this one. One with problems opens in the editor instead."""
        self.link.start(self._open(file))

    def reopen(self, file: Path) -> None:
        """One of the recent layouts, which may be gone by now."""
        self.link.start(self._reopen(file))

    def choose_import(self) -> None:
        from stellwerk.desk.importing import choose_source

        choose_source(self.link, self._window, partial(self._edit, None))

    def new(self) -> None:
        self.link.start(self._edit(None))

    def edit(self) -> None:
        """Unsaved work comes first, then the layout that runs."""
        self.link.start(self._resume())

    def close_editor(self) -> None:
        self._window.stage.show_panel()

    def try_out(self, draft: Draft, layout: Layout) -> None:
        self._window.switch_to(Opening(draft.file, layout, self.opening.opener, trial=True, draft=draft))

    async def _open(self, file: Path) -> None:
        try:
            layout = await asyncio.to_thread(load_layout, file)
        except UserError:
            await self._edit(file)
            self.link.told.emit(tr("{file} cannot run until its problems are mended.", file=file.name), True)
        else:
            draft = self._draft if self._draft and self._draft.path == file else None
            self._window.switch_to(Opening(file, layout, self.opening.opener, draft=draft))

    async def _reopen(self, file: Path) -> None:
        if not await asyncio.to_thread(isfile, file):
            raise UserError(tr("There is no file {file}.", file=str(file)))
        await self._open(file)

    async def _resume(self) -> None:
        draft = self._draft
        running = draft is not None and draft.file == self.link.file
        if draft and (draft.modified or (running and not await asyncio.to_thread(lambda: draft.outdated))):
            self._show(draft)
        else:
            await self._edit(self.link.file if self.link.file.exists() else None)

    async def _edit(self, path: Path | None, text: str = "") -> None:
        self._refuse_beside_real_trains()
        await asyncio.to_thread(import_module, "stellwerk.desk.editor.page")
        drafts = await asyncio.to_thread(import_module, "stellwerk.editing.draft")
        draft = await asyncio.to_thread(drafts.Draft, path)
        if text:
            await asyncio.to_thread(draft.take, text)
        self._show(draft)

    def _refuse_beside_real_trains(self) -> None:
        """Building the editor holds up the loop, which only the twin waits for."""
        if not self.link.railway.instructor and trains_move(self.link.view):
            raise UserError(tr("The editor is locked while trains move."))

    def _show(self, draft: Draft) -> None:
        stage, former = self._window.stage, self._draft
        if stage.editor and stage.editor.bench.draft is draft:
            stage.show_editor(stage.editor)
            return
        if self._window.close_wanted.is_set():
            return
        try:
            self._refuse_beside_real_trains()
        except UserError as error:
            self.link.told.emit(str(error), True)
            return
        from stellwerk.desk.editor.page import EditorPage

        self.leave()
        self._draft = draft
        stage.show_editor(EditorPage(self, draft))
        if former and former is not draft and former.modified:
            kept = tr("The unsaved work on {file} is kept until you edit that again.", file=former.file.name)
            self.link.told.emit(kept, False)
