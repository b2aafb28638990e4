"""Moves the rakes over the track, from one event to the next.

A moving rake has one timer: for its head reaching a joint, its tail leaving one, contact with a rake on the
element under its head, or whatever a follower waits for. A change to a rake plans only it and the rakes that
share its elements.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from math import inf
from typing import Protocol

from stellwerk.model.layout import Layout
from stellwerk.model.track import Lie, Passage
from stellwerk.model.units import Metres, MetresPerSecond, to_kmh
from stellwerk.model.wiring import Station
from stellwerk.twin.agenda import Agenda, cancel
from stellwerk.twin.blades import Blades
from stellwerk.twin.contact import Contact, may_couple, next_contact
from stellwerk.twin.counters import Counters
from stellwerk.twin.detectors import Detectors
from stellwerk.twin.disturbance import Temper
from stellwerk.twin.judge import FindingKind, Judge
from stellwerk.twin.lateness import Line
from stellwerk.twin.motor import Motor, Order
from stellwerk.twin.passing import Passing
from stellwerk.twin.railcom import RailCom
from stellwerk.twin.rake import HAIR, Rake
from stellwerk.twin.unseen import Unseen
from stellwerk.twin.vehicles import Decoder, Overrun

_OVERHANG: Metres = 2.1  # the most that lies behind the last axle


class _Follower(Protocol):
    """Sensors that tell the parts of a rake apart."""

    def follow(self, rake: Rake) -> Metres:
        """Takes in where the rake is now. Gives how far it may run before the next look."""

    def forget(self, rake: Rake) -> None: ...


class Railway:
    def __init__(
        self,
        layout: Layout,
        agenda: Agenda,
        detectors: Detectors,
        counters: Counters,
        judge: Judge,
        commands: Line,
    ) -> None:
        self.commands = commands
        self.decoders = {loco.address: Decoder(loco) for loco in layout.locos.values()}
        self.blades = {
            name: Blades(junction.throw_time, Lie.STRAIGHT, Lie.STRAIGHT)
            for name, junction in layout.track.junctions.items()
            if junction.movable
        }
        self.on: dict[str, list[Rake]] = {element: [] for element in layout.track.elements}
        self.moving: set[Rake] = set()
        self.motors: list[Motor] = []
        self.unseen = Unseen(layout, agenda, self.on) if layout.settings.moving_block else None
        self._track = layout.track
        self._detector = layout.detector
        self._counting = layout.counters
        self._stranded: set[tuple[Rake, str]] = set()
        self._agenda = agenda
        self._detectors = detectors
        self._judge = judge
        self._passing, railcom = Passing(counters), RailCom(layout, detectors)
        self._followers: list[_Follower] = [self._passing] if counters.at else []
        if railcom.readers:
            self._followers.append(railcom)
        self._halting: set[Station] = set()
        self._dead: set[Station] = set()

    def disturb_locos(self, seed: int) -> None:
        for decoder in self.decoders.values():
            decoder.motor = Motor(Temper(decoder.loco, seed), self._agenda, partial(self.obey, decoder))
            self.motors.append(decoder.motor)

    def supply(self, station: Station, voltage: bool, driving: bool) -> None:
        """Detectors need every station's voltage; a loco needs its own to be out of its emergency stop."""
        self.commands.send(partial(self._let_drive, station, driving))
        (self._dead.discard if voltage else self._dead.add)(station)
        self._detectors.power(not self._dead)

    def drive(self, decoder: Decoder, speed: MetresPerSecond, forward: bool, emergency: bool = False) -> None:
        """A station's order, with the declared speed of its step."""
        if motor := decoder.motor:
            arrives = self.commands.send(partial(self._hear, decoder, motor, speed, forward))
            motor.coming.append(Order(arrives, speed if forward else -speed, emergency))
        else:
            decoder.speed, decoder.forward = speed, forward
            self.obey(decoder)

    def obey(self, decoder: Decoder) -> None:
        """Call after any change to a decoder."""
        vehicle = decoder.vehicle
        if vehicle is None:
            if decoder.motor:
                decoder.motor.halt()
            return
        rake = vehicle.rake
        held = decoder.loco.station in self._halting or decoder.stalls or rake.wrecked
        if self.unseen:
            self.unseen.told(decoder, decoder.loco.station in self._halting)
        speed, forward = 0.0 if held else decoder.speed, decoder.forward
        if motor := decoder.motor:
            if held:
                motor.halt()
            velocity = motor.follow(speed if forward else -speed)
            speed, forward = abs(velocity), velocity > 0
        rake.roll(self._agenda.now)
        if decoder.stalls:
            self._strand(rake)
        if speed and forward != vehicle.forward:
            self._stranded.discard((rake, rake.path[0].element))
            rake.turn()
        elif rake.at_buffer or speed == rake.speed:
            return
        self._run(rake, speed)

    def throw(self, points: str, lie: Lie) -> None:
        """A station's order."""
        self.commands.send(partial(self.move_blades, points, lie))

    def move_blades(self, points: str, lie: Lie) -> None:
        if self.blades[points].throw(lie, self._agenda.now):
            for rake in self._fouling(points):
                if not rake.wrecked:
                    self._wreck("derailment", points, f'"{points}" moved under "{rake.name}".', rake)

    def exchange(self, old: Sequence[Rake], new: Sequence[Rake]) -> None:
        """Take rakes off and put others on, with no false edge from a detector that stays occupied."""
        for rake in new:
            for passage in rake.path:
                self._occupy(rake, passage.element)
            for follower in self._followers:
                follower.follow(rake)
            if all(vehicle.lost for vehicle in rake.vehicles):
                self._strand(rake)
        for rake in old:
            for follower in self._followers:
                follower.forget(rake)
            cancel(rake.timer)
            self.moving.discard(rake)
            for passage in rake.path:
                self._vacate(rake, passage.element)
        for rake in new:
            if rake.decoder:
                self.obey(rake.decoder)
        self._plan_on(passage.element for rake in (*old, *new) for passage in rake.path)

    def _strand(self, rake: Rake) -> None:
        """A fault has stopped it. If all its axles are counted out of a junction, no sensor can tell."""
        rear = rake.path[0]
        counted = any(sensor.counts == "axles" for sensor in self._counting.get(rear.exit, ()))
        if counted and rear.element in self._track.junctions and rear.length - rake.tail <= _OVERHANG:
            self._stranded.add((rake, rear.element))

    def _fouling(self, element: str) -> list[Rake]:
        """The counter stands at the clearance point, so what a fault leaves beyond it is in nobody's way."""
        rakes = self.on[element]
        return [rake for rake in rakes if (rake, element) not in self._stranded] if self._stranded else rakes

    def _let_drive(self, station: Station, driving: bool) -> None:
        (self._halting.discard if driving else self._halting.add)(station)
        for decoder in self.decoders.values():
            self.obey(decoder)

    def _hear(self, decoder: Decoder, motor: Motor, speed: MetresPerSecond, forward: bool) -> None:
        if motor.coming.popleft().emergency:
            motor.halt()
        decoder.speed, decoder.forward = speed, forward
        self.obey(decoder)

    def _occupy(self, rake: Rake, element: str) -> bool:
        self.on[element].append(rake)
        return self._detectors.enter(element, running=rake.speed > 0)

    def _vacate(self, rake: Rake, element: str) -> None:
        self.on[element].remove(rake)
        self._stranded.discard((rake, element))
        self._detectors.leave(element)

    def _run(self, rake: Rake, speed: float) -> None:
        """Go on at this speed from where the rake has been rolled to."""
        rake.speed = speed
        if speed:
            self.moving.add(rake)
        else:
            self.moving.discard(rake)
        self._plan(rake)
        ends = rake.path[0].element, rake.path[-1].element
        if len(self.on[ends[0]]) > 1 or len(self.on[ends[1]]) > 1:
            self._plan_on(ends)

    def _plan_on(self, elements: Iterable[str]) -> None:
        for element in elements:
            for rake in self.on[element]:
                rake.roll(self._agenda.now)
                self._plan(rake)

    def _plan(self, rake: Rake) -> None:
        cancel(rake.timer)
        room = inf
        for follower in self._followers:
            room = min(room, follower.follow(rake))
        if not rake.speed:
            return
        head_room = rake.reach + HAIR - rake.head
        tail_room = rake.path[0].length + rake.length - rake.head
        if room < head_room and room < tail_room:
            delay, action = room / rake.speed, partial(self._look_again, rake)
        elif tail_room < head_room:
            delay, action = tail_room / rake.speed, partial(self._tail_leaves, rake)
        else:
            delay, action = head_room / rake.speed, partial(self._head_leaves, rake)
        sharing = self._fouling(rake.path[-1].element)
        if len(sharing) > 1 and (contact := next_contact(rake, sharing)) and contact.delay <= delay:
            delay, action = contact.delay, partial(self._touch, rake, contact)
        rake.timer = self._agenda.after(delay, action)

    def _look_again(self, rake: Rake) -> None:
        rake.roll(self._agenda.now)
        self._plan(rake)

    def _tail_leaves(self, rake: Rake) -> None:
        rake.roll(self._agenda.now)
        element = rake.shorten().element
        self._vacate(rake, element)
        if self.unseen:
            self.unseen.left(element)
        self._plan_on((element,))
        self._run(rake, rake.speed)

    def _head_leaves(self, rake: Rake) -> None:
        rake.roll(self._agenda.now)
        left = rake.path[-1]
        ways = self._track.after(left)
        if ways:
            self._check_authority(rake, left)
            if self._followers:
                self._passing.crossed(rake, left.exit)
            self._enter(rake, ways)
        else:
            message = f'"{rake.name}" ran into the buffer stop at {left.exit}.'
            self._judge.record("overrun", left.element, message, rake)
            rake.head, rake.at_buffer = rake.reach, True
            self._run(rake, 0.0)

    def _check_authority(self, rake: Rake, left: Passage) -> None:
        decoder = rake.decoder
        assert decoder  # nothing else moves a rake
        if not decoder.overrun and left.exit == decoder.authority != decoder.exit:
            decoder.overrun = Overrun(left)
            message = f'"{rake.name}" passed the end of its authority at {left.exit}.'
            self._judge.record("overrun", left.element, message, rake)
        if decoder.overrun:
            decoder.overrun.lead += left.length

    def _enter(self, rake: Rake, ways: tuple[Passage, ...]) -> None:
        """The head runs onto the next element, if only just when it comes to grief there."""
        now, element = self._agenda.now, ways[0].element
        blades = self.blades.get(element)
        way = _way(ways, blades.lie) if blades else ways[0]
        entered = way or ways[0]
        obstacles = self._fouled(rake, entered) if element in self._track.junctions else []
        rake.extend(entered)
        shown = self._occupy(rake, element)
        if self.unseen:
            self.unseen.entered(rake, element, shown=shown)
        if shown and rake.misled_until == inf and self._detector[element] != rake.expected:
            rake.misled_until = now
        if blades and blades.ordered is not blades.lie and (ordered := _way(ways, blades.ordered)):
            self._mislead(rake, ordered)

        if obstacles:
            self._collide(rake, obstacles)
        elif blades and blades.moving(now):
            self._wreck("derailment", element, f'"{rake.name}" ran onto "{element}" while they moved.', rake)
        elif way is None:
            self._wreck("derailment", element, f'"{rake.name}" ran into "{element}", set against it.', rake)
        else:
            self._run(rake, rake.speed)

    def _mislead(self, rake: Rake, ordered: Passage) -> None:
        """Stuck blades deny the rake the way that was ordered. Only a sensor off that way can show it."""
        beyond = self._track.links.get(ordered.exit)
        rake.expected = self._detector.get(beyond.element) if beyond else None
        rake.misled_until = inf

    def _fouled(self, rake: Rake, way: Passage) -> list[Rake]:
        """The rakes on a junction, except wagons on the same way that are approached for coupling."""
        in_line = (way, way.reversed())
        return [
            other
            for other in self._fouling(way.element)
            if any(passage.element == way.element and passage not in in_line for passage in other.path)
            or not (other is rake or may_couple(rake, other))
        ]

    def _touch(self, rake: Rake, contact: Contact) -> None:
        other = contact.other
        rake.roll(self._agenda.now)
        if contact.end_to_end and may_couple(rake, other):
            if contact.head_on:
                other.turn()
            self.exchange((rake, other), (rake.joined(other),))
        else:
            self._collide(rake, [other])

    def _collide(self, rake: Rake, others: list[Rake]) -> None:
        element, other = rake.path[-1].element, others[0]
        what = "its own vehicles" if other.name == rake.name else f'"{other.name}"'
        message = f'"{rake.name}" ran into {what} on "{element}" at {to_kmh(rake.speed):.0f} km/h.'
        unseen = self.unseen is not None and self.unseen.excuses(rake, other)
        self._wreck("collision", element, message, rake, *others, unseen=unseen)

    def _wreck(
        self, kind: FindingKind, element: str, message: str, *rakes: Rake, unseen: bool = False
    ) -> None:
        self._judge.record(kind, element, message, *rakes, unseen=unseen)
        for rake in rakes:
            rake.roll(self._agenda.now)
            rake.wrecked = True
            rake.misled_until = -inf  # whatever hits the wreck later is another accident
            self._run(rake, 0.0)


def _way(ways: tuple[Passage, ...], lie: Lie) -> Passage | None:
    return next((way for way in ways if way.lie is lie), None)
