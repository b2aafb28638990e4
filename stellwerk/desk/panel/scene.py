"""The graphics scene: everything on the panel that grows with the zoom."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtWidgets import QGraphicsScene

from stellwerk.box.view import PLAIN, View
from stellwerk.desk.panel.layer import Layer
from stellwerk.desk.panel.plan import Plan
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
from stellwerk.model.track import Passage

Highlight = tuple[str | Passage, Glow]  # a whole element, or one way through it


class PanelScene(QGraphicsScene):
    def __init__(self, plan: Plan, view: View) -> None:
        super().__init__()
        self.plan = plan
        self.train_lines: dict[str, Polyline] = {}
        self.highlights: list[Highlight] = []
        self._halos, self._ways = Layer(self, 0), Layer(self, 1)
        self._furniture = Layer(self, 2, detail=True)
        self._track = Layer(self, 3)
        self._signals = Layer(self, 4, detail=True)
        self._trains = Layer(self, 5)
        for name in plan.layout.track.elements:
            self._furniture.draw(name, None, partial(furniture_strokes, plan, name))
        self._furniture.draw(
            ("uncouplers",), None, lambda: [*map(uncoupler_stroke, plan.uncouplers.values())]
        )
        self._shown = view
        self._draw(view, plan.layout.track.elements, plan.signals, lit=True)

    def show_view(self, view: View, lit: bool) -> None:
        """Looks only at what is out of the ordinary, now or in the last view."""
        before, self._shown = self._shown, view
        elements = view.elements.keys() | before.elements.keys()
        if view.lies != before.lies:
            elements |= {name for name, _ in view.lies.items() ^ before.lies.items()}
        self._draw(view, elements, view.aspects.keys() | before.aspects.keys(), lit)

    def highlight(self, highlights: list[Highlight]) -> None:
        self.highlights = highlights
        for layer in (self._halos, self._ways):
            layer.keep_only(highlights)
        for highlight in highlights:
            layer = self._ways if isinstance(highlight[0], Passage) else self._halos
            layer.draw(highlight, None, partial(self._glow, *highlight))

    def set_overview(self, overview: bool) -> None:
        for layer in (self._halos, self._ways, self._furniture, self._track, self._signals, self._trains):
            layer.set_overview(overview)

    def _glow(self, where: str | Passage, glow: Glow) -> list[Stroke]:
        lines = [self.plan.way(where)] if isinstance(where, Passage) else self.plan.lines(where)
        return glow_strokes(lines, glow)

    def _draw(self, view: View, elements: Iterable[str], signals: Iterable[str], lit: bool) -> None:
        plan = self.plan
        for name in elements:
            state = view.elements.get(name, PLAIN)
            look = (state, view.lies.get(name), lit or not state.moving)
            self._track.draw(name, look, partial(element_strokes, plan, name, *look))
        for name in signals:
            aspect = view.aspects.get(name, STOP)
            self._signals.draw(name, aspect, partial(signal_strokes, plan.signals[name], aspect))
        self._trains.keep_only(list(view.trains))
        for gone in self.train_lines.keys() - view.trains.keys():
            del self.train_lines[gone]
        for name, train in view.trains.items():
            state_of_train = (train.train, train.spans, train.forward, train.activity)
            self._trains.draw(name, state_of_train, partial(self._train_strokes, view, name))

    def _train_strokes(self, view: View, name: str) -> list[Stroke]:
        train = view.trains[name]
        line = self.train_lines[name] = train_line(self.plan, train) or (self.plan.centre(train.block),)
        return train_strokes(self.plan, train, line)
