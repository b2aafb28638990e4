"""Saving the draft, trying it, and bringing back unsaved work."""

import asyncio
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from stellwerk.desk.choosers import SaveDialog
from stellwerk.desk.editor.banner import Answers
from stellwerk.desk.editor.bench import Bench
from stellwerk.desk.layouts import Layouts
from stellwerk.desk.opening import ENDINGS
from stellwerk.editing.draft import ChangedOnDisk
from stellwerk.language import dated, tr
from stellwerk.model.errors import UserError


class Filing:
    def __init__(self, bench: Bench, layouts: Layouts, parent: QWidget) -> None:
        self._bench, self._layouts, self._parent = bench, layouts, parent
        self._draft, self._link = bench.draft, bench.link
        self._conflict = ""

    @property
    def awaits_service(self) -> bool:
        """The file is saved and sound, but the desk runs something else."""
        bench, running = self._bench, self._layouts.opening
        sound = bench.settled and bench.verdict.layout is not None and self._draft.on_disk
        other = running.file != self._draft.file or running.layout.source != self._draft.text
        return sound and (running.trial or other)

    def question(self) -> tuple[str, Answers] | None:
        if self._conflict:
            return self._conflict, (
                (tr("Save as…"), self.save_as),
                (tr("Overwrite it, and keep a backup"), partial(self._save_to, None, overwrite=True)),
                (tr("Cancel"), partial(self._set_conflict, "")),
            )
        if not self._draft.offers:
            return None
        offer = self._draft.offers[0]
        time = dated(offer.time, seconds=True)
        text = (
            tr("There is unsaved work of {time}, but the file has changed since.", time=time)
            if self._draft.began_elsewhere(offer)
            else tr("There is unsaved work of {time}.", time=time)
        )
        return text, (
            (tr("Restore it"), self._restore),
            (tr("Discard it"), self._discard),
        )

    def save(self) -> None:
        if self._draft.needs_name:
            self.save_as()
        else:
            self._save_to(None)

    def save_as(self) -> None:
        name = self._draft.file.stem
        formats = dict.fromkeys(ENDINGS, tr("Layout"))
        SaveDialog(self._link, self._parent, tr("Save the layout"), name, formats, self._save_to).show()

    def try_out(self) -> None:
        self._link.start(self._try_out())

    def put_into_service(self) -> None:
        self._bench.do(partial(self._layouts.open, self._draft.file))

    async def _try_out(self) -> None:
        verdict = await self._bench.judge()
        if layout := verdict.layout:
            self._bench.do(partial(self._layouts.try_out, self._draft, layout))
        else:
            raise UserError(tr("It cannot run yet: {problem}", problem=verdict.problems[0].text))

    def _save_to(self, path: Path | None, overwrite: bool = False) -> None:
        self._link.start(self._write(path, overwrite))

    async def _write(self, path: Path | None, overwrite: bool) -> None:
        try:
            backup = await asyncio.to_thread(self._draft.save, path, overwrite=overwrite)
        except ChangedOnDisk as error:
            self._set_conflict(str(error))
            return
        if path:
            self._bench.forget_verdict()
        self._set_conflict("")
        if backup:
            self._bench.tell(
                tr("Saved {file}. The old version is {backup}.", file=self._draft.file, backup=backup.name)
            )
        else:
            self._bench.tell(tr("Saved {file}.", file=self._draft.file))

    def _set_conflict(self, text: str) -> None:
        self._conflict = text
        self._bench.changed.emit()

    def _restore(self) -> None:
        self._bench.do(partial(self._draft.restore, self._draft.offers[0]))
        self._bench.replaced.emit()

    def _discard(self) -> None:
        self._draft.discard(self._draft.offers[0])
        self._bench.changed.emit()
