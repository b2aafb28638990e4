"""The state file: where the trains stand, what the operator has closed or locked, counters, and learning."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from stellwerk.files.atomic import replacing
from stellwerk.files.document import Document
from stellwerk.files.schema import FORMAT, Entry, validate
from stellwerk.files.state_learned import LearnedEntry, learned_text
from stellwerk.files.state_particulars import DIGITS, Particulars, particulars, with_edits
from stellwerk.files.state_text import text_of
from stellwerk.files.values import Distance, EachKeyOnce, Flag, Name, Names, Whole, Word
from stellwerk.model.errors import UserError
from stellwerk.model.events import Started
from stellwerk.model.layout import Layout
from stellwerk.model.requests import Operation
from stellwerk.model.stock import Placed, Span
from stellwerk.model.track import Lie

_PLAY = 0.01  # m, for rounding


class SpanEntry(Entry):
    element: Name
    enter: Annotated[Name, Word]
    leave: Annotated[Name, Word]
    start: Distance
    end: Distance


class TrainEntry(Particulars):
    track: Annotated[list[SpanEntry], Field(min_length=1)]
    backward: Flag = False
    moving: Flag = False
    in_doubt: Flag = False


class StateEntry(Entry):
    format: str
    trains: dict[Name, TrainEntry]
    layout_trains: Names = ()
    from_layout: dict[Name, Particulars] | None = None
    closed: Names = ()
    suspect: Names = ()
    locked: dict[Name, Annotated[Lie, Word]] = Field(default_factory=dict)
    counters: Annotated[dict[Annotated[Operation, Word], Whole], EachKeyOnce] = Field(default_factory=dict)
    next_calls: dict[Name, Whole] = Field(default_factory=dict)
    learned: dict[Name, LearnedEntry] = Field(default_factory=dict)


def save_state(path: Path, layout: Layout, state: Started) -> None:
    content = {
        "format": FORMAT,
        "trains": {placed.train.name: _train(placed, state) for placed in state.trains},
        "layout_trains": list(layout.trains),
        "from_layout": {name: particulars(placed.train) for name, placed in layout.trains.items()},
        "closed": list(state.closed),
        "suspect": list(state.suspect),
        "locked": {points: lie.value for points, lie in state.clamped},
        "counters": dict(state.counters),
    }
    if state.next_calls:
        content["next_calls"] = dict(state.next_calls)
    with replacing(path) as scratch:
        scratch.write_text(text_of(content) + learned_text(state.learned), encoding="utf-8")


def load_state(path: Path, layout: Layout) -> Started:
    """A train that no longer fits the layout is ``unplaced``. One that is new in the layout file is added.

    An edit of the layout file that cannot be taken on trust leaves the train as stored, but ``in_doubt``, and
    ``unplaced`` says why.
    """
    try:
        entry = validate(Document.read(path), StateEntry)
    except UserError as error:
        raise UserError(f"{error}\nMend this file, or move it away to start from the layout.") from error
    trains: list[Placed] = []
    unplaced = []
    for name, found in _candidates(entry, layout):
        found = found if isinstance(found, str) else _clash(found, trains, layout, name in entry.trains)
        if isinstance(found, str):
            unplaced.append((name, found))
        else:
            trains.append(found)
    stored = {p.train.name: entry.trains[p.train.name] for p in trains if p.train.name in entry.trains}
    junctions = layout.track.junctions
    disputed = dict(_take_edits(trains, entry, layout))
    unplaced += disputed.items()
    circuits = {placed.train.name: placed.train.circuit for placed in trains}
    places = {name: range(len(t.circuit)) for name, t in stored.items() if t.circuit == circuits[name]}
    return Started(
        trains=tuple(trains),
        backward=tuple(name for name, train in stored.items() if train.backward),
        in_motion=tuple(name for name, train in stored.items() if train.moving),
        in_doubt=tuple(name for name, train in stored.items() if train.in_doubt or name in disputed),
        closed=tuple(name for name in entry.closed if name in layout.track.elements),
        clamped=tuple((n, lie) for n, lie in entry.locked.items() if n in junctions and junctions[n].movable),
        counters=tuple((operation.value, count) for operation, count in entry.counters.items()),
        unplaced=tuple(unplaced),
        suspect=tuple(name for name in entry.suspect if name in layout.track.elements),
        learned=tuple(learned.record(loco) for loco, learned in entry.learned.items()),
        next_calls=tuple((name, n) for name, n in entry.next_calls.items() if n in places.get(name, ())),
    )


def _train(placed: Placed, state: Started) -> dict[str, Any]:
    train = placed.train
    content = {
        "track": [
            {"element": p.element, "enter": p.enter, "leave": p.leave}
            | {"start": abs(round(start, DIGITS)), "end": round(end, DIGITS)}
            for p, start, end in placed.spans
        ],
        "backward": train.name in state.backward,
        "moving": train.name in state.in_motion,
        "in_doubt": train.name in state.in_doubt,
    }
    return particulars(train) | {key: value for key, value in content.items() if value}


def _candidates(entry: StateEntry, layout: Layout) -> Iterator[tuple[str, Placed | str]]:
    for name, train in entry.trains.items():
        yield name, _placed(name, train, layout)
    for name, placed in layout.trains.items():
        if name not in entry.layout_trains and name not in entry.trains:
            yield name, placed


def _take_edits(trains: list[Placed], entry: StateEntry, layout: Layout) -> list[tuple[str, str]]:
    """Changes ``trains`` as the layout file has changed, and gives those that need the operator, and why."""
    disputed = []
    for index, placed in enumerate(trains):
        name = placed.train.name
        if entry.from_layout is not None and name in entry.trains and name in layout.trains:
            train, dispute = with_edits(placed.train, entry.from_layout.get(name), layout.trains[name].train)
            trains[index] = replace(placed, train=train)
            if dispute:
                disputed.append((name, dispute))
    return disputed


def _placed(name: str, entry: TrainEntry, layout: Layout) -> Placed | str:
    """Or why the layout, as it is now, cannot hold it."""
    if entry.loco is not None and entry.loco not in layout.locos:
        return f"the layout has no loco {entry.loco}"
    if not 0 <= entry.loco_index < len(entry.vehicles):
        return "its loco is none of its vehicles"
    spans = []
    for span in entry.track:
        passage = layout.track.passage(span.element, span.enter, span.leave)
        if passage is None or not span.start <= span.end <= passage.length + _PLAY:
            return f"it stood on {span.element}, which has changed or gone"
        spans.append(Span(passage, min(span.start, passage.length), min(span.end, passage.length)))
    whole = abs(sum(span.end - span.start for span in spans) - sum(entry.vehicles)) <= _PLAY
    for one, other in pairwise(spans):
        whole &= other.passage in layout.track.after(one.passage)
        whole &= one.end >= one.passage.length - _PLAY and other.start <= _PLAY
    if not whole:
        return f"the track at {spans[-1].passage.element} has changed"
    return Placed(entry.train(name), tuple(spans))


def _clash(placed: Placed, others: list[Placed], layout: Layout, was_stored: bool) -> Placed | str:
    """Stored trains may share track, as shunting leaves them. A new one needs a section of its own."""

    def sections(train: Placed) -> set[str]:
        return {layout.detector.get(span.passage.element, span.passage.element) for span in train.spans}

    for other in others:
        if placed.train.loco and placed.train.loco == other.train.loco:
            return f"{placed.train.loco} hauls {other.train.name}"
        if not was_stored and sections(placed) & sections(other):
            return f"{other.train.name} stands in its place"
    return placed
