"""Turns a curve into the contents of a PNG, SVG or CSV file."""

import csv
import io
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QRect, QRectF, QSize
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPainter
from PySide6.QtSvg import QSvgGenerator

from stellwerk.box.view import JourneyView
from stellwerk.desk import colours
from stellwerk.desk.plot.canvas import CurvePlot
from stellwerk.desk.plot.series import driven_line, planned_lines
from stellwerk.dynamics.curve import Curve
from stellwerk.files.atomic import replacing
from stellwerk.journal.table import looks_like_formula
from stellwerk.model.errors import UserError

_SIZE = QSize(1200, 560)


def plot_writer(curve: Curve, path: Path, journey: JourneyView | None = None) -> Callable[[], None]:
    """Draws now, as only the GUI thread may. The function returned writes the file, from any thread."""
    match path.suffix.lower():
        case ".png":
            image = QImage(_SIZE, QImage.Format.Format_RGB32)
            _paint(image, curve, journey)
            return lambda: _write(path, _png(image))
        case ".svg":
            return partial(_write, path, _svg(curve, journey))
        case ".csv":
            return lambda: _write(path, _csv(curve, journey))
    raise UserError(f"{path}: a plot is saved as .png, .svg or .csv.")


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def _paint(device: QPaintDevice, curve: Curve, journey: JourneyView | None) -> None:
    """From a plot of its own, so that the picture does not depend on the size of the dock."""
    plot = CurvePlot()
    plot.resize(_SIZE)
    plot.show_curve(curve)
    if journey and journey.trace:
        plot.show_run(journey.trace, journey.distance, journey.trace[-1][1])
    plot.grab()  # lays it out
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        page = QRectF(0, 0, _SIZE.width(), _SIZE.height())
        painter.fillRect(page, QColor(colours.FIELD))
        plot.scene().prepareForPaint()
        plot.scene().render(painter, page, page)
    plot.close()
    plot.deleteLater()


def _png(image: QImage) -> bytes:
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload,unused-ignore]
    return bytes(buffer.data().data())


def _svg(curve: Curve, journey: JourneyView | None) -> bytes:
    buffer, generator = QBuffer(), QSvgGenerator()
    generator.setOutputDevice(buffer)
    generator.setTitle("Speed over distance")
    generator.setResolution(96)
    generator.setSize(_SIZE)
    generator.setViewBox(QRect(0, 0, _SIZE.width(), _SIZE.height()))
    _paint(generator, curve, journey)
    return bytes(buffer.data().data())


def _csv(curve: Curve, journey: JourneyView | None) -> bytes:
    lines = list(planned_lines(curve))
    if journey:
        lines.append(driven_line(journey.trace, journey.distance))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("series", "line", "element", "distance_m", "speed_kmh"))
    for number, line in enumerate(lines, 1):
        name = f"'{line.name}" if looks_like_formula(line.name) else line.name
        writer.writerows(
            (line.series, number, name, f"{at:.2f}", f"{speed:.2f}") for at, speed in line.points
        )
    return text.getvalue().encode("utf-8-sig")
