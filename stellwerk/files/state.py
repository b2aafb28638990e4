"""The state file: where the trains stand, what the operator has closed or locked, counters, and learning."""

from collections.abc import Iterator
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import Field

from stellwerk.files.atomic import replacing
from stellwerk.files.document import Document
from stellwerk.files.schema import FORMAT, Entry, validate
from stellwerk.files.state_learned import DUMPER, LearnedEntry, learned_text
from stellwerk.files.state_wagons import StoredWagons
from stellwerk.files.values import Count, Distance, Duration, Flag, Length, Name, Names, Whole, Word
from stellwerk.model.errors import UserError
from stellwerk.model.events import Started
from stellwerk.model.layout import Layout
from stellwerk.model.requests import Operation
from stellwerk.model.stock import Placed, Span, Train
from stellwerk.model.track import Lie

_DIGITS = 5
_PLAY = 0.01  # m, for rounding


class SpanEntry(Entry):
    element: Name
    enter: Name
    leave: Name
    start: Distance
    end: Distance


class TrainEntry(Entry):
    vehicles: Annotated[list[Length], Field(min_length=1)]
    track: Annotated[list[SpanEntry], Field(min_length=1)]
    loco: Name | None = None
    loco_index: Whole = 0
    kind: Annotated[Literal["goods", "passenger"], Word] = "goods"
    priority: Whole = 0
    axles: Count | None = None
    circuit: Names = ()
    dwell: Duration | None = None
    wagons: StoredWagons | None = None
    backward: Flag = False
    moving: Flag = False
    in_doubt: Flag = False


class StateEntry(Entry):
    format: str
    trains: dict[Name, TrainEntry]
    layout_trains: Names = ()
    closed: Names = ()
    suspect: Names = ()
    locked: dict[Name, Annotated[Lie, Word]] = Field(default_factory=dict)
    counters: dict[Annotated[Operation, Word], Whole] = Field(default_factory=dict)
    next_calls: dict[Name, Whole] = Field(default_factory=dict)
    learned: dict[Name, LearnedEntry] = Field(default_factory=dict)


def save_state(path: Path, layout: Layout, state: Started) -> None:
    content = {
        "format": FORMAT,
        "trains": {placed.train.name: _train(placed, state) for placed in state.trains},
        "layout_trains": list(layout.trains),
        "closed": list(state.closed),
        "suspect": list(state.suspect),
        "locked": {points: lie.value for points, lie in state.clamped},
        "counters": dict(state.counters),
    }
    if state.next_calls:
        content["next_calls"] = dict(state.next_calls)
    text = yaml.dump(content, Dumper=DUMPER, sort_keys=False, allow_unicode=True, default_flow_style=None)
    with replacing(path) as scratch:
        scratch.write_text(text + learned_text(state.learned), encoding="utf-8")


def load_state(path: Path, layout: Layout) -> Started:
    """A train that no longer fits the layout is ``unplaced``. One that is new in the layout file is added."""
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
    places = {name: range(len(train.circuit)) for name, train in stored.items()}
    return Started(
        trains=tuple(trains),
        backward=tuple(name for name, train in stored.items() if train.backward),
        in_motion=tuple(name for name, train in stored.items() if train.moving),
        in_doubt=tuple(name for name, train in stored.items() if train.in_doubt),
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
        "loco": train.loco,
        "vehicles": [round(length, _DIGITS) for length in train.vehicles],
        "loco_index": train.loco_index,
        "kind": train.kind,
        "priority": train.priority,
        "axles": train.axles,
        "circuit": list(train.circuit),
        "wagons": train.wagons and asdict(train.wagons),
        "track": [
            {"element": p.element, "enter": p.enter, "leave": p.leave}
            | {"start": abs(round(start, _DIGITS)), "end": round(end, _DIGITS)}
            for p, start, end in placed.spans
        ],
        "backward": train.name in state.backward,
        "moving": train.name in state.in_motion,
        "in_doubt": train.name in state.in_doubt,
    }
    dwell = {} if train.dwell is None else {"dwell": train.dwell}
    return {key: value for key, value in content.items() if value} | dwell


def _candidates(entry: StateEntry, layout: Layout) -> Iterator[tuple[str, Placed | str]]:
    for name, train in entry.trains.items():
        yield name, _placed(name, train, layout)
    for name, placed in layout.trains.items():
        if name not in entry.layout_trains and name not in entry.trains:
            yield name, placed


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
    particulars = entry.loco, entry.loco_index, entry.kind, entry.priority, entry.axles, entry.circuit
    wagons = entry.wagons.wagons() if entry.wagons else None
    return Placed(Train(name, tuple(entry.vehicles), *particulars, entry.dwell, wagons), tuple(spans))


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
