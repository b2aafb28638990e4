"""Plots the move that is being previewed, or else the journey of the train in focus."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from stellwerk.desk.exports import export_plot
from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.panel.tools import Routing
from stellwerk.desk.plot.figure import Figure, Subject
from stellwerk.desk.plot.wording import caption
from stellwerk.desk.widgets import Line, button, column, row
from stellwerk.desk.words import STUDY_KEY
from stellwerk.language import tr

if TYPE_CHECKING:
    from stellwerk.desk.plot.canvas import CurvePlot

REDRAW_MS = 150  # a plot is redrawn whole, so it follows more slowly than the panel
_NEXT_MS = 10


def previewed(panel: TrackPanel) -> Subject | None:
    """The move to the block that was last pointed at."""
    tool = panel.tool
    if isinstance(tool, Routing) and tool.pacing.curve:
        return Subject(
            tr("Preview for {train} to {block}", train=tool.train, block=tool.aim), tool.pacing.curve
        )
    return None


class PlotDock(QWidget):
    def __init__(self, link: Link, panel: TrackPanel, study: Callable[[], object]) -> None:
        super().__init__()
        self._link, self._panel = link, panel
        self.plot: CurvePlot | None = None
        self._room = QWidget()
        self.caption = Line()
        tip = tr(
            "Compare the styles, try changes and reopen past journeys, in a large view ({key})", key=STUDY_KEY
        )
        self.export_button = button("", self.export, "export", tip=tr("Save the plot as PNG, SVG or CSV"))
        top = row(
            self.caption, button(tr("Study"), study, "fit", tip=tip), self.export_button, grow=self.caption
        )
        column(self, top, self._room, grow=self._room)
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._draw)
        link.changed.connect(self._draw_soon)
        link.focused.connect(self._draw_next)
        panel.tool_changed.connect(self._draw_next)

    def load(self) -> None:
        """Imports pyqtgraph, which holds up the loop."""
        from stellwerk.desk.plot.canvas import CurvePlot

        self.plot = CurvePlot()
        column(self._room, self.plot, margin=0)
        self._draw()

    def export(self) -> None:
        self._draw()
        export_plot(self._link, self.window(), self.plot, self.caption.text())

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _draw_soon(self) -> None:
        if self.isVisible() and not self._soon.isActive():
            self._soon.start(REDRAW_MS)

    def _draw_next(self) -> None:
        """Once the panel has answered the pointer."""
        if not self._soon.isActive() or self._soon.remainingTime() > _NEXT_MS:
            self._soon.start(_NEXT_MS)

    def _draw(self) -> None:
        view, name = self._link.view, self._link.train
        journey = view.trains[name].journey if name in view.trains else None
        subject = previewed(self._panel)
        if journey and not subject:
            from stellwerk.desk.plot.subjects import present_subject

            subject = present_subject(name, journey, view.time)
        self.caption.say_in_place(
            caption(subject) if subject else tr("Click a train and point at a block to see its speed curve.")
        )
        self.export_button.setEnabled(subject is not None)
        if self.plot:
            self.plot.display(subject and Figure(subject.curve), subject and subject.run)
