"""Loads a scenario file."""

from collections.abc import Callable, Collection, Iterable
from pathlib import Path

from stellwerk.files.document import Document
from stellwerk.files.layout import find_layout, load_layout
from stellwerk.files.problems import Gathered
from stellwerk.files.scenario_schema import STEP_KEYS, ScenarioEntry, StepEntry
from stellwerk.files.schema import salvage
from stellwerk.files.shipped import SCENARIOS, file_beside, find_file
from stellwerk.files.timetable import load_timetable
from stellwerk.model import requests as ask
from stellwerk.model.errors import UserError
from stellwerk.model.faults import FAULT_SUBJECT, Fault, FaultKind
from stellwerk.model.layout import Layout
from stellwerk.model.rule_requests import SetSwitch
from stellwerk.model.scenario import Action, Counted, EndAlarms, PutBack, Repair, Scenario, Step
from stellwerk.model.track import Port

_DOINGS: dict[str, Action] = {
    "emergency_stop": ask.EmergencyStop(),
    "resume": ask.Resume(),
    "end_alarms": EndAlarms(),
    "pause_clock": ask.PauseClock(True),
    "continue_clock": ask.PauseClock(False),
}
_TARGETS = {
    ask.Operation.RELEASE_ROUTE: "train",
    ask.Operation.FORCE_POINTS: "points",
    ask.Operation.RESET_SECTION: "element",
    ask.Operation.SUBSTITUTE_SIGNAL: "signal",
}


def load_scenario(
    name: str | Path,
    *,
    hardware: bool = False,
    stored_trains: Callable[[Layout], Iterable[str]] = lambda _: (),
) -> Scenario:
    """A path, or the name of a shipped scenario. Raises UserError with the file, line and cause."""
    path = find_file(str(name), "scenario", SCENARIOS)
    document = Document.read(path)
    entry = salvage(document, ScenarioEntry)
    verbs = [_verb(document, index, step.keys) for index, step in enumerate(entry.steps)]
    timetable_path = file_beside(entry.timetable, path.parent) if entry.timetable else None
    if entry.timetable and not timetable_path:
        document.problem(["timetable"], f"{path.parent / entry.timetable}: there is no such timetable file.")
    try:
        layout_path = find_layout(entry.layout, path.parent)
    except UserError as error:
        document.problem(["layout"], str(error))
        document.raise_problems()
    files = Gathered()
    with files.apart():
        layout = load_layout(layout_path)
        trains = [*layout.trains, *stored_trains(layout), *entry.guests]
        reader = _StepReader(document, layout, trains, hardware)
        steps = [reader.step(index, verb, entry.steps[index]) for index, verb in enumerate(verbs) if verb]
        timetable = load_timetable(timetable_path, layout, trains) if timetable_path else None
    with files.apart():
        document.raise_problems()
    files.raise_problems()
    return Scenario(
        layout,
        tuple(steps),
        entry.seed,
        entry.until,
        entry.disturbance,
        automatic=entry.automatic,
        timetable=timetable,
        clock=entry.clock,
        compare=entry.compare,
    )


def _verb(document: Document, index: int, keys: list[str]) -> str | None:
    """The key that says what the step does."""
    where, verbs = ("steps", index), [key for key in keys if key in STEP_KEYS]
    if len(verbs) != 1:
        cause = f"has both {verbs[0]} and {verbs[1]}" if verbs else f"needs one of {', '.join(STEP_KEYS)}"
        document.problem(where, f"step {index + 1} {cause}.")
        return None
    needed, optional = STEP_KEYS[verbs[0]]
    for key in keys:
        if key not in (*verbs, *needed, *optional):
            document.problem((*where, key), f'"{key}" does not belong in a {verbs[0]} step.')
    missing = [key for key in needed if key not in keys]
    for key in missing:
        document.problem(where, f'a {verbs[0]} step needs "{key}".')
    for key in missing:
        document.set_aside((*where, key))
    return verbs[0]


class _StepReader:
    def __init__(self, document: Document, layout: Layout, trains: Iterable[str], hardware: bool) -> None:
        track = layout.track
        self._document = document
        self._layout = layout
        self._hardware = hardware
        self._index = 0
        self._trains = list(trains)
        self._last_order: dict[str, float] = {}
        self._known: dict[str, Collection[str]] = {
            "train": self._trains,
            "block": track.blocks,
            "block or station": {*track.blocks, *track.stations},
            "element": track.elements,
            "points": {name for name, junction in track.junctions.items() if junction.movable},
            "signal": layout.signals,
            "uncoupler": layout.uncouplers,
            "switch": layout.rules.switches,
            "sensor": {*layout.sensors, *track.elements},
        }

    def step(self, index: int, verb: str, entry: StepEntry) -> Step:
        self._index = index
        action = self._order(verb, entry) or self._traffic(verb, entry) or self._other(verb, entry)
        at = entry.at
        if isinstance(action, ask.Order):  # one train's orders keep the order of the file
            at = self._last_order[action.train] = max(at, self._last_order.get(action.train, 0.0))
        return Step(at, action)

    def _problem(self, key: str, cause: str) -> None:
        self._document.problem(["steps", self._index, key], cause)

    def _name(self, key: str, what: str, name: str) -> str:
        known, document = self._known[what], self._document
        if name in known or (what == "train" and document.in_doubt(["guests"])):
            return name
        if key != "move" or not self._layout.borders or document.hint(name, known):  # a neighbour may send it
            document.unknown(("steps", self._index, key), name, known, f'there is no {what} "{name}".')
        return name

    def _names(self, key: str, what: str, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(self._name(key, what, name) for name in names)

    def _order(self, verb: str, entry: StepEntry) -> ask.Order | None:
        if verb not in ("move", "shunt", "couple", "uncouple", "end_shunting"):
            return None
        train = self._name(verb, "train", getattr(entry, verb))
        match verb:
            case "move":
                via, avoid = (
                    self._names("via", "block", entry.via),
                    self._names("avoid", "element", entry.avoid),
                )
                to = self._name("to", "block or station", entry.to)
                if entry.track and to not in self._layout.borders and self._layout.track.place(to):
                    self._problem(
                        "track", f'"{to}" is no border block, so no neighbour\'s track lies beyond it.'
                    )
                return ask.Move(train, to, via, avoid, entry.time, entry.style, entry.track)
            case "shunt":
                return ask.BeginShunting(train, self._names("area", "element", entry.area))
            case "couple":
                return ask.Couple(train, self._name("to", "train", entry.to))
            case "uncouple":
                self._trains += filter(None, [entry.leaving])
                uncoupler = self._name("uncoupler", "uncoupler", entry.uncoupler)
                return ask.Uncouple(train, uncoupler, entry.behind, entry.leaving)
        return ask.EndShunting(train)

    def _traffic(self, verb: str, entry: StepEntry) -> ask.Request | None:
        value = getattr(entry, verb)
        match verb:
            case "hold" | "release":
                return ask.HoldTrain(self._name(verb, "train", value), verb == "hold", entry.reason)
            case "automatic":
                return ask.SwitchAutomatic(value)
            case "pass_through":
                return ask.PassThrough(value)
            case "stop_direction" | "release_direction":
                return ask.StopDirection(value, verb == "stop_direction")
            case "route_by_hand" | "route_automatically":
                return ask.RouteByHand(self._name(verb, "train", value), verb == "route_by_hand")
            case "hold_signal" | "release_signal":
                return ask.HoldSignal(self._name(verb, "signal", value), verb == "hold_signal")
        return None

    def _other(self, verb: str, entry: StepEntry) -> Action:
        value = getattr(entry, verb)
        match verb:
            case "fault" | "repair":
                if self._hardware:
                    self._problem(
                        verb, "faults exist only on the twin inside a run, so not with --hardware or --twin."
                    )
                return self._fault(value, entry) if verb == "fault" else Repair(value)
            case "cancel" | "remove":
                return (ask.Cancel if verb == "cancel" else ask.RemoveTrain)(self._name(verb, "train", value))
            case "throw":
                return ask.Throw(self._name(verb, "points", value), entry.lie)
            case "lock" | "unlock":
                return ask.Clamp(self._name(verb, "points", value), verb == "lock")
            case "close" | "open":
                return ask.Close(self._name(verb, "element", value), verb == "close")
            case "place":
                block = self._name("in", "block", entry.block)
                return PutBack(self._name(verb, "train", value), block, entry.facing)
            case "switch":
                if (on := {"on": True, "off": False}.get(entry.to.lower())) is None:
                    self._problem("to", f'a switch goes to on or off, not "{entry.to}".')
                return SetSwitch(self._name(verb, "switch", value), bool(on))
            case "auxiliary":
                return Counted(value, self._name("target", _TARGETS[value], entry.target), entry.reason)
        return _DOINGS[value]

    def _fault(self, kind: FaultKind, entry: StepEntry) -> Fault:
        subject = FAULT_SUBJECT.get(kind)
        for key in ("train", "element", "sensor"):
            if name := getattr(entry, key):
                self._name(key, "points" if (subject, key) == ("points", "element") else key, name)
        named = {"train": entry.train, "points": entry.element, "sensor": entry.sensor or entry.element}
        layout, watched = self._layout, named["sensor"]
        if subject and not (named[subject] or (subject == "sensor" and entry.train)):
            keys = {"train": '"train"', "points": '"element"', "sensor": '"sensor", "element" or "train"'}
            if not self._document.in_doubt(("steps", self._index)):
                self._problem("fault", f"a {kind} fault needs {keys[subject]}.")
        elif subject == "sensor" and watched and not _has_sensor(layout, watched):
            cause = f'no sensor covers "{watched}" or lies at its ends, so none could show a {kind} fault.'
            self._problem("sensor" if entry.sensor else "element", cause)
        return Fault(kind, entry.train, entry.element, entry.sensor, entry.duration)


def _has_sensor(layout: Layout, name: str) -> bool:
    """False only for track at which the twin has none. It gives a layout without sensors its own."""
    element = layout.track.elements.get(name)
    if not element or not layout.sensors or name in layout.sensors or name in layout.detector:
        return True
    return any(Port(name, port) in layout.counters for port in element.ports)
