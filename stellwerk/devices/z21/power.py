"""Track power: power-on and stop-all until they are answered, and telling fresh readings from stale ones.

Replies carry no request number, so one that crosses a command of ours can only be told by its time.
"""

from collections.abc import Callable

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.outbox import LONG_AGO, NEVER, Outbox, repeat_after
from stellwerk.model.events import Power, PowerRead
from stellwerk.model.units import Seconds

CROSSING_TIME: Seconds = 0.5  # for so long, a reading may predate a command or a change
REFUSALS = 6  # a power-on ends after so many replies that the power is still not on

_COMMANDS = {Power.ON: encode.POWER_ON, Power.STOPPED: encode.STOP_ALL}


class TrackPower:
    def __init__(self, out: Outbox, on_halt: Callable[[], None]) -> None:
        self._out = out
        self._on_halt = on_halt
        self.state: Power | None = None
        self.live_since = NEVER  # since when the track has had voltage
        self.due = NEVER
        self.query = encode.GET_STATUS + encode.GET_SYSTEM_STATE  # until we know that status is answered
        self._wanted: Power | None = None
        self._tries = 0
        self._refusals = 0
        self._sent = dict.fromkeys(Power, LONG_AGO)  # when we last asked for each state
        self._left = dict.fromkeys(Power, LONG_AGO)  # when each state last ended

    @property
    def stopping(self) -> bool:
        return self._wanted is Power.STOPPED

    @property
    def by_system_state(self) -> bool:
        """The system state stands in for the status on a station that does not answer that query."""
        return self.query != encode.GET_STATUS

    def command(self, now: Seconds, wanted: Power) -> None:
        self._wanted, self._tries, self._refusals = wanted, 0, 0
        self.wake(now)

    def wake(self, now: Seconds) -> None:
        if self._wanted is None:
            self._out.parts.append(self.query)
            self.due = NEVER
        else:
            self._out.parts.append(_COMMANDS[self._wanted] + self.query)
            self._sent[self._wanted] = now
            self._tries += 1
            self.due = now + repeat_after(self._tries)

    def link_lost(self) -> None:
        self.state, self.live_since = None, NEVER
        self._left = dict.fromkeys(Power, LONG_AGO)
        if not self.stopping:
            self._wanted, self.due = None, NEVER

    def status(self, now: Seconds, power: Power) -> None:
        self.query = encode.GET_STATUS
        self._reply(now, power)

    def system_state(self, now: Seconds, power: Power) -> None:
        if self.by_system_state:
            self._reply(now, power)

    def broadcast(self, now: Seconds, power: Power) -> None:
        if power is Power.STOPPED and self.state in (Power.OFF, Power.SHORT):
            # This says nothing of the voltage, and a dead track must not pass for a powered one.
            self._out.parts.append(self.query)
        elif self._wanted is None:
            self._unasked(now, power, self._sent[power])
        elif self._obeys(power) or not (self.stopping or now < self._sent[power] + CROSSING_TIME):
            self._report(now, power)

    def _reply(self, now: Seconds, power: Power) -> None:
        if self._wanted is None:
            self._unasked(now, power, max(self._sent[power], self._left[power]))
        elif self._obeys(power):
            opposite = Power.ON if self.stopping else Power.STOPPED
            if now >= self._sent[opposite] + CROSSING_TIME:  # else it may predate both commands
                self._report(now, power)
        elif not self.stopping:
            self._refusals += 1
            if min(self._refusals, self._tries) >= REFUSALS:
                self._report(now, power)

    def _obeys(self, power: Power) -> bool:
        """A dead track is as good as a stop-all."""
        return (power is Power.ON) == (self._wanted is Power.ON)

    def _unasked(self, now: Seconds, power: Power, last_true: Seconds) -> None:
        if power is self.state:
            return
        if self.state is not None and now < last_true + CROSSING_TIME:
            self.due = min(self.due, last_true + CROSSING_TIME)
        else:
            self._report(now, power)

    def _report(self, now: Seconds, power: Power) -> None:
        if self.state is not None and self.state is not power:
            self._left[self.state] = now
        self.state, self._wanted, self.due = power, None, NEVER
        self.live_since = min(self.live_since, now) if power in (Power.ON, Power.STOPPED) else NEVER
        if power is Power.SHORT:
            self._out.last_error = "Short circuit."
        self._out.events.append(PowerRead(power, time=now))
        if power is not Power.ON:
            self._on_halt()
