"""Which pair of points is thrown next, and how each lies. The card's sequences do the timing."""

from math import inf
from typing import NamedTuple

from stellwerk.devices.contract import Status
from stellwerk.devices.relays.card import Card, Item, Outcome
from stellwerk.devices.relays.ports import pulse_relay
from stellwerk.model.commands import Command, DeclareLie, DeclareTrain, SetPoints
from stellwerk.model.events import DeviceFault, Event, PointsFailed, PointsRead
from stellwerk.model.layout import Layout
from stellwerk.model.track import Lie
from stellwerk.model.units import Seconds

STALE: Seconds = 5.0  # longer than all five pairs take; the track may have changed since the guard looked


class _Drive(NamedTuple):
    relay: int
    on_for: Lie


class _Order(NamedTuple):
    lie: Lie
    given: Seconds


class RelaySession:
    def __init__(self, layout: Layout) -> None:
        assert layout.hardware.relays
        self._config = layout.hardware.relays
        self.card = Card(self._config)
        self._drives = {
            name: _Drive(int(drive.address), Lie.DIVERGING if drive.invert else Lie.STRAIGHT)
            for name, junction in layout.track.junctions.items()
            if junction.movable and (drive := junction.drive) and drive.bus == "relay"
        }
        self._lies: dict[str, Lie] = {}
        self._queue: dict[str, _Order] = {}
        self._throwing: dict[str, _Order] = {}
        self._events: list[Event] = []
        self._told_stuck = False
        self._closed = False

    @property
    def settled(self) -> bool:
        return not (self._queue or self.card.live or (self._throwing and not self.card.outcome))

    @property
    def status(self) -> Status:
        details = (
            ("Bus", f"/dev/i2c-{self._config.bus}"),
            ("Addresses", ", ".join(f"{address:#04x}" for address in self._config.addresses)),
            ("Pulse", f"{self.card.pulse:g} s"),
        )
        return Status(self.card.state, self.card.error, details)

    @property
    def wants_attention(self) -> bool:
        card = self.card
        if card.stuck != self._told_stuck:
            return True
        if self._throwing:
            return card.outcome is not None
        return bool(self._queue) and (card.state == "down" or not card.busy)

    def start(self, now: Seconds) -> None:
        self.card.start(now)

    def command(self, now: Seconds, command: Command) -> None:
        """A stop-all leaves the queue alone: the box waits for every throw that it has ordered."""
        match command:
            case SetPoints(points, lie) if points in self._drives and not self._closed:
                if points in self._throwing and self._throwing[points].lie is lie:
                    self._queue.pop(points, None)
                else:
                    self._queue[points] = _Order(lie, now)
            case DeclareLie(points, lie):
                self._lies[points] = lie
            case DeclareTrain(placed):
                self._lies |= {way.element: way.lie for way, _, _ in placed.spans if way.lie}

    def receive(self, now: Seconds, item: str | None) -> None:
        self.card.receive(now, item)

    def wake(self, now: Seconds) -> None:
        self.card.wake(now)
        self.attend(now)

    def attend(self, now: Seconds) -> None:
        """The part of ``wake`` that can wait: reports what the card has done, and gives it the next pair."""
        card = self.card
        if self._throwing and card.outcome:
            self._conclude(now, card.outcome)
        if card.stuck and not self._told_stuck:
            cause = f"a points coil may be stuck on. Switch the points' supply off at once. {card.error}"
            self._events.append(DeviceFault("The relay card", cause, time=now))
        self._told_stuck = card.stuck
        if self._throwing:
            return
        for points, order in list(self._queue.items()):
            if card.state == "down" or now - order.given > STALE:
                self._fail(now, points)
        while self._queue and not card.busy:
            self._throw_next(now)

    def next_wake(self) -> Seconds | None:
        if self.wants_attention:
            return 0.0
        return None if self.card.due == inf else self.card.due

    def listen(self, now: Seconds, everywhere: bool) -> None:
        """It has no inputs."""

    def take_output(self) -> list[Item]:
        return self.card.take_output()

    def take_events(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def close(self, now: Seconds) -> None:
        """The pair under way is finished, and no other begun."""
        self._closed = True
        self._queue.clear()
        self.card.close(now)

    def _pair(self, points: str) -> list[str]:
        shared = pulse_relay(self._drives[points].relay)
        return [name for name, drive in self._drives.items() if pulse_relay(drive.relay) == shared]

    def _throw_next(self, now: Seconds) -> None:
        first = next(iter(self._queue))
        pair = self._pair(first)
        orders = {points: self._queue.pop(points) for points in pair if points in self._queue}
        lies = self._lies | {points: order.lie for points, order in orders.items()}
        if unknown := [points for points in pair if points not in lies]:
            self.card.error = (
                f'"{first}" cannot be thrown: the same pulse moves "{unknown[0]}", whose lie is unknown. '
                "Throw those too, or say how they lie."
            )
            self._fail(now, first)
            return
        self._throwing = orders
        drives = {points: self._drives[points] for points in pair}
        directions = [drive.relay for points, drive in drives.items() if lies[points] is drive.on_for]
        self.card.throw(now, directions, pulse_relay(drives[first].relay))

    def _conclude(self, now: Seconds, outcome: Outcome) -> None:
        orders, self._throwing = self._throwing, {}
        if outcome is Outcome.THROWN:
            for points, order in orders.items():
                self._lies[points] = order.lie
                if points not in self._queue:  # else the box would take it for someone else's throw
                    self._events.append(PointsRead(points, order.lie, time=now))
        elif outcome is Outcome.LATE:
            self._queue = orders | self._queue
        else:
            for points in self._pair(next(iter(orders))) if outcome is Outcome.ASTRAY else orders:
                self._fail(now, points)

    def _fail(self, now: Seconds, points: str) -> None:
        self._queue.pop(points, None)
        self._lies.pop(points, None)
        self._events.append(PointsFailed(points, time=now))


def open_session(layout: Layout) -> RelaySession:
    return RelaySession(layout)
