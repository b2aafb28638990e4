"""What is known of one loco, and whether a reading can be the echo of a command."""

from collections import deque
from dataclasses import field

from stellwerk.devices.z21.framing import Speed
from stellwerk.devices.z21.outbox import ECHO_TIME, NEVER
from stellwerk.model.stock import TOP_STEP
from stellwerk.model.units import Seconds
from stellwerk.model.value import entity


def agrees(sent: Speed, read: Speed) -> bool:
    """At a stand the direction does not count. Across step modes, one of the coarser steps is allowed."""
    if sent.step == 0:
        return read.step == 0
    if sent.steps == read.steps or sent.forward != read.forward:
        return sent == read
    tops = TOP_STEP[sent.steps], TOP_STEP[read.steps]
    return abs(sent.step * tops[1] - read.step * tops[0]) <= max(tops)


def in_mode(speed: Speed, steps: int) -> Speed:
    """The nearest step of another mode; a moving loco never rounds to 0."""
    step = round(speed.step * TOP_STEP[steps] / TOP_STEP[speed.steps])
    return Speed(steps, max(step, 1) if speed.step else 0, speed.forward)


@entity
class LocoState:
    address: int
    speed: Speed  # the latest command, or what a handset has made of it
    command: bytes = b""  # while it is being repeated
    tries: int = 0
    stops_owed: int = 0  # stop commands that wait for their confirmation
    confirmed_at: Seconds = NEVER
    earlier: deque[tuple[Seconds, Speed]] = field(default_factory=lambda: deque(maxlen=256))
    ours: bool = False  # a command has been confirmed since the link came up
    halted: bool = False  # a stop-all or a power cut may have zeroed the speed
    doubt: tuple[Seconds, Speed] | None = None  # since when an earlier speed has been read again

    def replace_speed(self, now: Seconds, speed: Speed) -> None:
        """While a command is unconfirmed, the station may still hold any speed before it, however old."""
        earlier = self.earlier
        if self.confirmed_at != NEVER:
            while earlier and earlier[0][0] < now - ECHO_TIME:
                earlier.popleft()
        earlier.append((now, self.speed))
        self.speed, self.doubt = speed, None

    def may_echo(self, now: Seconds, read: Speed) -> bool:
        return now < self.confirmed_at + ECHO_TIME and any(agrees(sent, read) for _, sent in self.earlier)
