"""One event in; commands, notes and the next time to wake out.

The guard sees every event before the core, and every command after it. ``Outcome.commands`` is the only
way to a device.
"""

from collections.abc import Callable
from functools import partial
from math import inf
from traceback import extract_tb
from typing import NamedTuple

from stellwerk.box.core import Core
from stellwerk.box.findings import note_of
from stellwerk.box.operator import Operator
from stellwerk.box.stored import restore, stored
from stellwerk.box.view import Mode
from stellwerk.dispatch.state import Presence
from stellwerk.guard import Guard
from stellwerk.model import alarms, border_notes, events, rule_notes
from stellwerk.model.border import BorderEvent, BorderRequest
from stellwerk.model.commands import Command, Declaration, Drive, StopAll
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.requests import Request
from stellwerk.model.rule_requests import RuleRequest
from stellwerk.model.units import Seconds
from stellwerk.rules.engine import Engine

_MOST_TASKS = 100_000  # for one event; more means that the core is going round in circles
_HANDSET_UNNOTICED = 0.5  # s


class Outcome(NamedTuple):
    commands: list[Command]
    notes: list[Note]
    wake: Seconds  # when it next wants a Tick; inf for never


class SignalBox:
    def __init__(self, layout: Layout) -> None:
        self.core = Core(layout)
        self.operator = Operator(self.core)
        self._plant = self.core.plant
        self._guard = Guard(layout)
        # A box that is told of no sensor, as in commissioning, must not act by itself.
        self.rules = (
            Engine(self._plant, self.operator.handle_for_rule) if layout.rules and layout.sensors else None
        )
        self._borders = self.core.borders
        self._was_running = False
        self._locos = {loco.address: loco for loco in layout.locos.values()}
        self._sent: dict[int, int] = {}  # the last step that passed the guard, by address

    @property
    def mode(self) -> Mode:
        return self.core.supply.mode

    @property
    def moving(self) -> bool:
        return any(train.step for train in self._plant.trains.values())

    @property
    def at_work(self) -> bool:
        """A train is moving, or may start with no further request."""
        trains = self._plant.trains.values()
        busy = any(train.orders or train.journey or train.throttle for train in trains)
        planned = self.core.traffic.at_work or bool(self.rules and self.rules.busy)
        return self._plant.running and (busy or planned or bool(self._borders and self._borders.at_work))

    @property
    def troubled(self) -> bool:
        """Something waits for the operator."""
        return self._plant.stopped or bool(self._plant.alarms)

    def stored(self) -> events.Started:
        state = stored(self.core, self.operator)
        return self._borders.storable(state) if self._borders else state

    def handle(self, event: events.Event) -> Outcome:
        plant, guard, rules = self._plant, self._guard, self.rules
        plant.now = max(plant.now, event.time)
        guard.observe(event)
        tick = type(event) is events.Tick
        commands = self._work(None if tick else partial(self._take, event))
        if rules:
            commands = self._follow_rules(rules, commands, tick)
        if self._borders:
            commands = self._borders.translate(commands)
        notes, plant.notes = plant.notes, []
        return Outcome(
            commands,
            notes,
            min(plant.agenda.next_time(), guard.next_wake or inf, rules.due if rules else inf),
        )

    def _work(self, first: Callable[[], None] | None) -> list[Command]:
        """Does that, and then all that is due. Gives the commands that pass the guard."""
        plant = self._plant
        try:
            if first:
                first()
            for _ in range(_MOST_TASKS):
                if not plant.agenda.run_next(plant.now):
                    break
                if self.rules and plant.running is not self._was_running:
                    self._running_changed(self.rules)
            else:
                raise RuntimeError("the agenda does not come to rest")
            if self._borders:
                self._borders.review()
        except Exception as error:
            self._contain(error)
        commands = self._review()
        if self._guard.findings and self._report_findings():
            commands += self._review()
        return commands

    def _running_changed(self, rules: Engine) -> None:
        self._was_running = self._plant.running
        if self._was_running:
            self.operator.accessories.repeat_all()
            if not rules.started:
                rules.start()

    def _follow_rules(self, rules: Engine, commands: list[Command], tick: bool) -> list[Command]:
        """Rules run only in a tick that has nothing else to send."""
        plant = self._plant
        if tick and rules.due <= plant.now:
            if commands:
                rules.put_off()
            else:
                commands = self._work(rules.run)
        self._was_running &= plant.running
        try:
            rules.notice(plant.notes, commands)
        except Exception as error:
            self._contain(error)
            return self._review()
        return commands

    def _take(self, event: events.Event) -> None:
        core, plant = self.core, self._plant
        match event:
            case events.SensorsRead():
                core.detection.read(event.readings, event.within, event.ago)
                self._guard.worked_off()
            case events.StopConfirmed():
                core.supply.stop_confirmed(event.address)
            case events.PointsRead():
                core.pointsman.read(event.points, event.lie)
            case BorderEvent() | BorderRequest():
                if refusal := self._borders.take(event) if self._borders else border_notes.NO_NEIGHBOURS():
                    plant.tell(refusal)
            case RuleRequest():
                if refusal := self.rules.request(event) if self.rules else rule_notes.NO_RULES():
                    plant.tell(refusal)
            case Request():
                if refusal := self.operator.handle(event):
                    plant.tell(refusal)
            case events.TotalRead() if sensor := plant.layout.sensors.get(event.sensor):
                core.counting.total(sensor, event.count)
                self._guard.worked_off()
            case events.EdgesLost() if sensor := plant.layout.sensors.get(event.sensor):
                if sensor.at:
                    core.counting.edges_lost(sensor)
            case events.SensorsLost():
                core.detection.lost(event.sensors)
            case events.LocoSeen():
                core.railcom.seen(event)
            case events.PointsFailed():
                core.pointsman.failed(event.points)
            case events.PowerRead():
                core.supply.power_read(event.power)
            case events.LinkUp():
                core.supply.link_up()
            case events.LinkDown():
                core.supply.link_down(event.cause, event.sensors)
            case events.HandsetRead():
                self._handset(event)
            case events.Started():
                restore(core, self.operator, event)
            case events.DeviceFault():
                plant.alarm(alarms.DEVICE(device=event.device, cause=event.cause))
                plant.stop_everything()
            case events.Thawed():
                core.supply.thawed(event.gap)
            case events.StorageFailed():
                plant.alarm(alarms.STORAGE(file=event.file, cause=event.cause))

    def _handset(self, event: events.HandsetRead) -> None:
        plant, loco = self._plant, self._locos[event.address]
        train = plant.train_with(loco)
        note = alarms.HANDSET(train.name if train else None, loco=loco.name, address=loco.address)
        if train:
            train.odometer.slack += loco.speeds[min(event.step, len(loco.speeds) - 1)] * _HANDSET_UNNOTICED
            plant.drive(train, 0, emergency=True)
        else:
            plant.send(Drive(loco.address, loco.steps, 0, event.forward, emergency=True))
        plant.alarm(note, train)

    def _contain(self, error: Exception) -> None:
        """Nothing that the core asked for in this event is trusted, and the stop needs none of its state."""
        plant = self._plant
        places = [f"{frame.name}, line {frame.lineno}" for frame in extract_tb(error.__traceback__)]
        plant.commands = [StopAll(), *(c for c in plant.commands if isinstance(c, Declaration))]
        for train in plant.trains.values():
            train.driving = False
            try:
                plant.drive(train, 0, emergency=True)
            except Exception:  # the command is out; it is the reckoning that fails
                train.presence = Presence.DOUBTED
        plant.alarm(alarms.CORE_ERROR(error=f"{type(error).__name__}: {error}", trace=places))
        try:
            plant.stop_everything(broadcast=False)
        except Exception:
            plant.running, plant.stopped = False, True
            for train in plant.trains.values():
                train.presence = Presence.DOUBTED
        plant.agenda.postpone_due(plant.now)

    def _review(self) -> list[Command]:
        plant = self._plant
        asked, plant.commands = plant.commands, []
        passed = self._guard.review(plant.now, asked)
        for command in passed:
            if type(command) is Drive:
                self._sent[command.address] = command.step
        if passed != asked:
            # The position is the integral of the steps that were really sent.
            for command in (*asked, *passed):
                if type(command) is Drive and (train := plant.trains.get(command.train or "")):
                    step = self._sent.get(command.address, 0)
                    if step > train.step:
                        plant.wake(train)
                    plant.runs_at(train, step)
        return passed

    def _report_findings(self) -> bool:
        """True if the guard has stopped everything, which the core then does too."""
        plant, findings = self._plant, self._guard.findings
        stop = any(finding.stops_everything for finding in findings)
        for finding in findings:
            if finding.stops_everything:
                plant.alarm(note_of(finding))
            else:
                plant.tell(note_of(finding))
        findings.clear()
        if stop:
            plant.stop_everything(broadcast=False)
        return stop
