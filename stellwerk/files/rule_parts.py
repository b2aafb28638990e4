"""Reads the triggers, conditions and actions of a rule."""

from typing import cast, get_args

from stellwerk.files.layout_schema import Function
from stellwerk.files.rule_clauses import Clause, Form, Node
from stellwerk.files.rule_names import ASPECTS, LIES, Counted, Names, time_of_day
from stellwerk.files.text import fold
from stellwerk.files.values import Duration, Speed
from stellwerk.model import requests as ask
from stellwerk.model.rule_requests import EnableRule, FreeLock, SetSwitch, SwitchAccessory
from stellwerk.model.rules import (
    THIS_TRAIN,
    Action,
    Ask,
    Cause,
    Compare,
    Condition,
    Count,
    Fact,
    Is,
    Relation,
    Several,
    StartCountdown,
    StopCountdown,
    TakeLock,
    Trigger,
    Value,
)

TRIGGERS = {
    **dict.fromkeys(("enters", "leaves", "stops", "arrives"), Form((), ("train", "towards"))),
    "signal": Form((), ("shows",)),
    "points": Form((), ("lie",)),
    "countdown": Form(),
    "variable": Form((), ("is",)),
    "switch": Form((), ("is",)),
    "time": Form(),
}
CONDITIONS = {
    "variable": Form((), get_args(Relation)),
    **dict.fromkeys(("occupied", "free"), Form()),
    "signal": Form(("shows",)),
    "points": Form(("lie",)),
    **dict.fromkeys(("switch", "countdown", "lock"), Form(("is",))),
    "train": Form((), ("in", "kind", "towards", "running")),
    **dict.fromkeys(("any", "all", "not"), Form()),
}
ACTIONS = {
    "move": Form(("to",), ("via", "avoid", "time")),
    "route": Form(("to",), ("via", "avoid")),
    **dict.fromkeys(("route_automatically", "cancel", "hold_train", "release_train", "lift_limit"), Form()),
    "limit_speed": Form(("to",)),
    "function": Form(("train", "to")),
    **dict.fromkeys(("hold_signal", "release_signal"), Form()),
    "throw": Form(("lie",)),
    **dict.fromkeys(("accessory", "switch", "set", "add"), Form(("to",))),
    "subtract": Form(("from",)),
    "start_countdown": Form((), ("seconds",)),
    **dict.fromkeys(("stop_countdown", "enable", "disable", "take_lock", "free_lock"), Form()),
}
_OF_A_TRAIN = {
    "kind": (Fact.KIND, ("goods", "passenger")),
    "towards": (Fact.TOWARDS, ("a", "b")),
    "running": (Fact.RUNNING, ("forward", "backward")),
}


def read_triggers(node: Node, names: Names) -> list[Trigger]:
    """One for each element, train and value that it names."""
    if isinstance(typed := node.filled().value, str) and fold(typed) == "start":
        return [Trigger(Cause.START)]
    clause = node.clause("trigger", TRIGGERS, "{enters: BLOCK}, or the word start")
    cause, subject = Cause(clause.verb), clause.subject
    trains: tuple[str | None, ...] = names.many("train", clause.items("train")) or (None,)
    values: list[Value] = []
    match cause:
        case Cause.TIME:
            return [Trigger(cause, "", time_of_day(time)) for time in subject.some()]
        case Cause.ENTERS | Cause.LEAVES | Cause.STOPS | Cause.ARRIVES:
            subjects = names.elements(subject)
            ports = {port: port for name in subjects for port in names.track.elements[name].ports}
            values += (port.word(ports) for port in clause.items("towards"))
        case _:
            subjects = names.many(clause.verb, subject.some())
            values += (aspect.word(ASPECTS) for aspect in clause.items("shows"))
            values += (lie.word(LIES).value for lie in clause.items("lie"))
            values += (
                value.on() if cause is Cause.SWITCH else value.read(Counted) for value in clause.items("is")
            )
    return [
        Trigger(cause, name, value, train)
        for name in dict.fromkeys(subjects)
        for value in dict.fromkeys(values or [None])
        for train in dict.fromkeys(trains)
    ]


def read_condition(node: Node, names: Names) -> Condition:
    clause = node.clause("condition", CONDITIONS, "{free: BLOCK}")
    verb, subject, keys = clause.verb, clause.subject, clause.keys
    match verb:
        case "any" | "all" | "not":
            return Several(verb, tuple(read_condition(part, names) for part in subject.some()))
        case "occupied" | "free":
            parts = tuple(Is(Fact.OCCUPANCY, element, (verb,)) for element in names.elements(subject))
            return Several("all" if verb == "free" else "any", parts)
        case "train":
            return _train_condition(clause, names)
    name = names.one(verb, subject)
    match verb:
        case "signal":
            return Is(Fact.ASPECT, name, tuple(aspect.word(ASPECTS) for aspect in keys["shows"].some()))
        case "points":
            return Is(Fact.LIE, name, (keys["lie"].word(LIES),))
        case "switch":
            return Is(Fact.SWITCH, name, (keys["is"].on(),))
        case "countdown":
            return Is(Fact.COUNTING, name, (keys["is"].word({"running": True, "stopped": False}),))
        case "lock":
            return Is(Fact.TAKEN, name, (keys["is"].word({"taken": True, "free": False}),))
    if len(keys) == 1:
        raise subject.flaw(f'"variable" needs one of {", ".join(get_args(Relation))}.')
    relations = (key for key in keys if key != verb)
    return Several(
        "all", tuple(Compare(name, cast(Relation, key), names.amount(keys[key])) for key in relations)
    )


def _train_condition(clause: Clause, names: Names) -> Condition:
    """Alone, it asks which train set the rule off. With more keys, it asks about any one of those named."""
    if len(clause.keys) == 1:
        names.this_train = names.this_train or clause.subject
        return Is(Fact.TRAIN, THIS_TRAIN, names.many("train", clause.subject.some()))
    facts = [(Fact.PLACE, names.elements(clause.keys["in"]))] if "in" in clause.keys else []
    for key, (fact, words) in _OF_A_TRAIN.items():
        if key in clause.keys:
            facts.append((fact, (clause.keys[key].word({word: word for word in words}),)))
    trains = [names.train(train) for train in clause.subject.some()]
    each = (Several("all", tuple(Is(fact, train, values) for fact, values in facts)) for train in trains)
    return Several("any", tuple(each))


def read_action(node: Node, names: Names) -> Action:
    clause = node.clause("action", ACTIONS, "{hold_signal: SIGNAL}")
    subject, keys = clause.subject, clause.keys
    match clause.verb:
        case "set":
            return Count(names.one("variable", subject), "set", names.amount(keys["to"]))
        case "add":
            return Count(names.one("variable", keys["to"]), "add", names.amount(subject))
        case "subtract":
            return Count(names.one("variable", keys["from"]), "subtract", names.amount(subject))
        case "start_countdown":
            seconds = clause.get("seconds", lambda typed: typed.read(Duration), None)
            return StartCountdown(names.one("countdown", subject), seconds)
        case "stop_countdown":
            return StopCountdown(names.one("countdown", subject))
        case "take_lock":
            return TakeLock(names.one("lock", subject))
        case "route":
            return Ask((ask.RouteByHand(names.train(subject), True), _move(clause, names)))
    return Ask((_request(clause, names),))


def _move(clause: Clause, names: Names) -> ask.Move:
    train, to = names.train(clause.subject), names.one("block or station", clause.keys["to"])
    via, avoid = names.many("block", clause.items("via")), names.many("element", clause.items("avoid"))
    if (time := clause.get("time", lambda typed: typed.read(Duration), None)) == 0:
        raise clause.keys["time"].flaw('"time" must be more than 0.')
    return ask.Move(train, to, via, avoid, time)


def _request(clause: Clause, names: Names) -> ask.Request:
    verb, subject, keys = clause.verb, clause.subject, clause.keys
    match verb:
        case "move":
            return _move(clause, names)
        case "route_automatically":
            return ask.RouteByHand(names.train(subject), False)
        case "cancel":
            return ask.Cancel(names.train(subject))
        case "hold_train" | "release_train":
            return ask.HoldTrain(names.train(subject), verb == "hold_train")
        case "limit_speed" | "lift_limit":
            return ask.LimitSpeed(
                names.train(subject), clause.get("to", lambda typed: typed.read(Speed), None)
            )
        case "function":
            return ask.SwitchFunction(names.train(keys["train"]), subject.read(Function), keys["to"].on())
        case "hold_signal" | "release_signal":
            return ask.HoldSignal(names.one("signal", subject), verb == "hold_signal")
        case "throw":
            return ask.Throw(names.one("points", subject), keys["lie"].word(LIES))
        case "accessory":
            return SwitchAccessory(names.one(verb, subject), keys["to"].on())
        case "switch":
            return SetSwitch(names.one(verb, subject), keys["to"].on())
        case "enable" | "disable":
            return EnableRule(names.one("rule or group", subject), verb == "enable")
    return FreeLock(names.one("lock", subject))
