"""All that is switched, loco functions too: one at a time, and again if no receipt comes."""

from collections import OrderedDict
from collections.abc import Hashable
from math import inf

from stellwerk.devices.dccex import encode
from stellwerk.devices.dccex.link import Link
from stellwerk.devices.serialport.session import StreamSession
from stellwerk.model.aspects import Main
from stellwerk.model.commands import PulseUncoupler, SetAccessory, SetFunction, SetPoints, SetSignal
from stellwerk.model.events import PointsFailed, PointsRead
from stellwerk.model.layout import Layout
from stellwerk.model.track import Lie
from stellwerk.model.units import Seconds
from stellwerk.model.value import mutable
from stellwerk.model.wiring import Output

_PULSE_AND_GAP: Seconds = 0.15  # the station ends a pulse after 0.1 s, and coils share one supply
_TRIES = 4  # more than the silence that ends the link allows, so a dead link fails no points

Order = SetPoints | SetSignal | PulseUncoupler | SetAccessory | SetFunction


@mutable
class _Errand:
    order: Order
    subject: Hashable  # a newer errand for it replaces an older one
    frame: bytes
    takes: Seconds = 0.0
    tries: int = 0

    @property
    def urgent(self) -> bool:
        return isinstance(self.order, SetSignal) and not self.order.proceed


class Errands:
    def __init__(self, session: StreamSession, link: Link, layout: Layout) -> None:
        assert layout.hardware.dccex
        self._session = session
        self._link = link
        self._layout = layout
        self._settings = layout.hardware.dccex
        self._queue: OrderedDict[Hashable, _Errand] = OrderedDict()
        self._sent: _Errand | None = None
        self._free: Seconds = 0.0

    @property
    def due(self) -> Seconds:
        return self._free if self._queue and not self._sent else inf

    @property
    def stopping(self) -> bool:
        return any(errand.urgent for errand in self._all())

    def add(self, order: Order) -> None:
        errand = self._errand(order)
        if errand and (errand.urgent or self._session.state != "down"):
            self._enqueue(errand, first=errand.urgent)

    def link_lost(self) -> None:
        """Only signals to stop wait for the link."""
        newest = {errand.subject: errand for errand in self._all()}
        self._queue = OrderedDict((subject, errand) for subject, errand in newest.items() if errand.urgent)
        self._sent = None

    def wake(self, now: Seconds) -> None:
        if self.due <= now:
            _, self._sent = self._queue.popitem(last=False)
            self._sent.tries += 1
            self._free = now + self._sent.takes
            self._session.output += self._sent.frame
            self._link.ask_receipt(now)

    def receipt(self, now: Seconds) -> None:
        errand = self._finish()
        if errand and isinstance(errand.order, SetPoints):
            self._session.events.append(PointsRead(errand.order.points, errand.order.lie, time=now))

    def miscarried(self, now: Seconds) -> None:
        """An uncoupler gets no second pulse, which could hit another coupling."""
        errand = self._finish()
        if errand is None or isinstance(errand.order, PulseUncoupler):
            return
        if errand.tries < _TRIES:
            self._enqueue(errand, first=True)
        elif isinstance(errand.order, SetPoints):
            self._session.events.append(PointsFailed(errand.order.points, time=now))

    def _all(self) -> list[_Errand]:
        return [*([self._sent] if self._sent else []), *self._queue.values()]

    def _finish(self) -> _Errand | None:
        """The one that was sent, unless a newer one has overtaken it."""
        errand, self._sent = self._sent, None
        return errand if errand and errand.subject not in self._queue else None

    def _enqueue(self, errand: _Errand, first: bool) -> None:
        self._queue[errand.subject] = errand
        if first:
            self._queue.move_to_end(errand.subject, last=False)

    def _errand(self, order: Order) -> _Errand | None:
        layout = self._layout
        match order:
            case SetFunction(address, number, on):
                return _Errand(order, (address, number), encode.function(address, number, on))
            case SetPoints(points, lie):
                return self._accessory(order, layout.track.junctions[points].drive, lie is Lie.STRAIGHT)
            case SetSignal(signal, proceed):
                return self._accessory(order, layout.signals[signal].drive, proceed)
            case PulseUncoupler(uncoupler):
                return self._accessory(order, layout.uncouplers[uncoupler].drive, True)
            case SetAccessory(accessory, on):
                return self._accessory(order, layout.accessories[accessory], on)

    def _accessory(self, order: Order, drive: Output | None, first: bool) -> _Errand | None:
        """``first`` stands for straight, proceed, uncouple or on."""
        if drive is None or drive.bus != "dcc" or self._layout.hardware.dcc_station != "dccex":
            return None
        number = int(drive.address)
        if isinstance(order, SetSignal) and drive.aspects:
            values = dict(drive.aspects)
            return _Errand(order, drive, encode.aspect(number, values.get(order.aspect, values[Main.HP0])))
        number -= 0 if self._settings.own_numbers else encode.ROCO_LEAD
        output = first ^ drive.invert ^ self._settings.swap
        return _Errand(order, drive, encode.accessory(number, output), _PULSE_AND_GAP)
