"""Drive commands until they are confirmed, and noticing a handset. Standing locos cost nothing."""

from collections import OrderedDict
from collections.abc import Iterable
from itertools import cycle, islice

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.framing import Speed
from stellwerk.devices.z21.loco import LocoState, agrees, in_mode
from stellwerk.devices.z21.outbox import NEVER, Outbox, repeat_after
from stellwerk.model.commands import Drive
from stellwerk.model.events import HandsetRead, StopConfirmed
from stellwerk.model.stock import Loco
from stellwerk.model.units import Seconds

SUBSCRIPTIONS = 16
WATCH_EVERY: Seconds = 0.4  # a moving loco is queried after so long with no news, which also resubscribes
RECHECK_EVERY: Seconds = 0.1
DOUBT_TIME: Seconds = 0.19  # an earlier speed that is still read at the second recheck is no echo


class Locos:
    def __init__(self, out: Outbox, locos: Iterable[Loco]) -> None:
        self._out = out
        self._locos = {loco.address: LocoState(loco.address, Speed(loco.steps, 0, True)) for loco in locos}
        self._known = tuple(self._locos)
        self._in_turn = cycle(self._known)
        self._subscribing: dict[int, bytes] = {}
        self._rolling: dict[LocoState, None] = {}  # not known to stand
        self._asking: dict[LocoState, Seconds] = {}  # with a command to repeat or a doubt to settle
        self._watched: OrderedDict[LocoState, Seconds] = OrderedDict()  # earliest first
        self._stopped_by_hand: dict[HandsetRead, Seconds] = {}  # held back until then

    @property
    def due(self) -> Seconds:
        due = next(iter(self._watched.values())) if self._watched else NEVER
        if self._asking or self._stopped_by_hand:
            return min(due, *self._asking.values(), *self._stopped_by_hand.values())
        return due

    @property
    def stopping(self) -> bool:
        return any(loco.stops_owed for loco in self._asking)

    def subscribe(self) -> bytes:
        addresses = dict.fromkeys([*(loco.address for loco in self._rolling), *self._known])
        self._subscribing = {
            address: encode.get_loco(address) for address in islice(addresses, SUBSCRIPTIONS)
        }
        return b"".join(self._subscribing.values())

    def poll(self, lossy: bool) -> bytes:
        """Subscriptions until they are answered, then each loco in turn if its broadcast might not come."""
        if self._subscribing:
            return b"".join(self._subscribing.values())
        return (
            encode.get_loco(next(self._in_turn))
            if len(self._known) > (0 if lossy else SUBSCRIPTIONS)
            else b""
        )

    def emergency_stops(self) -> list[bytes]:
        return [encode.drive(loco.address, loco.speed._replace(step=0), True) for loco in self._rolling]

    def drive(self, now: Seconds, command: Drive) -> None:
        speed = Speed(command.steps, command.step, command.forward)
        loco = self._locos.get(command.address)
        if loco is None:
            loco = self._locos[command.address] = LocoState(command.address, speed)
        # A standing loco may have lost its subscription, and no change means no broadcast.
        ask = loco.speed.step in (0, speed.step) or loco.halted
        loco.replace_speed(now, speed)
        if loco.halted:
            loco.earlier.append((now, speed._replace(step=0)))
        loco.command = encode.drive(loco.address, speed, command.emergency)
        loco.tries, loco.confirmed_at, loco.halted = 1, NEVER, False
        loco.stops_owed = 0 if speed.step else loco.stops_owed + 1
        self._out.parts.append(loco.command + encode.get_loco(loco.address) if ask else loco.command)
        self._rolling[loco] = None
        self._asking[loco] = now + repeat_after(1)

    def halt(self) -> None:
        """Everything has been stopped: only stops are still repeated."""
        self._stopped_by_hand.clear()
        for loco in self._rolling:
            loco.halted = True
            if loco.speed.step:
                self._stop_asking(loco)

    def link_lost(self) -> None:
        self.halt()
        self._watched.clear()
        for loco in self._locos.values():
            loco.ours = False
            if not loco.stops_owed:
                self._stop_asking(loco)

    def wake(self, now: Seconds) -> None:
        for loco in [loco for loco, due in self._asking.items() if due <= now]:
            loco.tries += 1
            self._out.parts.append(loco.command + encode.get_loco(loco.address))
            self._asking[loco] = now + (repeat_after(loco.tries) if loco.command else RECHECK_EVERY)
        while self._watched and next(iter(self._watched.values())) <= now:
            loco = next(iter(self._watched))
            self._out.parts.append(encode.get_loco(loco.address))
            self._watch(now, loco)
        for stop in [stop for stop, due in self._stopped_by_hand.items() if due <= now]:
            del self._stopped_by_hand[stop]
            self._out.events.append(HandsetRead(stop.address, 0, stop.forward, time=now))

    def info(self, now: Seconds, address: int, read: Speed) -> None:
        loco = self._locos.get(address)
        if loco is None:
            return
        if self._subscribing:
            self._subscribing.pop(address, None)
        if read == loco.speed or agrees(loco.speed, read):
            self._as_expected(now, loco)
        elif not loco.ours:
            if loco.command:
                loco.earlier.append((now, read))
            else:
                self._adopt(now, loco, read)
        elif loco.halted and read.step == 0:
            return
        elif not loco.may_echo(now, read):
            self._handset(now, loco, read)
        elif loco.confirmed_at != NEVER:
            self._doubt(now, loco, read)

    def _as_expected(self, now: Seconds, loco: LocoState) -> None:
        if loco.command:
            loco.confirmed_at, loco.ours = now, True
            for _ in range(loco.stops_owed):
                self._out.events.append(StopConfirmed(loco.address, time=now))
            loco.stops_owed = 0
        self._stop_asking(loco)
        self._watch(now, loco)

    def _doubt(self, now: Seconds, loco: LocoState, read: Speed) -> None:
        """A late echo is gone when we ask again; a handset's choice of the same speed is not."""
        if loco.doubt is None or loco.doubt[1] != read:
            loco.doubt = now, read
            self._asking[loco] = now + RECHECK_EVERY
            self._rolling[loco] = None
        elif now >= loco.doubt[0] + DOUBT_TIME:
            self._handset(now, loco, read)

    def _handset(self, now: Seconds, loco: LocoState, read: Speed) -> None:
        event = HandsetRead(loco.address, in_mode(read, loco.speed.steps).step, read.forward, time=now)
        if read.step:
            self._out.events.append(event)
        else:  # a restart or somebody's stop-all looks the same, and is given time to show
            self._out.parts.append(encode.GET_FLAGS + encode.GET_STATUS)
            self._stopped_by_hand[event] = now + RECHECK_EVERY
        if loco.stops_owed:
            loco.earlier.append((now, read))
        else:
            self._adopt(now, loco, read)

    def _adopt(self, now: Seconds, loco: LocoState, read: Speed) -> None:
        """Expect this speed from now on, so that it is reported once."""
        loco.replace_speed(now, in_mode(read, loco.speed.steps))
        loco.confirmed_at = now
        self._stop_asking(loco)
        self._watch(now, loco)

    def _stop_asking(self, loco: LocoState) -> None:
        loco.command, loco.doubt = b"", None
        self._asking.pop(loco, None)

    def _watch(self, now: Seconds, loco: LocoState) -> None:
        self._watched.pop(loco, None)
        if loco.speed.step or loco in self._asking:
            self._rolling[loco] = None
            self._watched[loco] = now + WATCH_EVERY
        else:
            self._rolling.pop(loco, None)
