"""The twin's end of one device. A subclass overrides what its device has.

The module or package of the device's name offers ``open_counterpart(bench)``.
"""

from dataclasses import field
from random import Random
from typing import Any

from stellwerk.model.commands import Command
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Loco
from stellwerk.model.value import value
from stellwerk.model.wiring import Input
from stellwerk.twin.agenda import Agenda
from stellwerk.twin.judge import Judge
from stellwerk.twin.railway import Railway


@value
class Bench:
    """What a counterpart may touch."""

    layout: Layout
    agenda: Agenda
    railway: Railway
    judge: Judge
    random: Random
    accessories: dict[str, bool] = field(default_factory=dict)  # how those that have been switched stand


class Counterpart:
    """Items are what the device's session takes and gives, in plain types. Every input starts inactive.

    A ``change`` is 1 when a fault begins and -1 when it ends.
    """

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.outgoing: list[Any] = []

    def receive(self, item: Any) -> None:
        """From the box."""

    def take(self) -> list[Any]:
        """For the box, since the last call."""
        outgoing, self.outgoing = self.outgoing, []
        return outgoing

    def observe(self, command: Command) -> None:
        """What the box ordered, before any item that it leads to."""

    def levels(self, changes: list[tuple[Input, bool]]) -> None:
        """Detectors, barriers or contacts on this device became active or not, before any ``invert``."""

    def total(self, wire: Input, count: int) -> None:
        """A counter on this device reports."""

    def locos(self, wire: Input, locos: list[tuple[int, bool | None]]) -> None:
        """All that a CAN or LocoNet detector now hears by RailCom: address, and whether placed forward.

        That is None off blocks. A detector that is dead or has no power hears none.
        """

    def break_link(self, change: int) -> None:
        """For a command station, as are the rest."""

    def reboot(self, change: int) -> None: ...

    def short(self, change: int) -> None: ...

    def cut(self, change: int, switch_on: bool = False) -> None: ...

    def drive_by_handset(self, loco: Loco) -> None: ...
