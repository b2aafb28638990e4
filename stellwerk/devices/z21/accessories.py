"""All that is switched by a pulse: the queue for the one output, confirmations and other people's commands.

A station answers an activate, a deactivate and a query alike, with the last command that it remembers.
So an answer confirms a command only when the activate is known to have arrived: while the output is
still on, or after the activate's receipt.
"""

from collections import OrderedDict

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.messages import AccessoryInfo
from stellwerk.devices.z21.outbox import ECHO_TIME, LONG_AGO, NEVER, Outbox
from stellwerk.devices.z21.pulses import Coil, Pulser
from stellwerk.model.commands import PulseUncoupler, SetAccessory, SetPoints, SetSignal
from stellwerk.model.events import PointsFailed, PointsRead
from stellwerk.model.layout import Layout
from stellwerk.model.track import Lie
from stellwerk.model.units import Seconds
from stellwerk.model.value import entity
from stellwerk.model.wiring import Hardware, Output

PULSE: Seconds = 0.1
UNCOUPLER_PULSE: Seconds = 0.5
RETRY_AFTER: Seconds = 0.4
TRIES = 10  # so many that neither loss nor a dead link fails any points

Switching = SetPoints | SetSignal | PulseUncoupler | SetAccessory


@entity
class _Job:
    coil: Coil
    length: Seconds = PULSE
    tries_left: int = TRIES
    points: str | None = None
    urgent: bool = False  # a signal to stop
    arrived: bool = False


def accessory_number(hardware: Hardware, drive: Output | None) -> int | None:
    """With the offset; None for a drive that the z21 does not work."""
    if drive and drive.bus == "dcc" and hardware.z21 and hardware.dcc_station == "z21":
        return int(drive.address) + hardware.z21.offset
    return None


class Accessories:
    def __init__(self, out: Outbox, layout: Layout, pulser: Pulser) -> None:
        self._out = out
        self._layout = layout
        self._pulser = pulser
        self._lies = {
            coil: (junction.name, lie)
            for junction in layout.track.junctions.values()
            for lie in Lie
            if junction.movable and (coil := self._coil(junction.drive, lie is Lie.STRAIGHT))
        }
        # All by wire address, so that a newer command replaces an older one.
        self._queue: OrderedDict[int, _Job] = OrderedDict()
        self._sent: dict[int, tuple[_Job, Seconds]] = {}  # unconfirmed, with the time of the next try
        self._reported: dict[int, tuple[Coil, Seconds]] = {}  # repeats until that time are no news
        self._rechecks: dict[int, Seconds] = {}
        self._latest: _Job | None = None
        self._paused = False
        self.due = NEVER

    @property
    def stopping(self) -> bool:
        return any(job.urgent for job in self._jobs())

    def command(self, now: Seconds, command: Switching) -> None:
        job = self._job_for(command)
        if job is not None and (job.urgent or not self._paused):
            self._sent.pop(job.coil.address, None)
            self._enqueue(job)
            self.wake(now)

    def link_lost(self) -> None:
        """Only signals to stop are kept, and they wait for the link."""
        kept = [_Job(job.coil, urgent=True) for job in self._jobs() if job.urgent]
        self._queue = OrderedDict((job.coil.address, job) for job in kept)
        self._sent.clear()
        self._rechecks.clear()
        self._paused, self.due = True, NEVER

    def link_up(self, now: Seconds) -> None:
        self._paused = False
        self.wake(now)

    def receipt(self) -> None:
        if self._latest is not None:
            self._latest.arrived = True

    def info(self, now: Seconds, info: AccessoryInfo) -> None:
        self._pulser.answered(info.address)
        if info.output is None or info.address in self._queue:
            return
        coil = Coil(info.address, info.output)
        if info.address in self._sent:
            job, _ = self._sent[info.address]
            if coil == job.coil and (job.arrived or self._pulser.is_on(coil)):
                del self._sent[info.address]
                self._report(now, coil)
        elif coil in self._lies:
            self._unasked(now, coil)
        self._find_due()

    def wake(self, now: Seconds) -> None:
        for address in [address for address, (_, due) in self._sent.items() if due <= now]:
            job, _ = self._sent.pop(address)
            if job.tries_left:
                self._enqueue(job)
            elif job.points is not None:
                self._out.last_error = f'The command for the points "{job.points}" was never confirmed.'
                self._out.events.append(PointsFailed(job.points, time=now))
        for address in [address for address, due in self._rechecks.items() if due <= now]:
            del self._rechecks[address]
            if address in self._reported:
                self._reported[address] = self._reported[address][0], now + ECHO_TIME
            self._out.parts.append(encode.get_accessory(address))
        if self._queue and not self._pulser.busy and not self._paused:
            address, job = self._queue.popitem(last=False)
            job.tries_left -= 1
            self._latest = job
            self._reported.pop(address, None)
            self._sent[address] = job, now + RETRY_AFTER
            self._pulser.begin(now, job.coil, job.length)
        self._find_due()

    def _coil(self, drive: Output | None, first: bool) -> Coil | None:
        """``first`` stands for straight, proceed, uncouple or on."""
        number = accessory_number(self._layout.hardware, drive)
        return None if drive is None or number is None else Coil(number - 1, int(first != drive.invert))

    def _job_for(self, command: Switching) -> _Job | None:
        if isinstance(command, SetPoints):
            coil = self._coil(self._layout.track.junctions[command.points].drive, command.lie is Lie.STRAIGHT)
            return coil and _Job(coil, points=command.points)
        if isinstance(command, SetSignal):
            signal = self._layout.signals.get(command.signal)
            coil = self._coil(signal.drive if signal else None, command.proceed)
            return coil and _Job(coil, urgent=not command.proceed)
        if isinstance(command, SetAccessory):
            coil = self._coil(self._layout.accessories[command.accessory], command.on)
            return coil and _Job(coil)
        coil = self._coil(self._layout.uncouplers[command.uncoupler].drive, True)
        return coil and _Job(coil, UNCOUPLER_PULSE, tries_left=1)  # a later pulse could hit another coupling

    def _jobs(self) -> list[_Job]:
        return [*self._queue.values(), *(job for job, _ in self._sent.values())]

    def _enqueue(self, job: _Job) -> None:
        self._queue[job.coil.address] = job
        if job.urgent:
            self._queue.move_to_end(job.coil.address, last=False)

    def _unasked(self, now: Seconds, coil: Coil) -> None:
        known, quiet_until = self._reported.get(coil.address, (None, LONG_AGO))
        echoes_until = self._pulser.echoes_until(coil)
        if known is None and now < max(echoes_until, self._pulser.echoes_until(coil.other)):
            return  # left over from a command that failed or was dropped
        if coil == known and now < max(quiet_until, echoes_until):
            return
        if now < echoes_until:  # our own command before the last, unless it is still there afterwards
            self._rechecks[coil.address] = echoes_until
        else:
            self._report(now, coil)

    def _report(self, now: Seconds, coil: Coil) -> None:
        if coil in self._lies:
            self._reported[coil.address] = coil, now + ECHO_TIME
            self._out.events.append(PointsRead(*self._lies[coil], time=now))

    def _find_due(self) -> None:
        self.due = min((*(due for _, due in self._sent.values()), *self._rechecks.values()), default=NEVER)
