"""What came of a scenario, gathered from the box's notes and the twin's findings."""

from collections import Counter, deque
from collections.abc import Callable
from typing import Any, Literal

from stellwerk.box.view import Activity, View
from stellwerk.model import news, traffic_notes
from stellwerk.model.notes import Note
from stellwerk.model.records import Kind
from stellwerk.model.requests import BeginShunting, Couple, EndShunting, Move, Order, Uncouple
from stellwerk.model.units import Seconds
from stellwerk.model.value import mutable
from stellwerk.runtime.railway import Railway
from stellwerk.runtime.stops import stop_error_mm

Warn = Callable[[str], None]  # gets each warning as it comes

_SHUNTING = {BeginShunting: "shunt", Couple: "couple", Uncouple: "uncouple", EndShunting: "end_shunting"}
_NEVER_GIVEN = "The run ended before its time came."


@mutable
class Fate:
    order: Order
    result: Literal["arrived", "refused", "unfinished"] = "unfinished"
    reason: str | None = _NEVER_GIVEN
    departed: Seconds | None = None
    planned: Seconds | None = None  # the arrival, as the box saw it at the departure
    arrived: Seconds | None = None
    stop_error_mm: float | None = None


class Results:
    def __init__(self, railway: Railway, warn: Warn | None = None) -> None:
        self.fates: list[Fate] = []  # in the order of the file
        self.alarms: list[tuple[Seconds, Note]] = []
        self.refusals: list[tuple[Seconds, str]] = []  # of steps other than orders
        self.warnings: list[str] = []
        self.calls: list[dict[str, Any]] = []
        self._calling: dict[str | None, dict[str, Any]] = {}  # the last of each train
        self._ways: dict[str, deque[tuple[Fate, str]]] = {}  # set by hand and not yet driven, with their ends
        self.interrupted = False
        self._railway = railway
        self._warn = warn
        self._given: list[Fate] = []  # in the order in which the box numbers them
        railway.on_note(self._read)

    def given(self, fate: Fate) -> None:
        """Call it just before the order goes to the box."""
        fate.reason = None
        self._given.append(fate)

    def interrupt(self) -> None:
        self.interrupted = True

    def _went_well(self, view: View) -> bool:
        instructor = self._railway.instructor
        trouble = self.alarms or self.refusals or self.interrupted or (instructor and instructor.findings)
        unfinished = any(duty.timetabled for duty in view.traffic.duties.values())
        return not (trouble or unfinished) and all(fate.result == "arrived" for fate in self.fates)

    def as_json(self) -> dict[str, Any]:
        view, instructor = self._railway.view(), self._railway.instructor
        findings = instructor.findings if instructor else []
        counts = Counter(finding.kind for finding in findings)
        return {
            "ok": self._went_well(view),
            "seconds": _seconds(view.time),
            "collisions": counts["collision"] if instructor else None,
            "derailments": counts["derailment"] if instructor else None,
            "overruns": counts["overrun"] if instructor else None,
            "unavoidable": sum(not finding.avoidable for finding in findings) if instructor else None,
            "findings": [
                {"time": _seconds(f.time), "kind": f.kind, "message": f.message, "avoidable": f.avoidable}
                for f in findings
            ],
            "moves": [self._entry(fate) for fate in self.fates if isinstance(fate.order, Move)],
            "shunting": [self._entry(fate) for fate in self.fates if not isinstance(fate.order, Move)],
            "calls": self.calls,
            "waiting": [
                {"train": name, "for": duty.next_place, "reason": duty.waits_for and duty.waits_for.message}
                for name, duty in view.traffic.duties.items()
                if duty.timetabled or (duty.waits_for and view.trains[name].activity is not Activity.RUNNING)
            ],
            "warnings": self.warnings,
            "alarms": [
                {"time": _seconds(time), "code": note.code.name, "message": note.message}
                for time, note in self.alarms
            ],
            "refusals": [{"time": _seconds(time), "message": text} for time, text in self.refusals],
            "trains": {name: {"block": t.block, "facing": t.facing} for name, t in view.trains.items()},
        }

    def _entry(self, fate: Fate) -> dict[str, Any]:
        order = fate.order
        reason = (fate.reason or self._interruption()) if fate.result != "arrived" else None
        if not isinstance(order, Move):
            result = "done" if fate.result == "arrived" else fate.result
            return {"train": order.train, "step": _SHUNTING[type(order)], "result": result, "reason": reason}
        return {
            "train": order.train,
            "to": order.to,
            "result": fate.result,
            "reason": reason,
            "departed": _seconds(fate.departed),
            "planned": _seconds(fate.planned),
            "arrived": _seconds(fate.arrived),
            "stop_error_mm": fate.stop_error_mm,
        }

    def _interruption(self) -> str:
        open_alarms = self._railway.view().alarms
        return open_alarms[0].note.message if open_alarms else "The run ended first."

    def _read(self, note: Note) -> None:
        now = self._railway.now()
        if note.code.kind is Kind.ALARM:
            self.alarms.append((now, note))
        elif note.code in (*traffic_notes.BEFORE_THE_START, traffic_notes.WOULD_JAM):
            self.warnings.append(note.message)
            if self._warn:
                self._warn(note.message)
        elif note.code in (traffic_notes.BEGINS, traffic_notes.CALLS, traffic_notes.LEAVES):
            self._call(note)
        if note.train and self._ways.get(note.train):
            self._follow_way(note.train, note)
        if note.details.get("order") is None:
            return
        fate = self._given[note.details["order"] - 1]
        if note.code is news.DEPARTED:
            running_time = note.details.get("planned")
            fate.departed, fate.reason = now, None
            fate.planned = None if running_time is None else now + running_time
        elif note.code is news.ARRIVED:
            fate.result, fate.arrived = "arrived", note.details["at"]
            fate.departed = fate.arrived if fate.departed is None else fate.departed
            fate.stop_error_mm = self._stop_error(fate.order.train)
        elif note.code is traffic_notes.WAY_SET:
            self._ways.setdefault(fate.order.train, deque()).append((fate, note.element or ""))
        elif note.code.kind is Kind.NOTE and note.code is not news.CANCELLED:
            fate.result = "arrived"
        else:
            fate.reason = note.message
            fate.result = "unfinished" if note.details.get("waits", True) else "refused"

    def _follow_way(self, name: str, note: Note) -> None:
        """The box is done with such a move once its way is set, so the train itself is watched."""
        plant, ways = self._railway.box.core.plant, self._ways[name]
        if (train := plant.trains.get(name)) is None:
            ways.clear()
            return
        (fate, end), now = ways[0], self._railway.now()
        there = plant.hold(train).body[-1].element == end
        if fate.result == "arrived" and not there:
            ways.popleft()
            if ways:
                self._follow_way(name, note)
        elif fate.departed is None and train.step:
            fate.departed = now
        elif there and note.code is traffic_notes.CALLS:
            fate.result, fate.arrived = "arrived", note.details["at"]
            fate.stop_error_mm = self._stop_error(name)
            ways.popleft()
        elif there and fate.arrived is None:
            fate.result, fate.arrived = "arrived", now

    def _call(self, note: Note) -> None:
        details, began = note.details, note.code is traffic_notes.BEGINS
        if note.code is traffic_notes.LEAVES:
            self._calling[note.train]["departed"] = _seconds(details["at"])
            return
        last = self._calling.get(note.train)
        if began and last and last["departed"] is None and last["block"] == note.element:
            return  # it takes up a new duty where it already stands
        self._calling[note.train] = {
            "train": note.train,
            "number": details["number"] or None,
            "place": details["place"],
            "block": note.element,
            "arrived": None if began else _seconds(details["at"]),
            "departed": None,
            "delay": _seconds(details["delay"]),
            "stop_error_mm": None if began else self._stop_error(note.train or ""),
        }
        self.calls.append(self._calling[note.train])

    def _stop_error(self, train: str) -> float | None:
        instructor = self._railway.instructor
        return stop_error_mm(instructor.twin, train, self._railway.layout.scale) if instructor else None


def _seconds(time: Seconds | None) -> Seconds | None:
    return None if time is None else round(time, 3)
