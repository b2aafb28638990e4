"""A loco's speeds in force against the declared ones, step by step."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from stellwerk.box.view import CalibrationView
from stellwerk.desk import colours
from stellwerk.desk.plot.margins import SMALL
from stellwerk.desk.plot.parts import Chart
from stellwerk.language import tr
from stellwerk.model.units import MetresPerSecond, to_kmh

SIGMAS = 2  # either side


class SpeedChart(Chart):
    def __init__(self) -> None:
        super().__init__(SMALL)
        self.box.setMouseEnabled(x=False, y=False)
        self.name_the_axis(tr("Speed step"))
        shade = QColor(colours.ACCENT)
        shade.setAlpha(70)
        dashed, solid = (
            self.pen(colours.YELLOW, 1.0, (4, 2)),
            self.pen(colours.ACCENT, 2),
        )
        self.declared, self.in_force = (pg.PlotCurveItem(pen=pen, antialias=True) for pen in (dashed, solid))
        self.low, self.high = pg.PlotCurveItem(), pg.PlotCurveItem()
        for item in (pg.FillBetweenItem(self.low, self.high, shade), self.in_force, self.declared):
            self.box.addItem(item, ignoreBounds=True)
        self.key.show_pens(
            {tr("declared"): dashed, tr("in force"): solid, tr("95 % sure"): pg.mkPen(shade, width=8)}
        )

    def display(self, declared: Sequence[MetresPerSecond], known: CalibrationView) -> None:
        stated, speeds, sigmas = (np.array(v) * to_kmh(1) for v in (declared, known.speeds, known.sigmas))
        self.declared.setData(stated)
        self.in_force.setData(speeds)
        self.low.setData(np.maximum(speeds - SIGMAS * sigmas, 0))
        self.high.setData(highest := speeds + SIGMAS * sigmas)
        self.box.setRange(xRange=(0, len(stated) - 1), yRange=(0, max(*stated, *highest) * 1.05))
