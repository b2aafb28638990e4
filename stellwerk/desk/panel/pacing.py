"""The style and running time that the operator gives the next move, and the curve that follows from them."""

from collections.abc import Callable
from functools import partial

from stellwerk.desk.latest import Latest
from stellwerk.desk.link import Link
from stellwerk.desk.plot.what_if import Outcome, duration, restyled
from stellwerk.dispatch.state import Pace
from stellwerk.dynamics.curve import Curve
from stellwerk.dynamics.plan import Style
from stellwerk.model.units import Seconds


class Pacing:
    """The box previews the fastest run. Slowing that down can take too long for the loop."""

    def __init__(self, link: Link, changed: Callable[[], None]) -> None:
        settings = link.layout.settings
        self.pace = Pace(settings.style, None, settings.min_hold)
        self.fastest: Curve | None = None
        self.curve: Curve | None = None  # the fastest, until the slower one is ready
        self._changed = changed
        self._worker = Latest(link, self._ready)

    @property
    def late(self) -> Seconds:
        return max(0.0, duration(self.fastest) - self.pace.time) if self.fastest and self.pace.time else 0.0

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def choose(self, style: Style, time: Seconds | None) -> None:
        self.pace = self.pace._replace(style=style, time=time)
        self._plan()
        self._changed()

    def follow(self, fastest: Curve | None) -> None:
        if fastest != self.fastest:
            self.fastest = self.curve = fastest
            self._plan()

    def _plan(self) -> None:
        self._worker.forget()
        style, time, _ = self.pace
        if self.fastest and (style == "stepped" or (style == "economic" and time)):
            self._worker.ask(partial(restyled, self.fastest, self.pace))
        else:
            self.curve = self.fastest

    def _ready(self, outcome: Outcome) -> None:
        self.curve = outcome.curve or self.fastest
        self._changed()
