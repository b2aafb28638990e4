"""Plans movements inside a shunting area. Each runs one way, and may set off in either direction."""

from collections.abc import Iterator
from itertools import islice
from math import inf
from typing import NamedTuple

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.rakes import Contact, contact_ahead, contact_on
from stellwerk.dispatch.state import Cap, Frame, Never, Plan, TrainState
from stellwerk.driving.course import lay_out, stop_place
from stellwerk.model import refusals
from stellwerk.model.layout import Uncoupler
from stellwerk.model.notes import Note
from stellwerk.model.stock import COUPLING_SPEED, SHUNTING_SPEED, fits
from stellwerk.model.track import Passage
from stellwerk.model.units import Metres

_SLOW_FROM = 20.0  # m before vehicles
_PUSH = 0.5  # m into wagons, so that the couplings close
_KEEP_OFF = 5.0  # m before vehicles that are not to be coupled
_KEEP_OFF_FAST = 15.0  # m, for a loco that cannot run at coupling speed
_LEAST_PUSH = 0.05  # m
_LEAST_MARGIN = 1.0  # m
_MOST_RUNS = 500


class Run(NamedTuple):
    """One way to set off, up to the end of its last passage or to the vehicles that stand there."""

    turn: bool
    frame: Frame
    ahead: tuple[Passage, ...]
    end: Metres
    contact: Contact | None

    @property
    def last(self) -> Passage:
        return (self.ahead or self.frame.body)[-1]


class Shunting:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._layout = plant.layout

    def move(self, train: TrainState, to: str) -> Plan | Never:
        margin, blocks = self._layout.settings.stop_margin, self._layout.track.blocks
        goals = [
            name for name in self._layout.track.place(to) if self._plant.locks.areas.get(name) == train.name
        ]
        if not goals:
            return Never(refusals.OUTSIDE_AREA(train.name, self._layout.track.place(to)[0]))
        plans = []
        for run in self._runs(train):
            if run.last.element in goals and fits(train.train.length, blocks[run.last.element], margin):
                start = run.end - run.last.length
                stop = min(
                    start + stop_place(self._layout, train.train, run.last),
                    self._short_of_vehicles(train, run),
                )
                if max(stop, run.frame.head) - train.train.length >= start - 1e-6:
                    plans.append(self._plan(train, run, max(stop, run.frame.head)))
        return _best(plans) or Never(refusals.NO_SHUNTING_WAY(train.name, goals[0]))

    def couple(self, train: TrainState, other: TrainState) -> Plan | Never:
        if refusal := self._may_not_couple(train, other):
            return Never(refusal)
        where = self._plant.hold(other).body[-1].element
        runs = [run for run in self._runs(train) if run.contact and run.contact.other is other]
        plans = [self._plan(train, run, self._furthest(train, run)) for run in runs if self._push(train, run)]
        code = refusals.NO_ROOM_TO_COUPLE if runs else refusals.NO_SHUNTING_WAY
        return _best(plans) or Never(code(train.name, where, other=other.name))

    def uncouple(self, train: TrainState, uncoupler: Uncoupler, behind: int) -> Plan | Never:
        vehicles = train.train.vehicles
        if not 0 < behind < len(vehicles):
            return Never(refusals.NO_COUPLING(train.name, count=len(vehicles), behind=behind))
        plans = []
        for run in self._runs(train):
            to_head = sum(vehicles[:behind] if train.forward != run.turn else vehicles[behind:])
            passages = (*run.frame.body, *run.ahead)
            for passage, section in zip(passages, lay_out(passages, run.frame.origin), strict=True):
                if passage.element == uncoupler.at.element:
                    near = passage.enter == uncoupler.at.name
                    ramp = section.start + uncoupler.inset if near else section.end - uncoupler.inset
                    stop = ramp + to_head
                    if (
                        run.frame.head - 0.05
                        <= stop
                        <= min(run.end - 2.0, self._short_of_vehicles(train, run))
                    ):
                        plans.append(self._plan(train, run, max(stop, run.frame.head)))
        return _best(plans) or Never(refusals.NO_SHUNTING_WAY(train.name, uncoupler.at.element))

    def throttle(self, train: TrainState, forward: bool) -> Plan | Never:
        """As far as the points, as they lie, lead inside the area."""
        *_, run = self._explore(train, turn=forward != train.forward, as_they_lie=True)
        stop = self._furthest(train, run)
        if stop > run.frame.head + 0.05:
            return self._plan(train, run, stop)
        refusal = self._may_not_couple(train, run.contact.other) if run.contact else None
        why = self._what_ends(train, run.last)
        return Never(refusal or refusals.END_OF_WAY(train.name, run.last.element, why=why and f": {why}"))

    def _what_ends(self, train: TrainState, last: Passage) -> str:
        onward = self._layout.track.after(last)
        if not onward:
            return "there is a buffer stop"
        element, lie = onward[0].element, self._plant.locks.lies.get(onward[0].element)
        if self._plant.locks.areas.get(element) != train.name:
            return f"{element} lies outside its area"
        if onward[0].lie and all(passage.lie is not lie for passage in onward):
            return f"{element} must be thrown first"
        return ""

    def _may_not_couple(self, train: TrainState, other: TrainState) -> Note | None:
        if other.loco:
            return refusals.TWO_LOCOS(train.name, self._plant.hold(other).body[-1].element, other=other.name)
        return None if _can_creep(train) else refusals.TOO_FAST_TO_COUPLE(train.name)

    def _push(self, train: TrainState, run: Run) -> Metres:
        """How far the vehicles in the way are pushed to couple them; 0 if they cannot be coupled."""
        contact = run.contact
        if not (contact and contact.spans) or self._may_not_couple(train, contact.other):
            return 0.0
        far = contact.spans[-1]
        beyond = contact_on(self._plant, contact.other, far.passage, 0.0, far.end)
        room = min((beyond.at if beyond else far.passage.length) - far.end, run.end - contact.at)
        return min(_PUSH, room / 2) if room / 2 >= _LEAST_PUSH else 0.0

    def _short_of_vehicles(self, train: TrainState, run: Run) -> Metres:
        if (contact := run.contact) is None:
            return inf
        return contact.at - (_KEEP_OFF if _can_creep(train) else _KEEP_OFF_FAST) - self._doubt(train, contact)

    def _doubt(self, train: TrainState, contact: Contact) -> Metres:
        other = contact.other.odometer
        return train.odometer.doubt + other.doubt + other.margin(self._plant.now)

    def _furthest(self, train: TrainState, run: Run) -> Metres:
        if run.contact is None:
            return run.end - max(self._layout.settings.stop_margin, _LEAST_MARGIN)
        push = self._push(train, run)
        return run.contact.at + push if push else self._short_of_vehicles(train, run)

    def _plan(self, train: TrainState, run: Run, stop: Metres) -> Plan:
        caps = [Cap(-inf, inf, SHUNTING_SPEED)]
        if contact := run.contact:
            on_points = run.last.element in self._layout.track.junctions
            danger = min(contact.at, run.end - run.last.length) if on_points else contact.at
            caps.append(Cap(danger - _SLOW_FROM - self._doubt(train, contact), inf, COUPLING_SPEED))
        return Plan(run.last.element, run.turn, run.ahead, stop, tuple(caps), contact.at if contact else None)

    def _runs(self, train: TrainState) -> Iterator[Run]:
        for turn in (False, True):
            yield from islice(self._explore(train, turn, as_they_lie=False), _MOST_RUNS)

    def _explore(self, train: TrainState, turn: bool, *, as_they_lie: bool) -> Iterator[Run]:
        plant = self._plant
        frame = plant.frame(train).turned(train.train.length) if turn else plant.frame(train)
        runs = [Run(turn, frame, (), frame.end, contact_ahead(plant, train, frame))]
        for run in runs:  # grows
            yield run
            for passage in () if run.contact else self._layout.track.after(run.last):
                if as_they_lie and passage.lie and plant.locks.lies.get(passage.element) is not passage.lie:
                    continue
                ahead = (*run.ahead, passage)
                if self._has_room(train, passage) and not isinstance(
                    plant.interlocking.propose_shunting(train.name, ahead, turn=turn), Note
                ):
                    contact = contact_on(plant, train, passage, run.end, frame.head)
                    further = Run(turn, frame, ahead, run.end + passage.length, contact)
                    # Points hold two rakes only while they are being coupled.
                    if (
                        not contact
                        or passage.element in self._layout.track.blocks
                        or self._push(train, further)
                    ):
                        runs.append(further)

    def _has_room(self, train: TrainState, passage: Passage) -> bool:
        block = self._layout.track.blocks.get(passage.element)
        if block is None or block.max_vehicles is None:
            return True
        names = {train.name, *self._plant.locks.paths.get(block.name, ())}
        return sum(len(self._plant.trains[name].train.vehicles) for name in names) <= block.max_vehicles


def _can_creep(train: TrainState) -> bool:
    return train.driver is not None and train.driver.slowest <= COUPLING_SPEED + 1e-6


def _best(plans: list[Plan]) -> Plan | None:
    """The shortest movement."""
    return min(plans, key=lambda plan: (plan.stop or 0.0, len(plan.ahead)), default=None)
