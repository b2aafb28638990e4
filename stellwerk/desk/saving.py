"""Asks where to save, without ever blocking the desk."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFileDialog, QGridLayout, QWidget

from stellwerk.desk.popups import keep_stop_live
from stellwerk.desk.widgets import label

_Option = QFileDialog.Option


class SaveDialog(QFileDialog):
    """Qt's own dialog, because a native one would swallow the emergency key.

    It checks the name itself, because Qt asks about overwriting in a modal box.
    """

    def __init__(
        self, parent: QWidget, title: str, name: str, formats: Mapping[str, str], save: Callable[[Path], None]
    ) -> None:
        """``formats`` gives the name of the format for each ending."""
        super().__init__(parent)
        self.setOptions(_Option.DontUseNativeDialog | _Option.DontConfirmOverwrite | _Option.ReadOnly)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        self._endings = {f"{text} (*{ending})": ending for ending, text in formats.items()}
        self._save = save
        self._warned_of: Path | None = None
        self.setNameFilters(list(self._endings))
        self.selectFile(name + next(iter(formats)))
        for choice in self.findChildren(QComboBox):
            keep_stop_live(choice.view().window())
        self.warning = label(role="waiting", wrap=True)
        if isinstance(grid := self.layout(), QGridLayout):
            grid.addWidget(self.warning, grid.rowCount(), 0, 1, -1)

    def accept(self) -> None:
        try:
            for name in self.selectedFiles():
                self._take(Path(name))
        except OSError as error:
            self.warning.setText(f"That name cannot be used: {error.strerror}.")

    def _take(self, path: Path) -> None:
        if path.is_dir():
            self.setDirectory(str(path))
            return
        if path.suffix.lower() not in self._endings.values():
            path = path.with_name(path.name + self._endings[self.selectedNameFilter()])
        if not path.parent.is_dir():
            self.warning.setText(f"There is no folder {path.parent}.")
        elif path.exists() and path != self._warned_of:
            self._warned_of = path
            self.warning.setText(f"{path.name} already exists. Press Save again to replace it.")
        else:
            self._save(path)
            self.close()
