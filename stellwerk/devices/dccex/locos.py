"""Drive commands until they are confirmed, and noticing a handset. Standing locos cost nothing."""

from collections.abc import Iterable
from dataclasses import field
from math import inf

from stellwerk.devices.dccex import decode, encode
from stellwerk.devices.serialport.session import StreamSession
from stellwerk.model.commands import Drive
from stellwerk.model.events import HandsetRead, StopConfirmed
from stellwerk.model.stock import TOP_STEP, Loco
from stellwerk.model.units import Seconds
from stellwerk.model.value import entity

_REPEAT_EVERY: Seconds = 0.15
_ECHO_TIME: Seconds = 1.0  # for so long after a confirmation, the echo of an earlier command may still come
_DOUBT_TIME: Seconds = 0.25  # an earlier speed that is read for so long is no echo


@entity
class _Cab:
    """A velocity is the station's speed, negative in reverse. So at a stand the direction does not count."""

    loco: Loco
    velocity: int = 0  # the latest command, or what a handset has made of it
    forward: bool = True
    command: bytes = b""  # while it is being repeated
    stop_owed: bool = False
    ours: bool = False  # a command has been confirmed since the link came up
    earlier: set[int] = field(default_factory=set)
    echoes_until: Seconds = -inf
    doubt: tuple[Seconds, int] | None = None  # since when which earlier velocity has been read again


class Locos:
    def __init__(self, session: StreamSession, locos: Iterable[Loco]) -> None:
        self._session = session
        self._cabs = {loco.address: _Cab(loco) for loco in locos if loco.station == "dccex"}
        self._asking: dict[_Cab, Seconds] = {}  # with a command to repeat or a doubt to settle

    def __contains__(self, address: int) -> bool:
        return address in self._cabs

    @property
    def due(self) -> Seconds:
        return min(self._asking.values()) if self._asking else inf

    @property
    def stopping(self) -> bool:
        return any(cab.command and not cab.velocity for cab in self._asking)

    def drive(self, now: Seconds, command: Drive) -> None:
        """Rounded down, so that no loco is faster than the box reckons."""
        cab = self._cabs[command.address]
        speed = command.step * encode.TOP_SPEED // TOP_STEP[command.steps]
        velocity = speed if command.forward else -speed
        silent = velocity == cab.velocity or not cab.ours  # the station announces only a change
        self._expect(
            now, cab, velocity, encode.drive(command.address, speed, command.forward, command.emergency)
        )
        cab.forward, cab.stop_owed = command.forward, not speed
        if self._session.state == "up":
            self._session.output += cab.command + (encode.query_loco(command.address) if silent else b"")

    def halt(self, now: Seconds) -> None:
        """Follows a stop-all, whose echoes confirm these stops before they are ever sent."""
        for address, cab in self._cabs.items():
            if cab.velocity:
                self._expect(now, cab, 0, encode.drive(address, 0, cab.forward, emergency=True))

    def link_lost(self, now: Seconds) -> None:
        self.halt(now)
        for cab in self._cabs.values():
            cab.ours = False

    def ask_moving(self) -> None:
        for address, cab in self._cabs.items():
            if cab.velocity:
                self._session.output += encode.query_loco(address)

    def wake(self, now: Seconds) -> None:
        for cab in [cab for cab, due in self._asking.items() if due <= now]:
            self._session.output += cab.command + encode.query_loco(cab.loco.address)
            self._asking[cab] = now + _REPEAT_EVERY

    def read(self, now: Seconds, info: decode.Loco) -> None:
        cab = self._cabs.get(info.address)
        if cab is None:
            return
        velocity = info.speed if info.forward else -info.speed
        if velocity == cab.velocity:
            self._as_expected(now, cab)
        elif not cab.ours:
            cab.earlier.add(velocity)
        elif velocity not in cab.earlier or now >= cab.echoes_until:
            self._handset(now, cab, info, velocity)
        elif cab.command:
            return
        elif cab.doubt is None or cab.doubt[1] != velocity:
            cab.doubt, self._asking[cab] = (now, velocity), now + _REPEAT_EVERY
        elif now >= cab.doubt[0] + _DOUBT_TIME:
            self._handset(now, cab, info, velocity)

    def _expect(self, now: Seconds, cab: _Cab, velocity: int, command: bytes) -> None:
        if now >= cab.echoes_until:
            cab.earlier.clear()
        cab.earlier.add(cab.velocity)
        cab.velocity, cab.command, cab.doubt, cab.echoes_until = velocity, command, None, inf
        self._asking[cab] = now + _REPEAT_EVERY

    def _as_expected(self, now: Seconds, cab: _Cab) -> None:
        if cab.command:
            cab.ours, cab.echoes_until = True, now + _ECHO_TIME
        if cab.stop_owed:
            self._session.events.append(StopConfirmed(cab.loco.address, time=now))
        cab.command, cab.stop_owed, cab.doubt = b"", False, None
        self._asking.pop(cab, None)

    def _handset(self, now: Seconds, cab: _Cab, info: decode.Loco, velocity: int) -> None:
        step = round(info.speed * TOP_STEP[cab.loco.steps] / encode.TOP_SPEED)
        self._session.events.append(
            HandsetRead(info.address, step or min(1, info.speed), info.forward, time=now)
        )
        if cab.command and not cab.velocity:  # a stop is never given up
            cab.earlier.add(velocity)
        else:  # this is expected from now on, so that it is reported once
            self._expect(now, cab, velocity, b"")
            cab.forward, cab.echoes_until = info.forward, now + _ECHO_TIME
            del self._asking[cab]
