"""The graphics scene: everything on the panel that grows with the zoom."""

from collections.abc import Iterable
from functools import partial
from math import inf
from time import monotonic

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QGraphicsScene

from stellwerk.box.view import PLAIN, TrainView, View
from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.counter_looks import counter_strokes
from stellwerk.desk.panel.geometry import Box
from stellwerk.desk.panel.layer import Layer
from stellwerk.desk.panel.plan import Plan, Target
from stellwerk.desk.panel.signal_looks import signal_strokes
from stellwerk.desk.panel.strokes import Stroke
from stellwerk.desk.panel.track_looks import (
    Glow,
    element_strokes,
    furniture_strokes,
    glow_strokes,
    uncoupler_stroke,
)
from stellwerk.desk.panel.train_looks import train_line, train_strokes
from stellwerk.model.aspects import STOP
from stellwerk.model.panel import Polyline
from stellwerk.model.track import Passage, Port
from stellwerk.model.units import Seconds

Highlight = tuple[str | Passage | Port, Glow]  # a whole element, one way through it, or its end
_SLICE: Seconds = 0.005  # of drawing at a stretch
_BREATH_MS = 5
_MANY = (Glow.FREE, Glow.LATER)
_OVERVIEW_BELOW = 4.0  # pixels for each grid unit
_VISIBLE_STEP = 0.25  # pixels
_UNSEEN_STEP = 2.0  # grid units
_BLINK = 0.16  # seconds on, and as long off


def blink() -> bool:
    return int(monotonic() / _BLINK) % 2 == 0


class PanelScene(QGraphicsScene):
    def __init__(self, plan: Plan, view: View) -> None:
        super().__init__()
        self.plan = plan
        self.train_lines: dict[str, Polyline] = {}
        self.highlights: dict[Highlight, None] = {}
        self._halos, self._ways = Layer(self, 0, faint=True), Layer(self, 1)
        self._furniture = Layer(self, 2, detail=True)
        self._track = Layer(self, 3)
        self._signals = Layer(self, 4, detail=True)
        self._trains = Layer(self, 5)
        self._counters = Layer(self, 6, detail=True)
        for name in plan.layout.track.elements:
            self._furniture.draw(name, None, partial(furniture_strokes, plan, name))
        self._furniture.draw(
            ("uncouplers",), None, lambda: [*map(uncoupler_stroke, plan.uncouplers.values())]
        )
        self._shown, self._lit = view, True
        self._sight, self._zoom = plan.bounds, inf
        self._stale_elements = set(plan.layout.track.elements)
        self._stale_highlights: list[Highlight] = []  # the most urgent last
        self._later = QTimer(self, singleShot=True, interval=_BREATH_MS)
        self._later.timeout.connect(self._draw_stale)
        self._draw_stale(inf)
        self._draw_signals_and_trains(plan.signals)
        self._draw_counters(plan.counters)

    def show_view(self, view: View, lit: bool) -> None:
        """``lit`` is the phase in which moving points blink."""
        before, self._shown, self._lit = self._shown, view, lit
        changes = (view.elements.items() ^ before.elements.items(), view.lies.items() ^ before.lies.items())
        self._stale_elements.update(name for changed in changes for name, _ in changed)
        self._stale_elements.update(name for name, state in view.elements.items() if state.moving)
        if self._stale_elements:
            self._draw_stale(2 * _SLICE, leaving=len(self._stale_highlights))
        self._draw_signals_and_trains(
            view.aspects.keys() | before.aspects.keys() | (view.held_signals ^ before.held_signals)
        )
        self._draw_counters((view.counts.keys() | before.counts.keys()) & self.plan.counters.keys())

    def train_target(self, name: str) -> Target | None:
        train = self._shown.trains.get(name)
        return Target("train", name, train.block) if train else None

    def highlight(self, highlights: list[Highlight]) -> None:
        """The later in the list, the sooner it is drawn or erased. They may be thousands.

        Neighbours in the list should be neighbours on the plan, so that each slice repaints only a part.
        """
        before, self.highlights = self.highlights, dict.fromkeys(highlights)
        gone = [each for each in before if each not in self.highlights]
        new = [each for each in highlights if each not in before]
        self._stale_highlights += (each for each in gone if each[1] in _MANY)
        waiting = len(self._stale_highlights)
        self._stale_highlights += (*(each for each in gone if each[1] not in _MANY), *new)
        self._draw_stale(_SLICE / 2, leaving=waiting)

    def set_outlook(self, sight: Box, zoom: float) -> None:
        """What the view shows, and at how many pixels for each grid unit."""
        was_overview, self._sight, self._zoom = self._overview, sight, zoom
        below = (self._halos, self._ways, self._furniture, self._track)
        for layer in (*below, self._signals, self._trains, self._counters):
            layer.set_overview(self._overview)
        if self._overview != was_overview:
            self._draw_signals_and_trains(())

    @property
    def _overview(self) -> bool:
        return self._zoom < _OVERVIEW_BELOW

    def _glow(self, where: str | Passage | Port, glow: Glow) -> list[Stroke]:
        if isinstance(where, Port):
            return glow_strokes([self.plan.outwards(where)[::-1]], glow)
        lines = [self.plan.way(where)] if isinstance(where, Passage) else self.plan.lines(where)
        return glow_strokes(lines, glow)

    def _draw_stale(self, within: Seconds = _SLICE, leaving: int = 0) -> None:
        """Track before highlights. What is not done in time is left for later, so the loop never waits."""
        deadline = monotonic() + within
        while (self._stale_elements or len(self._stale_highlights) > leaving) and monotonic() < deadline:
            if self._stale_elements:
                self._draw_element(self._stale_elements.pop())
            else:
                self._draw_highlight(self._stale_highlights.pop())
        if self._stale_elements or self._stale_highlights:
            self._later.start()

    def _draw_element(self, name: str) -> None:
        state = self._shown.elements.get(name, PLAIN)
        look = (state, self._shown.lies.get(name), self._lit or not state.moving)
        self._track.draw(name, look, partial(element_strokes, self.plan, name, *look))

    def _draw_highlight(self, highlight: Highlight) -> None:
        layer = self._ways if isinstance(highlight[0], Passage) else self._halos
        if highlight in self.highlights:
            layer.draw(highlight, None, partial(self._glow, *highlight))
        else:
            layer.erase(highlight)

    def _draw_signals_and_trains(self, signals: Iterable[str]) -> None:
        plan, view = self.plan, self._shown
        for name in signals:
            look = view.aspects.get(name, STOP), name in view.held_signals
            self._signals.draw(name, look, partial(signal_strokes, plan.signals[name], *look))
        for gone in self.train_lines.keys() - view.trains.keys():
            del self.train_lines[gone]
            self._trains.erase(gone)
        for name, train in view.trains.items():
            give_way()
            state_of_train = (
                train.train,
                self._place_of(train),
                train.forward,
                train.activity,
                self._overview,
            )
            self._trains.draw(name, state_of_train, partial(self._train_strokes, view, name))

    def _place_of(self, train: TrainView) -> object:
        """While it runs, only as exactly as could be seen."""
        line, head = self.train_lines.get(train.train.name), train.spans[-1]
        if not (line and train.speed and self._zoom < inf):
            return train.spans
        seen = Box.around(*line, margin=2 * _UNSEEN_STEP).meets(self._sight)
        step = _VISIBLE_STEP / self._zoom if seen else _UNSEEN_STEP
        return head.passage, round(self.plan.along(head.passage, head.end) / step), step

    def _draw_counters(self, names: Iterable[str]) -> None:
        for name in names:
            count = self._shown.counts.get(name)
            look = (self.plan.layout.sensors[name].counts, count.active if count else False)
            self._counters.draw(name, look, partial(counter_strokes, self.plan.counters[name], *look))

    def _train_strokes(self, view: View, name: str) -> list[Stroke]:
        train = view.trains[name]
        line = self.train_lines[name] = train_line(self.plan, train) or (self.plan.centre(train.block),)
        return train_strokes(self.plan, train, line, vehicles=not self._overview)
