"""Where a train is to stop, and what must hold before it counts as having come to rest."""

from collections.abc import Sequence
from math import inf

from stellwerk.dispatch.checkpoints import checkpoints
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Journey, TrainState
from stellwerk.dispatch.tracking import Tracker
from stellwerk.driving.course import OFF_THE_JOINT, stop_place
from stellwerk.dynamics.fastest import fastest
from stellwerk.dynamics.limits import Section
from stellwerk.model.units import Metres, from_kmh

CREEP_SPEED = from_kmh(5)
_LONGEST_CREEP = 25.0  # m beyond the stop place
_BEYOND_A_BORDER = 2000.0  # m: a stop place that is never braked for
_FURTHER_PUSH = 2.0  # m
_COUNTED_IN = 3.0  # m behind the tail of a start/stop loco's train


class Stopping:
    def __init__(self, plant: Plant, tracker: Tracker) -> None:
        self._plant = plant
        self._tracker = tracker

    def reverses_next(self, train: TrainState, journey: Journey) -> bool:
        return journey.ahead[:1] == (self._plant.hold(train).path[-1].reversed(),)

    def target(self, train: TrainState, journey: Journey, limits: Sequence[Section]) -> Metres:
        """The stop place, or short of it by as much as the train could otherwise overrun."""
        if journey.creep_to is not None and journey.stop_short is None:
            return journey.creep_to
        hold, odometer, vehicles = self._plant.hold(train), train.odometer, journey.plan.vehicles
        if journey.plan.leaves and journey.runs_on and hold.cleared == len(hold.path) - 1:
            return self._plant.boundary(train, hold.cleared + 1) + _BEYOND_A_BORDER
        stop = self.place(train, journey) if journey.stop_short is None else journey.stop_short
        end = self._plant.boundary(train, hold.cleared + 1) - OFF_THE_JOINT - odometer.lead - train.blur
        if odometer.lead and self._is_followed(train):
            end = min(end + odometer.lead, max(end, self._in_spite_of_lead(train)))
        if self.expects_an_edge(train):
            return min(stop, end)
        end -= odometer.slack
        # Short of an uncoupler is of no use, so there the declared speeds get the benefit of the doubt.
        if odometer.sure_of_speeds or (journey.uncoupling and not odometer.learned):
            return min(stop, end)
        if vehicles is not None and stop > vehicles:  # it is to couple, so it must not fall short
            return min(stop + min(self.margin_at(train, limits, stop), _FURTHER_PUSH), end)
        safe = self._safely_before(train, limits, stop, end if vehicles is None else min(end, vehicles))
        tail_in = self._plant.boundary(train, hold.cleared) + train.train.length + OFF_THE_JOINT
        # Where a sensor watches the tail, the train can creep on afterwards until it is in.
        wary = journey.plan.shunting or self.fouls(train) or self._comes_unseen(train)
        return min(stop, end, safe if wary else max(safe, tail_in))

    def expects_an_edge(self, train: TrainState) -> bool:
        hold = self._plant.hold(train)
        return any(self._tracker.gives_edge(train, n) for n in range(hold.head + 1, hold.cleared + 1))

    def _is_followed(self, train: TrainState) -> bool:
        """So the fall of a detector behind it, which would settle its lead, may never come."""
        plant = self._plant
        if not plant.convoy or train.throttle is not None:
            return False
        hold = plant.hold(train)
        return hold.head == 0 or plant.convoy.checks.is_shared(train.name, hold.path[hold.head - 1].element)

    def _in_spite_of_lead(self, train: TrainState) -> Metres:
        """On to the next edge, or until the tail is in."""
        plant = self._plant
        if self.expects_an_edge(train):
            return inf
        tail_in = plant.boundary(train, plant.hold(train).cleared) + train.train.length
        return tail_in + plant.layout.settings.stop_margin

    def _comes_unseen(self, train: TrainState) -> bool:
        """Behind another train, no edge has shown it or will show it entering its last block."""
        plant, hold = self._plant, self._plant.hold(train)
        if not (plant.convoy and plant.vacancy.detector(hold.path[hold.cleared].element)):
            return False
        return not plant.convoy.was_seen_at(train, plant.boundary(train, hold.cleared))

    def margin_at(self, train: TrainState, limits: Sequence[Section], stop: Metres) -> Metres:
        """How far from there unknown speeds can leave the train."""
        now, odometer = self._plant.now, train.odometer
        return odometer.margin(
            now, fastest(limits, train.rates, odometer.position(now), odometer.speed, stop)
        )

    def _safely_before(
        self, train: TrainState, limits: Sequence[Section], stop: Metres, end: Metres
    ) -> Metres:
        """The margin is taken to grow evenly from here to the stop."""
        now = self._plant.now
        position, here, there = (
            train.odometer.position(now),
            train.odometer.margin(now),
            self.margin_at(train, limits, stop),
        )
        if stop + there <= end or stop <= position:
            return stop
        return position + max(0.0, end - position - min(here, there)) / (
            1 + max(0.0, there - here) / (stop - position)
        )

    def fouls(self, train: TrainState) -> bool:
        """It would fit its block, but a sensor says that its tail is not yet in."""
        plant, hold = self._plant, self._plant.hold(train)
        if hold.head == 0 or hold.ahead or train.train.length + 2 * OFF_THE_JOINT > hold.path[-1].length:
            return False
        if any(point.open and not point.unsure for point in checkpoints(plant, train)):
            return True
        if train.odometer.position(plant.now) < train.overhangs_until:
            return True
        own = plant.vacancy.detector(hold.path[-1].element)
        behind = (plant.vacancy.detector(passage.element) for passage in hold.path[:-1])
        shown = (
            sensor for sensor in behind if sensor and sensor != own and plant.vacancy.reads_occupied(sensor)
        )
        handover = self._tracker.handover
        return any(not (handover and handover.may_show_another(train, sensor)) for sensor in shown)

    def creep_limit(self, train: TrainState, journey: Journey) -> Metres | None:
        """How far it may creep to clear its tail: to the stop place, or on by half of what is left."""
        if journey.plan.shunting or journey.creep_to is not None or not self.fouls(train):
            return None
        plant, last = self._plant, len(self._plant.hold(train).path) - 1
        position, margin = train.odometer.position(plant.now), train.odometer.margin(plant.now)
        end = plant.boundary(train, last + 1)
        limit = min(self.place(train, journey), end - margin)
        limit = max(limit, position + min((end - margin - position) / 2, _LONGEST_CREEP))
        # A loco that is slower than believed is further back, and its tail will tell when it is in.
        limit = max(limit, min(plant.boundary(train, last) + train.train.length + margin, end - 1.0))
        return limit if limit > position + 0.5 else None

    def place(self, train: TrainState, journey: Journey) -> Metres:
        if journey.plan.stop is not None:
            return journey.plan.stop
        layout, hold = self._plant.layout, self._plant.hold(train)
        last = hold.path[hold.cleared]
        goes_on = hold.cleared < len(hold.path) - 1 or (
            journey.ahead and not self.reverses_next(train, journey)
        )
        offset = (
            last.length - layout.settings.stop_margin if goes_on else stop_place(layout, train.train, last)
        )
        if train.start_stop:
            offset = min(offset, self._early(train, offset))
        return self._plant.boundary(train, hold.cleared) + offset

    def _early(self, train: TrainState, usual: Metres) -> Metres:
        """A start/stop loco stops as soon as its train is counted in; with no count, halfway from there."""
        hold, length = self._plant.hold(train), train.train.length
        if hold.path[hold.cleared].entry not in self._plant.layout.counters:
            return (length + usual) / 2
        counting = any(p.open for p in checkpoints(self._plant, train) if p.beyond == hold.cleared)
        return usual if counting else length + _COUNTED_IN
