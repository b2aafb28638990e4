"""What is to be done when. Each task and subject has at most one time."""

from collections.abc import Callable
from heapq import heappop, heappush
from math import inf

from stellwerk.model.units import Seconds

Task = Callable[[str], None]

_EXACT = 1e-9


class Agenda:
    def __init__(self) -> None:
        self._heap: list[tuple[Seconds, int, Task, str]] = []
        self._valid: dict[tuple[Task, str], int] = {}
        self._serial = 0

    def set(self, time: Seconds, task: Task, subject: str = "") -> None:
        """Replaces an earlier time for the same task and subject; ``inf`` only cancels it."""
        self._serial += 1
        if time == inf:
            self._valid.pop((task, subject), None)
        else:
            self._valid[task, subject] = self._serial
            heappush(self._heap, (time, self._serial, task, subject))

    def postpone_due(self, now: Seconds) -> None:
        """Puts off what is due by a second, so that a task that keeps failing cannot hog the loop."""
        due = [entry for entry in self._heap if entry[0] <= now + _EXACT]
        for _, serial, task, subject in sorted(due, key=lambda entry: entry[1]):
            if self._valid.get((task, subject)) == serial:
                self.set(now + 1.0, task, subject)

    def next_time(self) -> Seconds:
        heap = self._heap
        while heap:
            time, serial, task, subject = heap[0]
            if self._valid.get((task, subject)) == serial:
                return time
            heappop(heap)
        return inf

    def run_next(self, now: Seconds) -> bool:
        """Runs the earliest task if it is due."""
        if self.next_time() > now + _EXACT:
            return False
        _, _, task, subject = heappop(self._heap)
        del self._valid[task, subject]
        task(subject)
        return True
