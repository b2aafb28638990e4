"""The twin as others see it: datagrams and time in, datagrams and findings out."""

from collections.abc import Hashable, Iterable
from functools import partial
from importlib import import_module
from random import Random
from typing import Any

from stellwerk.model.border import DriveUnit
from stellwerk.model.commands import Command, Declaration, DeclareTrain, Drive, WithdrawTrain
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.layout import Layout
from stellwerk.model.scenario import Disturbance
from stellwerk.model.stock import Placed, Span, turned
from stellwerk.model.track import Lie
from stellwerk.model.units import Metres, MetresPerSecond, Seconds
from stellwerk.model.wiring import INPUT_DEVICE, Device, Input
from stellwerk.twin.agenda import Agenda
from stellwerk.twin.counterpart import Bench, Counterpart
from stellwerk.twin.counters import Counters
from stellwerk.twin.detectors import Detectors
from stellwerk.twin.disturbance import CONDITIONS, TrueLoco
from stellwerk.twin.effects import Effects
from stellwerk.twin.faults import Faults
from stellwerk.twin.fleet import Fleet
from stellwerk.twin.judge import Finding, Judge
from stellwerk.twin.lateness import Line
from stellwerk.twin.railway import Railway
from stellwerk.twin.stopping import stop_error
from stellwerk.twin.visitors import Visitors, with_beyond
from stellwerk.twin.z21.station import Station


class Twin:
    """Does no I/O and reads no clock. Every call with a time first runs all that is due by then.

    ``layout`` comes from ``wire_for_twin``. Questions are answered for the latest time given.
    """

    def __init__(
        self,
        layout: Layout,
        trains: Iterable[Placed],
        seed: int = 0,
        scramble: bool = False,
        disturbance: Disturbance = "none",
    ) -> None:
        random, conditions = Random(seed), CONDITIONS[disturbance]
        self._layout = layout = with_beyond(layout)
        self._agenda = agenda = Agenda()
        self._judge = Judge(agenda, conditions.round_trip)
        commands = Line(agenda, Random(f"commands of {seed}"))
        self._reports = Line(agenda, Random(f"reports of {seed}"))
        detectors = Detectors(layout, agenda, random, self._report, self._name_locos, conditions.dirty_track)
        counters = Counters(layout, agenda, random, self._report, self._report_total)
        self._railway = railway = Railway(layout, agenda, detectors, counters, self._judge, commands)
        bench = Bench(layout, agenda, railway, self._judge, random)
        self.accessories = bench.accessories
        self.counterparts: dict[Device, Counterpart] = {
            device: import_module(f"stellwerk.twin.{device}").open_counterpart(bench)
            for device in layout.hardware.names
        }
        self._fleet = Fleet(layout, agenda, railway)
        self.visitors = Visitors(layout, railway, self._fleet)
        effects = Effects(layout, railway, detectors, counters, self._fleet, self.counterparts, self._judge)
        self._faults = Faults(layout, agenda, self._fleet, effects)
        if scramble:
            for blades in railway.blades.values():
                blades.set_by_hand(random.choice(list(Lie)))
        for placed in trains:
            self._fleet.put(placed)
        # Only now, because the railway has been as it is for long before the box starts.
        commands.slow(conditions.commands_late)
        self._reports.slow(conditions.reports_late)
        if conditions.wayward_locos:
            railway.disturb_locos(seed)
        if isinstance(z21 := self.counterparts.get("z21"), Station):
            z21.network.loss = conditions.loss

    def advance(self, now: Seconds) -> None:
        self._agenda.run_until(now, self._faults.watch)

    def next_wake(self) -> Seconds | None:
        """When something next happens by itself."""
        return self._agenda.next_time()

    def receive(self, now: Seconds, datagram: bytes, client: Hashable) -> None:
        """For the z21, which serves any number of clients."""
        self.advance(now)
        if isinstance(z21 := self.counterparts.get("z21"), Station):
            z21.receive(datagram, client)
        self._faults.watch()

    def take_outgoing(self) -> list[tuple[Hashable, bytes]]:
        """The z21's datagrams since the last call, each with its client."""
        z21 = self.counterparts.get("z21")
        return z21.network.take() if isinstance(z21, Station) else []

    def deliver(self, now: Seconds, device: Device, item: Any) -> None:
        """From the box, to a device's counterpart."""
        self.advance(now)
        self.counterparts[device].receive(item)
        self._faults.watch()

    def collect(self, device: Device) -> list[Any]:
        """What that counterpart has sent since the last call."""
        return self.counterparts[device].take()

    def observe(self, now: Seconds, command: Command) -> None:
        """Learn what no datagram says: each train's authority, its name, and what a hand did."""
        self.advance(now)
        for counterpart in self.counterparts.values():
            counterpart.observe(command)
        if isinstance(command, Drive):
            if command.authority and (decoder := self._railway.decoders.get(command.address)):
                decoder.authorise(command.authority)
        elif isinstance(command, DeclareTrain):
            if command.by_hand:
                self._fleet.put(command.placed)
                self._faults.lifted(command.placed.train.name)
            else:
                self._fleet.rename(command.placed)
            self._faults.watch()
        elif isinstance(command, WithdrawTrain):
            if command.by_hand:
                self._fleet.lift_off(command.train)
                self._faults.lifted(command.train)
            else:
                self._fleet.forget(command.train)
            self._faults.watch()
        elif isinstance(command, Declaration | DriveUnit):
            self.visitors.observe(command)

    def inject(self, now: Seconds, fault: Fault) -> None:
        """Raises UserError if the fault names nothing that it could strike."""
        self.advance(now)
        self._faults.inject(fault)

    def repair(self, now: Seconds, kind: FaultKind | Fault | None = None) -> None:
        """End every fault, those of one kind, or the one given."""
        self.advance(now)
        self._faults.repair(lambda fault: kind in (None, fault.kind, fault))
        self._faults.watch()

    @property
    def faults(self) -> tuple[Fault, ...]:
        """Those that are active or armed."""
        return self._faults.present()

    @property
    def findings(self) -> list[Finding]:
        return self._judge.findings

    @property
    def standing(self) -> bool:
        """False too while a loco rolls out, or gathers way."""
        return not (self._railway.moving or any(motor.settling for motor in self._railway.motors))

    @property
    def trains(self) -> tuple[str, ...]:
        """The names that the questions below take. Any other raises UserError."""
        return tuple(self._fleet.trains)

    def spans(self, train: str) -> tuple[Span, ...]:
        """The track under the train and all that is coupled to it, from rear to front."""
        lead = self._fleet.lead(train)
        return lead.rake.spans() if lead.forward else turned(lead.rake.spans())

    def speed(self, train: str) -> MetresPerSecond:
        """Never negative."""
        return self._fleet.lead(train).rake.speed

    def stop_error(self, train: str) -> Metres:
        """Positive beyond the stop place, in the direction in which the train last ran.

        A train that has been told to stop is measured where it will stand.
        """
        return stop_error(self._layout, self._fleet.lead(train).rake, self._fleet.trains[train].kind)

    def true_loco(self, loco: str) -> TrueLoco:
        """By its name in the layout. For tests and benchmarks: the box must find this out by itself."""
        decoder = self._railway.decoders[self._layout.locos[loco].address]
        return decoder.motor.temper.truth() if decoder.motor else TrueLoco(decoder.loco.speeds)

    def lie(self, points: str) -> Lie | None:
        """Where the blades really are; None while they move."""
        blades = self._railway.blades[points]
        return None if blades.moving(self._agenda.now) else blades.lie

    def _report(self, changes: list[tuple[Input, bool]]) -> None:
        self._reports.send(partial(self._hand_over, changes))

    def _hand_over(self, changes: list[tuple[Input, bool]]) -> None:
        for device, counterpart in self.counterparts.items():
            if own := [change for change in changes if INPUT_DEVICE[change[0].bus] == device]:
                counterpart.levels(own)

    def _report_total(self, wire: Input, count: int) -> None:
        self._reports.send(partial(self.counterparts[INPUT_DEVICE[wire.bus]].total, wire, count))

    def _name_locos(self, wire: Input, locos: list[tuple[int, bool | None]]) -> None:
        self._reports.send(partial(self.counterparts[INPUT_DEVICE[wire.bus]].locos, wire, locos))
