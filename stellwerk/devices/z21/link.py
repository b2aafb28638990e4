"""Logging on, the keep-alive poll, and noticing that the station is gone or has restarted.

A lost report shows only at the next poll. So polls come quickly while trains run on a link that loses
datagrams, and a new link is taken for such a one until it has proved otherwise.
"""

from collections.abc import Callable

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.feedback import Feedback
from stellwerk.devices.z21.health import Health
from stellwerk.devices.z21.locos import Locos
from stellwerk.devices.z21.outbox import LONG_AGO, NEVER, Outbox
from stellwerk.devices.z21.power import TrackPower
from stellwerk.model.commands import Drive
from stellwerk.model.events import LinkDown, LinkUp
from stellwerk.model.units import Seconds

POLL_EVERY: Seconds = 0.5
HURRY_EVERY: Seconds = 0.1  # also the log-on
RETRY_AFTER: Seconds = 0.06
SYSTEM_STATE_EVERY: Seconds = 2.0
SILENCE: Seconds = 1.2
LEAST_TRIES = 5  # so that a stall of our own is not taken for the station's silence
PATIENCE: Seconds = 1.0  # after the first answer, for the station's identity and the last detectors
WARY_FOR: Seconds = 30.0  # after a loss
LAST_EDGE: Seconds = 1.0  # after the last train has stopped


class Link:
    def __init__(
        self,
        out: Outbox,
        power: TrackPower,
        feedback: Feedback,
        locos: Locos,
        health: Health,
        on_loss: Callable[[], None],
    ) -> None:
        self._out = out
        self._power = power
        self._feedback = feedback
        self._locos = locos
        self._health = health
        self._on_loss = on_loss
        self._needed = encode.FLAG_DRIVING | encode.FLAG_ALL_LOCOS | encode.FLAG_SYSTEM_STATE | feedback.flags
        self._flags = self._needed  # and those for listening everywhere
        self._flags_read = 0  # since the log-on
        self._up_since = self._polled = NEVER
        self._system_state_due = LONG_AGO
        self._running: set[int] = set()  # locos, on any station
        self._running_until = self._wary_until = LONG_AGO
        self._starting = True
        self.up = False
        self.heard = LONG_AGO  # the last answer to a poll: a broadcast does not show that we are heard
        self.unanswered = 0  # polls
        self.due = NEVER

    @property
    def vetted(self) -> bool:
        """The station has said what it is, or has had its time for that."""
        return self.up and (self._health.known or not self._starting)

    def log_on(self, now: Seconds) -> None:
        parts = self._out.parts
        parts.append(encode.set_flags(self._flags) + encode.GET_FLAGS + self._power.query)
        self._feedback.read_afresh(now)
        parts.append(self._locos.subscribe() + self._health.questions())
        self._polled, self.due = now, now + HURRY_EVERY

    def listen(self, now: Seconds, everywhere: bool) -> None:
        self._feedback.listen(everywhere)
        self._flags = self._needed | self._feedback.flags | (encode.FLAG_ALL_RAILCOM if everywhere else 0)
        if self.up:
            self._out.parts.append(encode.set_flags(self._flags))
            self._poll(now)

    def traffic(self, now: Seconds, drive: Drive) -> None:
        if drive.step:
            self._running.add(drive.address)
            if self._running_until != NEVER:
                self._running_until = NEVER
                self.plan()
        elif drive.address in self._running:
            self._running.remove(drive.address)
            self._running_until = NEVER if self._running else now + LAST_EDGE

    def plan(self) -> None:
        """Sets the time of the next poll."""
        wait = RETRY_AFTER if self.unanswered else HURRY_EVERY if self._hurried() else POLL_EVERY
        self.due = self._polled + wait

    def wake(self, now: Seconds) -> None:
        if not self.up:
            self.log_on(now)
        elif self.unanswered >= LEAST_TRIES and now >= self.heard + SILENCE:
            self._lose(now, f"no answer for {SILENCE} s")
        else:
            self._poll(now)

    def come_up(self, now: Seconds) -> None:
        self.up, self._up_since, self._wary_until = True, now, now + WARY_FOR
        self._out.events.append(LinkUp(time=now))

    def report_first(self, now: Seconds) -> None:
        """All detectors in one event, after the power. One that stays silent is left out: it is unknown."""
        if self._power.state is not None and (self._feedback.complete or now >= self._up_since + PATIENCE):
            self._feedback.report(now)

    def flags_read(self, now: Seconds, flags: int) -> None:
        """Only a flag that was once read back can be lost, so an inexact station never seems to restart."""
        if self._flags_read & self._needed & ~flags:
            self._lose(now, "the station has restarted")
        else:
            self._flags_read = flags

    def _hurried(self) -> bool:
        polled = self._polled
        return (
            self._starting
            or (polled < self._wary_until and polled < self._running_until)
            or self._feedback.doubtful
        )

    def _poll(self, now: Seconds) -> None:
        """The flags come first, so that a restart is known before the blank readings that follow it."""
        parts = self._out.parts
        parts.append(encode.GET_FLAGS + self._power.query)
        self._feedback.poll(now, self._hurried())
        if self.unanswered or self._feedback.missing:
            self._wary_until = now + WARY_FOR
        parts.append(self._locos.poll(now < self._wary_until))
        if self._flags & ~self._flags_read:  # their loss might not show, so they are renewed
            parts.append(encode.set_flags(self._flags))
        if now >= self._system_state_due:
            self._system_state_due = now + SYSTEM_STATE_EVERY
            parts.append(encode.GET_SYSTEM_STATE)
        if self._flags & encode.FLAG_ALL_RAILCOM:
            parts.append(encode.get_railcom(0))
        if self._starting:
            parts.append(self._health.questions())
            self._starting = now < self._up_since + PATIENCE or not self._feedback.reporting
        self._polled, self.due = now, now + RETRY_AFTER
        self.unanswered += 1

    def _lose(self, now: Seconds, cause: str) -> None:
        self.up, self._starting = False, True
        self._flags_read = self.unanswered = 0
        self._out.last_error = f"The link was lost: {cause}."
        self._out.events.append(LinkDown(cause, time=now))
        self._on_loss()
        self.log_on(now)
