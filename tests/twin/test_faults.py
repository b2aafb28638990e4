from itertools import pairwise

import pytest
from pytest import approx

from stellwerk.model.errors import UserError
from stellwerk.model.faults import FaultKind
from stellwerk.model.track import Lie
from tests.support.twin_rig import (
    IS_OFF,
    IS_ON,
    IS_SHORT,
    POWER_ON,
    Rig,
    fork_with_train,
    x_bus,
)


@pytest.mark.parametrize(
    ("train", "left"),
    [({}, 40), ({"loco_index": 2}, 40), ({"vehicles": (60,)}, 45), ({"vehicles": (30,)}, 20)],
)
def test_a_lost_wagon_stays_behind_until_it_is_taken_off(train, left):
    rig = fork_with_train(**train)
    fault = rig.inject("lose_wagon", train="A")
    rig.drive(1, 20)
    rig.wait(20)
    assert rig.place("A") == [("Main", 170 - left, 170)] and rig.occupied() == {"West", "Main"}
    assert rig.twin.faults == (fault,) and not rig.findings()
    rig.repair()
    assert rig.occupied() == {"Main"} and rig.twin.faults == ()


def test_a_lost_wagon_goes_when_its_train_is_lifted():
    rig = fork_with_train()
    rig.inject("lose_wagon", train="A", element="East")
    rig.drive(1, 20)
    rig.wait(45)
    rig.drive(1, 0)
    assert rig.occupied() == {"Main", "East"}
    rig.put("A", "Side", 100, loco="V1")
    assert rig.occupied() == {"Side"} and rig.twin.faults == () and rig.place("A") == [("Side", 40, 100)]


def test_a_lost_wagon_can_be_run_into():
    rig = fork_with_train()
    rig.put("B", "West", 60, loco="V2")
    rig.inject("lose_wagon", train="A")
    rig.drive(1, 20)
    rig.drive(2, 20)
    rig.wait(20)
    assert rig.findings() == [("collision", "B", "West", True)]


def test_ghosts_and_dead_sensors_lie_until_each_is_over():
    rig = fork_with_train()
    ghost = rig.inject("ghost", element="Side")
    rig.inject("ghost", sensor="Side", duration=2)
    rig.inject("ghost", sensor="East")
    rig.inject("dead_sensor", sensor="West")
    rig.wait(3)
    assert rig.occupied() == {"Side", "East"}
    rig.repair(ghost)
    assert rig.occupied() == {"East"}
    rig.repair(FaultKind.DEAD_SENSOR)
    assert rig.occupied() == {"West", "East"}


def flickering(seed):
    rig = Rig(seed=seed)
    rig.put("A", "West", 190, loco="V1")
    rig.inject("flicker", sensor="Main")
    rig.drive(1, 20)
    rig.wait(45)
    return rig.edges("Main")


@pytest.mark.parametrize("seed", range(5))
def test_flicker_is_brief_and_only_under_a_train(seed):
    edges = flickering(seed)
    assert edges[0] == (approx(3), True) and edges[14][0] < 3.6 and len(edges) > 30
    assert edges[-1][1] is False and 38.6 <= edges[-1][0] <= 39.001
    assert all(0.02 <= end - start <= 0.4 for (start, on), (end, _) in pairwise(edges) if not on)
    assert edges == flickering(seed) != flickering(seed + 1)


def test_an_armed_stall_strikes_on_its_element_and_lasts_from_then():
    rig = fork_with_train()
    rig.inject("stall", train="A", element="Main", duration=5)
    rig.drive(1, 20)
    rig.wait(7)
    rig.drive(1, 40)
    assert rig.twin.standing
    rig.wait(6)
    assert rig.place("A") == [("Main", 40, 100)] and rig.twin.faults == ()


def stuck(rig):
    rig.inject("stuck_points", element="W")
    rig.throw("W", Lie.DIVERGING)
    rig.wait(2)
    return rig


def test_stuck_points_are_echoed_and_move_at_the_first_command_after_the_repair():
    rig = stuck(Rig())
    assert rig.heard[-1][2] == x_bus(0x43, 0, 0, 1)
    rig.repair()
    assert rig.twin.lie("W") is Lie.STRAIGHT
    rig.throw("W", Lie.DIVERGING)
    rig.wait(1)
    assert rig.twin.lie("W") is Lie.DIVERGING


@pytest.mark.parametrize("ordered", [True, False])
def test_trailing_stuck_points_is_unavoidable_if_they_were_ordered_over(ordered):
    rig = stuck(Rig())
    if not ordered:
        rig.throw("W", Lie.STRAIGHT)
    rig.put("A", "Side", 140, "a", loco="V1")
    rig.drive(1, 20)
    rig.wait(5)
    assert rig.findings() == [("derailment", "A", "W", not ordered)]


@pytest.mark.parametrize(("block", "avoidable"), [("Main", False), ("East", True)])
def test_the_wrong_leg_is_excused_until_a_detector_shows_it(block, avoidable):
    rig = stuck(fork_with_train())
    rig.put("B", block, 100, loco="V2")
    rig.drive(1, 20, "Side.b")
    rig.wait(60)
    assert rig.findings() == [("collision", "A", block, avoidable)]


def test_a_short_circuit_leaves_the_power_off():
    rig = fork_with_train()
    rig.drive(1, 1)
    rig.inject("short_circuit", duration=2)
    assert rig.send(POWER_ON) == [IS_SHORT] and rig.occupied() == set()
    rig.wait(3)
    assert rig.heard[-1] == (2, "box", IS_OFF) and rig.twin.standing
    assert rig.send(POWER_ON)[0] == IS_ON and not rig.twin.standing


@pytest.mark.parametrize("duration", [2, None])
def test_only_a_timed_power_cut_ends_with_the_trains_running(duration):
    rig = fork_with_train()
    rig.drive(1, 1)
    rig.inject("power_off", duration=duration)
    assert rig.send(POWER_ON) == [IS_OFF] and rig.twin.standing
    rig.wait(3)
    rig.repair()
    assert rig.twin.standing == (duration is None)


@pytest.mark.parametrize(("duration", "avoidable"), [(None, False), (4.1, False), (3.9, True)])
def test_trains_run_on_through_a_lost_link(duration, avoidable):
    rig = fork_with_train()
    rig.drive(1, 4, "West.b")
    rig.inject("link_loss", duration=duration)
    assert rig.drive(1, 0) == []
    rig.wait(6)
    assert rig.findings() == [("overrun", "A", "West", avoidable)]
    assert bool(rig.edges("W")) == (duration is not None)


def test_a_reboot_forgets_everything_and_comes_back_with_power():
    rig = fork_with_train()
    rig.throw("W", Lie.DIVERGING)
    rig.drive(1, -20)
    rig.inject("station_reboot")
    before = len(rig.heard)
    rig.wait(1.9)
    assert rig.send(POWER_ON) == []
    rig.wait(0.2)
    assert len(rig.heard) == before and rig.twin.standing and rig.occupied() == {"West"}
    assert rig.send(bytes.fromhex("04005100") + x_bus(0x43, 0, 0) + x_bus(0xE3, 0xF0, 0, 1)) == [
        bytes.fromhex("0800510000000000"),
        x_bus(0x43, 0, 0, 0),
        x_bus(0xEF, 0, 1, 4, 0x80, 0, 0, 0, 0, 0),
    ]
    assert rig.twin.lie("W") is Lie.DIVERGING and rig.twin.faults == ()


def test_a_handset_drives_once_and_the_box_can_take_over():
    rig = fork_with_train()
    rig.drive(1, -1)
    rig.inject("handset", train="A")
    assert rig.twin.take_outgoing() == [("box", x_bus(0xEF, 0, 1, 0x0C, 64, 0, 0, 0, 0, 0))]
    assert rig.twin.speed("A") == approx(31.5) and rig.twin.faults == ()
    assert rig.drive(1, 0)[0][7] == 0x04 and rig.twin.standing


@pytest.mark.parametrize(
    ("kind", "details", "words"),
    [
        ("stall", {}, "must name its train"),
        ("stall", {"train": "Wagon"}, 'Did you mean "Wagons"'),
        ("handset", {"train": "Wagons"}, "needs a loco"),
        ("lose_wagon", {"train": "A", "element": "North"}, 'no element "North"'),
        ("ghost", {"sensor": "North"}, "neither a sensor"),
        ("stuck_points", {"element": "West"}, 'no points "West"'),
        ("link_loss", {"duration": -1}, "cannot last"),
    ],
)
def test_a_fault_that_names_nothing_suitable_is_refused(kind, details, words):
    rig = fork_with_train()
    rig.put("Wagons", "Side", 100)
    with pytest.raises(UserError, match=words):
        rig.inject(kind, **details)
    assert rig.twin.faults == ()
