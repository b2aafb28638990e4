"""Follows each train along its route: where its head is, and where it must be seen next."""

from math import inf

from stellwerk.dispatch.handover import Handover
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.dispatch.tails import Tails
from stellwerk.model import alarms, news
from stellwerk.model.units import Metres, Seconds

SETTLE_TIME = 0.5  # s after a stop in which a sensor may still report
_ROLLS_OUT = 2.0  # s: the same under moving block, where a train may stop right at a joint
_EXACT = 1e-6
_SLACK_BITE = 3.0  # m


class Tracker:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._vacancy = plant.vacancy
        self.handover = Handover(plant, plant.convoy, self.enter) if plant.convoy else None
        self.tails = Tails(plant, self.handover)

    def review(self, train: TrainState) -> None:
        """Acts on the reckoned position, and sets the mark at which to look again."""
        train.mark = inf
        if train.escort:
            train.escort.review()
        elif self._vacancy.live and train.presence is Presence.PRESENT:
            mark = inf
            for look in (self._head, self.tails.watch_counts, self.tails.release):
                if train.presence is Presence.PRESENT:
                    mark = min(mark, look(train))
            train.mark = mark

    def seen_at(
        self,
        train: TrainState,
        index: int,
        within: Seconds,
        ago: Seconds,
        inset: tuple[Metres, Metres] = (0.0, 0.0),
    ) -> bool:
        """A sensor ahead has fired. False if the train cannot be the reason.

        ``inset`` is how far behind the head it does so at the least, and how much more that may be.
        """
        plant, odometer = self._plant, train.odometer
        hold = plant.hold(train)
        boundary = self._plant.boundary(train, index)
        settles = _ROLLS_OUT if plant.convoy else SETTLE_TIME
        still = not odometer.speed and plant.now - odometer.stood_since > settles + within + ago
        if still or odometer.position(plant.now) < odometer.earliest(self._plant.now, boundary):
            return False
        skipped = next((n for n in range(hold.head + 1, index) if self.gives_edge(train, n)), None)
        if skipped is not None:
            if odometer.position(plant.now) < self._plant.boundary(train, skipped):
                return False
            self.overdue(train)
            return True
        self.enter(train, index)
        head = boundary + inset[0] + odometer.speed * ago
        self.correct(train, head, inset[1] + odometer.speed * within, index)
        return True

    def correct(self, train: TrainState, head: Metres, spread: Metres, index: int) -> None:
        """By the sensor at the beginning of this passage."""
        plant = self._plant
        train.correction = train.odometer.fix(plant.now, head, spread)
        train.blur = spread
        plant.retune(train)
        train.freed_at.clear()
        element = plant.hold(train).path[index].element
        plant.tell(news.ENTERED(train.name, element, correction=round(train.correction, 2)))
        plant.wake(train)

    def gives_edge(self, train: TrainState, index: int) -> bool:
        """Whether entering this passage will show on a sensor at once."""
        return self._edge_sensor(train, index) is not None

    def _edge_sensor(self, train: TrainState, index: int) -> str | None:
        passage = self._plant.hold(train).path[index]
        sensor = self._vacancy.detector(passage.element)
        if sensor is not None and sensor not in self._vacancy.occupied:
            return sensor
        counters = self._plant.layout.counters.get(passage.entry, ())
        return next((s.name for s in counters if not s.totals and s.name not in train.uncounted), None)

    def enter(self, train: TrainState, index: int) -> None:
        hold = self._plant.hold(train)
        ticket = train.journey.ticket if train.journey else None
        self._plant.interlocking.enter(train.name, index)
        for n in range(hold.head, index):
            self._plant.signals.passed(train.name, hold.path[n].exit)
            if ticket and ticket.via[:1] == (hold.path[n + 1].element,):
                ticket.via = ticket.via[1:]
        if self.handover and (leader := self.handover.displaced_by(train)):
            self.tails.make_way(leader, train)

    def enter_as_reckoned(self, train: TrainState) -> None:
        """Counts as under the train whatever its head may have reached unseen."""
        position = train.odometer.position(self._plant.now)
        for index in range(self._plant.hold(train).head + 1, len(self._plant.hold(train).path)):
            if position > self._plant.boundary(train, index) + _EXACT:
                self.enter(train, index)

    def misses_a_sensor(self, train: TrainState) -> bool:
        """It is reckoned to stand on track whose detector has not seen it."""
        hold, position = self._plant.hold(train), train.odometer.position(self._plant.now)
        ahead = range(hold.head + 1, len(hold.path))
        return any(
            self.gives_edge(train, n) and position > self._plant.boundary(train, n) + 1.0 for n in ahead
        )

    def overdue(self, train: TrainState) -> None:
        hold = self._plant.hold(train)
        index = next(n for n in range(hold.head + 1, len(hold.path)) if self.gives_edge(train, n))
        element = hold.path[index].element
        note = alarms.OVERDUE(train.name, element, sensor=self._edge_sensor(train, index))
        self._plant.alarm(note, train, Presence.DOUBTED)

    def _head(self, train: TrainState) -> Metres:
        now, odometer = self._plant.now, train.odometer
        while (hold := self._plant.hold(train)).head < hold.cleared:
            position, boundary = odometer.position(now) + _EXACT, self._plant.boundary(train, hold.head + 1)
            if not self.gives_edge(train, hold.head + 1):
                if position < boundary or not odometer.speed:
                    return boundary
                self.enter(train, hold.head + 1)
                continue
            mark = boundary + _SLACK_BITE if odometer.slack else odometer.latest(self._plant.now, boundary)
            if position < mark:
                return mark
            if not odometer.slack:
                self.overdue(train)
                break
            # The train is known to be reckoned too far on, and the silent sensor says that it still is.
            odometer.slack = max(0.0, odometer.slack - (position - boundary))
            odometer.move_to(now, boundary)
        return inf
