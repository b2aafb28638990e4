"""Train A stands 10 m before the points, and step 20 is 10 m/s: its head is at West.b after 1 s."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.model.commands import DeclareTrain, WithdrawTrain
from stellwerk.model.errors import UserError
from stellwerk.model.stock import Placed, Span, Train
from stellwerk.model.track import Lie
from tests.support.twin_rig import FORK, POWER_OFF, Probe, Rig

KINDS = {
    "barrier": ("vehicles", "gpio", "{{bcm: {}}}"),
    "contact": ("axles", "gpio", "{{bcm: {}}}"),
    "counter": ("axles", "mqtt", "{{mqtt: sensor/{}}}"),
}
PLACES = {"Toe": "West.b", "Straight": "Main.a", "Branch": "Side.a"}


def counted(kind, **train):
    counts, device, wire = KINDS[kind]
    text = FORK.replace("inset: 30", "inset: 10") + "sensors:\n"
    for number, (name, port) in enumerate(PLACES.items(), start=4):
        text += f"  {name}: {{at: {port}, counts: {counts}, input: {wire.format(number)}}}\n"
    rig = Rig(text)
    probe = Probe(rig, device)
    rig.put("A", "West", 190, loco="V1", **train)
    return rig, probe.told


def run(rig, step, seconds):
    rig.drive(1, step)
    rig.wait(seconds)
    rig.drive(1, 0)


def values(told):
    return [value for _, value in told]


def test_a_barrier_sees_each_body_and_a_gap_at_each_coupling():
    rig, told = counted("barrier", vehicles=(15, 20, 25))
    run(rig, 20, 10)
    assert told["Toe"] == [(1, True), (2.45, False), (2.55, True), (4.45, False), (4.55, True), (7, False)]
    assert told["Straight"] == [(round(time + 2, 5), level) for time, level in told["Toe"]]
    assert "Branch" not in told


def test_a_contact_sees_each_axle():
    rig, told = counted("contact", axles=10)
    run(rig, 20, 10)
    assert values(told["Toe"]) == 10 * [True, False]
    assert told["Toe"][:2] == [(1.18, True), (1.22, False)]
    assert told["Toe"][-2:] == [(6.78, True), (6.82, False)]


@pytest.mark.parametrize("step", [1, 20, 126])
def test_a_counter_gives_one_total_half_a_second_after_the_last_axle(step):
    rig, told = counted("counter")
    run(rig, step, 200 / step)
    rig.wait(1)
    assert told["Toe"] == [(pytest.approx(68 / (step / 2) + 0.5, abs=1e-4), 12)]


def test_a_stand_astride_a_counter_gives_a_part_total_and_later_the_rest():
    rig, told = counted("counter")
    run(rig, 20, 3)
    rig.wait(2)
    run(rig, 20, 10)
    assert told["Toe"] == [(3.5, 4), (9.3, 8)]


def test_a_moment_s_halt_astride_a_counter_does_not_split_the_total():
    rig, told = counted("counter")
    run(rig, 20, 3)
    rig.wait(0.4)
    run(rig, 20, 10)
    assert values(told["Toe"]) == [12]


@pytest.mark.parametrize(("kind", "seen"), [("barrier", 3 * [True, False]), ("counter", [12])])
def test_backing_out_again_counts_a_second_time(kind, seen):
    rig, told = counted(kind)
    run(rig, 20, 3.9)
    run(rig, -20, 5)
    assert values(told["Toe"]) == seen


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    vehicles=st.lists(st.floats(0.5, 30), min_size=1, max_size=5),
    axles=st.integers(1, 60),
    halts=st.lists(st.tuples(st.integers(1, 60), st.sampled_from([0.1, 0.25, 0.5, 0.6])), max_size=8),
    kind=st.sampled_from(list(KINDS)),
)
def test_however_a_train_runs_over_a_sensor_the_count_is_its_own(vehicles, axles, halts, kind):
    rig, told = counted(kind, vehicles=tuple(vehicles), axles=axles)
    for step, seconds in halts:
        run(rig, step, seconds)
        rig.wait(seconds)
    run(rig, 20, 17)
    rig.wait(1)
    if kind == "counter":
        assert sum(values(told["Toe"])) == axles
    else:
        assert values(told["Toe"]) == (len(vehicles) if kind == "barrier" else axles) * [True, False]


@pytest.mark.parametrize(("kind", "seen"), [("barrier", [True, False]), ("counter", [])])
def test_a_hand_changes_a_level_and_counts_nothing_even_without_power(kind, seen):
    rig, told = counted(kind)
    rig.send(POWER_OFF)
    track = rig.layout.track
    spans = Span(track.blocks["West"].towards("b"), 170, 200), Span(track.junctions["W"].passages()[0], 0, 10)
    rig.twin.observe(0, DeclareTrain(Placed(Train("A", (20, 20), "V1"), spans), by_hand=True))
    rig.wait(1)
    rig.twin.observe(1, WithdrawTrain("A", by_hand=True))
    rig.wait(1)
    assert values(told["Toe"]) == seen


@pytest.mark.parametrize(("kind", "seen"), [("barrier", 2 * [True, False]), ("counter", [8])])
def test_a_lost_wagon_is_missing_from_the_count(kind, seen):
    rig, told = counted(kind)
    rig.inject("lose_wagon", train="A")
    run(rig, 20, 12)
    assert values(told["Toe"]) == values(told["Straight"]) == seen


def test_a_single_vehicle_loses_axles_but_nothing_that_a_barrier_could_miss():
    rig, told = counted("counter", vehicles=(60,), axles=12)
    rig.inject("lose_wagon", train="A")
    run(rig, 20, 12)
    assert values(told["Toe"]) == [9]
    rig, _ = counted("barrier", vehicles=(60,))
    rig.inject("lose_wagon", train="A")
    run(rig, 20, 12)
    assert rig.place("A") == [("Main", 30, 90)]


def test_coupled_wagons_are_counted_on_the_way_back():
    rig, told = counted("counter", vehicles=(20,))
    rig.put("Wagons", "Main", 45, vehicles=(20, 20))
    run(rig, 5, 15)
    run(rig, -20, 12)
    assert values(told["Toe"]) == [4, 12] and not rig.findings()


def test_uncoupling_astride_a_barrier_gives_no_edge():
    rig, told = counted("barrier")
    run(rig, 20, 2)
    rig.pulse("U")
    run(rig, 20, 5)
    assert told["Toe"] == [(1, True), (3, False)]


@pytest.mark.parametrize(("kind", "seen"), [("barrier", [(0, True), (2, False)]), ("counter", [(0, 1)])])
@pytest.mark.parametrize("named", [{"sensor": "Branch"}, {"element": "Side"}])
def test_a_ghost(kind, seen, named):
    rig, told = counted(kind)
    rig.inject("ghost", duration=2, **named)
    rig.wait(5)
    assert told == {"Branch": seen}


@pytest.mark.parametrize("kind", KINDS)
def test_dead_sensors_are_silent_and_track_names_all_at_its_ends(kind):
    rig, told = counted(kind)
    rig.inject("dead_sensor", element="W")
    run(rig, 20, 12)
    rig.repair()
    rig.wait(1)
    assert not told
    run(rig, -20, 12)
    assert told.keys() == {"Toe", "Straight"}


def test_track_with_no_sensor_at_either_end_names_none():
    with pytest.raises(UserError, match="neither a sensor nor track that has one"):
        counted("barrier")[0].inject("ghost", element="East")


def test_stray_light_gives_short_pulses_on_gpio_only():
    rig, told = counted("barrier")
    rig.inject("flicker", sensor="Toe", duration=5)
    rig.wait(10)
    pulses = [off - on for (on, level), (off, _) in pairwise(told["Toe"]) if level]
    assert len(pulses) > 10 and all(0.00018 < pulse < 0.00202 for pulse in pulses)
    assert told["Toe"][-1][0] <= 5 and not told["Toe"][-1][1]
    rig, told = counted("counter")
    rig.inject("flicker", sensor="Toe")
    run(rig, 20, 10)
    assert values(told["Toe"]) == [12]


@pytest.mark.parametrize(
    ("kind", "wagons_at", "avoidable"),
    [
        ("barrier", 21, True),
        ("contact", 21, False),
        ("contact", 23, True),
        ("counter", 82, False),
        ("counter", 84, True),
    ],
)
def test_stuck_points_excuse_an_accident_until_a_sensor_off_the_route_has_spoken(kind, wagons_at, avoidable):
    rig, _ = counted(kind)
    rig.put("Wagon", "Main", wagons_at, vehicles=(20,))
    rig.inject("stuck_points", element="W")
    rig.throw("W", Lie.DIVERGING)
    run(rig, 20, 15)
    assert rig.findings() == [("collision", "A", "Main", avoidable)]
