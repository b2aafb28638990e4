"""Asks for a file, without ever blocking the desk.

A native chooser would swallow the emergency key, and Qt's own holds up the loop for a second or more in a
folder of a thousand files. This one reads folders on a worker thread.
"""

import asyncio
from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QModelIndex, QStringListModel, Qt
from PySide6.QtWidgets import QAbstractItemView, QApplication, QLineEdit, QListView, QWidget

from stellwerk.desk.link import Link
from stellwerk.desk.popups import Choice, Dialog
from stellwerk.desk.widgets import Line, button, column, label, row
from stellwerk.language import later, sentence, tr
from stellwerk.model.errors import UserError


def _listing(folder: Path, endings: list[str]) -> list[str]:
    """Folders first, each with a slash after it."""
    shown = [path for path in folder.iterdir() if not path.name.startswith(".")]
    folders = {f"{path.name}/" for path in shown if path.is_dir()}
    files = {path.name for path in shown if path.suffix.lower() in endings and path.is_file()}
    return sorted(folders, key=str.casefold) + sorted(files, key=str.casefold)


class _Chooser(Dialog):
    _VERB: str

    def __init__(
        self,
        link: Link,
        parent: QWidget,
        title: str,
        name: str,
        formats: Mapping[str, str],
        use: Callable[[Path], None],
        form: QWidget | None = None,
    ) -> None:
        """``formats`` names the format of each ending. A UserError from ``use`` keeps the dialog open."""
        super().__init__(parent)
        self.setWindowTitle(title)
        self._link, self._use, self._endings = link, use, list(formats)
        self._work: asyncio.Task[None] | None = None
        self._here, self._remembers = link.folder, True  # other choosers may be open, in other folders
        self.folder = Line(role="muted")
        self._names = QStringListModel(self)
        self.entries = QListView(uniformItemSizes=True, layoutMode=QListView.LayoutMode.Batched)
        self.entries.setModel(self._names)
        self.entries.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.name = QLineEdit(name and name + self._endings[0], placeholderText=tr("A name, or a whole path"))
        self.format, self.form = Choice(tr("File format")), form
        self.format.addItems([f"{text} ({ending})" for ending, text in formats.items()])
        self.format.setMinimumWidth(190)
        self.warning = label(role="waiting", wrap=True)
        submit = button(tr(self._VERB), self._submit, role="primary")
        submit.setDefault(True)
        column(
            self,
            label(title, "title"),
            row(
                button("", lambda: self._take(".."), "up", tip=tr("Folder above")),
                self.folder,
                grow=self.folder,
            ),
            row(self.entries, form, grow=self.entries) if form else self.entries,
            row(self.name, self.format, grow=self.name),
            row(self.warning, button(tr("Close"), self.close), submit, grow=self.warning),
            margin=12,
        )
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(720 if form else 540, 440 if form else 400)
        self.name.setSelection(0, len(name))
        self.name.setFocus()
        self.entries.clicked.connect(self._chosen)
        self.entries.selectionModel().currentChanged.connect(self._reached)
        self.format.activated.connect(self._change_ending)
        self.finished.connect(self._drop_work)
        self._take(".")

    def visit(self, file: Path) -> None:
        """Offers a file in another folder. The next chooser does not follow it there."""
        self._here, self._remembers = file.parent, False
        self.name.setText(file.name)
        self.name.selectAll()
        self._take(".")

    def _chosen(self, index: QModelIndex) -> None:
        if (entry := index.data()).endswith("/"):
            self._take(entry)
        else:
            self.name.setText(entry)

    def _reached(self, index: QModelIndex) -> None:
        """By the arrow keys, after which Enter takes a file or goes into a folder."""
        if index.isValid() and self.entries.hasFocus() and not QApplication.mouseButtons():
            self.name.setText(index.data())

    def _change_ending(self) -> None:
        stem, dot, ending = self.name.text().rpartition(".")
        known = dot + ending.lower() in self._endings
        self.name.setText((stem if known else self.name.text()) + self._endings[self.format.currentIndex()])

    def _submit(self) -> None:
        self._take(self.name.text().strip())

    def _take(self, name: str) -> None:
        self._drop_work()
        self._work = self._link.start(self._enter_or_use(name))

    def _drop_work(self) -> None:
        if self._work and self._work is not asyncio.current_task():
            self._work.cancel()

    async def _enter_or_use(self, name: str) -> None:
        try:
            path = await asyncio.to_thread((self._here / Path(name).expanduser()).resolve)
            if await asyncio.to_thread(path.is_dir):
                self._names.setStringList(await asyncio.to_thread(_listing, path, self._endings))
                self._here = path
                if self._remembers:
                    self._link.folder = path
                self.folder.say(str(path))
                self.warning.clear()
            else:
                await self._try(path)
        except (OSError, RuntimeError, ValueError) as error:  # the latter: an unknown ~user, a null byte
            cause = sentence(str(getattr(error, "strerror", None) or error))
            self.warning.setText(tr("That cannot be used: {cause}.", cause=cause))
        except UserError as error:
            self.warning.setText(sentence(str(error)))

    async def _try(self, path: Path) -> None:
        raise NotImplementedError


class OpenDialog(_Chooser):
    _VERB = later("Open")

    def __init__(
        self, link: Link, parent: QWidget, title: str, endings: list[str], use: Callable[[Path], None]
    ) -> None:
        super().__init__(link, parent, title, "", dict.fromkeys(endings, ""), use)
        self.format.hide()

    async def _try(self, path: Path) -> None:
        if await asyncio.to_thread(path.is_file):
            self._use(path)
            self.close()
        else:
            self.warning.setText(tr("There is no file {file}.", file=str(path)))


class SaveDialog(_Chooser):
    _VERB = later("Save")
    _warned_of: Path | None = None

    async def _try(self, path: Path) -> None:
        if path.suffix.lower() not in self._endings:
            path = path.with_name(path.name + self._endings[self.format.currentIndex()])
        if not await asyncio.to_thread(path.parent.is_dir):
            self.warning.setText(tr("There is no folder {folder}.", folder=str(path.parent)))
        elif path != self._warned_of and await asyncio.to_thread(path.exists):
            self._warned_of = path
            self.warning.setText(tr("{file} already exists. Press Save again to replace it.", file=path.name))
        else:
            self._use(path)
            self.close()
