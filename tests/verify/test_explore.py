from math import inf

import pytest

from stellwerk.model.errors import UserError
from stellwerk.twin import wire_for_twin
from stellwerk.verify.cast import choose_cast
from stellwerk.verify.explore import Bound, Exploration, Limits, verify
from stellwerk.verify.steps import Act
from stellwerk.verify.world import World
from tests.support.networks import long_line
from tests.support.plans import (
    CROSSOVER,
    GERMAN,
    LOOP,
    RING,
    SHARED_THROAT,
    STATION,
    TERMINUS,
    crossing,
    layout_of,
    with_trains,
)
from tests.support.tangles import tangle

LOOP_LINE = with_trains(LOOP, T="Line.a")


def explore(plan, limits=None, *, wired=True, **choice):
    layout = wire_for_twin(layout_of(plan)) if wired else layout_of(plan)
    world = World(layout, choose_cast(layout, **choice))
    exploration = Exploration(world, limits or Limits(), lambda _: None)
    return exploration.result(exploration.run()), exploration.reached, world


@pytest.mark.parametrize(
    ("plan", "wired"),
    [
        pytest.param(TERMINUS, True, id="terminus"),
        pytest.param(TERMINUS, False, id="no detectors"),
        pytest.param(GERMAN + TERMINUS, True, id="overlaps"),
        pytest.param(GERMAN + RING, True, id="ring"),
        pytest.param(
            GERMAN
            + LOOP.replace("blocks: {", "blocks: {End: {length: 99}, ").replace("[[", "[[Line.b, End.a], ["),
            True,
            id="reversing loop",
        ),
        pytest.param(CROSSOVER, True, id="crossover"),
        pytest.param(SHARED_THROAT, True, id="shared detector"),
        pytest.param(crossing("single_slip"), True, id="slip"),
        pytest.param(with_trains(STATION, 150, T="Main.b", U="Far.a"), True, id="trains longer than a block"),
    ],
)
def test_two_trains_are_safe(plan, wired):
    result, reached, _ = explore(plan, wired=wired)
    assert (result.stopped_by, result.violations) == (None, ())
    assert all(len({state[1][n].facts.body for state in reached}) > 3 for n in (0, 1))


@pytest.mark.parametrize("seed", range(10))
def test_no_violation_on_a_tangle(seed):
    result, _, _ = explore(tangle(seed, blocks=4, overlaps=seed % 2), Limits(states=1500, exact=0))
    assert result.violations == ()


@pytest.mark.parametrize("plan", [tangle(307), tangle(694, blocks=4)], ids=["earlier stage", "same stage"])
def test_flank_points_that_the_train_itself_needs_the_other_way_raise_no_false_alarm(plan):
    result, _, _ = explore(plan, Limits(states=2500, exact=0))
    assert result.violations == ()


def test_the_states_of_one_train_on_two_blocks_can_be_counted_by_hand():
    """Each way: standing, cleared, head over the joint, that reported, tail over it, that reported."""
    plan = with_trains("blocks: {A: {length: 99}, B: {length: 99}}\nlinks: [[A.b, B.a]]\n", T="A.b")
    result, _, _ = explore(plan, wired=False)
    assert (result.states, result.stopped_by, result.exact) == (12, None, True)


def test_every_kind_of_step_is_taken():
    _, reached, world = explore(GERMAN + LOOP_LINE)
    taken = {step.act for state in reached for step, _, _ in world.successors(state, merging=False)}
    assert taken == set(Act) - {Act.STRAY}
    assert {state[3] for state in reached} == {None, "L", "Loop"}


def test_a_train_comes_out_of_a_reversing_loop_turned_without_reversing():
    _, reached, _ = explore(LOOP_LINE.replace("{length", "{reverse: false, length"))
    assert {state[1][0].facts.body[-1].leave for state in reached if state[1][0].under == {"Line"}} == {
        "a",
        "b",
    }


@pytest.mark.parametrize("plan", [GERMAN + TERMINUS, SHARED_THROAT, LOOP])
def test_merging_loses_no_state_of_the_locks(plan):
    def trains(limits):
        result, reached, _ = explore(plan, limits)
        assert result.stopped_by is None
        return result, {(box.memory.holds, box.memory.occupied, stray) for box, _, _, stray in reached}

    exact, merged = trains(Limits(exact=inf)), trains(Limits(exact=0))
    assert exact[1] == merged[1]
    assert exact[0].exact and not merged[0].exact and merged[0].states <= exact[0].states


def test_it_says_which_bound_stopped_it():
    result, _, _ = explore(TERMINUS, Limits(states=50))
    assert (result.states, result.stopped_by) == (50, Bound.STATES)
    assert explore(TERMINUS, Limits(seconds=0))[0].stopped_by is Bound.SECONDS


def test_too_many_routes_from_one_place_make_it_incomplete(monkeypatch):
    monkeypatch.setattr("stellwerk.verify.stages.MOST_STAGES", 1)
    assert explore(TERMINUS)[0].stopped_by is Bound.STAGES


def test_a_big_layout_ends_at_the_bound():
    result, _, _ = explore(long_line(400), Limits(states=1500))
    assert (result.stopped_by, result.violations) == (Bound.STATES, ())


def test_an_interrupt_gives_what_has_been_explored(monkeypatch):
    def interrupt(result):
        if result.depth == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr("stellwerk.verify.explore._PROGRESS_EVERY", 0)
    layout = layout_of(TERMINUS)
    result = verify(layout, choose_cast(layout), Limits(), interrupt)
    assert (result.stopped_by, result.depth) == (Bound.INTERRUPT, 3)


def test_the_choice_of_trains():
    layout = layout_of(
        with_trains(CROSSOVER, T="A1.b", U="B1.b") + "  Wagons: {length: 9, at: A2, facing: a}"
    )

    def moving(**choice):
        return {actor.name: actor.start.element for actor in choose_cast(layout, **choice) if actor.moves}

    assert moving() == {"T": "A1", "U": "B1"}
    assert moving(moving=["U"], extra=1) == {"U": "B1", "Extra 1": "B2"}
    for choice, cause in (
        ({"moving": ["V"]}, "no train"),
        ({"moving": ["Wagons"]}, "no loco"),
        ({"extra": 2}, "room"),
    ):
        with pytest.raises(UserError, match=cause):
            moving(**choice)


def test_a_layout_with_no_trains_gets_as_many_of_two_as_fit():
    assert [actor.start.element for actor in choose_cast(layout_of(TERMINUS))] == ["One", "Line"]
    assert len(choose_cast(layout_of("blocks: {A: {length: 30}}"))) == 1
    assert explore("blocks: {A: {length: 5}}")[0].stopped_by is None
