"""The box and the twin on a virtual clock. They exchange the same datagrams as over UDP, in memory."""

from math import inf
from pathlib import Path

from stellwerk.box.signalbox import Outcome
from stellwerk.devices.z21.session import Z21Session
from stellwerk.model.events import Tick
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.requests import Request
from stellwerk.model.units import Seconds
from stellwerk.runtime.railway import Railway
from stellwerk.runtime.storage import Storage
from stellwerk.twin import wire_for_twin

_CLIENT = "box"


class VirtualRailway(Railway):
    """Time passes only in ``run_until``. The same layout, seed and requests give the same run."""

    def __init__(
        self,
        layout: Layout,
        *,
        seed: int = 0,
        scramble: bool = False,
        state: Path | None = None,
        journal: Path | None = None,
    ) -> None:
        layout = wire_for_twin(layout)
        super().__init__(layout, Storage(layout, state, journal, patient=True))
        self._now: Seconds = 0.0
        self._wake: Seconds = inf
        self._session = Z21Session(layout)
        self.twin = self._simulate(seed, scramble=scramble)

    def start(self) -> None:
        self._feed(self._storage.start)
        self._session.start(self._now)
        self._exchange()

    def close(self) -> None:
        self._storage.close(self.box.stored())

    def now(self) -> Seconds:
        return self._now

    def request(self, request: Request) -> list[Note]:
        notes = super().request(request)
        self._exchange()
        return notes

    def run_until(self, end: Seconds) -> None:
        twin, session = self.twin, self._session
        while True:
            twin_due, session_due = _or_never(twin.next_wake()), _or_never(session.next_wake())
            due = min(twin_due, session_due, self._wake)
            if due > end:
                break
            now = self._now = max(self._now, due)
            # The railway first: a sensor edge and a step that fall together are seen in that order.
            if twin_due <= now:
                twin.advance(now)
            elif self._wake <= now:
                self._feed(Tick(time=now))
            else:
                session.wake(now)
            self._exchange()
        self._now = max(self._now, end)
        twin.advance(self._now)
        for failure in self._storage.attend(self._now, self.box.stored):
            self._feed(failure)

    def _twin_touched(self) -> None:
        self._exchange()

    def _carry_out(self, outcome: Outcome) -> None:
        self._wake = outcome.wake
        self._storage.notice(outcome)
        for command in outcome.commands:
            self.twin.observe(self._now, command)
            self._session.command(self._now, command)

    def _exchange(self) -> None:
        """Until nobody has anything more to say."""
        twin, session, now = self.twin, self._session, self._now
        while True:
            for datagram in session.take_datagrams():
                twin.receive(now, datagram, _CLIENT)
            replies = twin.take_outgoing()
            for _, datagram in replies:
                session.receive(now, datagram)
            events = session.take_events()
            for event in events:
                self._feed(event)
            if not (replies or events):
                break
        if self.instructor:
            self.instructor.report_findings()


def _or_never(time: Seconds | None) -> Seconds:
    return inf if time is None else time
