"""Turns a figure into the contents of a PNG, SVG or CSV file."""

import csv
import io
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from stellwerk.desk import colours
from stellwerk.desk.plot.canvas import CurvePlot
from stellwerk.desk.plot.figure import Sheet
from stellwerk.desk.plot.margins import small_font
from stellwerk.desk.plot.series import driven_line, planned_lines
from stellwerk.files.atomic import replacing
from stellwerk.journal.table import looks_like_formula
from stellwerk.language import tr
from stellwerk.model.errors import UserError

_SIZE = QSize(1200, 560)
_HEADING = 28  # pixels


def plot_writer(sheet: Sheet, path: Path) -> Callable[[], None]:
    """Draws now, as only the GUI thread may. The function returned writes the file, from any thread."""
    match path.suffix.lower():
        case ".png":
            image = QImage(_SIZE, QImage.Format.Format_RGB32)
            _paint(image, sheet)
            return lambda: _write(path, _png(image))
        case ".svg":
            return partial(_write, path, _svg(sheet))
        case ".csv":
            return lambda: _write(path, _csv(sheet))
    raise UserError(tr("{file}: a plot is saved as .png, .svg or .csv.", file=str(path)))


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def _paint(device: QPaintDevice, sheet: Sheet) -> None:
    """From a plot of its own, so that the picture does not depend on the size of the dock."""
    top, width = _HEADING if sheet.title else 0, _SIZE.width()
    area = QRectF(0, 0, width, _SIZE.height() - top)
    plot = CurvePlot(for_file=True)
    plot.resize(area.size().toSize())
    plot.display(sheet.figure, sheet.run)
    if sheet.span:
        plot.box.setRange(xRange=sheet.span)
    plot.grab()  # lays it out
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(0, 0, width, _SIZE.height(), QColor(colours.FIELD))
        painter.setPen(QColor(colours.INK))
        painter.setFont(small_font(13))
        title = painter.fontMetrics().elidedText(sheet.title, Qt.TextElideMode.ElideRight, width - 12)
        painter.drawText(6, top - 8, title)
        plot.scene().prepareForPaint()
        plot.scene().render(painter, area.translated(0, top), area)
    plot.close()
    plot.deleteLater()


def _png(image: QImage) -> bytes:
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload,unused-ignore]
    return bytes(buffer.data().data())


def _svg(sheet: Sheet) -> bytes:
    buffer, generator = QBuffer(), QSvgGenerator()
    generator.setOutputDevice(buffer)
    generator.setTitle(tr("Speed over time") if sheet.figure.over_time else tr("Speed over distance"))
    generator.setResolution(96)
    generator.setSize(_SIZE)
    generator.setViewBox(QRect(0, 0, _SIZE.width(), _SIZE.height()))
    _paint(generator, sheet)
    return bytes(buffer.data().data())


def _csv(sheet: Sheet) -> bytes:
    over_time = sheet.figure.over_time
    lines = list(planned_lines(sheet.figure))
    if sheet.run:
        lines.append(driven_line(sheet.run, over_time))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("series", "line", "element", "time_s" if over_time else "distance_m", "speed_kmh"))
    for number, line in enumerate(lines, 1):
        name = f"'{line.name}" if looks_like_formula(line.name) else line.name
        writer.writerows(
            (line.series, number, name, f"{at:.2f}", f"{speed:.2f}") for at, speed in line.points
        )
    return text.getvalue().encode("utf-8-sig")
