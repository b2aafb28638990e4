"""The train graph as a PNG or SVG file."""

import asyncio
from pathlib import Path

from PySide6.QtCore import QBuffer, QRect, QRectF, QSize
from PySide6.QtGui import QImage, QPaintDevice, QPainter

from stellwerk.desk.link import Link
from stellwerk.desk.traffic.chart import Chart
from stellwerk.desk.traffic.painting import GraphPainter
from stellwerk.files.atomic import replacing
from stellwerk.language import tr

_SIZE = QSize(1200, 900)


async def save_picture(link: Link, chart: Chart, path: Path) -> None:
    await asyncio.to_thread(_write, path, _svg(chart) if path.suffix.lower() == ".svg" else _image(chart))
    link.told.emit(tr("Saved the train graph as {path}.", path=path), False)


def _write(path: Path, picture: bytes | QImage) -> None:
    if isinstance(picture, QImage):
        buffer = QBuffer()
        picture.save(buffer, "PNG")  # type: ignore[call-overload,unused-ignore]
        picture = bytes(buffer.data().data())
    with replacing(path) as scratch:
        scratch.write_bytes(picture)


def _image(chart: Chart) -> QImage:
    image = QImage(_SIZE, QImage.Format.Format_RGB32)
    _paint(image, chart)
    return image


def _svg(chart: Chart) -> bytes:
    from PySide6.QtSvg import QSvgGenerator

    buffer, generator = QBuffer(), QSvgGenerator()
    generator.setOutputDevice(buffer)
    generator.setTitle(tr("Train graph"))
    generator.setResolution(96)
    generator.setSize(_SIZE)
    generator.setViewBox(QRect(0, 0, _SIZE.width(), _SIZE.height()))
    _paint(generator, chart)
    return bytes(buffer.data().data())


def _paint(device: QPaintDevice, chart: Chart) -> None:
    with QPainter(device) as painter:
        GraphPainter(painter, QRectF(0, 0, _SIZE.width(), _SIZE.height()), chart).paint()
