"""Moving block: whether a sensor could have told of the stalled train or lost wagon that a follower hits."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

from stellwerk.model.layout import Layout
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.twin.agenda import Agenda
from stellwerk.twin.rake import Rake
from stellwerk.twin.vehicles import Decoder

_LEFT_ALONE: Seconds = 10.0  # after which a detector has shown that something stayed behind
_OVERDUE = (2.0, 100.0)  # times the element under the head, and m: a loco that has missed so much is missed


class _Stall(NamedTuple):
    missed: Metres  # what it was told to run and did not, up to ``since``
    speed: MetresPerSecond  # at which that grows
    since: Seconds


class Unseen:
    def __init__(self, layout: Layout, agenda: Agenda, on: Mapping[str, Sequence[Rake]]) -> None:
        self._layout = layout
        self._agenda = agenda
        self._on = on
        self._stalls: dict[Decoder, _Stall] = {}
        self._last_left: dict[str, Seconds] = {}  # by detector
        self._close_behind: dict[Decoder, str] = {}  # the last detector that it shared with another train

    def told(self, decoder: Decoder, halted: bool) -> None:
        """Call after any change to a decoder."""
        speed = decoder.speed if decoder.stalls and not halted else 0.0
        if speed or decoder in self._stalls:
            self._stalls[decoder] = _Stall(self._missed(decoder), speed, self._agenda.now)

    def found(self, decoder: Decoder) -> None:
        """A detector has shown its train's head, or a hand has placed it."""
        self._stalls.pop(decoder, None)
        self._close_behind.pop(decoder, None)

    def entered(self, rake: Rake, element: str, *, shown: bool) -> None:
        detector = self._layout.detector.get(element)
        if rake.decoder is None or detector in (None, self._layout.detector.get(rake.path[-2].element)):
            return
        self._close_behind.pop(rake.decoder, None)
        if shown:
            self.found(rake.decoder)
        elif detector and self._agenda.now - self._last_left.get(detector, -inf) <= _LEFT_ALONE:
            self._close_behind[rake.decoder] = detector

    def left(self, element: str) -> None:
        if detector := self._layout.detector.get(element):
            self._last_left[detector] = self._agenda.now
            self._close_behind.update(dict.fromkeys(self._locos_on(detector), detector))

    def excuses(self, rake: Rake, other: Rake) -> bool:
        """For a rake that has run into the other."""
        passage = rake.path[-1]
        detector = self._layout.detector.get(passage.element)
        if detector is None or other.name == rake.name:
            return False
        if other.decoder and other.loco:
            turned = other.decoder.forward != other.loco.forward  # it was to set off backwards
            times, metres = _OVERDUE
            between_sensors = 0 < self._missed(other.decoder) < times * other.path[-1].length + metres
            return between_sensors and (passage.reversed() if turned else passage) in other.path
        if not (rake.decoder and all(vehicle.lost for vehicle in other.vehicles)):
            return False
        return self._close_behind.get(rake.decoder) == detector or len(self._locos_on(detector)) > 1

    def _missed(self, decoder: Decoder) -> Metres:
        stall = self._stalls.get(decoder)
        return stall.missed + stall.speed * (self._agenda.now - stall.since) if stall else 0.0

    def _locos_on(self, detector: str) -> set[Decoder]:
        rakes = (rake for element in self._layout.sensors[detector].covers for rake in self._on[element])
        return {rake.decoder for rake in rakes if rake.decoder}
