"""Checks each request's names, and hands it to the part that does the work."""

from collections.abc import Iterable
from math import inf

from stellwerk.box.accessories import Accessories
from stellwerk.box.auxiliary import AuxiliaryDesk
from stellwerk.box.core import Core
from stellwerk.dispatch.plant import Alarm
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.model import news, refusals
from stellwerk.model import requests as ask
from stellwerk.model.commands import SetFunction
from stellwerk.model.notes import Note
from stellwerk.model.rule_requests import SwitchAccessory

_HIGHEST_FUNCTION = 31


class Operator:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._plant = core.plant
        self._track = core.plant.layout.track
        self._movable = {name for name, junction in self._track.junctions.items() if junction.movable}
        self.auxiliary = AuxiliaryDesk(core)
        self.accessories = Accessories(core.plant)
        self._orders = 0

    def handle(self, request: ask.Request) -> Note | None:
        """Gives the refusal, if there is one."""
        core, plant = self._core, self._plant
        match request:
            case ask.Order():
                self._orders += 1
                return self._order(request, self._orders)
            case ask.Throttle() | ask.Cancel() | ask.RemoveTrain() | ask.SwitchFunction() | ask.LimitSpeed():
                train = plant.trains.get(request.train)
                return self._for_train(train, request) if train else self._no_train(request.train)
            case ask.Throw(points=name) | ask.Clamp(points=name) | ask.ReportLie(points=name) if (
                name not in self._movable
            ):
                return refusals.no_such("points", name, self._movable)
            case ask.Throw() if not plant.vacancy.live:
                return refusals.NOT_RUNNING()
            case ask.Throw():
                return core.pointsman.throw_for_operator(request.points, request.lie)
            case ask.ReportLie():
                return core.pointsman.report_lie(request.points, request.lie)
            case ask.ResetCalibration():
                return core.fleet.reset_calibration(request.loco)
            case ask.Clamp():
                return core.pointsman.clamp(request.points, request.on)
            case ask.Close():
                return self._close(request.element, request.on)
            case ask.TrafficRequest():
                return core.office.handle(request)
            case ask.HoldSignal():
                return self._hold_signal(request.signal, request.on)
            case ask.PlaceTrain():
                return core.fleet.place(request)
            case ask.EmergencyStop():
                plant.stop_everything(broadcast=core.supply.powered or not core.supply.linked)
            case ask.Shutdown():
                plant.stop_everything(broadcast=any(train.step for train in plant.trains.values()))
                core.supply.zero_all_locos()
            case ask.Resume():
                return self._resume()
            case ask.Acknowledge():
                alarm = plant.alarms.get(request.alarm)
                return (
                    self._acknowledge(alarm)
                    if alarm
                    else refusals.no_such("open alarm", str(request.alarm), ())
                )
            case ask.Auxiliary():
                return self.auxiliary.ask(request)
            case ask.Confirm():
                return self.auxiliary.confirm(request.reason)
            case SwitchAccessory():
                return self.accessories.switch(request.accessory, request.on)
            case ask.Abandon():
                self.auxiliary.abandon()
        return None

    def handle_for_rule(self, request: ask.Request) -> Note | None:
        """A rule's order takes no number."""
        return self._order(request, None) if isinstance(request, ask.Order) else self.handle(request)

    def flaw(self, order: ask.Order) -> Note | None:
        """What is wrong with an order, whatever the state of the railway."""
        track, train = self._track, self._plant.trains.get(order.train)
        if train is None:
            return self._no_train(order.train)
        if train.loco is None:
            return refusals.NO_LOCO(train.name)
        match order:
            case ask.Move() if not track.place(order.to):
                return refusals.no_such("block or station", order.to, [*track.blocks, *track.stations])
            case ask.Move() if order.running_time is not None and not 0 < order.running_time < inf:
                return refusals.BAD_TIME(train.name)
            case ask.Move():
                return _unknown("block", order.via, track.blocks) or _unknown(
                    "element", order.avoid, track.elements
                )
            case ask.BeginShunting():
                return _unknown("element", order.area, track.elements)
            case ask.Uncouple():
                return _unknown("uncoupler", [order.uncoupler], self._plant.layout.uncouplers)
        return None

    def _no_train(self, name: str) -> Note:
        return refusals.no_such("train", name, self._plant.trains)

    def _order(self, order: ask.Order, number: int | None) -> Note | None:
        """Orders are numbered from 1 as they come, refused ones too."""
        if flaw := self.flaw(order):
            return flaw.with_details(order=number, waits=False)
        core, train = self._core, self._plant.trains[order.train]
        if isinstance(order, ask.Move) and core.office.drives_itself(train):
            return core.office.set_way(train, number, order)
        core.dispatcher.order(train, number, order)
        return core.office.warning_for(train, order) if isinstance(order, ask.Move) else None

    def _for_train(
        self,
        train: TrainState,
        request: ask.Throttle | ask.Cancel | ask.RemoveTrain | ask.SwitchFunction | ask.LimitSpeed,
    ) -> Note | None:
        match request:
            case ask.Throttle():
                return self._core.dispatcher.throttle(train, request.speed)
            case ask.Cancel():
                return self._core.dispatcher.cancel(train, request.order)
            case ask.RemoveTrain():
                return self._core.fleet.remove(train)
            case ask.LimitSpeed() if request.speed is not None and not request.speed > 0:
                return refusals.BAD_SPEED(train.name)
            case ask.LimitSpeed():
                self._core.dispatcher.running.limit(train, request.speed)
                return None
        if train.loco is None:
            return refusals.NO_LOCO(train.name)
        if not 0 <= request.function <= _HIGHEST_FUNCTION:
            return refusals.NO_FUNCTION(train.name, function=request.function)
        self._plant.send(SetFunction(train.loco.address, request.function, request.on))
        return None

    def _hold_signal(self, name: str, on: bool) -> Note | None:
        plant = self._plant
        if not (signal := plant.layout.signals.get(name)):
            return refusals.no_such("signal", name, plant.layout.signals)
        (plant.held_signals.add if on else plant.held_signals.discard)(signal.at)
        plant.track_freed()
        return None

    def _close(self, element: str, on: bool) -> Note | None:
        plant = self._plant
        if element not in self._track.elements:
            return refusals.no_such("element", element, self._track.elements)
        if not on:
            plant.locks.closed.discard(element)
            plant.track_freed()
        elif obstacle := plant.interlocking.close(element):
            return obstacle
        plant.tell((news.CLOSED if on else news.OPENED)(None, element))
        return None

    def _resume(self) -> Note | None:
        """Also ends every alarm that needs nothing more."""
        if refusal := self._core.supply.resume():
            return refusal
        for alarm in list(self._plant.alarms.values()):
            self._acknowledge(alarm)
        return None

    def _acknowledge(self, alarm: Alarm) -> Note | None:
        plant = self._plant
        held = [train for train in plant.trains.values() if alarm.number in train.alarms]
        for train in held:
            if train.presence in (Presence.DOUBTED, Presence.AWAITED):
                return refusals.PLACE_FIRST(train.name, alarm.note.element)
        del plant.alarms[alarm.number]
        plant.tell(news.ALARM_ENDED(alarm.note.train, alarm.note.element, alarm=alarm.note.message))
        for train in held:
            train.alarms.remove(alarm.number)
            plant.wake(train)
        plant.track_freed()
        return None


def _unknown(what: str, names: Iterable[str], known: Iterable[str]) -> Note | None:
    return next((refusals.no_such(what, name, known) for name in names if name not in known), None)
