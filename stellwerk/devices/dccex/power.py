"""Track power, from the several frames that announce it, and switching it on."""

from math import inf

from stellwerk.devices.dccex import encode
from stellwerk.devices.dccex.decode import Track
from stellwerk.devices.dccex.link import Link
from stellwerk.devices.serialport.session import ASK_AGAIN_AFTER, StreamSession
from stellwerk.model.events import Power, PowerRead
from stellwerk.model.units import Seconds

_BURST: Seconds = 0.1  # the frames of one announcement come within this time
_TRIES = 8


class TrackPower:
    """A frame for the main track or for all decides. Without one, output A is taken for the main track."""

    def __init__(self, session: StreamSession, link: Link) -> None:
        self._session = session
        self._link = link
        self.has_latch = False
        self._on: bool | None = None
        self._overload = False
        self._paused = False
        self._reported: Power | None = None
        self._guess: tuple[Seconds, bool] | None = None  # from output A, and when it comes to count
        self._tries_left = 0
        self._next_try = inf

    @property
    def state(self) -> Power | None:
        if self._overload:
            return Power.SHORT
        if self._on:
            return Power.STOPPED if self._paused else Power.ON
        return None if self._on is None else Power.OFF

    @property
    def due(self) -> Seconds:
        return min(self._next_try, self._guess[0]) if self._guess else self._next_try

    def switch_on(self, now: Seconds) -> None:
        """No change, no announcement: then it must be asked for. Asked at once, inrush would read as off."""
        self._tries_left = _TRIES
        self._try(now, ask=bool(self._on))

    def stop_trying(self) -> None:
        self._next_try = inf

    def forget(self) -> None:
        self._on = self._reported = self._guess = None
        self._overload = self._paused = False
        self.stop_trying()

    def wake(self, now: Seconds) -> None:
        if self._guess and self._guess[0] <= now:
            self._take(now, self._guess[1])
        if self._next_try <= now:
            self._try(now, ask=True)

    def track(self, now: Seconds, track: Track) -> None:
        if track.name in ("", "MAIN", "JOIN"):
            self._take(now, track.on)
        elif track.name == "A":
            self._guess = now + _BURST, track.on
        elif track == Track(True, "PROG") and self._guess:  # a main track with power is named before it
            self._take(now, False)

    def overload(self, now: Seconds) -> None:
        """The station would keep trying by itself, and the detectors would come and go."""
        self._session.output += encode.POWER_OFF
        self._on, self._overload, self._guess = False, True, None
        if self._next_try < inf:
            self._reported = None
            self.stop_trying()
        self.report(now)

    def latch(self, now: Seconds, paused: bool) -> None:
        self._paused = paused
        if self._next_try == inf:
            self.report(now)

    def report(self, now: Seconds) -> None:
        state = self.state
        if state is Power.ON and self._next_try < inf:
            self._reported = None
            self.stop_trying()
        if state and state is not self._reported and self._session.state == "up":
            self._reported = state
            self._session.events.append(PowerRead(state, time=now))

    def _take(self, now: Seconds, on: bool) -> None:
        self._on, self._guess = on, None
        if on and self._next_try < inf:
            self._overload = False
        self.report(now)

    def _try(self, now: Seconds, ask: bool) -> None:
        if self.has_latch or self._paused:
            self._session.output += encode.RELEASE
        self._session.output += encode.POWER_ON
        if ask:
            self._link.ask_status(now)
        self._tries_left -= 1
        self._next_try = now + ASK_AGAIN_AFTER if self._tries_left else inf
