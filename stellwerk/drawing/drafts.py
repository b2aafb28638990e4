"""Gives a piece of track its columns and lanes, and moves its turns about if it looks tangled."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random
from typing import NamedTuple

import networkx as nx

from stellwerk.drawing.columns import assign_columns, make_room_for_sidings
from stellwerk.drawing.crossings import bent_ports
from stellwerk.drawing.facing import Facing, Links, choose_facing, is_turn
from stellwerk.drawing.lanes import assign_lanes
from stellwerk.drawing.sketch import Sketch
from stellwerk.model.track import Port, Track

# Costs, in columns of track.
_CROSSING = 60
_TURN = 25
_ASKEW = 15  # a track that does not line up with the others of its station

_MOST_DRAFTS = 120
_EFFORT = 3000  # elements in all drafts together
_PATIENCE = 12  # drafts in a row that are no better than an untangled one
_STRAY = 10  # the search goes on from a draft that costs so much more than the best


class Draft(NamedTuple):
    facing: Facing
    sketch: Sketch
    taken: dict[int, int]  # the columns in each lane, as a bit mask
    crossings: int
    cost: int


def best_draft(track: Track, names: Sequence[str]) -> Draft:
    """For one connected piece of track."""
    ports = (Port(name, port) for name in names for port in track.elements[name].ports)
    links = {port: track.links[port] for port in ports if port in track.links}
    bent = bent_ports(track, names)

    def drafted(facing: Facing, *, roomy: bool = False) -> Draft:
        sketch = Sketch(track, links, facing, bent)
        if roomy:
            make_room_for_sidings(sketch)
        assign_columns(sketch)
        taken, crossings = assign_lanes(sketch)
        askew = sum(len({node.column for node in tracks}) - 1 for tracks in sketch.stations())
        length = sum(columns.bit_count() for columns in taken.values())
        length += sum(turn.span for turn in sketch.turns)
        cost = length + _CROSSING * crossings + _TURN * len(sketch.turns) + _ASKEW * askew
        return Draft(facing, sketch, taken, crossings, cost)

    best = drafted(choose_facing(names, links))
    drafts = min(_MOST_DRAFTS, _EFFORT // len(track.elements))
    if drafts and _is_tangled(best):
        variants, idle = _Variants(links, best.facing), 0
        for draft in map(drafted, islice(variants, drafts)):
            if draft.cost <= best.cost + _STRAY:
                variants.facing = draft.facing
            best, idle = (draft, 0) if draft.cost < best.cost else (best, idle + 1)
            if idle > _PATIENCE and not _is_tangled(best):
                break
    if drafts and best.crossings:
        return min(best, drafted(best.facing, roomy=True), key=lambda draft: draft.cost)
    return best


def _is_tangled(draft: Draft) -> bool:
    """A plain ring has two turns."""
    turns = draft.sketch.turns
    return bool(turns) and (draft.crossings > 0 or len(turns) > 2 or (len(turns) == 1 and turns[0].span > 4))


class _Variants:
    """Facings that differ from the present one by a stretch of track that is turned round."""

    def __init__(self, links: Links, facing: Facing) -> None:
        self.facing = facing
        self._links = links
        self._random = Random(0)
        self._ports: dict[str, list[Port]] = {name: [] for name in facing}
        graph: nx.MultiGraph[str] = nx.MultiGraph()
        for near, far in links.items():
            if near.element != far.element:
                self._ports[near.element].append(near)
                if near < far:
                    graph.add_edge(near.element, far.element)
        self._bridges = {frozenset(pair) for pair in nx.bridges(graph)}

    def __iter__(self) -> Iterator[Facing]:
        seen, first = {tuple(self.facing.values())}, next(iter(self.facing))
        for _ in range(4 * _MOST_DRAFTS):
            turned = self._stretch()
            way = -1 if first in turned else 1
            facing = {name: way * (-was if name in turned else was) for name, was in self.facing.items()}
            if (key := tuple(facing.values())) not in seen:
                seen.add(key)
                yield facing

    def _stretch(self) -> set[str]:
        """With its dead ends, and where turning it adds no turn, or now and then two."""
        choice, links = self._random.choice, self._links
        turns = {near for near, far in links.items() if is_turn(near, far, self.facing)}
        starts = [near.element for near in links if near in turns] if self._random.random() < 0.6 else []
        queue, grown = deque([choice(starts or list(self.facing))]), dict[str, None]()
        added, allowed, sizes = 0, choice((0, 0, 1, 2)), []
        while queue:
            if (name := queue.popleft()) in grown:
                continue
            grown[name] = None
            for port in self._ports[name]:
                other = links[port].element
                added += 1 if (port in turns) == (other in grown) else -1
                if frozenset((name, other)) in self._bridges:
                    queue.appendleft(other)
                elif port not in turns:
                    queue.append(other)
            if added <= allowed:
                sizes.append(len(grown))
        return set(islice(grown, choice(sizes or [0])))
