import pytest
from pytest import approx

from stellwerk.model.commands import DeclareTrain, WithdrawTrain
from stellwerk.model.errors import UserError
from stellwerk.model.stock import Placed, Span, Train
from tests.support.twin_rig import Rig, fork_with_train


def wagons_ahead(front=100, facing="b", **train):
    rig = fork_with_train()
    rig.put("Wagons", "Main", front, facing, (15, 15), **train)
    return rig


@pytest.mark.parametrize(("front", "facing"), [(100, "b"), (230, "a")])
def test_wagons_couple_at_walking_pace_and_move_on(front, facing):
    rig = wagons_ahead(front, facing)
    rig.drive(1, 5)
    rig.wait(44)
    assert rig.place("A") == [("Main", 20, 110)]
    assert rig.twin.spans("Wagons")[0].passage.leave == facing
    rig.drive(1, -20)
    rig.wait(14)
    assert rig.place("A") == [("West", 100, 190)] and not rig.findings()


@pytest.mark.parametrize(("step", "loco"), [(6, None), (2, "V2")])
def test_too_fast_or_two_locos_is_a_collision(step, loco):
    rig = wagons_ahead(loco=loco)
    rig.drive(1, step)
    rig.wait(200)
    assert rig.findings() == [("collision", "A", "Main", True)]


def test_wagons_at_the_very_end_of_a_block_couple():
    rig = wagons_ahead(front=30)
    rig.drive(1, 4)
    rig.wait(20)
    assert rig.place("A")[-1] == ("Main", 0, 40) and not rig.findings()


@pytest.mark.parametrize(("step", "findings"), [(5, []), (6, [("collision", "A", "W", True)])])
def test_wagons_that_stand_on_points_are_fetched_only_at_walking_pace(step, findings):
    rig = fork_with_train()
    way = rig.layout.track.passage("W", "toe", "straight")
    rig.twin.observe(0, DeclareTrain(Placed(Train("Wagon", (10,)), (Span(way, 8, 18),)), by_hand=True))
    rig.drive(1, step)
    rig.wait(20)
    assert rig.findings() == findings and ("Main" in rig.occupied()) == (not findings)


def test_a_train_that_the_box_had_dropped_is_still_lifted_whole():
    rig = fork_with_train()
    rig.twin.observe(0, WithdrawTrain("A"))
    rig.put("A", "Side", 100, loco="V1")
    assert rig.occupied() == {"Side"}


def test_parted_wagons_couple_again_when_pushed():
    rig = Rig()
    rig.put("A", "West", 190, "b", (20, 20, 20), loco="V1", loco_index=2)
    rig.drive(1, 4)
    rig.wait(10)
    rig.drive(1, -4)
    rig.pulse("U")
    rig.wait(10)
    assert rig.place("A") == [("West", 130, 150)] and rig.occupied() == {"West", "W"}
    rig.drive(1, 4)
    rig.wait(15)
    assert rig.place("A") == [("West", 160, 200), ("W", 0, 20)] and not rig.findings()


@pytest.mark.parametrize(("front", "length"), [(190, 20), (188.1, 20), (187.9, 60)])
def test_an_uncoupler_parts_only_a_coupling_above_it(front, length):
    rig = Rig()
    rig.put("A", "West", front, loco="V1")
    rig.pulse("U")
    rig.pulse("U")
    rig.drive(1, 40)
    rig.wait(10)
    [span] = rig.twin.spans("A")
    assert span.end - span.start == approx(length) and not rig.findings()
    assert ("West" in rig.occupied()) == (length == 20)


def test_a_coupling_that_is_pushed_over_the_uncoupler_holds():
    rig = fork_with_train()
    rig.drive(1, -20)
    rig.pulse("U")
    rig.wait(1)
    assert rig.place("A") == [("West", 120, 180)] and not rig.findings()


@pytest.mark.parametrize("named_first", [True, False])
def test_the_box_names_the_parts_before_or_after_the_pulse(named_first):
    rig = fork_with_train()
    if not named_first:
        rig.pulse("U")
    rig.put("A", "West", 193, vehicles=(20,), loco="V1", by_hand=False)
    rig.put("Left", "West", 173, vehicles=(20, 20), by_hand=False)
    rig.pulse("U")
    rig.drive(1, 20)
    rig.wait(10)
    assert rig.place("Left") == [("West", 130, 170)]
    rig.twin.observe(rig.now, WithdrawTrain("A", by_hand=True))
    assert rig.occupied() == {"West"} and rig.twin.standing


def test_a_joined_train_is_lifted_whole_but_wagons_caught_by_accident_stay():
    for declared, left in [(True, {"West"}), (False, {"West", "Main"})]:
        rig = wagons_ahead()
        rig.drive(1, 5)
        rig.wait(41)
        rig.drive(1, 0)
        if declared:
            rig.twin.observe(rig.now, WithdrawTrain("Wagons"))
            rig.put("A", "Main", 100, vehicles=(15, 15, 20, 20, 20), loco="V1", loco_index=2, by_hand=False)
            assert rig.twin.trains == ("A",) and rig.place("A") == [("Main", 12.5, 102.5)]
        rig.put("A", "West", 190, loco="V1")
        assert rig.occupied() == left


def test_a_train_is_lifted_without_a_false_edge_and_may_get_another_loco():
    rig = fork_with_train()
    rig.put("A", "West", 100, loco="V2")
    rig.drive(1, 20)
    assert rig.twin.standing and rig.edges("West") == [(0, True)]
    rig.drive(2, 20)
    assert rig.twin.speed("A") == approx(10)
    rig.twin.observe(0, WithdrawTrain("A", by_hand=True))
    with pytest.raises(UserError, match='no train "A"'):
        rig.twin.spans("A")
