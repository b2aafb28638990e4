"""Where a layout names its things, so that renaming and deleting follow through."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from stellwerk.editing.edit import Edit
from stellwerk.editing.plan import Plan, Thing, read_port, some
from stellwerk.editing.rule_references import Place, rule_references, scalars
from stellwerk.editing.shapes import PORTS
from stellwerk.files.text import typed_name
from stellwerk.files.tree import Exact, Group, Step, child
from stellwerk.language import tr
from stellwerk.model.errors import UserError
from stellwerk.model.track import Port

_AT_A_PORT = ("signals", "sensors", "uncouplers")


class _Mention(NamedTuple):
    path: Place
    text: str


def _kind(section: str) -> str:
    return "elements" if section in PORTS else section


def _ports(plan: Plan) -> Iterator[tuple[Place, Port]]:
    for index, pair in enumerate(plan.pairs):
        for side, linked in enumerate(pair or ()):
            yield ("links", index, side), linked
    for section in _AT_A_PORT:
        for name, keys in plan.entries(section):
            if port := read_port(keys.get("at")):
                yield (section, Exact(name), "at"), port


def _mentions(plan: Plan, kind: str) -> Iterator[_Mention]:
    """Outside the rules, and but for ports."""
    places = {
        "elements": (("sensors", "covers"), ("trains", "at"), ("trains", "circuit")),
        "stations": (("trains", "circuit"),),
        "locos": (("trains", "loco"),),
    }
    for section, key in places.get(kind, ()):
        for name, keys in plan.entries(section):
            yield from map(_Mention._make, scalars((section, Exact(name), key), keys.get(key)))


def rename(edit: Edit, thing: Thing, new: str) -> Thing:
    plan, old, kind, new = edit.plan, thing.name, _kind(thing.section), typed_name(new)
    if new == old:
        return thing
    if not new:
        raise UserError(tr("A name cannot be empty."))
    if new == "<<" or new in (plan.sections if kind == "elements" else plan.names(thing.section)):
        raise UserError(tr("The name {name} is taken.", name=new))
    edit.rename([thing.section], old, new)
    _respell(edit, plan, kind, old, new)
    if kind == "elements":
        edit.rename(["panel", thing.section], old, new)
        edit.unwritten = {new if name == old else name: shape for name, shape in edit.unwritten.items()}
        for path, port in _ports(plan):
            if port.element == old:
                edit.put(path, f"{new}.{plan.tree.get(*path).rpartition('.')[2]}")
    return Thing(thing.section, new)


def follow_station(edit: Edit, old: str, new: str) -> None:
    """Once no block is left in the station of the old name, circuits and rules call at the new one."""
    plan = edit.plan
    if old not in plan.sections and all(keys.get("station") != old for _, keys in plan.entries("blocks")):
        respell_places(edit, old, new)


def respell_places(edit: Edit, old: str, new: str) -> None:
    """In circuits and rules."""
    _respell(edit, edit.plan, "stations", old, new)


def _respell(edit: Edit, plan: Plan, kind: str, old: str, new: str) -> None:
    in_rules = rule_references(plan.tree.get("rules"), "elements" if kind == "stations" else kind)
    for path, text in [*_mentions(plan, kind), *((each.path, each.text) for each in in_rules)]:
        if text == old:
            edit.put(path, new)


def move_ports(edit: Edit, moves: Mapping[Port, Port], links_only: bool = False) -> None:
    """What is linked to a port, or stands at it, goes to another."""
    for path, port in list(_ports(edit.plan)):
        if port in moves and (path[0] == "links" or not links_only):
            edit.put(path, str(moves[port]))


def delete(edit: Edit, things: Collection[Thing]) -> list[Thing]:
    """Also what cannot be without them. Gives all that went, with rules as things of the section "rules"."""
    plan, gone = edit.plan, dict.fromkeys(things)
    elements = {thing.name for thing in things if thing.section in PORTS}
    drops: dict[Place, set[Step]] = defaultdict(set)
    for path, port in _ports(plan):
        if port.element in elements and path[0] == "links":
            drops[path[:1]].add(path[1])
        elif port.element in elements:
            gone[Thing(str(path[0]), str(path[1]))] = None
    for name, keys in plan.entries("sensors"):
        if (covers := some(keys.get("covers"))) and elements.issuperset(covers):
            gone[Thing("sensors", name)] = None
    gone |= {
        Thing("trains", n): None for n, keys in plan.entries("trains") if str(keys.get("at")) in elements
    }
    names: dict[str, set[str]] = defaultdict(set)
    for thing in gone:
        names[_kind(thing.section)].add(thing.name)
        drops[thing.path[:-1]].add(thing.path[-1])
        if thing.section in PORTS:
            drops["panel", thing.section].add(Exact(thing.name))
    stations = [(name, str(keys.get("station"))) for name, keys in plan.entries("blocks")]
    left = {station for name, station in stations if name not in elements} | plan.sections.keys() - elements
    names["elements"] = (elements | {station for name, station in stations if name in elements}) - left
    rules = []
    for kind, missing in names.items():
        for path, text in _mentions(plan, kind):
            if text in missing:
                drops[path[:-1]].add(path[-1])
        for each in rule_references(plan.tree.get("rules"), kind):
            if each.text in missing:
                path = (
                    each.path if _one_of_several(plan, each.path, missing) and each.alternative else each.item
                )
                drops[path[:-1]].add(path[-1])
                rules += [Thing("rules", each.rule)] * (path == each.item)
    for within in sorted(drops, key=len, reverse=True):
        edit.drop(within, drops[within])
    _drop_empty_sections(edit, {within for within in drops if within and within != ("blocks",)})
    if elements & edit.unwritten.keys():
        edit.unwritten = {name: shape for name, shape in edit.unwritten.items() if name not in elements}
    return [*gone, *dict.fromkeys(rules)]


def _one_of_several(plan: Plan, path: Place, missing: set[str]) -> bool:
    return isinstance(path[-1], int) and not missing.issuperset(some(plan.tree.get(*path[:-1])))


def _drop_empty_sections(edit: Edit, touched: set[Place]) -> None:
    for within in sorted(touched, key=len, reverse=True):
        group = child(edit.tree.root, *within)
        section = len(within) == 1 or within[0] == "panel"
        if section and isinstance(group, Group) and not group.entries and "#" not in group.text:
            edit.drop(within[:-1], within[-1:])
