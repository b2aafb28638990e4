"""Logging on, the keep-alive poll, and noticing that the station is gone or has restarted."""

from collections.abc import Callable

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.feedback import Feedback
from stellwerk.devices.z21.locos import Locos
from stellwerk.devices.z21.outbox import DEVICE, LONG_AGO, NEVER, Outbox
from stellwerk.devices.z21.power import TrackPower
from stellwerk.model.events import DeviceFault, LinkDown, LinkUp
from stellwerk.model.units import Seconds

LOG_ON_EVERY: Seconds = 0.25
POLL_EVERY: Seconds = 0.5
SILENCE: Seconds = 1.2
PATIENCE: Seconds = 1.0  # after the first answer, for the lock state and the last detectors

LOCKED = (
    "This z21 start is locked and refuses to drive or switch over the network. "
    "Enter its unlock code (Roco 10814 or 10818) in the Z21 Maintenance Tool."
)


class Link:
    def __init__(
        self, out: Outbox, power: TrackPower, feedback: Feedback, locos: Locos, on_loss: Callable[[], None]
    ) -> None:
        self._out = out
        self._power = power
        self._feedback = feedback
        self._locos = locos
        self._on_loss = on_loss
        self._flags = encode.FLAG_DRIVING | encode.FLAG_ALL_LOCOS | feedback.flags
        self._flags_held = 0  # those of ours that the station has read back since the log-on
        self._lock_read = False
        self._up_since = NEVER
        self._next_query = NEVER
        self.up = False
        self.reporting = False  # the first report of the detectors has been made
        self.heard = LONG_AGO

    @property
    def due(self) -> Seconds:
        return min(self._next_query, self.heard + SILENCE) if self.up else self._next_query

    def log_on(self, now: Seconds) -> None:
        self._out.parts.append(
            encode.set_flags(self._flags)
            + self._queries(now, urgent=True)
            + self._locos.subscriptions()
            + encode.GET_LOCK
        )
        self._next_query = now + LOG_ON_EVERY

    def wake(self, now: Seconds) -> None:
        if not self.up:
            self.log_on(now)
        elif now >= self.heard + SILENCE:
            self._lose(now, f"no answer for {SILENCE} s")
        else:
            self._poll(now)

    def come_up(self, now: Seconds) -> None:
        self.up, self._up_since = True, now
        self._out.events.append(LinkUp(time=now))

    def report_first(self, now: Seconds) -> None:
        """All detectors in one event, after the power. One that stays silent is left out: it is unknown."""
        if self._power.state is not None and (self._feedback.complete or now >= self._up_since + PATIENCE):
            self.reporting = True
            self._feedback.report(now)

    def flags_read(self, now: Seconds, flags: int) -> None:
        """Only a flag that was once read back can be lost, so an inexact station never seems to restart."""
        if self._flags_held & ~flags:
            self._lose(now, "the station has restarted")
        else:
            self._flags_held = flags & self._flags

    def lock_read(self, now: Seconds, locked: bool) -> None:
        if locked and not self._lock_read:
            self._out.events.append(DeviceFault(DEVICE, LOCKED, time=now))
        self._lock_read = True

    def _queries(self, now: Seconds, urgent: bool) -> bytes:
        """The flags come first, so that a restart is known before the blank readings that follow it."""
        return encode.GET_FLAGS + self._power.query + self._feedback.query(now, urgent)

    def _poll(self, now: Seconds) -> None:
        patient = now < self._up_since + PATIENCE
        poll = self._queries(now, urgent=patient) + self._locos.next_unsubscribed()
        if self._flags_held != self._flags:  # their loss might not show, so they are renewed
            poll += encode.set_flags(self._flags)
        lock_open = patient and not self._lock_read
        self._out.parts.append(poll + encode.GET_LOCK if lock_open else poll)
        self._next_query = now + (LOG_ON_EVERY if lock_open or not self.reporting else POLL_EVERY)

    def _lose(self, now: Seconds, cause: str) -> None:
        self.up = self.reporting = self._lock_read = False
        self._flags_held = 0
        self._out.events.append(LinkDown(cause, time=now))
        self._on_loss()
        self.log_on(now)
