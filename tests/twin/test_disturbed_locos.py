"""Step 20 is declared as 10 m/s."""

from math import exp
from statistics import mean, stdev

import pytest

from stellwerk.model.commands import Drive, PowerOn
from stellwerk.runtime.simulation import Simulation
from stellwerk.twin import Twin, wire_for_twin
from tests.support.twin_rig import FORK, LOCOS, POWER_OFF, POWER_ON, STOP_ALL, Rig, layout_of, x_bus

LONG = f"""{LOCOS}
blocks: {{Line: {{length: 100000}}}}
trains: {{A: {{loco: V1, length: 60, at: Line, facing: a}}}}
"""


def long_line(text=LONG, **options):
    rig = Rig(text, **{"disturbance": "reference"} | options)
    rig.put("A", "Line", 1000, loco="V1")
    return rig


def head(twin):
    return twin.spans("A")[-1].end


def trip(rig, step=20):
    rig.drive(1, step)
    rig.wait(3)
    speed = rig.twin.speed("A")
    rig.drive(1, 0)
    rig.wait(3)
    return speed


def many(addresses):
    locos = ", ".join(f"L{n}: {{address: {n}, max_speed: 100}}" for n in addresses)
    return wire_for_twin(layout_of(f"format: 1\nblocks: {{Line: {{length: 200}}}}\nlocos: {{{locos}}}"))


def test_an_undisturbed_loco_is_exactly_as_declared_and_costs_no_event():
    rig = long_line(disturbance="none")
    rig.drive(1, 20)
    assert rig.twin.speed("A") == pytest.approx(10) and rig.twin.next_wake() > 1000
    truth = rig.twin.true_loco("V1")
    assert (truth.speeds, truth.lag) == (rig.layout.locos["V1"].speeds, 0)


@pytest.mark.parametrize("disturbance", ["reference", "harsh"])
@pytest.mark.parametrize(
    ("figure", "low", "high"), [("gain", 0.85, 1.15), ("curve", 0.85, 1.2), ("lag", 0.05, 0.3)]
)
def test_the_locos_fill_each_range(disturbance, figure, low, high):
    layout = many(range(1, 201))
    twin = Twin(layout, (), disturbance=disturbance)
    values = [getattr(twin.true_loco(name), figure) for name in layout.locos]
    assert low <= min(values) and max(values) <= high
    assert [min(values), mean(values), max(values)] == pytest.approx(
        [low, (low + high) / 2, high], abs=(high - low) / 15
    )


def test_a_loco_depends_on_the_seed_and_its_address_alone():
    def loco(addresses, name="L7", **options):
        return Twin(many(addresses), (), **{"disturbance": "reference"} | options).true_loco(name)

    assert loco([7]) == loco([9, 3, 7], scramble=True) == loco([7], disturbance="harsh")
    assert len({loco([7]), loco([7], seed=1), loco([8], "L8")}) == 3


@pytest.mark.parametrize("step", [1, 20, 126])
def test_the_true_speed_is_top_speed_times_gain_times_the_share_of_the_top_step_curved(step):
    rig = long_line()
    speed, truth = trip(rig, step), rig.twin.true_loco("V1")
    assert speed == truth.speeds[step]
    assert speed == pytest.approx(63 * truth.gain * (step / 126) ** truth.curve * truth.form)


def test_a_declared_table_is_bent_in_the_same_way():
    rig = long_line(LONG.replace("226.8}", "226.8, speed_table: {20: 18, 126: 180}}", 1))
    speed, truth = trip(rig), rig.twin.true_loco("V1")
    assert speed == pytest.approx(50 * truth.gain * 0.1**truth.curve * truth.form)


def test_a_loco_warms_up_evenly_by_5_percent_in_20_trips_and_scatters_by_half_a_percent():
    runs = []
    for seed in range(16):
        rig = long_line(seed=seed)
        cold = rig.twin.true_loco("V1").speeds[2]
        runs.append([trip(rig, 2) / cold for _ in range(30)])
    warmth = [1 + 0.0025 * min(done, 20) for done in range(30)]
    assert [mean(forms) for forms in zip(*runs, strict=True)] == pytest.approx(warmth, abs=0.004)
    scatter = [form / warm - 1 for run in runs for form, warm in zip(run, warmth, strict=True)]
    assert (mean(scatter), stdev(scatter)) == pytest.approx((0, 0.005), abs=0.0005)


def test_a_trip_runs_from_a_stand_to_a_stand():
    rig = long_line()
    for step, seconds in ((0, 1), (20, 3), (20, 1), (40, 3), (0, 0.1), (10, 3)):
        rig.drive(1, step)
        rig.wait(seconds)
    assert rig.twin.true_loco("V1").trips == 1
    for datagram in (STOP_ALL, POWER_ON):
        rig.send(datagram)
        rig.wait(1)
    assert (rig.twin.true_loco("V1").trips, rig.twin.true_loco("V2").trips) == (2, 0)


def obeyed(rig, step):
    """Waits until the loco has heard the order."""
    rig.drive(1, step)
    rig.wait(rig.twin.next_wake() - rig.now)


@pytest.mark.parametrize(("first", "second"), [(0, 40), (40, 10), (40, 0), (20, -20)])
def test_each_change_of_speed_follows_a_first_order_lag(first, second):
    rig = long_line()
    obeyed(rig, first)
    rig.wait(10)
    obeyed(rig, second)
    truth, start = rig.twin.true_loco("V1"), head(rig.twin)
    before, after = truth.speeds[first], truth.speeds[abs(second)] * (-1 if second < 0 else 1)
    for time in (0.02 * n for n in range(1, 200)):
        rig.wait(0.02)
        exact = after * time + (before - after) * truth.lag * (1 - exp(-time / truth.lag))
        assert head(rig.twin) - start == pytest.approx(exact, abs=0.022)
    assert head(rig.twin) - start == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize("facing", ["a", "b"])
def test_a_train_that_rolls_out_is_not_standing_and_is_measured_where_it_will_stand(facing):
    rig = long_line()
    rig.put("A", "Line", 1000, facing, loco="V1")
    trip(rig, -5)
    rig.drive(1, -40 if facing == "a" else 40)
    rig.wait(5)
    for step in (20, 0):
        rig.drive(1, -step if facing == "a" else step)
        rig.wait(0.004)
    errors, start = [], head(rig.twin)
    while not rig.twin.standing:
        errors.append(rig.twin.stop_error("A"))
        rig.wait(0.01)
    stood = head(rig.twin)
    rig.wait(5)
    assert head(rig.twin) == stood and abs(stood - start) > 1
    assert errors == pytest.approx(len(errors) * [rig.twin.stop_error("A")], abs=1e-6)


def test_a_loco_that_gathers_way_is_not_standing():
    rig = long_line()
    obeyed(rig, 1)
    assert not rig.twin.standing


@pytest.mark.parametrize(
    "datagram",
    [STOP_ALL, POWER_OFF, x_bus(0x92, 0, 1)]
    + [
        x_bus(0xE4, mode, 0, 1, code)
        for mode, code in ((0x13, 0x81), (0x10, 0x81), (0x12, 0x81), (0x12, 0x91))
    ],
)
def test_an_emergency_stop_or_a_power_loss_acts_at_once_when_it_arrives(datagram):
    rig = long_line()
    rig.drive(1, 40)
    rig.wait(5)
    speed = rig.twin.speed("A")
    rig.send(datagram)
    rig.wait(0.0099)
    assert rig.twin.speed("A") == speed
    rig.wait(0.0302)
    assert rig.twin.standing


def test_a_train_that_is_lifted_while_it_rolls_out_stays_where_it_is_put():
    rig = long_line()
    rig.drive(1, 40)
    rig.wait(5)
    obeyed(rig, 0)
    rig.put("A", "Line", 500, loco="V1")
    rig.wait(5)
    assert head(rig.twin) == 500


def test_a_roll_out_can_overrun():
    rig = Rig(FORK, disturbance="reference")
    rig.put("A", "West", 100, loco="V1")
    rig.drive(1, 40, "West.b")
    rig.wait(3)
    rig.wait((199 - head(rig.twin)) / rig.twin.speed("A"))
    rig.drive(1, 0)
    rig.wait(5)
    assert rig.findings() == [("overrun", "A", "West", True)] and rig.twin.stop_error("A") > 10


@pytest.mark.parametrize(
    ("station", "hardware", "emergency"),
    [
        ("mqtt", "mqtt: {host: unused}", False),
        *(("dccex", "dccex: {port: unused}", e) for e in (False, True)),
    ],
)
def test_locos_on_the_other_stations_are_disturbed_too(station, hardware, emergency):
    text = LONG.replace("226.8}", f"36, station: {station}}}").replace("facing: a", "facing: b")
    layout = wire_for_twin(layout_of(f"{text}hardware: {{{hardware}}}"))
    twin = Twin(layout, [Rig(LONG).placed("A", "Line", 1000, loco="V1")], disturbance="reference")
    simulation = Simulation(layout, twin, [station])
    simulation.start(0)

    def order(now, *commands):
        simulation.send(now, commands)
        simulation.exchange(now, lambda device, events: None)

    for tick in range(30):
        simulation.wake(tick / 10)
        order(tick / 10)
    order(3, PowerOn(), Drive(1, 128, 126, True))
    twin.advance(10)
    truth, start = twin.true_loco("V1"), head(twin)
    assert twin.speed("A") == pytest.approx(10 * truth.gain * truth.form)
    order(10, Drive(1, 128, 0, True, emergency=emergency))
    twin.advance(20)
    assert 0.01 <= (head(twin) - start) / truth.speeds[-1] - (0 if emergency else truth.lag) <= 0.04
