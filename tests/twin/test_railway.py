from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stellwerk.model.faults import FaultKind
from stellwerk.model.stock import Placed, Span, Train
from stellwerk.model.track import Lie
from stellwerk.twin import Twin
from tests.support.twin_rig import LOCOS, POWER_ON, Rig, fork_with_train

LOOP = f"""{LOCOS}
blocks: {{Line: {{length: 200}}, Loop: {{length: 100}}}}
points: {{W: {{length: 20}}}}
links: [[Line.b, W.toe], [W.straight, Loop.a], [W.diverging, Loop.b]]
"""
# A figure of eight.
EIGHT = f"""{LOCOS}
blocks: {{A: {{length: 200}}, B: {{length: 100}}, C: {{length: 150}}, D: {{length: 90}}}}
crossings: {{X: {{kind: KIND, length: 20}}}}
links: [[A.b, X.a1], [X.b1, B.a], [B.b, C.a], [C.b, X.a2], [X.b2, D.a], [D.b, A.a]]
uncouplers: {{U: {{at: A.b, inset: 30}}}}
"""


def test_detectors_follow_head_and_tail_at_the_exact_times():
    rig = fork_with_train()
    rig.drive(1, 20)
    rig.wait(20)
    assert rig.edges("W") == [(approx(1), True), (approx(9), False)]
    assert rig.place("A") == [("Main", 110, 170)]
    rig.drive(1, -20)
    rig.wait(14)
    rig.drive(1, 0)
    assert rig.place("A") == [("West", 190, 200), ("W", 0, 20), ("Main", 0, 30)]
    assert rig.occupied() == {"West", "W", "Main"}
    assert rig.twin.standing and rig.twin.next_wake() is None and not rig.findings()


def test_points_take_their_time_from_the_first_command():
    rig = fork_with_train()
    rig.throw("W", Lie.DIVERGING)
    rig.wait(0.9)
    rig.throw("W", Lie.DIVERGING)
    assert rig.twin.lie("W") is None
    rig.wait(0.1)
    assert rig.twin.lie("W") is Lie.DIVERGING
    rig.drive(1, 20)
    rig.wait(2)
    rig.throw("W", Lie.DIVERGING)
    rig.wait(8)
    assert rig.place("A") == [("Side", 10, 70)] and not rig.findings()


@pytest.mark.parametrize("thrown_at", [0.5, 3])
def test_moving_points_derail_a_train_once_and_it_stands_until_lifted(thrown_at):
    rig = fork_with_train()
    rig.drive(1, 20)
    rig.wait(thrown_at)
    rig.throw("W", Lie.DIVERGING)
    rig.wait(5)
    rig.throw("W", Lie.STRAIGHT)
    rig.drive(1, -20)
    assert rig.findings() == [("derailment", "A", "W", True)] and rig.twin.standing
    rig.put("A", "Main", 200, loco="V1")
    assert rig.twin.speed("A") == approx(10)


def test_trailing_wrongly_set_points_derails():
    rig = Rig()
    rig.put("A", "Side", 140, "a", loco="V1")
    rig.drive(1, 20)
    rig.wait(9)
    assert rig.findings() == [("derailment", "A", "W", True)]


@pytest.mark.parametrize(("kind", "findings"), [("double_slip", []), ("single_slip", ["derailment"])])
def test_a_slip_with_no_way_derails(kind, findings):
    rig = Rig(EIGHT.replace("KIND", kind))
    rig.put("T", "C", 140, loco="V1")
    rig.throw("X", Lie.DIVERGING)
    rig.drive(1, 20)
    rig.wait(10)
    assert [finding.kind for finding in rig.twin.findings] == findings
    assert ("B" in rig.occupied()) == (not findings)


def test_a_buffer_stop_is_one_overrun_and_the_train_can_back_away():
    rig = fork_with_train()
    rig.drive(1, -20, "West.a")
    rig.wait(20)
    rig.drive(1, -30, "West.a")
    rig.wait(5)
    assert rig.findings() == [("overrun", "A", "West", True)]
    assert rig.twin.standing and rig.twin.stop_error("A") == approx(10)
    rig.drive(1, 20)
    rig.wait(1)
    assert rig.place("A") == [("West", 10, 70)]


def test_an_overrun_is_measured_against_the_end_of_the_authority():
    rig = fork_with_train()
    rig.drive(1, 20, "West.b")
    rig.wait(0.5)
    rig.drive(1, 0)
    rig.drive(1, 20)
    rig.wait(14.5)
    rig.drive(1, 0)
    assert rig.findings() == [("overrun", "A", "West", True)]
    assert rig.twin.stop_error("A") == approx(150)
    rig.drive(1, 1, "Main.b")
    assert rig.twin.stop_error("A") == approx(120 - 290)


@pytest.mark.parametrize(
    ("kind", "facing", "length", "place"),
    [
        ("goods", "b", 60, 290),
        ("passenger", "b", 60, 150),
        ("passenger", "a", 60, 210),
        ("passenger", "b", 240, 250),
        ("passenger", "a", 240, 290),
    ],
)
def test_stop_places(kind, facing, length, place):
    rig = Rig()
    rig.put("A", "Main", 260, facing, (length,), loco="V1", kind=kind)
    rig.drive(1, 0)
    assert rig.twin.stop_error("A") == approx(260 - place)


@pytest.mark.parametrize(("facing", "front", "step", "time"), [("a", 200, 20, 6.5), ("b", 220, 4, 23.75)])
def test_trains_collide_when_they_touch(facing, front, step, time):
    rig = Rig()
    rig.put("A", "West", 190, loco="V1")
    rig.put("B", "Main", front, facing, loco="V2")
    rig.drive(1, 20)
    rig.drive(2, step)
    rig.wait(60)
    [finding] = rig.twin.findings
    assert (finding.kind, finding.element, finding.time) == ("collision", "Main", approx(time))
    assert rig.twin.standing


def test_a_collision_that_was_coming_is_averted_by_the_train_ahead():
    rig = Rig()
    rig.put("A", "Main", 60, loco="V1")
    rig.put("B", "Main", 150, loco="V2")
    rig.drive(1, 20)
    rig.wait(2.9)
    rig.drive(2, 20)
    rig.wait(25)
    assert not rig.findings()


def test_two_trains_on_a_diamond_collide():
    rig = Rig(EIGHT.replace("KIND", "diamond"))
    rig.put("T", "A", 190, loco="V1")
    rig.put("U", "C", 100, loco="V2")
    rig.drive(1, 20)
    rig.drive(2, 20)
    rig.wait(30)
    assert rig.findings() == [("collision", "U", "X", True)]


def test_a_reversing_loop_turns_the_train():
    rig = Rig(LOOP)
    rig.put("A", "Line", 190, loco="V1")
    rig.drive(1, 20)
    rig.wait(10)
    rig.throw("W", Lie.DIVERGING)
    rig.wait(15)
    [span] = rig.twin.spans("A")
    assert (span.passage.leave, span.end) == ("a", approx(100)) and not rig.findings()


def test_a_train_longer_than_the_loop_runs_into_itself():
    rig = Rig(LOOP)
    rig.put("A", "Line", 190, vehicles=(150,), loco="V1")
    rig.drive(1, 20)
    rig.wait(30)
    assert rig.findings() == [("collision", "A", "W", True)]


def test_a_ring_of_one_block_is_run_lap_after_lap():
    rig = Rig(LOCOS + "blocks: {R: {length: 100}}\nlinks: [[R.a, R.b]]")
    rig.put("A", "R", 90, loco="V1")
    rig.drive(1, 20)
    rig.wait(53)
    assert rig.place("A") == [("R", 60, 100), ("R", 0, 20)]
    assert rig.edges("R") == [(0, True)] and not rig.findings()


def test_scrambled_points_depend_on_the_seed_but_lie_rightly_under_a_train():
    layout = Rig().layout
    assert {Twin(layout, (), seed, scramble=True).lie("W") for seed in range(10)} == set(Lie)
    spans = (
        Span(layout.track.passage("W", "toe", "diverging"), 10, 20),
        Span(layout.track.blocks["Side"].towards("b"), 0, 30),
    )
    for seed in range(10):
        twin = Twin(layout, [Placed(Train("A", (40,)), spans)], seed, scramble=True)
        assert twin.lie("W") is Lie.DIVERGING and twin.spans("A") == spans


MECHANICAL = [FaultKind.LOSE_WAGON, FaultKind.STALL, FaultKind.STUCK_POINTS, FaultKind.HANDSET]
actions = st.one_of(
    st.tuples(st.just("drive"), st.sampled_from([1, 2]), st.sampled_from([0, 5, -5, 4, -4, 30, -30])),
    st.tuples(st.just("wait"), st.floats(0, 40)),
    st.tuples(st.just("wait"), st.integers(1, 40)),
    st.tuples(st.just("throw"), st.just("X"), st.sampled_from(Lie)),
    st.just(("pulse", "U")),
    st.just(("repair",)),
    st.tuples(st.just("inject"), st.sampled_from(MECHANICAL)),
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(actions, min_size=8, max_size=40))
def test_trains_stay_in_one_piece_on_their_detectors_and_never_overlap(steps):
    rig = Rig(EIGHT.replace("KIND", "double_slip"))
    rig.put("T", "A", 190, loco="V1")
    rig.put("U", "C", 100, loco="V2")
    rig.put("Wagons", "B", 45, vehicles=(15, 15))
    track = rig.layout.track
    for name, *arguments in steps:
        if name == "inject":
            stuck = arguments[0] is FaultKind.STUCK_POINTS
            rig.inject(*arguments, train="T", element="X" if stuck else None, duration=30)
        else:
            getattr(rig, name)(*arguments)
        rig.send(POWER_ON)
        rakes = {rig.twin.spans(train) for train in rig.twin.trains}
        for spans in rakes:
            assert all(track.links[a.passage.exit] == b.passage.entry for a, b in pairwise(spans))
            assert all(a.end == approx(a.passage.length) and b.start < 1e-5 for a, b in pairwise(spans))
            assert {span.passage.element for span in spans} <= rig.occupied()
        in_blocks = [span for spans in rakes for span in spans if span.passage.element != "X"]
        forwards = [span if span.passage.enter == "a" else span.reversed() for span in in_blocks]
        stretches = sorted({(s.passage.element, round(s.start, 3), round(s.end, 3)) for s in forwards})
        assert all(a[0] != b[0] or a[2] <= b[1] + 0.002 for a, b in pairwise(stretches))
