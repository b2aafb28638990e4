"""What is wrong with a draft, as the layout's own reader finds it, and where on the plan that is."""

from collections.abc import Iterator
from pathlib import Path

from stellwerk.editing.plan import Plan, Thing, read_port, some
from stellwerk.editing.shapes import PORTS
from stellwerk.files.document import Document, Where
from stellwerk.files.layout import read_layout
from stellwerk.files.problems import Caution, FileProblems
from stellwerk.files.text import fold
from stellwerk.language import sentence, tr
from stellwerk.model.layout import Layout
from stellwerk.model.panel import Point
from stellwerk.model.value import value

_NEAR = 1.5  # grid units
_MOST_NEAR_MISSES = 50
_MOST_MARKS = 20  # for one warning, which may be about every element
_NAMED = (*PORTS, "signals", "sensors", "locos", "trains")


@value
class Problem:
    text: str
    fatal: bool  # the layout does not load; else it is a warning
    things: tuple[Thing, ...] = ()
    spots: tuple[Point, ...] = ()
    key: str = ""  # of the first thing; where there is none, the key at the top of the file


@value
class Verdict:
    problems: tuple[Problem, ...]
    layout: Layout | None


def examine(plan: Plan, file: Path) -> Verdict:
    """Slow for a large layout. It changes nothing, so it may run on another thread."""
    if not plan.sections:
        return Verdict((Problem(tr("There is no track yet."), True),), None)
    layout = None
    try:
        layout = read_layout(document := Document(plan.tree.text, str(file)))
        problems = [_warning(plan, caution) for caution in document.cautions]
    except FileProblems as error:
        problems = [_error(plan, *problem) for problem in error.problems]
    return Verdict((*problems, *_near_misses(plan)), layout)


def spot(plan: Plan, thing: Thing) -> Point | None:
    if thing.section in PORTS:
        return shape.centre if (shape := plan.shapes.get(thing.name)) else None
    if thing.section == "captions":
        return plan.captions[thing.name].at
    keys = plan.keys(thing)
    if thing.section != "trains" and (port := read_port(keys.get("at"))):
        return plan.ends.get(port)
    names = some(keys.get("covers") or keys.get("at"))
    return next((plan.shapes[name].centre for name in names if name in plan.shapes), None)


def _things(plan: Plan, where: Where) -> list[Thing]:
    things = []
    match where:
        case ["links", int(index), *_]:
            ports = (read_port(text) for text in some(plan.tree.get("links", index)))
            things = [plan.element(port.element) for port in ports if port and port.element in plan.sections]
        case ["panel", str(section), name, *_] | [str(section), name, *_] if fold(section) in _NAMED:
            things = [Thing(fold(section), str(name))]
    return [thing for thing in things if plan.has(thing)]


def _error(plan: Plan, line: int, cause: str, where: Where) -> Problem:
    things, text = _things(plan, where), sentence(cause)
    if not things:
        return Problem(
            tr("Line {line}: {cause}", line=line, cause=text), True, key=fold(str(where[0])) if where else ""
        )
    key = fold(str(where[2])) if where[2:] else ""
    return Problem(text[:1].upper() + text[1:], True, tuple(things), _spots(plan, things), key)


def _warning(plan: Plan, caution: Caution) -> Problem:
    places = caution.places[:_MOST_MARKS]
    things = list(dict.fromkeys(thing for where in places for thing in _things(plan, where)))
    return Problem(sentence(caution.sentence), False, tuple(things), _spots(plan, things))


def _near_misses(plan: Plan) -> Iterator[Problem]:
    for _, (one, other) in zip(range(_MOST_NEAR_MISSES), plan.near_misses(_NEAR), strict=False):
        text = tr("{one} and {other} nearly touch, but are not linked.", one=one, other=other)
        yield Problem(
            text, False, (plan.element(one.element), plan.element(other.element)), (plan.ends[one],)
        )


def _spots(plan: Plan, things: list[Thing]) -> tuple[Point, ...]:
    return tuple(point for thing in things if (point := spot(plan, thing)))
