"""The panel's widget with a cursor, so that it can be worked with no mouse."""

from collections.abc import Iterator
from functools import cached_property
from math import dist, inf

from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QPen

from stellwerk.desk import colours
from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.geometry import middle
from stellwerk.desk.panel.plan import Target
from stellwerk.desk.panel.scene import PanelScene
from stellwerk.desk.panel.view import ZOOM_STEP, PanelView
from stellwerk.model.panel import Point

_Key, _Held = Qt.Key, Qt.KeyboardModifier
_WAYS: dict[int, Point] = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
}
_ZOOMS: dict[int, float] = {
    _Key.Key_Plus: ZOOM_STEP,
    _Key.Key_Equal: ZOOM_STEP,
    _Key.Key_Minus: 1 / ZOOM_STEP,
}
_TRAINS: dict[int, int] = {_Key.Key_PageDown: 1, _Key.Key_PageUp: -1}
_ASIDE = 3.0  # how much more a step off the line counts than one along it
_PAN = 80  # pixels
_HALF, _CORNER = 13, 7  # pixels of the cursor's frame
_READABLE = 12.0  # pixels for each grid unit


class KeyedView(PanelView):
    """The cursor does what the pointer does. It shows from the first key until the next click."""

    typed = Signal(QKeyEvent)  # a key of a running time

    def __init__(self, scene: PanelScene) -> None:
        super().__init__(scene)
        self.spot: Target | None = None
        self.blocks_only = False  # while a destination or an area is being picked
        self._frame = QRect()

    def go_to(self, target: Target) -> None:
        """From an overview, it also comes close enough to read."""
        if self.zoom < _READABLE / 2:
            self.zoom_by(_READABLE / self.zoom)
        self.setFocus()
        self._move(target)

    def block_near(self, point: Point) -> Target | None:
        return min(
            filter(self._is_block, self._spots), key=lambda t: dist(self._spots[t], point), default=None
        )

    def follow_train(self) -> None:
        if self.spot and self.spot.kind == "train":
            self.spot = self.diagram.train_target(self.spot.name) or Target(
                "element", *[self.spot.element] * 2
            )
            self._redraw_cursor()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, held = event.key(), event.modifiers() & ~_Held.KeypadModifier
        if key in _WAYS and held & _Held.ShiftModifier:
            self.pan_by(*(round(_PAN * way) for way in _WAYS[key]))
        elif key in _ZOOMS:
            self.zoom_by(_ZOOMS[key], self._pixel(self.spot) if self.spot else None)
        elif key == _Key.Key_Home:
            self.fit()
        elif key == _Key.Key_Backspace or (event.text() and event.text() in "0123456789:"):
            self.typed.emit(event)
        elif not self._work_cursor(key, held):
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        """Some systems send this for the menu key, beside the key itself."""
        if event.reason() is not QContextMenuEvent.Reason.Keyboard:
            super().contextMenuEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.spot = None
        self._redraw_cursor()
        super().mousePressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() in (
            Qt.FocusReason.TabFocusReason,
            Qt.FocusReason.BacktabFocusReason,
            Qt.FocusReason.ShortcutFocusReason,
        ):
            self.show_cursor()
        self._redraw_cursor()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._redraw_cursor()

    def show_cursor(self) -> None:
        """Where it was, or on the first train, or on the first element."""
        trains = map(self.diagram.train_target, self.diagram.train_lines)
        self._move(self.spot or next(trains, None) or next(iter(self._spots)))

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        """Under the lettering, which stays readable."""
        if self.spot:
            at = self._pixel(self.spot)
            self._frame = _frame_round(at)
            painter.save()
            painter.setWorldMatrixEnabled(False)
            for colour, width in (
                (colours.PANEL, 6),
                (colours.STARK if self.hasFocus() else colours.FAINT, 3),
            ):
                painter.setPen(QPen(QColor(colour), width))
                for x, y in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
                    corner = at + QPointF(x, y) * _HALF
                    painter.drawPolyline(
                        [corner - QPointF(x * _CORNER, 0), corner, corner - QPointF(0, y * _CORNER)]
                    )
            painter.restore()
        super().drawForeground(painter, rect)

    def _work_cursor(self, key: int, held: Qt.KeyboardModifier) -> bool:
        menu = key == _Key.Key_Menu or (key == _Key.Key_F10 and held == _Held.ShiftModifier)
        if not (menu or key in (*_WAYS, *_TRAINS, _Key.Key_Return, _Key.Key_Enter)):
            return False
        if self.spot is None:
            self.show_cursor()
        elif key in _WAYS:
            self._move(self._next(self.spot, _WAYS[key]))
        elif key in _TRAINS:
            self._move(self._next_train(self.spot, _TRAINS[key]))
        elif menu:
            self.bring_into_sight(self._place(self.spot))
            self.menu_wanted.emit(
                self.spot, self.viewport().mapToGlobal(_frame_round(self._pixel(self.spot)).bottomRight())
            )
        else:
            self.clicked.emit(self.spot, held)
        return True

    def _move(self, target: Target) -> None:
        self.spot = target
        self.bring_into_sight(self._place(target))
        self._redraw_cursor()
        self.hovered.emit(target)

    def _next(self, start: Target, way: Point) -> Target:
        (x0, y0), (dx, dy) = self._place(start), way

        def costs() -> Iterator[tuple[float, Target]]:
            for target, (x, y) in self._spots.items():
                ahead, aside = (x - x0) * dx + (y - y0) * dy, abs((x - x0) * dy + (y - y0) * dx)
                if ahead > 0.05 and (not self.blocks_only or self._is_block(target)):
                    yield ahead + _ASIDE * aside, target

        return min(costs(), default=(inf, start))[1]

    def _is_block(self, target: Target) -> bool:
        return target.kind == "element" and target.name in self.diagram.plan.blocks

    def _next_train(self, start: Target, step: int) -> Target:
        names = list(self.diagram.train_lines)
        at = names.index(start.name) + step if start.kind == "train" else min(0, step)
        return (self.diagram.train_target(names[at % len(names)]) if names else None) or start

    @cached_property
    def _spots(self) -> dict[Target, Point]:
        layout, spots = self.diagram.plan.layout, {}
        elements = (Target("element", name, name) for name in layout.track.elements)
        for target in (
            *elements,
            *(Target("signal", name, s.at.element) for name, s in layout.signals.items()),
        ):
            give_way()
            spots[target] = self._place(target)
        return spots

    def _place(self, target: Target) -> Point:
        plan, lines = self.diagram.plan, self.diagram.train_lines
        if target.kind == "signal":
            return plan.signals[target.name].point(-0.8)
        if target.kind == "sensor":
            return plan.counters[target.name].point()
        if target.kind == "train" and target.name in lines:
            return middle(lines[target.name]).point()
        return plan.centre(target.element)

    def _pixel(self, target: Target) -> QPointF:
        return self.viewportTransform().map(QPointF(*self._place(target)))

    def _redraw_cursor(self) -> None:
        self.viewport().update(self._frame)
        if self.spot:
            self.viewport().update(_frame_round(self._pixel(self.spot)))


def _frame_round(at: QPointF) -> QRect:
    reach = QPointF(_HALF + 5, _HALF + 5)
    return QRectF(at - reach, at + reach).toAlignedRect()
