"""The key to the panel: one quiet line, and more lines for every other symbol."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from stellwerk.box.view import PLAIN, ElementView, Lock, Occupancy
from stellwerk.desk import colours
from stellwerk.desk.panel import track_looks as looks
from stellwerk.desk.panel.counter_looks import counter_strokes
from stellwerk.desk.panel.geometry import Pose
from stellwerk.desk.panel.signal_looks import signal_strokes
from stellwerk.desk.panel.strokes import Stroke, paint
from stellwerk.language import later, tr
from stellwerk.model.aspects import Aspect, Distant, Main
from stellwerk.model.layout import Signalling

_SCALE = 10  # pixels for each grid unit
_WIDTH = 3.2
_ROW = 22
_INDENT = 12.0
_LINE = [((0.0, 0.0), (_WIDTH, 0.0))]
_MIDDLE, _END = Pose(_WIDTH / 2, 0, 1, 0), Pose(_WIDTH, 0, 1, 0)

_COMMON = {
    later("free"): PLAIN,
    later("route"): ElementView(lock=Lock.ROUTE),
    later("overlap"): ElementView(lock=Lock.OVERLAP),
    later("shunting area"): ElementView(lock=Lock.SHUNTING),
    later("occupied"): ElementView(Occupancy.OCCUPIED),
    later("unknown"): ElementView(Occupancy.UNKNOWN),
}
_RARE = {
    later("unidentified"): ElementView(Occupancy.OCCUPIED, unidentified=True),
    later("closed"): ElementView(closed=True),
    later("flank protection"): ElementView(flank=True),
    later("locked points"): ElementView(clamped=True),
}
_GLOWS = {
    looks.Glow.FREE: later("can be reached now"),
    looks.Glow.LATER: later("can be reached after waiting"),
}
_COUNTERS = {
    "vehicles": (
        later("light barrier"),
        later("light barrier at work, counted/expected"),
        later("light barrier with no reading"),
    ),
    "axles": (
        later("axle counter"),
        later("axle counter at work, counted/expected"),
        later("axle counter with no reading"),
    ),
}
_ASPECTS = {
    "hv": {
        later("Hp 1 clear"): Aspect(Main.HP1),
        later("Hp 2 slow"): Aspect(Main.HP2),
        later("Vr 0 expect stop"): Aspect(Main.HP1, Distant.VR0),
        later("Vr 1 expect clear"): Aspect(Main.HP1, Distant.VR1),
        later("Vr 2 expect slow"): Aspect(Main.HP1, Distant.VR2),
    },
    "ks": {
        later("Ks 1 clear"): Aspect(Main.KS1),
        later("Ks 2 expect stop"): Aspect(Main.KS2),
        later("Zs 3 speed from here"): Aspect(Main.KS1, zs3=6),
        later("Zs 3v from the next signal"): Aspect(Main.KS1, zs3v=4),
    },
}


class _Entry(NamedTuple):
    text: str
    strokes: list[Stroke]


def _state_entries(states: dict[str, ElementView]) -> Iterator[_Entry]:
    for text, state in states.items():
        yield _Entry(
            text, looks.track_strokes(_LINE, state) + looks.mark_strokes(_LINE, _MIDDLE.point(), state)
        )


def common_entries() -> Iterator[_Entry]:
    return _state_entries(_COMMON)


def rare_entries(signalling: Signalling) -> Iterator[_Entry]:
    yield from _state_entries(_RARE)
    plain = looks.track_strokes(_LINE, PLAIN)
    for glow, text in _GLOWS.items():
        yield _Entry(text, looks.glow_strokes(_LINE, glow) + plain)
    unset = looks.track_strokes([((0.0, 0.0), (0.9, 0.0)), ((2.3, 0.0), (_WIDTH, 0.0))], PLAIN)
    yield _Entry(
        later("points not yet thrown"), [looks.unknown_lie_stroke([((0.9, 0.0), (2.3, 0.0))]), *unset]
    )
    yield _Entry(later("platform"), [looks.platform_stroke(((0.3, 0.62), (_WIDTH - 0.3, 0.62))), *plain])
    yield _Entry(later("buffer stop"), [looks.ends_stroke([_END], []), *plain])
    yield _Entry(later("to a neighbouring box"), [looks.border_stroke(_END._replace(x=_WIDTH - 0.8)), *plain])
    yield _Entry(later("section joint"), [*plain, looks.ends_stroke([], [_MIDDLE])])
    yield _Entry(later("one way"), [*plain, looks.one_way_stroke(_MIDDLE)])
    yield _Entry(later("uncoupler"), [*plain, looks.uncoupler_stroke(_MIDDLE)])
    for counts, texts in _COUNTERS.items():
        for text, active in zip(texts, (False, True, None), strict=True):
            yield _Entry(text, [*plain, *counter_strokes(_MIDDLE, counts, active)])
    aspects = {later("Hp 0 stop"): Aspect(Main.HP0), **_ASPECTS[signalling]}
    aspects |= {later("Sh 1 shunt"): Aspect(Main.SH1), later("Zs 1 pass with care"): Aspect(Main.ZS1)}
    yield from (_Entry(text, signal_strokes(_END, aspect)) for text, aspect in aspects.items())
    yield _Entry(later("held signal"), signal_strokes(_END, Aspect(Main.HP0), held=True))


class Legend(QWidget):
    def __init__(self, entries: Iterator[_Entry]) -> None:
        """The entries are drawn only once the legend is shown."""
        super().__init__()
        self._to_come = entries
        self._entries: list[_Entry] = []
        self._places: list[QPointF] = []
        self.setFixedHeight(_ROW)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._flow()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for entry, at in zip(self._entries, self._places, strict=False):
                painter.resetTransform()
                painter.translate(at)
                painter.setPen(QColor(colours.MUTED))
                painter.drawText(QPointF(_WIDTH * _SCALE + 8, 4), entry.text)
                painter.scale(_SCALE, _SCALE)
                paint(painter, entry.strokes)

    def _flow(self) -> None:
        self._entries += (entry._replace(text=tr(entry.text)) for entry in self._to_come)
        x, rows, self._places = _INDENT, 1, []
        for entry in self._entries:
            width = _WIDTH * _SCALE + 8 + self.fontMetrics().horizontalAdvance(entry.text)
            if x > _INDENT and x + width > self.width():
                x, rows = _INDENT, rows + 1
            self._places.append(QPointF(x, (rows - 0.5) * _ROW))
            x += width + 12
        self.setFixedHeight(rows * _ROW)
        self.update()
