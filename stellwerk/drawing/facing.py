"""Which way round each element is drawn.

An element faces +1 with its end a, or its toe, on the left, and -1 the other way round. A link between
two ports that point the same way is a *turn*, drawn as a U. A reversing loop needs one turn, a ring two.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from itertools import combinations

import networkx as nx

from stellwerk.model.track import Port

Links = Mapping[Port, Port]
Facing = dict[str, int]

_NEAR_SIDE = ("a", "toe", "a1", "a2")
_SLIDE = 30  # how many elements a turn may be moved past
_FOLD_PLACES = 20  # how many places round a ring are tried for its two turns
_UNFOLDED = 3  # the cost, in turns, of leaving a ring to be closed by a bare line back


def pointing(port: Port, facing: Mapping[str, int]) -> int:
    """+1 if the port is on the right of its element, -1 if on the left."""
    return -facing[port.element] if port.name in _NEAR_SIDE else facing[port.element]


def is_turn(near: Port, far: Port, facing: Facing) -> bool:
    return pointing(near, facing) == pointing(far, facing)


def flow(links: Links, facing: Facing) -> "nx.DiGraph[str]":
    """An edge from left to right for every link that is no turn."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(facing)
    graph.add_edges_from(
        (near.element, far.element)
        for near, far in links.items()
        if pointing(near, facing) > pointing(far, facing)
    )
    return graph


def choose_facing(names: Sequence[str], links: Links) -> Facing:
    """For one connected piece of track. Its first element faces +1."""
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(names)
    graph.add_edges_from((near.element, far.element, {"ports": (near, far)}) for near, far in links.items())
    tree = list(nx.bfs_edges(graph, _middle(graph, names[0])))

    def spread(turns: set[Port]) -> Facing:
        facing = {tree[0][0] if tree else names[0]: 1}
        for known, new in tree:
            near, far = graph.edges[known, new]["ports"]
            facing[new] = 1
            if is_turn(near, far, facing) != (near in turns):
                facing[new] = -1
        return facing

    facing = spread(set())
    _slide_turns(links, facing)
    turns = {near for near, far in links.items() if is_turn(near, far, facing)}
    half = _far_halves(flow(links, facing))
    folds = {near for near, far in links.items() if _is_fold(half, near.element, far.element)}
    facing = spread(turns ^ folds)
    return {name: facing[name] * facing[names[0]] for name in names}


def _middle(graph: "nx.Graph[str]", start: str) -> str:
    """Spreading from the middle of the track puts the turn of a reversing loop at its far end."""
    end = list(nx.single_source_shortest_path_length(graph, start))[-1]
    other_end = list(nx.single_source_shortest_path_length(graph, end))[-1]
    path: list[str] = nx.shortest_path(graph, end, other_end)
    return path[len(path) // 2]


def _slide_turns(links: Links, facing: Facing) -> None:
    """Turn nearby elements round where that saves turns, which moves a turn out of a station."""
    ports: dict[str, list[Port]] = {name: [] for name in facing}
    for near, far in links.items():
        if near.element != far.element:
            ports[near.element].append(near)

    def turns(port: Port) -> bool:
        return is_turn(port, links[port], facing)

    for start in facing:
        if not any(map(turns, ports[start])):
            continue
        queue, turned = deque([start]), list[str]()
        saved, best, keep = 0, 0, 0
        while queue and len(turned) < _SLIDE:
            if (name := queue.popleft()) in turned:
                continue
            queue += (links[port].element for port in ports[name] if not turns(port))
            saved += sum(1 if turns(port) else -1 for port in ports[name])
            facing[name] *= -1
            turned.append(name)
            if saved > best:
                best, keep = saved, len(turned)
        for name in turned[keep:]:
            facing[name] *= -1


def _far_halves(graph: "nx.DiGraph[str]") -> dict[str, tuple[str, bool]]:
    """For each element on a ring: the ring, and whether it is on the half that runs back."""
    found: dict[str, tuple[str, bool]] = {}
    rank = {name: index for index, name in enumerate(graph)}
    for members in nx.strongly_connected_components(graph):
        if len(members) > 1:
            root = min(members, key=rank.__getitem__)
            ring: nx.DiGraph[str] = nx.DiGraph(
                (name, after)
                for name in sorted(members, key=rank.__getitem__)
                for after in graph[name]
                if after in members
            )
            far = _far_half(ring, root)
            found |= {name: (root, name in far) for name in members}
    return found


def _far_half(ring: "nx.DiGraph[str]", root: str) -> set[str]:
    """On a double ring the search goes round more than once, so its depth is also tried lap by lap."""
    depth = nx.single_source_shortest_path_length(ring, root)
    lap = min(depth[name] for name in ring.pred[root] if name != root) + 1
    choices = [_halve(ring, depth, period) for period in sorted({lap, max(depth.values()) + 1})]

    def rating(choice: tuple[float, set[str]]) -> float:
        cost, far = choice
        uncut = nx.DiGraph([(one, other) for one, other in ring.edges if (one in far) == (other in far)])
        return cost + (0 if nx.is_directed_acyclic_graph(uncut) else _UNFOLDED)

    return min(choices, key=rating)[1]


def _halve(ring: "nx.DiGraph[str]", depth: Mapping[str, int], period: int) -> tuple[float, set[str]]:
    """About half of the way round, cut where there are fewest tracks, and the cost of that."""
    edges = [(depth[one] % period, depth[other] % period) for one, other in ring.edges]
    places = sorted({1 + (period - 1) * n // _FOLD_PLACES for n in range(_FOLD_PLACES + 1)})

    def cost(half: tuple[int, int]) -> float:
        start, end = half
        cut = sum((start <= one < end) != (start <= other < end) for one, other in edges)
        return cut + 5 * abs((end - start) / period - 0.5)

    start, end = best = min(combinations(places, 2), key=cost)
    return cost(best), {name for name, at in depth.items() if start <= at % period < end}


def _is_fold(half: Mapping[str, tuple[str, bool]], one: str, other: str) -> bool:
    return one in half and other in half and half[one][0] == half[other][0] and half[one] != half[other]
