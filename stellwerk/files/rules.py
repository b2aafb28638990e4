"""Reads a layout's ``rules``: first what they declare, with templates filled in, and then each rule."""

from dataclasses import replace
from functools import partial
from itertools import count

from stellwerk.files.document import Document, Nothing
from stellwerk.files.rule_clauses import Clause, Flawed, Form, Node, each
from stellwerk.files.rule_names import Counted, Names
from stellwerk.files.rule_parts import read_action, read_condition, read_triggers
from stellwerk.files.schema import top_value
from stellwerk.files.text import fold
from stellwerk.files.values import Duration
from stellwerk.model.errors import did_you_mean
from stellwerk.model.layout import Layout
from stellwerk.model.rules import Cause, Rule, Rulebook
from stellwerk.model.units import Seconds

MOST_ITEMS = 5000  # with templates filled in
DEEPEST = 10  # groups and templates, one in the other

ITEMS = {
    "rule": Form(("when", "do"), ("if", "else", "enabled")),
    "group": Form(("rules",), ("enabled",)),
    "template": Form(("rules",), ("parameters",)),
    "use": Form((), ("with",)),
    "switch": Form((), ("is",)),
    "variable": Form((), ("is",)),
    "countdown": Form(("seconds",)),
    "lock": Form(),
}
_WITH_NO_TRAIN = {Cause.POINTS, Cause.TIME, Cause.START}


def read_rules(layout: Layout, document: Document) -> Rulebook:
    """Notes every problem in the document, and leaves out the rules that have one."""
    top = Node(document, top_value(document, "rules") or Nothing(), ("rules",), "rules", count())
    found = _Declarations()
    found.read(top, ())
    book = Rulebook((), found.enabled, found.variables, found.switches, found.countdowns, tuple(found.locks))
    names = Names(layout, book, found.whole)
    rules = []
    for name, clause, groups in found.rules:
        try:
            rules.append(_rule(name, clause, groups, names))
        except Flawed:
            continue
    return replace(book, rules=tuple(rules))


def _rule(name: str, clause: Clause, groups: tuple[str, ...], names: Names) -> Rule:
    names.this_train = None
    several = each(clause.keys["when"].some(), partial(read_triggers, names=names))
    triggers = tuple(trigger for triggers in several for trigger in triggers)
    conditions = tuple(each(clause.items("if"), partial(read_condition, names=names)))
    actions = tuple(each(clause.keys["do"].some(), partial(read_action, names=names)))
    otherwise = tuple(each(clause.items("else"), partial(read_action, names=names)))
    if names.this_train and triggers and all(trigger.cause in _WITH_NO_TRAIN for trigger in triggers):
        raise names.this_train.flaw(f'no train sets "{name}" off, so it has no "this train".')
    if otherwise and not clause.items("if"):
        raise clause.keys["else"].flaw('"else" needs an "if".')
    return Rule(name, triggers, conditions, actions, otherwise, groups)


class _Declarations:
    def __init__(self) -> None:
        self.rules: list[tuple[str, Clause, tuple[str, ...]]] = []
        self.enabled: dict[str, bool] = {}
        self.variables: dict[str, int] = {}
        self.switches: dict[str, bool] = {}
        self.countdowns: dict[str, Seconds] = {}
        self.locks: list[str] = []
        self._templates: dict[str, Clause] = {}
        self._declared: dict[tuple[str, str], Node] = {}
        self.whole = True  # else a name that seems unknown may be declared in a flawed item
        self._items = 0
        self._depth = 0

    def read(self, items: Node, groups: tuple[str, ...]) -> None:
        example = "{rule: NAME, when: ..., do: ...}"
        typed = items.items()
        clauses = list(each(typed, lambda item: item.clause("item", ITEMS, example)))
        self.whole &= len(clauses) == len(typed)
        self._items += len(clauses) + 1
        if self._depth > DEEPEST:
            items.flaw(f"templates and groups are nested more than {DEEPEST} deep. Does one use itself?")
            items.document.raise_problems()
        if self._items > MOST_ITEMS:
            items.flaw(f"the rules come to more than {MOST_ITEMS:,} items.")
            items.document.raise_problems()
        self._depth += 1
        for clause in sorted(clauses, key=lambda clause: clause.verb != "template"):
            try:
                self._declare(clause, groups)
            except Flawed:
                self.whole = False
        self._depth -= 1

    def _declare(self, clause: Clause, groups: tuple[str, ...]) -> None:
        if clause.verb == "use":
            self.read(self._filled(clause), groups)
            return
        name = self._new_name(clause)
        match clause.verb:
            case "template" if self._depth > 1:
                raise clause.subject.flaw("a template cannot be defined inside a group or another template.")
            case "template":
                self._templates[name] = clause
            case "rule" | "group":
                self.enabled[name] = clause.get("enabled", Node.on, True)
                if clause.verb == "rule":
                    self.rules.append((name, clause, groups))
                else:
                    self.read(clause.keys["rules"], (*groups, name))
            case "switch":
                self.switches[name] = clause.get("is", Node.on, False)
            case "variable":
                self.variables[name] = clause.get("is", lambda typed: typed.read(Counted), 0)
            case "countdown":
                self.countdowns[name] = clause.keys["seconds"].read(Duration)
            case "lock":
                self.locks.append(name)

    def _new_name(self, clause: Clause) -> str:
        node, name = clause.subject, clause.subject.text()
        what = "rule or group" if clause.verb in ("rule", "group") else clause.verb
        if (first := self._declared.setdefault((what, name), node)) is node:
            return name
        if first.where == node.where:
            raise node.flaw(f'each use makes a {clause.verb} "{name}". Put a parameter into its name.')
        raise node.flaw(f'there is already a {what} "{name}", on line {node.document.line(first.where)}.')

    def _filled(self, use: Clause) -> Node:
        if not self.whole and use.subject.text() not in self._templates:
            raise Flawed
        name = use.subject.name("template", self._templates)
        template = self._templates[name]
        given = _mapping(use.keys["with"]) if "with" in use.keys else {}
        parameters: dict[str, Node | None] = {}  # each with its default
        for item in template.items("parameters"):
            if isinstance(item.value, dict):
                parameters |= _mapping(item)
            else:
                parameters[fold(item.text())] = None
        for key, node in given.items():
            if key not in parameters:
                raise node.flaw(f'"{name}" has no parameter "{node.label}".{did_you_mean(key, parameters)}')
        values = {key: node for key, node in (parameters | given).items() if node}
        if missing := [key for key in parameters if key not in values]:
            raise use.subject.flaw(f'"{name}" needs a value for {", ".join(missing)}, under "with".')
        line = use.subject.use or use.subject.document.line(use.subject.where)
        return replace(template.keys["rules"], parameters=values, use=line)


def _mapping(node: Node) -> dict[str, Node]:
    return node.pairs("{parameter: value}")
