"""Charts are built from pyqtgraph's parts, because its ready-made plot brings menus with modal dialogs."""

from math import ceil
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QGraphicsWidget

from stellwerk.desk import colours
from stellwerk.desk.loop import give_way
from stellwerk.desk.plot.margins import Key, small_font
from stellwerk.language import tr

_LEAST_HEIGHT = 12  # of a chart without its key, in heights of its lettering


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def paint(self, *arguments: Any) -> None:
        """Working out the ticks is most of the time that a chart takes to paint."""
        give_way()
        super().paint(*arguments)
        give_way()

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        """pyqtgraph writes the major ticks even where a low chart has no room for them."""
        levels: list[tuple[float, float]] = super().tickSpacing(low, high, size)
        if not levels or size <= 0:
            return levels
        times = ceil(self.style["tickFont"].pixelSize() * (high - low) / (size * levels[0][0]))
        return [(times * levels[0][0], 0)] if times > 1 else levels


class Chart(pg.GraphicsView):  # type: ignore[misc]
    """Speed over something, under a key. ``size`` is that of its lettering, in pixels."""

    def __init__(self, size: int, *, for_file: bool = False) -> None:
        super().__init__(background=colours.FIELD)
        self.setAntialiasing(True)
        self.setObjectName("chart")
        self._size, self._ratio = size, 1.0 if for_file else self.devicePixelRatioF()
        self.box = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self.key = Key(size)
        self._bottom = self._axis("bottom")
        self._bottom.setHeight(3 * size + 3)
        left = self._axis("left")
        self._name(left, tr("Speed (km/h)"))
        self._grid = pg.GraphicsLayout()
        self._grid.setContentsMargins(6, 4, 12, 3)
        self._grid.setSpacing(0)
        self._grid.layout.addItem(self.key, 0, 0, 1, 2)
        self._grid.addItem(left, 2, 0)
        self._grid.addItem(self.box, 2, 1)
        self._grid.addItem(self._bottom, 3, 1)
        self.setCentralItem(self._grid)
        self.sigDeviceRangeChanged.connect(self._resized)

    def pen(self, colour: str, width: float = 1.0, dashes: tuple[float, ...] = ()) -> QPen:
        """Qt does not scale such a pen with the screen. ``dashes`` are lengths of dash and gap, in pixels."""
        pen: QPen = pg.mkPen(colour, width=width * self._ratio)
        if dashes:
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            pen.setDashPattern([dash / width for dash in dashes])
        return pen

    def put_above(self, band: QGraphicsWidget) -> None:
        self._grid.layout.addItem(band, 1, 1)

    def name_the_axis(self, title: str) -> None:
        if title != self._bottom.labelText:
            self._name(self._bottom, title)

    def _resized(self, *_: object) -> None:
        self.key.keep_within(self.height() - _LEAST_HEIGHT * self._size)

    def _name(self, axis: pg.AxisItem, title: str) -> None:
        axis.setLabel(title, **{"color": colours.MUTED, "font-size": f"{self._size}px"})

    def _axis(self, side: str) -> pg.AxisItem:
        axis = _Axis(side, pen=colours.FAINT, textPen=colours.MUTED, linkView=self.box)
        axis.enableAutoSIPrefix(False)
        axis.setStyle(tickFont=small_font(self._size), maxTickLevel=1)
        axis.setGrid(45)
        axis.setZValue(-1000)
        return axis
