"""The five-look rule, and knowing when the next look is due."""

from collections.abc import Callable
from math import inf

from stellwerk.guard.bounds import LOOK_INTERVAL, LOOKS, TOUCH
from stellwerk.guard.crowding import vehicles_in
from stellwerk.guard.detectors import INSTANT
from stellwerk.guard.findings import Code, Objection
from stellwerk.guard.picture import Picture
from stellwerk.guard.rake import Rake
from stellwerk.guard.rules import hazard_at
from stellwerk.guard.survey import survey
from stellwerk.model.units import Seconds

Subject = Rake | str  # a running train, or a block with a limit on its vehicles


class Looks:
    """Each subject has its own count, so two brief states never add up to a stop."""

    def __init__(self, picture: Picture, report: Callable[[Objection, Seconds], None]) -> None:
        self.wake: Seconds = inf
        self.counts: dict[Subject, int] = {}
        self._picture = picture
        self._report = report
        self._due: dict[Subject, Seconds] = {}
        self._overfull: set[str] = set()  # blocks that have had their stop, until they are within the limit

    def schedule(self, subject: Subject, due: Seconds) -> None:
        before = self._due.get(subject)
        self._due[subject] = due
        if due <= self.wake:
            self.wake = due
        elif before == self.wake:
            self.wake = min(self._due.values())

    def take(self, now: Seconds) -> None:
        """Plan the next look at all that has changed, and take those that are due."""
        changed = self._picture.changed
        while changed or now + INSTANT >= self.wake:
            for subject in changed:
                self._plan(subject, now)
            changed.clear()
            if now + INSTANT >= self.wake:
                for subject in [subject for subject, due in self._due.items() if now + INSTANT >= due]:
                    self._look(subject, now)

    def reset(self) -> None:
        self._picture.changed.clear()
        self._due.clear()
        self.counts.clear()
        self.wake = inf

    def _plan(self, subject: Subject, now: Seconds) -> None:
        if isinstance(subject, Rake):
            if not subject.speed:
                self._drop(subject)
                return
            gap = subject.limit(subject.step) - subject.head(now)
            if gap > TOUCH:
                self.counts.pop(subject, None)
                self.schedule(subject, now + gap / subject.speed)
                return
        if subject not in self.counts:
            self.schedule(subject, now)

    def _drop(self, subject: Subject) -> None:
        self.counts.pop(subject, None)
        if self._due.pop(subject, None) == self.wake:
            self.wake = min(self._due.values(), default=inf)

    def _look(self, subject: Subject, now: Seconds) -> None:
        state = self._running(subject, now) if isinstance(subject, Rake) else self._crowded(subject, now)
        if state is None:
            self._drop(subject)
            return
        count = self.counts[subject] = self.counts.get(subject, 0) + 1
        self.schedule(subject, now + LOOK_INTERVAL)
        if count == 1:
            self._report(state, now)
        elif count == LOOKS:
            message = f"A critical state (code {state.code}) lasted too long. {state.message}"
            self._report(Objection(Code.CRITICAL_TOO_LONG, message, state.train, state.element), now)
            if isinstance(subject, str):
                self._overfull.add(subject)
                self._drop(subject)

    def _running(self, rake: Rake, now: Seconds) -> Objection | None:
        """Surveys afresh, since what the last survey found may have gone."""
        course = survey(self._picture, rake, rake.course.forward, rake.course.authority, now)
        self._picture.adopt(rake, course, now)
        hazard = hazard_at(self._picture, course, rake.step, now)
        return hazard.refusal._replace(code=hazard.critical) if hazard else None

    def _crowded(self, block: str, now: Seconds) -> Objection | None:
        count, limit = vehicles_in(self._picture, block, now), self._picture.limits[block]
        if count <= limit:
            self._overfull.discard(block)
        if count <= limit or block in self._overfull:
            return None
        message = f'"{block}" holds {count} vehicles, but may hold only {limit}.'
        return Objection(Code.CRITICAL_TOO_MANY_VEHICLES, message, element=block)
