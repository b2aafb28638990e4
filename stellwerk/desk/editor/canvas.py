"""The grid with the plan, which is painted once for each change, and the tool on top of it."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from stellwerk.desk import colours
from stellwerk.desk.editor.bench import Bench
from stellwerk.desk.editor.figures import thing_at
from stellwerk.desk.editor.painting import paint_plan
from stellwerk.desk.editor.sheet import Lens, Sheet
from stellwerk.desk.editor.tools import Pointer, Select, Tool
from stellwerk.desk.widgets import tooltip
from stellwerk.editing.lines import box_of, grown
from stellwerk.language import tr
from stellwerk.model.panel import Point

_REACH = 9  # pixels
_ZOOMS = (0.05, 60.0)
_FITTED = 16.0  # the most that fitting zooms in
ADDING = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier


class Canvas(QWidget):
    worked = Signal()  # the tool may have something new to say
    menu_wanted = Signal(QPoint)

    def __init__(self, bench: Bench) -> None:
        super().__init__(mouseTracking=True, focusPolicy=Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(tr("Track plan"))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.bench, self.lens = bench, Lens()
        self.tool: Tool = Select(bench)
        self._picture: QPixmap | None = None
        self._fitting = bool(bench.plan.shapes)  # until the user has done anything
        self._grip: tuple[QPointF, Lens] | None = None  # while the plan is dragged
        self._slid = QPointF()
        for signal in (bench.changed, bench.selected, bench.examined):
            signal.connect(self._redraw)
        bench.replaced.connect(self.fit)

    def use(self, tool: Tool) -> None:
        tool.pointer, self.tool = self.tool.pointer, tool
        self.setCursor(Qt.CursorShape.ArrowCursor if isinstance(tool, Select) else Qt.CursorShape.CrossCursor)
        self.update()
        self.worked.emit()

    def fit(self) -> None:
        plan = self.bench.plan
        corners = [corner for shape in plan.shapes.values() for corner in (shape.box[:2], shape.box[2:])]
        if corners:
            left, top, right, bottom = grown(box_of([*corners, *(c.at for c in plan.captions.values())]), 4)
            zoom = min(self.width() / (right - left), self.height() / (bottom - top), _FITTED)
            self.centre_on(((left + right) / 2, (top + bottom) / 2), max(zoom, _ZOOMS[0]))

    def centre_on(self, point: Point, zoom: float) -> None:
        self._look(Lens(zoom, point[0] - self.width() / 2 / zoom, point[1] - self.height() / 2 / zoom))

    def reveal(self, point: Point) -> None:
        if self.lens.zoom < 6 or not self.rect().contains(self.lens.pixel(point).toPoint()):
            self._fitting = False
            self.centre_on(point, max(self.lens.zoom, 10.0))

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        self._fitting = False
        about = QPointF(self.rect().center()) if about is None else about
        (x, y), zoom = self.lens.point(about), min(max(self.lens.zoom * factor, _ZOOMS[0]), _ZOOMS[1])
        self._look(Lens(zoom, x - about.x() / zoom, y - about.y() / zoom))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._picture is None:
            self._picture = self._paint_plan()
        with QPainter(self) as painter:
            if not self._slid.isNull():
                painter.fillRect(self.rect(), QColor(colours.PANEL))
            painter.drawPixmap(self._slid, self._picture)
            self._paint_over(Sheet(painter, self.lens))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._fitting:
            self.fit()
        self._redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not self._grip:
            self.zoom_by(1.2 ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._fitting = False
        if event.button() is Qt.MouseButton.LeftButton:
            self.tool.press(self._pointer(event))
            self.worked.emit()
        else:
            self._grip = event.position(), self.lens

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip:
            self._slid = event.position() - self._grip[0]
        else:
            self.tool.move(self._pointer(event))
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton:
            self.tool.release(self._pointer(event))
        elif self._grip:
            (start, lens), self._grip, self._slid = self._grip, None, QPointF()
            if (by := (start - event.position()) / lens.zoom).manhattanLength() * lens.zoom > 4:
                self._look(replace(lens, left=lens.left + by.x(), top=lens.top + by.y()))
            elif event.button() is Qt.MouseButton.RightButton:
                self._ask_menu(self._pointer(event), event.globalPosition().toPoint())
        self.update()
        self.worked.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self.tool.pointer = None
        self.update()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() is QEvent.Type.ToolTip:
            badge = QPointF(event.pos()) - QPointF(0, 16)
            here = (
                problem.text
                for problem in self.bench.verdict.problems
                if any((self.lens.pixel(spot) - badge).manhattanLength() < 20 for spot in problem.spots)
            )
            QToolTip.showText(event.globalPos(), tooltip("\n".join(here)), self)
            return True
        return super().event(event)

    def _ask_menu(self, pointer: Pointer, at: QPoint) -> None:
        """Unless something is under way, which is dropped instead."""
        if not self.tool.cancel():
            thing = thing_at(self.bench.plan, pointer.at, pointer.reach)
            if thing and thing not in self.bench.selection:
                self.bench.select([thing])
            self.menu_wanted.emit(at)

    def _paint_over(self, sheet: Sheet) -> None:
        if self.tool.pointer and not self._grip and not self.bench.locked:
            self.tool.paint(sheet, self.tool.pointer)

    def _pointer(self, event: QMouseEvent) -> Pointer:
        adding = bool(event.modifiers() & ADDING)
        return Pointer(self.lens.point(event.position()), _REACH / self.lens.zoom, adding)

    def _look(self, lens: Lens) -> None:
        self.lens = lens
        self._redraw()

    def _redraw(self) -> None:
        self._picture = None
        self.update()

    def _paint_plan(self) -> QPixmap:
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(colours.PANEL))
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            sheet = Sheet(painter, self.lens)
            paint_plan(sheet, self.bench, self.lens.box(self.width(), self.height()))
            if not self.bench.plan.sections:
                steps = (
                    tr("1. Drag across the grid to lay track."),
                    tr("2. Choose Train, and click the track."),
                    tr("3. Try it on the twin."),
                    tr("With no mouse, press an arrow key."),
                )
                for row, text in enumerate(steps):
                    place = self.lens.point(QPointF(self.width() / 2, self.height() * 0.62 + 30 * row))
                    sheet.text(place, text, colours.MUTED, 17)
        return picture
