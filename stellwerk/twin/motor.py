"""A disturbed loco, from the order that reaches it to the speed of its wheels."""

from collections import deque
from collections.abc import Callable
from math import inf
from typing import NamedTuple

from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.twin.agenda import Agenda, Timer, cancel
from stellwerk.twin.disturbance import Temper
from stellwerk.twin.lag import Lag


class Order(NamedTuple):
    arrives: Seconds
    declared: MetresPerSecond
    emergency: bool


class Motor:
    """Speeds and distances are positive in the loco's forward direction."""

    def __init__(self, temper: Temper, agenda: Agenda, changed: Callable[[], None]) -> None:
        self.temper = temper
        self.coming: deque[Order] = deque()
        self._lag = Lag(temper.lag)
        self._agenda = agenda
        self._changed = changed
        self._timer: Timer | None = None

    @property
    def settling(self) -> bool:
        return self._lag.until < inf

    def follow(self, declared: MetresPerSecond) -> MetresPerSecond:
        """Gives the speed from now until ``changed`` is called."""
        lag = self._lag
        if declared and lag.at_rest:
            self.temper.begin_trip()
        before = lag.until
        lag.aim(self._agenda.now, self.temper.speed(declared))
        if lag.until != before:
            cancel(self._timer)
            self._timer = self._agenda.at(lag.until, self._changed) if self.settling else None
        return lag.speed

    def halt(self) -> None:
        cancel(self._timer)
        self._lag.halt()

    def roll_out(self) -> Metres:
        """The way that is left if it has been told to stop, whether or not it has heard that yet."""
        lag, now = self._lag, self._agenda.now
        target, since, way = lag.target, now, lag.behind(now)
        for order in self.coming:
            if order.emergency:
                return lag.speed * (order.arrives - now)
            way += target * (order.arrives - since)
            target, since = self.temper.speed(order.declared), order.arrives
            if not target:
                break
        return 0.0 if target else way
