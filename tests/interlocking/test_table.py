from itertools import combinations, pairwise

import pytest

from stellwerk.interlocking.routes import all_routes
from stellwerk.interlocking.table import locking_table, rows_with_conflicts
from stellwerk.model.notes import Note
from tests.support.lockbench import LockBench
from tests.support.networks import random_layout
from tests.support.plans import (
    CROSSOVER,
    DOUBLE_DUTY,
    GERMAN,
    RING,
    SLIP_BESIDE,
    STATION,
    changed,
    crossing,
    layout_of,
)
from tests.support.tangles import tangle


def table(plan):
    """Each row by its name, with its conflicts by theirs."""
    rows = locking_table(layout_of(plan))
    names = [f"{row.start}>{row.to}" for row in rows]
    return {name: (row, {names[n] for n in row.conflicts}) for name, row in zip(names, rows, strict=True)}


def test_routes_conflict_on_common_track_and_head_on():
    rows = table(STATION)
    assert rows["West>Main"][1] == {"West>Side", "Main>West", "Side>West", "East>Main"}
    assert rows["East>Far"][1] == {"Far>East"}
    assert table(RING)["A>B"][1] == {"B>A", "C>B"}


def test_parallel_routes_that_protect_each_other_do_not_conflict():
    row, conflicts = table(CROSSOVER)["A1>A2"]
    assert (row.flank, conflicts) == ({"Q": "straight"}, {"A2>A1", "A1>B2", "B2>A1"})


def test_flank_points_that_are_needed_both_ways_make_no_conflict():
    assert "B1>B2" not in table(DOUBLE_DUTY)["A1>A2"][1]


def test_a_flank_lock_conflicts_with_a_route_over_its_points_the_other_way():
    rows = table(SLIP_BESIDE)
    assert rows["A1>A2"][0].flank == {"Y": "diverging"} and "C>D" in rows["A1>A2"][1]


def test_an_overlap_conflicts_with_routes_but_not_with_running_on_or_another_overlap():
    rows = table(GERMAN + STATION)
    row, conflicts = rows["West>Main"]
    assert row.overlap == ("W2", "East", "Far")
    assert {"Side>East", "Far>East"} <= conflicts and "Main>East" not in conflicts
    assert table(GERMAN + crossing("diamond").replace("links: [", "links: [[B1.b, B2.b], "))["A1>B1"][
        0
    ].overlap == ("B2",)


def test_a_diamond_has_no_position_and_a_slip_has_one():
    assert table(crossing("diamond"))["A1>B1"][0].points == {}
    assert table(crossing("single_slip"))["A1>B2"][0].points == {"X": "diverging"}


def test_a_block_where_no_train_may_stop_is_run_through():
    rows = table(changed(STATION, "East", "stop: false"))
    assert (rows["Main>Far"][0].elements, rows["Main>Far"][0].length) == (("W2", "East", "Far"), 545)
    assert not any("East" in name for name in rows)


def test_a_block_linked_to_itself_is_its_own_next_block():
    rows = locking_table(layout_of("blocks: {O: {length: 100}}\nlinks: [[O.a, O.b]]"))
    assert [(r.leave, r.to, r.enter, r.conflicts) for r in rows] == [
        ("a", "O", "b", (1,)),
        ("b", "O", "a", (0,)),
    ]


def test_the_best_sixteen_variants_are_listed():
    pairs = [(f"S{n}", f"M{n}") for n in range(6)]
    links = [f"[{s}.{leg}, {m}.{leg}]" for s, m in pairs for leg in ("straight", "diverging")]
    links += [f"[{m}.toe, {s}.toe]" for (_, m), (s, _) in pairwise(pairs)]
    plan = f"""
blocks: {{A: {{length: 99}}, B: {{length: 99}}}}
points: {{{", ".join(f"{name}: {{}}" for pair in pairs for name in pair)}}}
links: [[A.b, S0.toe], [M5.toe, B.a], {", ".join(links)}]
"""
    rows = [row for row in locking_table(layout_of(plan)) if row.start == "A"]
    assert [[*row.points.values()].count("diverging") for row in rows] == [0] + [2] * 6 + [4] * 9


def granted_together(layout, first, second):
    """Both at their full approach speed, for trains that take up no room of their own."""
    box = LockBench(layout)
    for train, route in (("One", first), ("Two", second)):
        alone = LockBench(layout)
        for bench in (box, alone):
            bench.place(train, (route.start._replace(element=train),))
        proposal = box.propose(train, route.passages)
        if (
            isinstance(proposal, Note)
            or proposal[0].overlap != alone.propose(train, route.passages)[0].overlap
        ):
            return False
        box.locks.put(train, proposal[0])
        box.locks.lies.update(box.to_throw(train))
    return True


@pytest.mark.parametrize("seed", range(40))
def test_the_table_agrees_with_the_interlocking(seed):
    overlaps = seed % 4 > 1
    layout = layout_of(
        tangle(seed, overlaps=overlaps)
        if seed % 2
        else random_layout(seed, size=7, trains=0, overlaps=overlaps)
    )
    routes, rows = all_routes(layout.track), locking_table(layout)
    assert rows_with_conflicts(layout, routes[::3]) == rows[::3]
    for (n, one), (m, other) in combinations(enumerate(routes), 2):
        assert (m in rows[n].conflicts) == (n in rows[m].conflicts)
        follows = one.passages[-1] == other.start or other.passages[-1] == one.start
        head_on = (rows[n].start, rows[n].to) == (rows[m].to, rows[m].start)
        if not (head_on or (follows and overlaps)):
            together = granted_together(layout, one, other) and granted_together(layout, other, one)
            assert together == (m not in rows[n].conflicts), (rows[n], rows[m])
