"""The canvas with a cursor on the grid, so that every tool can be worked with no mouse."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent

from stellwerk.desk import colours
from stellwerk.desk.editor.bench import Bench
from stellwerk.desk.editor.canvas import ADDING, Canvas
from stellwerk.desk.editor.sheet import Sheet
from stellwerk.desk.editor.tools import Pointer
from stellwerk.editing.lines import on_grid, shifted
from stellwerk.editing.problems import spot
from stellwerk.language import tr
from stellwerk.model.panel import Point

_Key, _Held, _Why = Qt.Key, Qt.KeyboardModifier, Qt.FocusReason
_PAD = (  # each way's key, and its digit on the number pad
    (_Key.Key_Home, _Key.Key_7, (-1, -1)),
    (_Key.Key_Up, _Key.Key_8, (0, -1)),
    (_Key.Key_PageUp, _Key.Key_9, (1, -1)),
    (_Key.Key_Left, _Key.Key_4, (-1, 0)),
    (_Key.Key_Right, _Key.Key_6, (1, 0)),
    (_Key.Key_End, _Key.Key_1, (-1, 1)),
    (_Key.Key_Down, _Key.Key_2, (0, 1)),
    (_Key.Key_PageDown, _Key.Key_3, (1, 1)),
)
_WAYS: dict[int, Point] = {key: way for *keys, way in _PAD for key in keys}
_ARROWS = (_Key.Key_Left, _Key.Key_Right, _Key.Key_Up, _Key.Key_Down)
_BUTTONS = (_Key.Key_Space, _Key.Key_Return, _Key.Key_Enter)
_STRIDE = 5  # grid units
_REACH = 0.7  # finds what lies between the grid's points, but not what lies on the next one
_MARGIN = 40  # pixels that are kept between the cursor and the edge


class KeyedCanvas(Canvas):
    """The cursor stands in for the pointer. It shows from the first key until the next click."""

    nudged = Signal(object)  # by how much the selection should move

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.keyed = False
        self.spot: Point = (0, 0)
        bench.changed.connect(self._let_go)

    def keys_hint(self) -> str:
        if not (self.keyed and self.hasFocus()):
            return tr("Tab: next field  ·  Esc: back to the plan") if self.keyed else ""
        keys = [tr("Arrows: cursor"), tr("Home, End, PgUp, PgDn: diagonally"), tr("Shift: 5 steps")]
        if self.tool.pressed:
            return "  ·  ".join([tr("Space or Enter: let go"), tr("Esc: cancel"), *keys])
        keys = [tr("Enter: click"), *[tr("Space: begin to drag")] * self.tool.can_drag(), *keys]
        keys += [tr("Ctrl+arrows: move the selection")] * bool(self.bench.selection)
        return "  ·  ".join([*keys, tr("Tab: side panel")])

    def reveal(self, point: Point) -> None:
        super().reveal(point)
        self.spot = on_grid(point)
        if self.keyed:
            self._go(self.spot)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        super().zoom_by(factor, self.lens.pixel(self.spot) if about is None and self.keyed else about)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, held = event.key(), event.modifiers() & ~_Held.KeypadModifier
        menu = key == _Key.Key_Menu or (key == _Key.Key_F10 and held == _Held.ShiftModifier)
        if not (menu or key in _WAYS or key in _BUTTONS) or held & ~ADDING:
            event.ignore()
        elif key in _WAYS and self._moves_selection(key, held):
            if self.bench.selection:
                self.nudged.emit(self._step(key, held))
        elif not self.keyed:
            self._show_cursor()
        elif key in _WAYS:
            self._go(shifted(self.spot, self._step(key, held)))
        elif not event.isAutoRepeat():
            self._go(self.spot)
            pointer = Pointer(self.spot, _REACH, bool(held))
            if menu:
                self._ask_menu(pointer, self.mapToGlobal(self.lens.pixel(self.spot).toPoint() + QPoint(9, 9)))
            else:
                self._work(pointer, drag=key == _Key.Key_Space)
            self.worked.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._let_go()
        self.keyed = False
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.keyed:
            super().mouseMoveEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        if not self.keyed:
            super().leaveEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if not self.keyed and event.reason() in (_Why.TabFocusReason, _Why.BacktabFocusReason):
            self._show_cursor()
        elif self.keyed:
            self.worked.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if self.keyed and self.isVisible():
            self._let_go()
            self.worked.emit()

    def _paint_over(self, sheet: Sheet) -> None:
        if not self.keyed:
            super()._paint_over(sheet)
            return
        (x, y), (left, top, right, bottom) = self.spot, self.lens.box(self.width(), self.height())
        if self.hasFocus():
            sheet.lines([((left, y), (right, y)), ((x, top), (x, bottom))], colours.FAINT, 1, dashed=True)
            sheet.painter.save()
            super()._paint_over(sheet)
            sheet.painter.restore()
        half = 10 / self.lens.zoom
        frame = tuple(shifted(self.spot, way, half) for way in ((0, -1), (1, 0), (0, 1), (-1, 0), (0, -1)))
        sheet.lines([frame], colours.PANEL, 6)
        sheet.lines([frame], colours.STARK if self.hasFocus() else colours.FAINT, 2.5)
        if self.tool.pressed:
            sheet.polygon(frame, colours.STARK, colours.STARK)

    def _moves_selection(self, key: int, held: Qt.KeyboardModifier) -> bool:
        """Plain arrows do so for what the mouse has selected."""
        plain = key in _ARROWS and not (held or self.keyed) and bool(self.bench.selection)
        return plain or bool(held & _Held.ControlModifier)

    def _step(self, key: int, held: Qt.KeyboardModifier) -> Point:
        return shifted((0, 0), _WAYS[key], _STRIDE if held & _Held.ShiftModifier else 1)

    def _show_cursor(self) -> None:
        """On the selection, or where it was, or in the middle: the first of them that is in sight."""
        if self._grip:
            return
        chosen = (spot(self.bench.plan, thing) for thing in self.bench.selection[:1])
        seen = (p for p in (*chosen, self.spot) if p and self.rect().contains(self.lens.pixel(p).toPoint()))
        self.keyed = True
        self._let_go()
        self.reveal(next(seen, self.lens.point(QPointF(self.rect().center()))))

    def _go(self, point: Point) -> None:
        self.spot, self._fitting = point, False
        lens, pixel = self.lens, self.lens.pixel(point)
        x, y = (
            (at - min(max(at, _MARGIN), size - _MARGIN)) / lens.zoom
            for at, size in ((pixel.x(), self.width()), (pixel.y(), self.height()))
        )
        if x or y:
            self._look(replace(lens, left=lens.left + x, top=lens.top + y))
        self.tool.move(Pointer(point, _REACH))
        self.update()
        self.worked.emit()

    def _work(self, pointer: Pointer, drag: bool) -> None:
        tool = self.tool
        if not tool.pressed:
            drag = drag and tool.can_drag()
            tool.press(pointer)
            if drag:
                return
        tool.release(pointer)

    def _let_go(self) -> None:
        """A drag by keys lasts long, and must not outlast what it has taken hold of."""
        if self.keyed and self.tool.pressed:
            self.tool.cancel()
