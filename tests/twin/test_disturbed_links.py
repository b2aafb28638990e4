from itertools import pairwise
from random import Random
from statistics import mean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.model.commands import SetPoints
from stellwerk.model.track import Lie
from stellwerk.runtime.simulation import Simulation
from stellwerk.twin import Twin
from stellwerk.twin.agenda import Agenda
from stellwerk.twin.lateness import Line
from tests.support.pi import ladder
from tests.support.twin_rig import FORK, Probe, Rig, set_flags, x_bus

SERIAL_NUMBER = bytes.fromhex("04001000")


def disturbed(text=FORK, **options):
    rig = Rig(text, **{"disturbance": "reference"} | options)
    for _ in range(5):
        rig.send(set_flags(0x08010003))
    return rig


def assert_fills(delays, low, high):
    assert low - 1e-5 <= min(delays) and max(delays) <= high + 1e-5
    assert [min(delays), mean(delays), max(delays)] == pytest.approx([low, (low + high) / 2, high], abs=0.002)


@given(st.lists(st.floats(0, 0.2), min_size=1, max_size=30), st.integers(0, 99))
def test_a_line_keeps_the_order_and_three_quarters_of_every_interval(pauses, seed):
    agenda, sent, came = Agenda(), [], []
    line = Line(agenda, Random(seed))
    line.slow((0.005, 0.03))
    for number, pause in enumerate(pauses):
        agenda.run_until(agenda.now + pause, lambda: None)
        sent.append(agenda.now)
        line.send(lambda number=number: came.append((number, agenda.now)))
    agenda.run_until(99, lambda: None)
    numbers, times = zip(*came, strict=True)
    assert list(numbers) == list(range(len(pauses)))
    assert all(0.005 - 1e-9 <= time - start <= 0.03 + 1e-9 for time, start in zip(times, sent, strict=True))
    for (first, second), pause in zip(pairwise(times), pauses[1:], strict=True):
        assert second - first == pytest.approx(pause, abs=pause / 4 + 1e-9)


def test_commands_reach_a_loco_10_to_40_ms_late():
    rig, delays = disturbed(), []
    rig.put("A", "West", 100, loco="V1")
    rig.wait(1)
    for number in range(200):
        rig.drive(1, (-1) ** number)
        began = rig.now
        while rig.twin.standing:
            rig.wait(rig.twin.next_wake() - rig.now)
        delays.append(rig.now - began)
        rig.send(x_bus(0x92, 0, 1))
        rig.wait(1)
    assert_fills(delays, 0.01, 0.04)


def test_commands_reach_points_10_to_40_ms_late():
    rig, delays = disturbed(), []
    for lie in 100 * (Lie.DIVERGING, Lie.STRAIGHT):
        rig.throw("W", lie)
        assert rig.twin.lie("W") not in (lie, None)
        delays.append(rig.twin.next_wake() - rig.now)
        rig.wait(1)
        assert rig.twin.lie("W") is None
        rig.wait(0.05)
        assert rig.twin.lie("W") is lie
    assert_fills(delays, 0.01, 0.04)


def test_late_relay_pulses_throw_their_points_and_look_right():
    layout = ladder()
    twin = Twin(layout, (), disturbance="reference")
    simulation, now = Simulation(layout, twin, ["relays"]), 0.0
    simulation.start(now)
    points = [name for name, junction in layout.track.junctions.items() if junction.drive]
    for lie in 2 * (Lie.DIVERGING, Lie.STRAIGHT):
        simulation.send(now, [SetPoints(name, lie) for name in points])
        for _ in range(600):
            simulation.wake(now := now + 0.01)
            simulation.exchange(now, lambda device, events: None)
            twin.advance(now)
        assert {twin.lie(name) for name in points} == {lie}
    assert not twin.findings


@pytest.mark.parametrize(
    ("device", "sensor"),
    [
        ("z21", "covers: [Main], input: {rbus: [1, 1]}"),
        ("hsi88", "covers: [Main], input: {s88: [1, 1]}"),
        ("dccex", "covers: [Main], input: {dccex: 1}"),
        ("gpio", "at: Main.a, counts: vehicles, input: {bcm: 4}"),
        ("mqtt", "at: Main.a, counts: axles, input: {mqtt: sensor/1}"),
    ],
)
def test_sensors_report_5_to_30_ms_late_on_every_device(device, sensor):
    rig = disturbed(f"{FORK}sensors: {{S: {{{sensor}}}}}")
    if device == "dccex":
        rig.twin.deliver(0, device, b"<1>")
    told, delays = Probe(rig, device).told["S"], []
    for _ in range(200):
        told.clear()
        rig.inject("ghost", sensor="S", duration=0.5)
        rig.wait(1)
        delays.append(told[0][0] + 1 - rig.now)
    assert_fills(delays, 0.005, 0.03)


def barrier_edges(rig, seconds):
    rig.twin.deliver(rig.now, "gpio", ("claim", (4,)))
    edges, end = [], rig.now + seconds
    while (wake := rig.twin.next_wake()) is not None and wake < end:
        rig.wait(wake - rig.now)
        stamps = [edge[0] for kind, some in rig.twin.collect("gpio") if kind == "edges" for edge in some]
        assert stamps == pytest.approx(len(stamps) * [wake])
        edges += stamps
    return [second - first for first, second in pairwise(edges)]


BARRIER = f"{FORK}sensors: {{S: {{at: Main.a, counts: vehicles, input: {{bcm: 4}}}}}}"


@pytest.mark.parametrize("seed", range(5))
def test_a_barrier_s_stamps_are_late_too_and_no_coupling_gap_is_swallowed_at_full_speed(seed):
    rig = disturbed(BARRIER, seed=seed)
    rig.put("A", "West", 100, loco="V1", vehicles=10 * (10,))
    rig.drive(1, 126)
    gaps = barrier_edges(rig, 6)[1::2]
    assert gaps == pytest.approx(9 * [1 / rig.twin.true_loco("V1").speeds[-1]], rel=0.26)


def test_a_pulse_of_stray_light_stays_short():
    rig = disturbed(BARRIER)
    rig.inject("flicker", sensor="S")
    pulses = barrier_edges(rig, 20)[::2]
    assert len(pulses) > 50 and max(pulses) <= 0.0025


def test_the_trains_are_on_their_detectors_from_the_start():
    assert disturbed(FORK + "trains: {A: {loco: V1, length: 60, at: West, facing: b}}").occupied() == {"West"}


@pytest.mark.parametrize(("disturbance", "loss"), [("reference", 0), ("harsh", 0.05)])
def test_only_harsh_loses_datagrams_and_5_percent_each_way(disturbance, loss):
    rig = disturbed(disturbance=disturbance)
    network, heard, answered = rig.twin.counterparts["z21"].network, 0, 0
    for _ in range(10_000):
        network.clients.clear()
        answered += len(rig.send(SERIAL_NUMBER))
        heard += len(network.clients)
    assert (1 - heard / 10_000, 1 - answered / heard) == pytest.approx((loss, loss), rel=0.15)


def on_dirty_track(disturbance="harsh"):
    """The train runs from West into Main, and stalls there."""
    rig = disturbed(disturbance=disturbance)
    rig.put("A", "West", 190, loco="V1")
    for _ in range(5):
        rig.drive(1, 20)
    told = Probe(rig, "z21").told
    rig.wait(20)
    rig.inject("stall", train="A")
    return rig, told


def test_reference_has_clean_track():
    rig, told = on_dirty_track("reference")
    rig.wait(600)
    assert [level for _, level in told["Main"]] == [True]


def test_under_harsh_every_detector_chatters_at_the_entry_and_drops_out_while_occupied():
    rig, told = on_dirty_track()
    rig.wait(600)
    for name in ("W", "Main"):
        assert told[name][14][0] - told[name][0][0] < 0.6
    spans = [second - first for (first, _), (second, _) in pairwise(told["Main"][14:])]
    steady, drop_outs = spans[::2], spans[1::2]
    assert len(drop_outs) > 30 and min(drop_outs) >= 0.015 and max(drop_outs) <= 0.425
    assert min(steady) >= 1.975 and max(steady) <= 20.025
    assert "Side" not in told and not told["West"][-1][1]


def test_a_flicker_fault_makes_dirty_track_worse_at_once():
    rig, told = on_dirty_track()
    told.clear()
    rig.inject("flicker", element="Main")
    rig.wait(10)
    assert len(told["Main"]) >= 8


def collision(text, gap, fault):
    """A runs at wagons that stand ``gap`` metres inside Main."""
    rig = disturbed(text)
    rig.put("A", "West", 100, loco="V1")
    rig.put("B", "Main", 60 + gap)
    rig.drive(1, 20)
    fault(rig)
    rig.wait(30)
    (finding,) = rig.twin.findings
    return finding, rig.twin.true_loco("V1").speeds[20]


@pytest.mark.parametrize(("after", "avoidable"), [(0.065, False), (0.075, True)])
def test_a_wrong_leg_excuses_until_a_late_report_and_a_late_stop_could_have_come(after, avoidable):
    def stick(rig):
        rig.inject("stuck_points", element="W")
        rig.throw("W", Lie.DIVERGING)

    _, speed = collision(BARRIER, 10, stick)
    assert collision(BARRIER, after * speed, stick)[0].avoidable is avoidable


@pytest.mark.parametrize(("after", "avoidable"), [(1.065, False), (1.075, True)])
def test_a_lost_link_excuses_for_as_much_longer(after, avoidable):
    impact, _ = collision(FORK, 10, lambda rig: None)
    finding, _ = collision(FORK, 10, lambda rig: rig.inject("link_loss", duration=impact.time - after))
    assert finding.avoidable is avoidable


def test_lateness_by_itself_excuses_nothing():
    assert collision(BARRIER, 0.1, lambda rig: None)[0].avoidable
