import pytest

from stellwerk.interlocking.flank import flank_protection
from tests.support.plans import CROSSOVER, DOUBLE_DUTY, STATION, layout_of, walk


def flanks(plan, start, way):
    track = layout_of(plan).track
    return {f.points: (f.lie, f.protects) for f in flank_protection(track, walk(track, start, way)[1:])}


def beside_a_line(links, crossings="{}"):
    """The route A1, P, A2, with more track on the other leg of P."""
    return f"""
blocks: {{A1: {{length: 99}}, A2: {{length: 99}}, Short: {{length: 20, stop: false}}}}
points: {{P: {{}}, Q: {{}}, R: {{}}, S: {{}}}}
crossings: {crossings}
links: [[A1.b, P.toe], [P.straight, A2.a], {links}]
"""


def test_points_met_at_a_leg_lead_away():
    assert flanks(CROSSOVER, "A1.b", "P A2") == {"Q": ("straight", "P")}
    assert flanks(CROSSOVER, "B2.a", "Q B1") == {"P": ("straight", "Q")}
    assert flanks(DOUBLE_DUTY, "A1.b", "P A2") == {"T": ("diverging", "P")}


def test_a_block_end_protects_by_its_signal():
    assert flanks(STATION, "West.b", "W1 Main W2 East") == {}
    assert flanks(CROSSOVER, "A1.b", "P- Q- B2") == {}
    assert flanks(beside_a_line("[P.diverging, Short.a], [Short.b, Q.straight]"), "A1.b", "P A2") == {}


def test_points_met_at_the_toe_pass_the_search_on_to_both_legs():
    plan = beside_a_line("[P.diverging, Q.toe], [Q.straight, R.straight], [Q.diverging, S.diverging]")
    assert flanks(plan, "A1.b", "P A2") == {"R": ("diverging", "P"), "S": ("straight", "P")}


def test_points_that_the_same_route_needs_both_ways_pass_the_search_on():
    links = "[P.diverging, Q.toe], [Q.straight, R.straight], [Q.diverging, R.diverging], [R.toe, S.straight]"
    assert flanks(beside_a_line(links), "A1.b", "P A2") == {"R": ("diverging", "P"), "S": ("diverging", "P")}


def test_the_search_ends_in_a_loop_of_points():
    plan = beside_a_line("[P.diverging, Q.toe], [Q.straight, R.toe], [R.straight, R.diverging]")
    assert set(flanks(plan, "A1.b", "P A2")) == {"Q", "R"}


@pytest.mark.parametrize(
    ("kind", "port", "expected"),
    [
        ("diamond", "a1", {"Q": "diverging"}),
        ("double_slip", "a1", {"Q": "diverging", "R": "straight"}),
        ("single_slip", "a1", {"Q": "diverging", "R": "straight"}),
        ("single_slip", "a2", {"X": "diverging"}),
    ],
)
def test_crossings_met_on_the_way(kind, port, expected):
    links = f"[P.diverging, X.{port}], [X.b1, Q.straight], [X.b2, R.diverging]"
    found = flanks(beside_a_line(links, f"{{X: {{kind: {kind}}}}}"), "A1.b", "P A2")
    assert {points: lie for points, (lie, _) in found.items()} == expected


def test_a_crossing_in_the_route_is_protected_on_both_sides():
    plan = """
blocks: {A1: {length: 99}, A2: {length: 99}}
points: {Q: {}, R: {}}
crossings: {X: {kind: diamond}}
links: [[A1.b, X.a1], [X.b1, A2.a], [X.a2, Q.diverging], [X.b2, R.straight]]
"""
    assert flanks(plan, "A1.b", "X A2") == {"Q": ("straight", "X"), "R": ("diverging", "X")}
