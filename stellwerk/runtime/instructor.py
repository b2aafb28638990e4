"""The instructor's hand on the twin: faults go in, accidents come out, and both are journalled."""

from collections.abc import Callable, Iterable

from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.records import Kind, Record, Severity
from stellwerk.model.units import Seconds
from stellwerk.twin import Twin
from stellwerk.twin.judge import Finding


class Instructor:
    def __init__(
        self,
        twin: Twin,
        clock: Callable[[], Seconds],
        touched: Callable[[], None],
        record: Callable[[Iterable[Record]], None],
    ) -> None:
        self.twin = twin
        self._clock = clock
        self._touched = touched
        self._record = record
        self._reported = 0

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self.twin.faults

    @property
    def findings(self) -> list[Finding]:
        return self.twin.findings

    def inject(self, fault: Fault) -> None:
        """Raises UserError if the fault names nothing that it could strike."""
        self.twin.inject(self._clock(), fault)
        subject = ", ".join(filter(None, (fault.train, fault.element, fault.sensor)))
        self._note("twin.fault", f"Fault injected: {fault.kind}{subject and f' ({subject})'}.", fault)
        self._touched()

    def repair(self, which: Fault | FaultKind | None = None) -> None:
        """Ends that fault, those of that kind, or all."""
        before = self.faults
        self.twin.repair(self._clock(), which)
        for fault in before:
            if fault not in self.faults:
                self._note("twin.repair", f"Fault repaired: {fault.kind}.", fault)
        self._touched()

    def report_findings(self) -> None:
        if fresh := self.findings[self._reported :]:
            self._reported += len(fresh)
            self._record(map(_accident, fresh))

    def _note(self, code: str, message: str, fault: Fault) -> None:
        """At the lowest severity, so that the desk's log does not give the exercise away."""
        data = {"kind": fault.kind.value, "sensor": fault.sensor, "duration": fault.duration}
        where = fault.train, fault.element
        self._record([Record(self._clock(), Kind.NOTE, Severity.DEBUG, code, *where, message, data)])


def _accident(finding: Finding) -> Record:
    return Record(
        finding.time,
        Kind.NOTE,
        Severity.ALARM,
        f"twin.{finding.kind}",
        finding.train,
        finding.element,
        finding.message,
        {"avoidable": finding.avoidable},
    )
