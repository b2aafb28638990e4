"""The deadlock check with no physics, and an exhaustive search to judge it by."""

import networkx as nx

from stellwerk.model.timetable import Call
from stellwerk.traffic.duty import leg_to
from stellwerk.traffic.hops import Chart, Obstacles
from stellwerk.traffic.itinerary import Atlas
from stellwerk.traffic.untangling import Problem, Runner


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
