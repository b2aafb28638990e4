"""The guard's face: events in, commands through, findings out."""

from math import inf, isfinite

from stellwerk.guard.bounds import TOUCH
from stellwerk.guard.counting import Counting
from stellwerk.guard.detectors import INSTANT
from stellwerk.guard.feedback import Feedback
from stellwerk.guard.findings import Code, Finding, Objection, Position
from stellwerk.guard.gate import Gate
from stellwerk.guard.looks import Looks
from stellwerk.guard.picture import Picture
from stellwerk.model.commands import Command, Drive, PowerOn, StopAll
from stellwerk.model.events import Event, LinkDown, Power, PowerRead, SensorsRead, Thawed, Tick, TotalRead
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds


class Guard:
    """For each event call ``observe``, then the core, then ``review``. No method raises."""

    def __init__(self, layout: Layout) -> None:
        self.findings: list[Finding] = []  # for the caller to drain
        self.next_wake: Seconds | None = None
        self._picture = Picture(layout)
        counting = Counting(self._picture)
        self._feedback = Feedback(self._picture, counting, self._report)
        self._gate = Gate(self._picture, counting, self._report)
        self._looks = Looks(self._picture, self._report)
        self._handed_on = False  # a sensor report is with the core
        self._stopping = False  # this review ends with a stop-all
        self._stopped_for: set[Objection] = set()

    def observe(self, event: Event) -> None:
        """Take note of an event before the core sees it."""
        if type(event) is Tick:
            return
        try:
            if type(event) is SensorsRead:
                self._hand_on(event.time)
                self._feedback.read(event)
                return
            if type(event) is TotalRead and event.sensor in self._picture.layout.sensors:
                self._hand_on(event.time)
            self._feedback.take(event)
            unpowered = isinstance(event, PowerRead) and event.power != Power.ON
            if unpowered or isinstance(event, LinkDown | Thawed):
                self._gate.held.clear()
        except Exception as error:
            self._fail(error, event.time)

    def worked_off(self) -> None:
        """The core has dealt with the last sensor report."""
        self._handed_on = False

    def review(self, now: Seconds, commands: list[Command]) -> list[Command]:
        """The commands that may go on, then earlier ones that pass now, then a stop-all if one is needed."""
        if self._handed_on:
            self._not_worked_off(now)
        passed = []
        for command in commands:
            try:
                if (type(command) is Drive and self._next_step(command, now)) or self._admit(command, now):
                    passed.append(command)
            except Exception as error:
                self._fail(error, now)
                if isinstance(command, StopAll) or (isinstance(command, Drive) and command.step == 0):
                    passed.append(command)
        wake = self._looks.wake
        busy = self._picture.changed or self._gate.held or self._feedback.unexplained or self._stopping
        if busy or not now + INSTANT < wake:
            wake = self._conclude(now, passed)
        self.next_wake = wake if wake < inf else None
        return passed

    def _hand_on(self, now: Seconds) -> None:
        if self._handed_on:
            self._not_worked_off(now)
        self._handed_on = True

    def _next_step(self, command: Drive, now: Seconds) -> bool:
        """The common case, in constant time: another step for a running train, inside its last survey."""
        rake = self._picture.by_address.get(command.address)
        if (
            rake is None
            or not rake.speed
            or rake.blind
            or self._gate.held
            or self._looks.counts
            or self._stopping
        ):
            return False
        course, loco, step = rake.course, rake.loco, command.step
        if command.authority != course.authority or command.forward != course.forward or not course.authority:
            return False
        speeds = rake.table.speeds
        if loco is None or command.steps != loco.steps or not 0 < step < len(speeds):
            return False
        speed, elapsed = speeds[step], now - rake.since
        head = rake.odometer + rake.speed * elapsed
        gap = rake.limit(step) - head
        if not (gap > TOUCH and speed):
            return False
        rake.reckoning.dwell[rake.step] += elapsed
        rake.odometer, rake.since = head, now
        rake.step, rake.speed = step, speed
        self._looks.schedule(rake, now + gap / speed)
        return True

    def _admit(self, command: Command, now: Seconds) -> bool:
        if self._stopping and self._sets_going(command):
            return False
        if isinstance(command, PowerOn):
            self._stopped_for.clear()
        return self._gate.admit(command, now)

    def _sets_going(self, command: Command) -> bool:
        if isinstance(command, Drive) and command.step:
            rake = self._picture.by_address.get(command.address)
            return rake is None or command.step > rake.step
        return isinstance(command, PowerOn)

    def _conclude(self, now: Seconds, passed: list[Command]) -> Seconds:
        """The checks that follow the commands. Returns when to wake next."""
        try:
            if not isfinite(now):
                raise ValueError(f"the time is {now}")
            if self._feedback.unexplained:
                self._feedback.look_up(now)
            if self._gate.held and not self._stopping:
                passed += self._gate.release(now)
            self._looks.take(now)
            if self._stopping:
                self._gate.admit(StopAll(), now)
                self._looks.take(now)
        except Exception as error:
            self._fail(error, now)
            self._gate.held.clear()
            self._looks.reset()
        if self._stopping:
            self._stopping = False
            passed.append(StopAll())
        return min(self._looks.wake, self._gate.wake) if self._gate.held else self._looks.wake

    def _not_worked_off(self, now: Seconds) -> None:
        self._handed_on = False
        self._report(Objection(Code.NOT_WORKED_OFF, "The core has not worked off a sensor report."), now)

    def _fail(self, error: Exception, now: Seconds) -> None:
        self._report(Objection(Code.INVALID_STATE, f"The guard's own state is invalid: {error!r}."), now)

    def _report(self, objection: Objection, now: Seconds) -> None:
        code = objection.code
        if code.stops_everything:
            if objection in self._stopped_for and (self._picture.halted or self._stopping):
                return
            self._stopped_for.add(objection)
            self._stopping = True
        self.findings.append(
            Finding(
                code=int(code),
                check=int(code.check),
                next_check=int(code.check.following),
                critical_count=max(self._looks.counts.values(), default=0),
                stops_everything=code.stops_everything,
                train=objection.train,
                element=objection.element,
                message=objection.message,
                positions=self._positions(now),
            )
        )

    def _positions(self, now: Seconds) -> tuple[Position, ...]:
        try:
            return self._picture.positions(now)
        except Exception:  # a broken picture must not swallow the finding that says so
            return ()
