"""The deadlock check with no physics, and an exhaustive search to judge it by."""

from collections import Counter
from random import Random

import networkx as nx

from stellwerk.model.timetable import Call
from stellwerk.traffic.duty import leg_to
from stellwerk.traffic.hops import Chart, Obstacles
from stellwerk.traffic.itinerary import Atlas
from stellwerk.traffic.ordering import Jam, find_order, finish
from stellwerk.traffic.outlook import Denial, Outlook
from stellwerk.traffic.untangling import Concessions, Problem, Runner
from tests.support.circuits import random_circuits


def problem_of(layout):
    chart, runners, parked = Chart(layout), {}, set()
    for name, placed in layout.trains.items():
        train, under = placed.train, tuple(span.passage for span in placed.spans)
        if train.circuit:
            legs = tuple(leg_to(layout.track, Call(name, place)) for place in train.circuit)
            there = next((n + 1 for n, leg in enumerate(legs) if under[-1].element in leg.goal.blocks), 0)
            place, platform = there % len(legs), train.kind == "passenger"
            runners[name] = Runner(chart.network(train), under, (), legs, place, platform)
        else:
            parked |= chart.sections(under)
    return Problem(Atlas(Obstacles(frozenset(parked), {})), runners, {})


def live_states(start, most=20_000):
    """Of all states after ``start``, a tuple of spots: those from which every train can call for ever.

    None if there are more than ``most`` states.
    """
    graph, states = nx.MultiDiGraph(), [start]
    graph.add_node(start)
    for state in states:  # grows
        if len(states) > most:
            return None
        for n, spot in enumerate(state):
            others = frozenset().union(*(other.foot for other in state if other is not spot))
            for move in (move for move in spot.moves if others.isdisjoint(move.hop.needs)):
                after = (*state[:n], move.to, *state[n + 1 :])
                states += [] if after in graph else [after]
                graph.add_edge(state, after, caller=n if move.calls else None)
    live = set()
    for part in nx.strongly_connected_components(graph):
        edges = graph.out_edges(part, data="caller") if len(part) > 1 or len(start) == 1 else ()
        if {caller for _, after, caller in edges if after in part} >= set(range(len(start))):
            live |= part
    reached = list(live)
    for state in reached:  # grows
        fresh = [before for before in graph.predecessors(state) if before not in live]
        live.update(fresh)
        reached += fresh
    return live


def judge(seed, most):
    """Random requests on a small random network. Counts the check's verdicts by what the truth is."""
    problem = problem_of(random_circuits(seed, sizes=((8, 2), (8, 3), (14, 3), (14, 4))))
    horizon, random = {name: runner.horizon for name, runner in problem.runners.items()}, Random(seed)
    outlook = finish(problem.solve(Concessions()))
    start = tuple(finish(runner.spot(problem.atlas)) for runner in problem.runners.values())
    if (live := live_states(start, most)) is None:
        return Counter(["too large to judge"])
    if isinstance(outlook, Jam):
        return Counter(["free at the start, taken for a jam" if start in live else "jammed at the start"])
    if start not in live:
        return Counter(["jammed at the start, but further ahead than the check looks"])
    verdicts = Counter(["networks judged"])
    for _ in range(150):
        name, board = random.choice(list(horizon)), outlook.board
        move = random.choice(board.spots[name].moves)
        if any(board.standing.get(section, name) != name for section in move.hop.needs):
            continue
        safe = tuple((board.spots | {name: move.to}).values()) in live
        if isinstance(change := finish(outlook.weigh(name, move, None)), Denial):
            verdicts["denied without need" if safe else "denied"] += 1
            continue
        verdicts["granted" if safe else "granted into a jam"] += 1
        if not safe:
            break
        outlook.take(name, move, change)
        if outlook.runs_low:
            outlook = Outlook(board.spots, horizon, finish(find_order(board.spots, horizon, 50_000)))
    return verdicts
