"""Route search on 10,000 elements against ``networkx.dijkstra_path`` on the same graph.

Timed: one query, from the question to the list of passages. Ours includes the check for the train's own
tail. Not timed, for either: reading the layout, and building the graph, which happens once and is printed
apart. networkx gets the easier job: integer nodes, float weights, and a graph made for this train's length.
Queries with via blocks take a slower search, which Dijkstra's algorithm alone has no counterpart of.
"""

import gc
import json
from random import Random
from time import perf_counter

import networkx

from stellwerk.interlocking.search import Query, Search, Start, may_run, reverses_at
from stellwerk.model.stock import fits
from tests.support.networks import long_line, random_layout
from tests.support.plans import layout_of

ELEMENTS = 10_000
LENGTH, MARGIN = 80, 10
REVERSAL = 1e7  # s, more than any way takes
ROUNDS = 7


def plain_line():
    blocks = {f"B{n}": {"length": 200} for n in range(ELEMENTS)}
    links = [[f"B{n}.b", f"B{n + 1}.a"] for n in range(ELEMENTS - 1)]
    return f"blocks: {json.dumps(blocks)}\nlinks: {json.dumps(links)}"


def yard():
    """A tree of points with a siding on every last leg."""
    count = ELEMENTS // 2
    ports = ["In.b", *(f"W{n}.{leg}" for n in range(count) for leg in ("straight", "diverging"))]
    ends = [*(f"W{n}.toe" for n in range(count)), *(f"S{n}.a" for n in range(count + 1))]
    blocks = {name: {"length": 200} for name in ("In", *(f"S{n}" for n in range(count + 1)))}
    plan = {
        "blocks": blocks,
        "points": {f"W{n}": {} for n in range(count)},
        "links": [*zip(ports, ends, strict=True)],
    }
    return "\n".join(f"{key}: {json.dumps(value)}" for key, value in plan.items())


SHAPES = {
    "plain line": plain_line,
    "double line with stations": lambda: long_line(ELEMENTS),
    "random network": lambda: random_layout(1, size=6400, trains=0),
    "yard": yard,
}


def graph_of(track):
    passages = [p for element in track.elements.values() for p in element.passages() if may_run(track, p)]
    node = {passage: n for n, passage in enumerate(passages)}
    graph = networkx.DiGraph()
    graph.add_nodes_from(node.values())
    for passage in passages:
        for after in track.after(passage):
            if after in node:
                graph.add_edge(node[passage], node[after], weight=after.length / after.speed)
        block = track.blocks.get(passage.element)
        if block and block.stop and block.reverse and not block.one_way and fits(LENGTH, block, MARGIN):
            graph.add_edge(node[passage], node[passage.reversed()], weight=REVERSAL)
    return graph, node


def queries(track):
    """Each from a block end, as for a train that stands there."""
    blocks = [b for b in track.blocks.values() if b.stop and not b.one_way and fits(LENGTH, b, MARGIN)]
    random, middle = Random(1), len(blocks) // 2
    yield "end to end", [(blocks[0].towards("b"), blocks[-1])]
    yield (
        "nearby",
        [(blocks[middle + n].towards(end), blocks[middle + n + 3]) for n in range(3) for end in "ab"],
    )
    yield (
        "random",
        [(random.choice(blocks).towards(random.choice("ab")), random.choice(blocks)) for _ in range(10)],
    )


def timed(function, *arguments):
    started = perf_counter()
    return function(*arguments), perf_counter() - started


def compare(search, graph, node, start, goal):
    """The best seconds of each. They take turns, so both see the same load."""
    query = Query((Start((start,)),), {goal.name}, LENGTH)
    graph.add_edges_from(((node[passage], -1) for passage in goal.passages()), weight=0.0)
    ours = theirs = float("inf")
    for _ in range(ROUNDS):
        way, seconds = timed(search.best, query)
        ours = min(ours, seconds)
        path, seconds = timed(networkx.dijkstra_path, graph, node[start], -1)
        theirs = min(theirs, seconds)
    steps = enumerate(way.passages[1:], 1)
    cost = sum(REVERSAL if reverses_at(way.passages, n) else p.length / p.speed for n, p in steps)
    assert abs(cost - networkx.path_weight(graph, path, "weight")) < 1e-3
    graph.remove_node(-1)
    return ours, theirs


def main():
    missed = False
    for shape, plan in SHAPES.items():
        track = layout_of(plan()).track
        search, ours = timed(Search, track, MARGIN)
        (graph, node), theirs = timed(graph_of, track)
        print(f"{shape}, {len(track.elements):,} elements; built in {ours:.2f} s, networkx {theirs:.2f} s")
        gc.collect()
        for name, pairs in queries(track):
            times = [compare(search, graph, node, start, goal) for start, goal in pairs]
            ours, theirs = (sum(column) / len(times) for column in zip(*times, strict=True))
            worst = max(one / other for one, other in times)
            missed |= ours > theirs
            print(
                f"  {name}: {ours * 1e3:.2f} ms, networkx {theirs * 1e3:.2f} ms, "
                f"ratio {ours / theirs:.2f} (worst query {worst:.2f}; target: at most 1)"
            )
    return missed


if __name__ == "__main__":
    raise SystemExit(main())
