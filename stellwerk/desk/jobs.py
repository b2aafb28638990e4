"""Shows how far a long piece of work has come, and lets the operator cancel it."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QWidget

from stellwerk.desk.link import Link
from stellwerk.desk.popups import Dialog
from stellwerk.desk.widgets import Line, button, column, row
from stellwerk.language import sentence, tr
from stellwerk.model.errors import UserError
from stellwerk.runtime.jobs import Job

_STEPS = 1000


class JobWindow(Dialog):
    """It leaves the keyboard with the desk. Closing it cancels the work."""

    def __init__(self, parent: QWidget, job: Job, target: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle(title := tr("Saving {file}…", file=target.name))
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.bar = QProgressBar(maximum=_STEPS, value=0)
        self.bar.setAccessibleName(title)
        column(self, Line(title), row(self.bar, button(tr("Cancel"), self.reject), grow=self.bar), margin=12)
        self.resize(380, 0)
        self.rejected.connect(job.cancel)

    def advance(self, done: int, total: int) -> None:
        self.bar.setValue(_STEPS * done // max(1, total))


def start_job(
    link: Link, parent: QWidget, job: Job, target: Path, saved: Callable[[dict[str, Any]], str]
) -> None:
    """``saved`` makes a sentence of the result."""

    async def work() -> None:
        window = JobWindow(parent, job, target)
        window.show()
        try:
            with suppress(RuntimeError):  # the railway has closed meanwhile, which has written everything
                await link.railway.flush()
            result = await job.run(window.advance)
        except UserError as error:
            link.told.emit(sentence(str(error)), True)
        else:
            cancelled = tr("Cancelled. Nothing was written to {file}.", file=str(target))
            link.told.emit(saved(result) if result else cancelled, False)
        finally:
            window.hide()
            window.deleteLater()

    link.start(work())
