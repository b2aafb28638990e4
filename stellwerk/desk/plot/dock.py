"""Plots the move that is being previewed, or else the journey of the train in focus."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from stellwerk.box.view import JourneyView
from stellwerk.desk.exports import export_plot
from stellwerk.desk.link import Link
from stellwerk.desk.panel.panel import TrackPanel
from stellwerk.desk.widgets import Line, button, column, row
from stellwerk.desk.words import clock, kmh
from stellwerk.dynamics.curve import Curve

if TYPE_CHECKING:
    from stellwerk.desk.plot.canvas import CurvePlot

_REDRAW_MS = 150  # a plot is redrawn whole, so it follows more slowly than the panel


class PlotDock(QWidget):
    def __init__(self, link: Link, panel: TrackPanel) -> None:
        super().__init__()
        self._link, self._panel = link, panel
        self._journey: JourneyView | None = None
        self._speed = 0.0
        self.plot: CurvePlot | None = None
        self._curve: Curve | None = None
        self._room = QWidget()
        self.caption = Line()
        self.export_button = button("Export…", self.export, "export", tip="Save the plot as PNG, SVG or CSV")
        column(self, row(self.caption, self.export_button, grow=self.caption), self._room, grow=self._room)
        self._soon = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._soon.timeout.connect(self._draw)
        link.changed.connect(self._draw_soon)
        link.focused.connect(self._draw)
        panel.tool_changed.connect(self._draw)

    def load(self) -> None:
        """Imports pyqtgraph, which holds up the loop."""
        from stellwerk.desk.plot.canvas import CurvePlot

        self.plot, self._curve, self._journey = CurvePlot(), None, None
        column(self._room, self.plot, margin=0)
        self._draw()

    def export(self) -> None:
        self._draw()
        if self._curve:
            export_plot(self._link, self.window(), self._curve, self._journey)
        else:
            self._link.told.emit("There is no curve to export yet. Send a train somewhere first.", False)

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def _draw_soon(self) -> None:
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def _draw(self) -> None:
        tool, name = self._panel.tool, self._link.train
        train = self._link.view.trains.get(name)
        if tool and tool.preview and (curve := tool.preview.curve):
            self._show(curve, None, 0.0, f"Preview for {tool.train}: {_summary(curve)}")
        elif train and (journey := train.journey):
            now = "" if journey.finished else f"  ·  now {kmh(train.speed)} at {journey.distance:,.0f} m"
            self._show(
                journey.curve, journey, train.speed, f"{name} to {journey.to}: {_summary(journey.curve)}{now}"
            )
        else:
            self._show(None, None, 0.0, "Click a train and point at a block to see its speed curve.")

    def _show(self, curve: Curve | None, journey: JourneyView | None, speed: float, caption: str) -> None:
        self.caption.say_in_place(caption)
        self.export_button.setEnabled(curve is not None)
        fresh = curve != self._curve or (journey is None) != (self._journey is None)
        if self.plot and fresh:
            self.plot.show_curve(curve)
        if self.plot and journey and (fresh or (journey, speed) != (self._journey, self._speed)):
            self.plot.show_run(journey.trace, journey.distance, speed)
        self._curve, self._journey, self._speed = curve, journey, speed


def _summary(curve: Curve) -> str:
    return f"{curve.distance:,.0f} m in {clock(curve.time)} min"
