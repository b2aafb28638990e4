"""The panel's widget: zoom and pan, the labels over the scene, and the pointer."""

from collections.abc import Sequence
from math import inf

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QRegion,
    QResizeEvent,
    QShowEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QFrame, QGraphicsView

from stellwerk.desk import colours
from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.geometry import Box, distance_to
from stellwerk.desk.panel.lettering import text_size, write
from stellwerk.desk.panel.names import Label, Names
from stellwerk.desk.panel.plan import Target
from stellwerk.desk.panel.scene import PanelScene
from stellwerk.desk.panel.tags import Tag, Tags
from stellwerk.language import tr
from stellwerk.model.panel import Point

ZOOM_STEP = 1.25
_CLOSEST, _CLOSEST_FIT = 80.0, 30.0  # pixels for each grid unit
_BREATH_MS = 20
_LETTERING = 40  # pixels above and below the plan, since text does not shrink with it
_MARGIN = 2.2  # grid units around the plan, for its outer labels


class PanelView(QGraphicsView):
    clicked = Signal(object, object)  # Target or None, keyboard modifiers
    hovered = Signal(object)  # Target or None
    menu_wanted = Signal(object, QPoint)  # Target or None, place on the screen
    tip_wanted = Signal(object, QPoint)  # the same

    def __init__(self, scene: PanelScene) -> None:
        super().__init__(scene)
        self.diagram = scene
        self.setAccessibleName(tr("Track diagram"))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setBackgroundBrush(QColor(colours.PANEL))
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setInteractive(False)
        self.setMouseTracking(True)
        self._names = Names(scene.plan)
        self._tags = Tags(scene.plan, self._names)
        self._more_names = QTimer(self, singleShot=True, interval=_BREATH_MS)
        self._more_names.timeout.connect(self._arrange)
        self._wanted: Sequence[Tag] = ()
        self._exposed = QRegion()
        self._fitted = True
        self._ever_shown = False  # until then its size is not known, so no text is placed
        self._pressed: QPoint | None = None
        self._dragged = False
        self._under: Target | None = None

    @property
    def zoom(self) -> float:
        """Pixels for each grid unit."""
        return self.transform().m11()

    def fit(self) -> None:
        """Shows the whole plan, and keeps doing so through resizing until the operator zooms or pans."""
        self._look(self._fitting_zoom(), self.diagram.plan.bounds.centre)
        self._fitted = True

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        zoom = min(_CLOSEST, max(self._fitting_zoom() / 2, self.zoom * factor))
        x, y = self._sight().centre
        fixed = self._on_plan(about) if about else (x, y)
        shrink = self.zoom / zoom
        self._fitted = False
        self._look(zoom, (fixed[0] + (x - fixed[0]) * shrink, fixed[1] + (y - fixed[1]) * shrink))

    def pan_by(self, x: int, y: int) -> None:
        """In pixels."""
        self._fitted = False
        for bar, by in ((self.horizontalScrollBar(), x), (self.verticalScrollBar(), y)):
            bar.setValue(bar.value() + by)

    def bring_into_sight(self, point: Point) -> None:
        if not self._sight().holds(Box.around(point, margin=1.0)):
            self._look(self.zoom, point)

    def show_tags(self, tags: Sequence[Tag]) -> None:
        if tags == self._wanted:
            return
        before, self._wanted = set(self._tags.labels), tags
        if not self._ever_shown:
            return
        self._tags.arrange(tags, self._sight(), self.zoom)
        for label in before.symmetric_difference(self._tags.labels):
            give_way()
            for box in (_reach(label), *(name.box for name in self._names.within(label.box))):
                self.viewport().update(self._on_screen(box).toAlignedRect().adjusted(-4, -4, 4, 4))

    def labels(self, within: Box | None = None) -> list[Label]:
        """What is written on the panel. A name gives way to a tag."""
        box, tags = within or self._sight(), self._tags.labels
        hidden = {name for tag in tags for name in self._names.within(tag.box)}
        return [*(self._names.within(box) - hidden), *(tag for tag in tags if _reach(tag).meets(box))]

    def target_at(self, position: QPointF) -> Target | None:
        point = self._on_plan(position)
        spot = Box.around(point, margin=0.5 / self.zoom)
        for label in self.labels(spot):
            if label.target and label.box.meets(spot):
                return label.target
        target = self.diagram.plan.target_at(point, max(1.2, 8 / self.zoom))
        if target and target.kind == "element":
            away = ((distance_to(line, point), name) for name, line in self.diagram.train_lines.items())
            distance, train = min(away, default=(inf, ""))
            if distance < 0.5:
                return Target("train", train, target.element)
        return target

    def paintEvent(self, event: QPaintEvent) -> None:
        """Trains far apart make a few small places stale, but the box around them holds most names."""
        self._exposed = event.region()
        give_way()
        super().paintEvent(event)
        give_way()

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        labels = self.labels(Box(rect.left(), rect.top(), rect.right(), rect.bottom()))
        to_screen, size = self.viewportTransform(), text_size(self.zoom)
        painter.save()
        painter.setWorldMatrixEnabled(False)
        for label in labels:
            if label.pointer:
                painter.setPen(QColor(colours.named(label.style.value.edge or "INK")))
                painter.setBrush(painter.pen().color())
                tip = to_screen.map(QPointF(*label.pointer))
                painter.drawLine(to_screen.map(QPointF(*label.box.nearest(label.pointer))), tip)
                if label.style.value.wraps:
                    painter.drawEllipse(tip, 2.5, 2.5)
        for label in labels:
            left, top, right, bottom = label.box
            rounded = to_screen.mapRect(QRectF(left, top, right - left, bottom - top)).toRect()
            if self._exposed.intersects(rounded.adjusted(-2, -2, 2, 2)):
                give_way()
                write(painter, QRectF(rounded), label.text, label.style, size)
        painter.restore()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._ever_shown = True
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._fitted:
            self.fit()
        else:
            self._look(self.zoom, self._sight().centre)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        if self.updatesEnabled():
            self._arrange()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is not Qt.MouseButton.RightButton:
            self._pressed, self._dragged = event.position().toPoint(), False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The second half of a double click must not undo what the first half selected."""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            self._hover(self.target_at(event.position()))
            return
        moved = event.position().toPoint() - self._pressed
        if self._dragged or moved.manhattanLength() > QApplication.startDragDistance():
            self._pressed, self._dragged = event.position().toPoint(), True
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
            self.pan_by(-moved.x(), -moved.y())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        self._hover(target := self.target_at(event.position()))
        if pressed is not None and not self._dragged and event.button() is Qt.MouseButton.LeftButton:
            self.clicked.emit(target, event.modifiers())
            self.paint_now()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(self.target_at(QPointF(event.pos())), event.globalPos())

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() is QEvent.Type.ToolTip:
            self.tip_wanted.emit(self.target_at(QPointF(event.pos())), event.globalPos())
            return True
        return super().viewportEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def paint_now(self) -> None:
        """Before any timer rings, and in one pass for the scene and the labels."""
        for _ in range(2):  # the scene tells of its changes in two steps
            QApplication.sendPostedEvents(self.diagram, QEvent.Type.MetaCall)
        QApplication.sendPostedEvents(self.window(), QEvent.Type.UpdateRequest)

    def _hover(self, target: Target | None) -> None:
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if target else Qt.CursorShape.ArrowCursor)
        if target != self._under:
            self._under = target
            self.hovered.emit(target)

    def _fitting_zoom(self) -> float:
        plan, room = self.diagram.plan.bounds, self.viewport().size()
        across = (room.width() - 24) / (plan.right - plan.left + 2 * _MARGIN)
        height = plan.bottom - plan.top
        down = min((room.height() - 12) / (height + _MARGIN), (room.height() - _LETTERING) / max(1.0, height))
        return max(1e-4, min(across, down, _CLOSEST_FIT))

    def _look(self, zoom: float, centre: Point) -> None:
        """The scene reaches half a window beyond the plan, so the plan can never be dragged out of sight."""
        plan, room = self.diagram.plan.bounds, self.viewport().size()
        x, y = room.width() / zoom / 2, room.height() / zoom / 2
        self.setUpdatesEnabled(False)
        self.setSceneRect(
            QRectF(QPointF(plan.left - x, plan.top - y), QPointF(plan.right + x, plan.bottom + y))
        )
        self.setTransform(QTransform.fromScale(zoom, zoom))
        self.centerOn(*centre)
        self.setUpdatesEnabled(True)
        self._arrange()

    def _arrange(self) -> None:
        self.diagram.set_outlook(self._sight(), self.zoom)
        if not self._ever_shown:
            return
        if not self._names.arrange(self._sight(), self.zoom):
            self._more_names.start()
        self._tags.arrange(self._wanted, self._sight(), self.zoom)
        self.viewport().update()

    def _on_plan(self, position: QPointF) -> Point:
        point = self.viewportTransform().inverted()[0].map(position)
        return (point.x(), point.y())

    def _on_screen(self, box: Box) -> QRectF:
        return self.viewportTransform().mapRect(QRectF(QPointF(*box[:2]), QPointF(*box[2:])))

    def _sight(self) -> Box:
        room = self.viewport().size()
        return Box(*self._on_plan(QPointF(0, 0)), *self._on_plan(QPointF(room.width(), room.height())))


def _reach(label: Label) -> Box:
    return Box.around(label.box[:2], label.box[2:], label.pointer) if label.pointer else label.box
