"""The guard's findings as notes for the journal."""

from stellwerk.guard import Finding
from stellwerk.model.notes import Code, Note
from stellwerk.model.records import Kind


def note_of(finding: Finding) -> Note:
    code = Code(
        f"guard.{int(finding.code)}", Kind.ALARM if finding.stops_everything else Kind.REFUSAL, "{text}"
    )
    return code(
        finding.train,
        finding.element,
        text=f"Guard, code {int(finding.code)}: {finding.message}",
        check=int(finding.check),
        critical_count=finding.critical_count,
        positions=[list(position) for position in finding.positions],
        audit=finding.audit().hex(),
    )
