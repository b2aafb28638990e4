"""Builds the view and answers questions about moves. It changes nothing that the core acts on."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from stellwerk.box.recovery import remedies
from stellwerk.box.signalbox import SignalBox
from stellwerk.box.traffic_view import traffic_view
from stellwerk.box.view import (
    Activity,
    AlarmView,
    CalibrationView,
    CountView,
    ElementView,
    JourneyView,
    Lock,
    Occupancy,
    OrderView,
    Preview,
    TrainView,
    View,
)
from stellwerk.dispatch.checkpoints import checkpoints
from stellwerk.dispatch.curves import curve_of
from stellwerk.dispatch.planner import plan_of
from stellwerk.dispatch.state import Frame, Journey, Never, Pace, Plan, Presence, TrainState
from stellwerk.driving.calibration import Calibration
from stellwerk.driving.course import spans_between, stop_place
from stellwerk.interlocking.search import reversing_blocks
from stellwerk.model.notes import Note
from stellwerk.model.requests import Move, Operation
from stellwerk.model.track import Passage
from stellwerk.model.units import Seconds
from stellwerk.rules.view import rules_view


class Viewer:
    def __init__(self, box: SignalBox) -> None:
        self._core = box.core
        self._plant = box.core.plant
        self._operator = box.operator
        self._rules = box.rules

    def view(self, now: Seconds) -> View:
        plant, auxiliary = self._plant, self._operator.auxiliary
        now, signals = max(now, plant.now), plant.layout.signals.values() if plant.held_signals else ()
        return View(
            time=now,
            mode=self._core.supply.mode,
            elements=self._elements(),
            lies=dict(plant.locks.lies),
            aspects=dict(plant.signals.aspects),
            trains={name: self._train(train, now) for name, train in plant.trains.items()},
            alarms=tuple(AlarmView(*alarm, remedies(self._core, alarm)) for alarm in plant.alarms.values()),
            pending=auxiliary.pending,
            counters={operation: auxiliary.counters[operation] for operation in Operation},
            counts=self._counts(),
            traffic=traffic_view(self._core, now),
            held_signals=frozenset(s.name for s in signals if s.at in plant.held_signals),
            rules=rules_view(self._rules, now),
            accessories=dict(self._operator.accessories.states),
            borders=self._core.borders.views() if self._core.borders else {},
        )

    def calibration(self, name: str) -> CalibrationView | None:
        """None for a loco that the layout lacks, and while learning is off."""
        layout = self._plant.layout
        if name not in layout.locos or not layout.settings.learning:
            return None
        known = self._plant.calibrations.get(name) or Calibration(layout.locos[name])
        return CalibrationView(
            known.speeds,
            known.sigmas(),
            known.lag,
            known.trips,
            tuple(known.stop_errors),
            known.as_declared,
            known.refuted,
        )

    def reach(self, name: str) -> Iterable[tuple[str, bool]]:
        """Once begun, it goes on from how things stood then."""
        train = self._plant.trains.get(name)
        if train is None or train.loco is None:
            return ()
        if train.throttle is not None:
            area = self._plant.locks.area_of(name) & self._plant.layout.track.blocks.keys()
            return [
                (to, True) for to in area if isinstance(self._core.dispatcher.shunting.move(train, to), Plan)
            ]
        if self._core.office.drives_itself(train):
            return [(to, True) for to in self._core.office.ends_by_hand(train)]
        return self._core.planner.reach(train, self._after_its_orders(train))

    def preview(self, move: Move) -> Preview:
        if flaw := self._operator.flaw(move):
            return Preview(obstacle=flaw)
        planner, train = self._core.planner, self._plant.trains[move.train]
        if train.throttle is not None:
            plan = self._core.dispatcher.shunting.move(train, move.to)
            if isinstance(plan, Never):
                return Preview(obstacle=plan.obstacle)
            return self._preview(train, self._plant.frame(train), plan, Pace())
        if self._core.office.drives_itself(train):
            return self._way_by_hand(train, move)
        frame = self._after_its_orders(train)
        best = planner.best_way(train, frame, move)
        if isinstance(best, Note):
            return Preview(obstacle=best)
        way = planner.free_way(train, frame, move, best)
        if isinstance(way, Note):
            return replace(self._preview(train, frame, plan_of(best), planner.pace(move)), obstacle=way)
        return self._preview(train, frame, plan_of(way), planner.pace(move))

    def _preview(self, train: TrainState, frame: Frame, plan: Plan, pace: Pace) -> Preview:
        plan = plan._replace(leaves=plan.goal in self._plant.layout.borders and not plan.shunting)
        curve = self._core.planner.curve(train, frame, plan, pace)
        if isinstance(curve, Note):
            return Preview(obstacle=curve)
        warning = (
            self._core.office.warning(train, plan.ahead[-1]) if plan.ahead and not plan.shunting else None
        )
        return Preview(plan.ahead, tuple(reversing_blocks(plan.ahead)), curve, warning=warning)

    def _way_by_hand(self, train: TrainState, move: Move) -> Preview:
        way = self._core.office.way_by_hand(train, move)
        if isinstance(way, Note):
            return Preview(obstacle=way)
        start, passages = way[0].origin.stand, list[Passage]()
        assert start
        for step in way:
            passages += [passages[-1].reversed()] if passages and step.hop.turn else []
            passages += step.hop.passages
        plan = Plan(passages[-1].element, way[0].hop.turn, tuple(passages))
        return self._preview(train, self._stopped_in(train, start), plan, Pace())

    def _after_its_orders(self, train: TrainState) -> Frame:
        """Where a further move would start from."""
        frame, journey = self._plant.frame(train), train.journey
        if journey and journey.stop_short is None:
            frame = self._stopped_in(train, (self._plant.hold(train).path + journey.promised)[-1])
        for ticket in train.orders:
            if isinstance(ticket.order, Move) and not (journey and ticket is journey.ticket):
                way = self._core.planner.best_way(train, frame, ticket.order)
                frame = frame if isinstance(way, Note) else self._stopped_in(train, way.passages[-1])
        return frame

    def _stopped_in(self, train: TrainState, passage: Passage) -> Frame:
        return Frame((passage,), 0.0, stop_place(self._plant.layout, train.train, passage))

    def _elements(self) -> dict[str, ElementView]:
        plant = self._plant
        locks, vacancy, sensors = plant.locks, plant.vacancy, plant.layout.sensors
        looks: dict[str, dict[str, Any]] = defaultdict(dict)
        for flag, names in (("flank", locks.flanks), ("moving", locks.moving), ("clamped", locks.clamped)):
            for name in names:
                looks[name][flag] = True
        for name in locks.closed:
            looks[name]["closed"] = True
        for name, train in locks.areas.items():
            looks[name].update(lock=Lock.SHUNTING, holder=train)
        for train, hold in locks.holds.items():
            for passage in hold.overlap:
                looks[passage.element].update(lock=Lock.OVERLAP, holder=train, passage=passage)
        for train, hold in locks.holds.items():
            for n, passage in enumerate(hold.path):
                look = looks[passage.element]
                look["passage"] = passage
                if plant.trains[train].journey and passage.element not in locks.areas:
                    look.update(lock=Lock.ROUTE, holder=train)
                if n <= hold.head and vacancy.detector(passage.element) is None:
                    look["occupancy"] = Occupancy.OCCUPIED
        for sensor in vacancy.occupied:
            for name in sensors[sensor].covers:
                looks[name].update(occupancy=Occupancy.OCCUPIED, unidentified=sensor in vacancy.unidentified)
        for name in vacancy.suspect:
            looks[name].update(occupancy=Occupancy.OCCUPIED, unidentified=True)
        for sensor in vacancy.unread:
            for name in sensors[sensor].covers or vacancy.counted.watched[sensor]:
                looks[name]["occupancy"] = Occupancy.UNKNOWN
        for name in () if vacancy.live else plant.layout.detector:
            looks[name]["occupancy"] = Occupancy.UNKNOWN
        return {name: ElementView(**look) for name, look in looks.items()}

    def _counts(self) -> dict[str, CountView]:
        plant, vacancy = self._plant, self._plant.vacancy
        counts = {name: CountView(True) for name in vacancy.active}
        for train in plant.trains.values():
            for point in checkpoints(plant, train):
                name, expected = point.sensor.name, train.train.count(point.sensor.counts)
                counted = point.counted * expected // point.expected
                counts[name] = CountView(name in vacancy.active, counted, expected)
        return counts | dict.fromkeys(vacancy.unread & vacancy.counted.watched.keys(), CountView(None))

    def _train(self, train: TrainState, now: Seconds) -> TrainView:
        head = train.odometer.position(now) - train.odometer.trail
        spans = spans_between(self._plant.hold(train).body, train.origin, head - train.train.length, head)
        blocks = self._plant.layout.track.blocks
        place = next((span for span in reversed(spans) if span.passage.element in blocks), spans[-1]).passage
        activity = _activity(train, train.name in self._core.traffic.granting.wishes, self._plant.running)
        return TrainView(
            train=train.train,
            spans=spans,
            forward=train.forward,
            block=place.element,
            facing=place.leave if train.forward else place.enter,
            speed=0.0 if activity is Activity.COMING else train.odometer.speed,
            activity=activity,
            orders=tuple(OrderView(ticket.number, ticket.order, ticket.obstacle) for ticket in train.orders),
            journey=self._journey(train, train.last_journey, head) if train.last_journey else None,
            throttle=train.throttle,
        )

    def _journey(self, train: TrainState, journey: Journey, head: float) -> JourneyView:
        running = train.journey is journey
        ended = journey.trace[-1][0] if journey.trace else 0.0
        distance = head - journey.start.head if running else ended
        return JourneyView(
            journey.number,
            journey.plan.goal,
            curve_of(self._plant.layout, journey),
            tuple(journey.trace),
            tuple(journey.times),
            distance,
            not running,
        )


def _activity(train: TrainState, wants_track: bool, in_service: bool) -> Activity:
    if train.presence is Presence.AWAITED:
        return Activity.MISSING
    if train.alarms or train.presence is Presence.DOUBTED:
        return Activity.HALTED
    if train.escort and train.escort.coming:
        return Activity.COMING
    if train.throttle is not None:
        return Activity.SHUNTING
    journey = train.journey
    if journey is None:
        return Activity.WAITING if train.orders or wants_track else Activity.STANDING
    if not in_service:
        return Activity.HALTED
    if journey.rests:
        return Activity.WAITING
    return Activity.SETTING if journey.setting and not train.step else Activity.RUNNING
