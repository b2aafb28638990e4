"""One level of the scene, which redraws only the figures whose state has changed."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QGraphicsPathItem, QGraphicsScene

from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.strokes import Stroke

_HAIRLINE = 4.0  # pixels for each grid unit of a pen's width, in the overview
_DASHES = 0.35  # how much of a line they cover
_ITEMS_AT_A_STRETCH = 97  # a prime, so that no kind of stroke is always passed over


class _YieldingItem(QGraphicsPathItem):
    def paint(self, *arguments: Any) -> None:  # type: ignore[override,unused-ignore]
        give_way()
        super().paint(*arguments)


class Layer:
    """Figures are made of Qt's own path items, so that painting them runs Python only to give way."""

    def __init__(
        self, scene: QGraphicsScene, level: float, *, detail: bool = False, faint: bool = False
    ) -> None:
        """The overview leaves out a layer of ``detail``, and shows a ``faint`` one by first strokes alone."""
        self._faint = faint
        self._scene = scene
        self._level = level
        self._detail = detail
        self._overview = False
        self._made = 0
        self._states: dict[Hashable, object] = {}
        self._items: dict[Hashable, list[tuple[QGraphicsPathItem, QPen]]] = {}

    def draw(self, key: Hashable, state: object, strokes: Callable[[], Sequence[Stroke]]) -> None:
        """Calls ``strokes`` only if the figure last showed another state."""
        if key in self._states and self._states[key] == state:
            return
        give_way()
        wanted = strokes()
        self._states[key] = state
        items = [item for item, _ in self._items.get(key, ())]
        for spare in items[len(wanted) :]:
            self._scene.removeItem(spare)
        self._items[key] = []
        for number, (path, pen, brush) in enumerate(wanted):
            item = items[number] if number < len(items) else self._new_item()
            item.setPath(path)
            item.setBrush(brush)
            self._dress(item, pen, number)
            if number >= len(items):
                item.setZValue(self._level + number / 100)
                self._scene.addItem(item)
            self._items[key].append((item, pen))

    def erase(self, key: Hashable) -> None:
        give_way()
        self._states.pop(key, None)
        for item, _ in self._items.pop(key, ()):
            self._scene.removeItem(item)

    def set_overview(self, overview: bool) -> None:
        """From far away, lines keep a width in pixels, or they would fade to nothing."""
        if overview != self._overview:
            self._overview = overview
            for items in self._items.values():
                give_way()
                for number, (item, pen) in enumerate(items):
                    self._dress(item, pen, number)

    def _new_item(self) -> QGraphicsPathItem:
        self._made += 1
        return QGraphicsPathItem() if self._made % _ITEMS_AT_A_STRETCH else _YieldingItem()

    def _dress(self, item: QGraphicsPathItem, pen: QPen, number: int) -> None:
        if self._detail or (self._faint and number):
            item.setVisible(not self._overview)
        elif self._overview and pen.style() is not Qt.PenStyle.NoPen:
            pen = QPen(pen)
            pen.setCosmetic(True)
            pen.setWidthF(max(1.0, int(pen.widthF() * _HAIRLINE)))
            if self._faint and pen.style() is not Qt.PenStyle.SolidLine:  # tiny dashes are slow to paint
                colour = pen.color()
                colour.setAlphaF(_DASHES)
                pen = QPen(colour, pen.widthF(), c=Qt.PenCapStyle.FlatCap)
                pen.setCosmetic(True)
        item.setPen(pen)
