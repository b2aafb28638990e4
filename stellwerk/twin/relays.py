"""The relay card as two PCF8574 see it: bytes in, and coils that move blades or burn.

It takes ``("write", address, byte)`` and answers None, or why not. It grants any other item, which is meant
for the watchdog.
"""

from functools import partial
from math import inf
from typing import Any

from stellwerk.model.commands import Command, SetPoints
from stellwerk.model.track import Lie
from stellwerk.model.units import Seconds
from stellwerk.twin.agenda import Timer, cancel
from stellwerk.twin.counterpart import Bench, Counterpart

_BURNS_AFTER: Seconds = 0.5
_SETTLES_IN: Seconds = 0.02
_HAIR: Seconds = 1e-9
_PAIRS = {16: (1, 2), 15: (3, 4), 14: (5, 6), 13: (7, 8), 12: (9, 10)}  # by pulse relay


class RelayCard(Counterpart):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        assert bench.layout.hardware.relays
        self.on: set[int] = set()
        self._first_relay = dict(zip(bench.layout.hardware.relays.addresses, (1, 9), strict=True))
        self._points = {
            junction.drive.address: (name, junction.drive.invert)
            for name, junction in bench.layout.track.junctions.items()
            if junction.movable and junction.drive and junction.drive.bus == "relay"
        }
        self._orders: dict[str, list[Lie]] = {name: [] for name, _ in self._points.values()}
        self._switched: dict[int, Seconds] = {}
        self._burning: dict[int, Timer] = {}

    def observe(self, command: Command) -> None:
        if isinstance(command, SetPoints) and command.points in self._orders:
            self._orders[command.points].append(command.lie)

    def receive(self, item: Any) -> None:
        match item:
            case "write", address, _ if address not in self._first_relay:
                self.outgoing.append(f"Nothing answers at {address:#04x}.")
            case "write", address, byte:
                self._latch(self._first_relay[address], byte)
                self.outgoing.append(None)
            case _:
                self.outgoing.append(None)

    def _latch(self, first: int, byte: int) -> None:
        changed = {first + bit for bit in range(8) if (first + bit in self.on) == bool(byte >> bit & 1)}
        self.on ^= changed
        self._switched |= dict.fromkeys(changed, self.bench.agenda.now)
        for pulse, pair in _PAIRS.items():
            if pulse not in self.on:
                cancel(self._burning.pop(pulse, None))
            elif changed & {pulse, *pair}:
                self._energise(pulse)

    def _energise(self, pulse: int) -> None:
        agenda = self.bench.agenda
        if pulse not in self._burning:
            too_long = partial(self._harm, pulse, f"has been on for more than {_BURNS_AFTER} s")
            self._burning[pulse] = agenda.after(_BURNS_AFTER + _HAIR, too_long)
            if len(self.on & _PAIRS.keys()) > 1:
                self._harm(pulse, "is on together with another, and the supply carries one pair")
        if any(agenda.now - self._switched.get(r, -inf) < _SETTLES_IN - _HAIR for r in _PAIRS[pulse]):
            self._harm(pulse, "is on while its direction relays have not settled")
        for relay in _PAIRS[pulse]:
            if relay in self._points:
                points, inverted = self._points[relay]
                lie = Lie.STRAIGHT if (relay in self.on) != inverted else Lie.DIVERGING
                self.bench.railway.commands.send(partial(self._move, points, lie))

    def _move(self, points: str, lie: Lie) -> None:
        orders, blades = self._orders[points], self.bench.railway.blades[points]
        if lie not in (*orders, blades.lie, blades.ordered):
            message = f'A pulse threw "{points}" {lie.value}, which nobody had ordered.'
            self.bench.judge.misuse("partner", points, message)
        while lie in orders:
            del orders[0]
        self.bench.railway.move_blades(points, lie)

    def _harm(self, pulse: int, what: str) -> None:
        names = (self._points[relay][0] for relay in _PAIRS[pulse] if relay in self._points)
        self.bench.judge.misuse("coil", next(names, f"relay {pulse}"), f"Pulse relay {pulse} {what}.")


def open_counterpart(bench: Bench) -> RelayCard:
    return RelayCard(bench)
