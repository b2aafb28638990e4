"""Lets a command through and notes its effect, or holds it back."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from stellwerk.guard.accessories import harmless_accessories
from stellwerk.guard.border import believe, runs_abroad
from stellwerk.guard.counting import Counting
from stellwerk.guard.findings import Code, Objection
from stellwerk.guard.picture import Picture
from stellwerk.guard.rake import Rake
from stellwerk.guard.reckoning import Table
from stellwerk.guard.rules import against_throwing, against_uncoupling, hazard_at
from stellwerk.guard.survey import survey
from stellwerk.model.commands import (
    Command,
    Declaration,
    DeclareClear,
    DeclareEmpty,
    DeclareLie,
    DeclareSpeeds,
    DeclareTrain,
    Drive,
    PowerOn,
    PulseUncoupler,
    SetAccessory,
    SetPoints,
    StopAll,
    WithdrawTrain,
)
from stellwerk.model.units import Seconds


class Held(NamedTuple):
    command: Drive | SetPoints
    objection: Objection


class Gate:
    def __init__(
        self, picture: Picture, counting: Counting, report: Callable[[Objection, Seconds], None]
    ) -> None:
        self.held: dict[int | str, Held] = {}  # by loco address or name of points
        self._picture = picture
        self._counting = counting
        self._report = report
        self._accessories = harmless_accessories(picture.layout)
        self._told: set[Objection] = set()  # refusals of commands that are not held

    @property
    def wake(self) -> Seconds:
        return min((held.objection.until for held in self.held.values()), default=inf)

    def admit(self, command: Command, now: Seconds) -> bool:
        picture = self._picture
        if self._counting.passing:
            self._counting.audit(now)
        match command:
            case Drive():
                return self._decide(command.address, command, self._drive(command, now), now)
            case SetPoints():
                return self._decide(command.points, command, self._throw(command, now), now)
            case PulseUncoupler():  # never held: later, another coupling would be over it
                if objection := against_uncoupling(picture, command.uncoupler, now):
                    self._tell_once(objection, now)
                    return False
                self._told.clear()
            case SetAccessory(name) if name not in self._accessories:
                self._report(_differs(f'"{name}" is no accessory with an address of its own'), now)
                return False
            case StopAll():
                picture.halt(True, now)
                self._counting.stop_all(now)
                self.held.clear()
            case PowerOn():
                picture.halt(False, now)
            case Declaration():
                if cause := self._believe(command, now):
                    self._report(_differs(cause), now)
                    return False
        return True

    def _believe(self, declaration: Declaration, now: Seconds) -> str | None:
        """Says why not, if it does not fit the layout."""
        picture = self._picture
        match declaration:
            case DeclareTrain(placed):
                if cause := picture.mismatch(placed):
                    return f'"{placed.train.name}" cannot be placed: {cause}'
                self._forget(placed.train.name)
                picture.declare(placed, declaration.adrift, now)
            case WithdrawTrain(train, by_hand):
                if by_hand:
                    self._counting.lift(train)
                self._forget(train)
                picture.withdraw(train, now)
            case DeclareSpeeds(address, speeds, lag):
                if (loco := picture.locos.get(address)) is None:
                    return f"there is no loco with address {address}"
                table = Table(speeds, lag)
                if flaw := table.flaw(loco):
                    return f'the speeds learned for "{loco.name}" cannot be right, as {flaw}'
                picture.retune(address, table, now)
            case DeclareClear(sensor):
                if sensor not in picture.detectors.named:
                    return f'there is no sensor "{sensor}"'
                picture.detectors.vouch(picture.detectors.named[sensor], now)
            case DeclareEmpty(elements):
                if unknown := [element for element in elements if element not in picture.on]:
                    return f'there is no element "{unknown[0]}"'
                self._counting.declare_empty(elements, now)
            case DeclareLie(points, lie):
                if points not in picture.track.junctions:
                    return f'there are no points "{points}"'
                picture.lies.know(points, lie)
                picture.disturb(points)
            case _:
                return believe(picture, declaration)
        return None

    def release(self, now: Seconds) -> list[Command]:
        """The held commands that pass now."""
        return [held.command for held in list(self.held.values()) if self.admit(held.command, now)]

    def _decide(
        self, key: int | str, command: Drive | SetPoints, objection: Objection | None, now: Seconds
    ) -> bool:
        earlier = self.held.pop(key, None)
        if objection is None:
            return True
        if objection.code in (Code.MODELS_DIFFER, Code.NO_SUCH_POINTS):
            self._tell_once(objection, now)
            return False
        self.held[key] = Held(command, objection)
        cause = (objection.code, objection.element)
        if earlier is None or (earlier.objection.code, earlier.objection.element) != cause:
            self._report(objection, now)
        return False

    def _tell_once(self, objection: Objection, now: Seconds) -> None:
        if objection not in self._told:
            self._told.add(objection)
            self._report(objection, now)

    def _forget(self, train: str) -> None:
        """What was refused for a train says nothing about the one that takes its name."""
        self._told.clear()
        if (rake := self._picture.rakes.get(train)) and rake.loco:
            self.held.pop(rake.loco.address, None)

    def _throw(self, command: SetPoints, now: Seconds) -> Objection | None:
        held = self.held.get(command.points)
        objection = against_throwing(
            self._picture, command, now, refused=bool(held and held.command is command)
        )
        if objection is None:
            self._picture.lies.command(command.points, command.lie)
        return objection

    def _drive(self, command: Drive, now: Seconds) -> Objection | None:
        picture = self._picture
        rake = picture.by_address.get(command.address)
        if command.step == 0:
            if rake:
                picture.drive(rake, 0, now)
            return None
        if rake is None and runs_abroad(picture, command):
            return None
        if rake is None or rake.loco is None or rake.train.name != command.train:
            return _differs(f"no such train has the loco with address {command.address}", command.train)
        if cause := self._mismatch(command, rake):
            return _differs(cause, command.train)
        speed, before = rake.table.speeds[command.step], rake.table.speeds[rake.step]
        unchanged = speed == before and command.authority == rake.course.authority
        no_faster = command.forward == rake.course.forward and (speed < before or unchanged)
        course = survey(picture, rake, command.forward, command.authority, now)
        if not no_faster and (hazard := hazard_at(picture, course, command.step, now)):
            return hazard.refusal
        picture.adopt(rake, course, now)
        picture.drive(rake, command.step, now)
        return None

    def _mismatch(self, command: Drive, rake: Rake) -> str | None:
        if not (rake.loco and command.steps == rake.loco.steps and 0 < command.step < len(rake.loco.speeds)):
            return f'the loco of "{command.train}" has no such speed step'
        if rake.loco.forward_only and not command.forward:
            return f'the loco of "{command.train}" cannot reverse'
        if command.authority is None:
            return f'"{command.train}" is to run with no authority'
        element = self._picture.track.elements.get(command.authority.element)
        if element is None or command.authority.name not in element.ports:
            return f"there is no port {command.authority}"
        return None


def _differs(cause: str, train: str | None = None) -> Objection:
    return Objection(Code.MODELS_DIFFER, f"The core and the guard disagree about the layout: {cause}.", train)
