import numpy as np
import pytest

from stellwerk.model import news
from stellwerk.model.events import SensorsRead
from stellwerk.model.requests import ResetCalibration
from stellwerk.model.units import from_kmh
from tests.support.benches import is_quiet, lab_on, refusal_in
from tests.support.circuits import Day, random_circuits
from tests.support.lab import Lab
from tests.support.plans import STATION
from tests.support.traffic import Traffic
from tests.support.trials import Trial, ring


def trained(seed, trips, **options):
    trial = Trial(seed, **options)
    return trial, [trial.trip() for _ in range(trips)]


@pytest.mark.parametrize(("seed", "barriers"), [(0, False), (1, False), (2, True)])
def test_ordinary_trips_teach_the_speed_table_and_the_lag(seed, barriers):
    trial, results = trained(seed, 14, barriers=barriers)
    learned, truth = trial.lab.calibration("L"), trial.lab.twin.true_loco("L")
    used = [step for step, speed in enumerate(truth.speeds) if from_kmh(30) < speed < from_kmh(60)]
    assert np.take(learned.speeds, used) == pytest.approx(np.take(truth.speeds, used), rel=0.025)
    assert learned.lag == pytest.approx(truth.lag + 0.04, abs=0.06)  # the delays of the link count as lag
    assert learned.trips == 14 and learned.learned
    assert all(abs(result.error_mm) < 12 for result in results[10:])
    assert is_quiet(trial.lab)


def test_each_stop_error_is_found_at_the_next_departure():
    trial, results = trained(3, 12)
    found = np.array(trial.lab.calibration("L").stop_errors[-5:]) * 1000 / 87
    assert found == pytest.approx([result.error_mm for result in results[-6:-1]], abs=4)


@pytest.mark.parametrize("disturbance", ["reference", "harsh"])
def test_no_first_trip_passes_the_end_of_its_route(disturbance):
    for seed in range(12):
        trial, (result,) = trained(seed, 1, disturbance=disturbance)
        assert result.error_mm is not None and is_quiet(trial.lab), seed


@pytest.mark.parametrize("seed", [170, 194], ids=["one edge", "one speed"])
def test_a_wrong_table_is_not_trusted_for_being_right_by_luck(seed):
    day = Day(random_circuits(seed), seed=seed, disturbance="reference")
    day.run_until(90)
    assert not day.trouble


def test_with_learning_off_the_same_locos_miss_by_far():
    errors = [trained(seed, 3, learning=False)[1][-1].error_mm for seed in range(5)]
    assert sum(error is None or abs(error) > 50 for error in errors) >= 3


def test_a_loco_that_runs_as_declared_stops_exactly_on_its_first_trip():
    trial, (result,) = trained(4, 1, disturbance="none")
    assert result.error_mm == pytest.approx(0, abs=0.5)
    assert trial.lab.calibration("L").as_declared


@pytest.mark.parametrize("fault", ["early edge", "stall"])
def test_an_impossible_sensor_timing_never_enters_the_table(fault):
    trial, _ = trained(5, 8)
    lab = trial.lab
    here = int(lab.train("T").block[1:])
    onward = 1 if lab.train("T").spans[-1].passage.leave == "b" else -1
    blocks = [f"B{(here + onward * n) % 8}" for n in range(5)]
    lab.move("T", blocks[4])
    lab.run_to(lambda: lab.under("T") == [blocks[2]])
    lab.wait(1.5)
    before = lab.calibration("L").speeds
    if fault == "stall":
        lab.fault("stall", train="T", duration=1.0)
    else:
        lab.run_to(lambda: (head := lab.train("T").spans[-1]).passage.length - head.end < 15)
        lab.request(SensorsRead(((blocks[3], True),)))
    lab.run_to(lambda: lab.told(news.ENTERED)[-1].element == blocks[3])
    assert abs(lab.told(news.ENTERED)[-1].details["correction"]) > 5
    assert lab.calibration("L").speeds == pytest.approx(before, rel=1e-4)


def onward(lab, blocks):
    train = lab.train("T")
    way = 1 if train.spans[-1].passage.leave == "b" else -1
    return f"B{(int(train.block[1:]) + way * blocks) % 8}"


@pytest.mark.parametrize("disturbance", ["none", "reference"])
def test_a_wagon_that_is_lost_and_never_reported_is_not_taken_for_speed(disturbance):
    trial, _ = trained(5, 8, disturbance=disturbance)
    lab, before = trial.lab, trial.lab.calibration("L")
    lab.fault("lose_wagon", train="T")
    lab.move("T", onward(lab, 3))
    lab.run()
    lab.recover()
    assert lab.alarms == ["alarm.lost_wagon"]
    assert all(trial.trip().error_mm is not None for _ in range(10))
    after = lab.calibration("L")
    assert after.speeds[len(after.speeds) // 2] == pytest.approx(
        before.speeds[len(after.speeds) // 2], rel=0.04
    )
    assert not lab.accidents and after.as_declared == before.as_declared


@pytest.mark.parametrize("duration", [0.05, 1.0])
def test_one_stall_does_not_refute_a_table_that_was_borne_out(duration):
    trial, _ = trained(4, 2, disturbance="none")
    lab, second = trial.lab, onward(trial.lab, 2)
    lab.move("T", onward(lab, 4))
    lab.run_to(lambda: lab.under("T") == [second])
    lab.fault("stall", train="T", duration=duration)
    lab.run()
    assert lab.calibration("L").as_declared and is_quiet(lab)
    assert lab.twin.stop_error("T") == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("seed", [638, 1144])
def test_faults_on_short_sections_do_not_poison_the_table(seed):
    lab = Traffic(seed, fault_every=240).run(24).lab
    assert not lab.accidents
    for name, loco in lab.layout.locos.items():
        assert lab.calibration(name).speeds == pytest.approx(loco.speeds, rel=0.05)


@pytest.mark.parametrize(
    ("seed", "sensing"),
    [(10074, "detectors"), (10251, "axles")],
    ids=["a slight stall", "a trip with no edge"],
)
def test_the_margin_covers_what_no_edge_has_shown(seed, sensing):
    traffic = Traffic(seed, fault_every=240, sensing=sensing, disturbance="reference")
    traffic.run(40)
    assert not [finding for finding in traffic.lab.twin.findings if finding.avoidable]


def test_what_a_trip_taught_is_forgotten_when_the_train_goes_missing():
    lab = Trial(1).lab
    lab.fault("dead_sensor", sensor=onward(lab, 3))
    lab.move("T", onward(lab, 4))
    lab.run_to(lambda: lab.calibration("L").learned)
    lab.run()
    assert "alarm.overdue" in lab.alarms
    assert lab.calibration("L").speeds == lab.layout.locos["L"].speeds


def test_a_loco_whose_decoder_was_reprogrammed_is_learned_anew(tmp_path):
    trial, _ = trained(6, 8, state=tmp_path)
    trial.lab.close()
    trial.start(seed=60)  # another seed makes another loco
    results = [trial.trip() for _ in range(14)]
    assert all(abs(result.error_mm) < 20 for result in results[-4:])


def test_what_was_learned_is_kept_across_a_restart_until_the_declared_table_changes(tmp_path):
    trial, _ = trained(7, 6, state=tmp_path)
    before = trial.lab.calibration("L")
    trial.lab.close()
    again = Trial(7, state=tmp_path)
    after = again.lab.calibration("L")
    assert (after.trips, after.stop_errors) == (6, before.stop_errors)
    assert after.speeds == pytest.approx(before.speeds, rel=0.02) and after.lag == pytest.approx(before.lag)
    assert abs(again.trip().error_mm) < 25 and is_quiet(again.lab)
    again.lab.close()
    changed = Lab(ring(7).replace("max_speed: ", "max_speed: 1"), state=tmp_path)
    assert changed.calibration("L").trips == 0
    changed.close()


def test_a_reset_forgets_everything_but_not_while_the_train_runs():
    trial, _ = trained(8, 3)
    lab = trial.lab
    lab.move("T", f"B{(int(lab.train('T').block[1:]) + 2) % 8}")
    assert refusal_in(lab.request(ResetCalibration("L")))[0] == "busy"
    lab.run()
    lab.request(ResetCalibration("L"))
    view = lab.calibration("L")
    assert (view.speeds, view.trips, view.learned) == (lab.layout.locos["L"].speeds, 0, False)
    assert trial.trip().error_mm is not None and is_quiet(lab)


@pytest.mark.parametrize(("kind", "head"), [("passenger", 150 + 20), ("goods", 300 - 10)])
def test_a_passenger_train_is_centred_on_the_platform_and_any_other_stops_at_the_margin(kind, head):
    plan = STATION.replace("Main: {length: 300}", "Main: {length: 300, platform: [100, 200]}")
    lab = lab_on(plan, T="West.b", kind=kind)
    lab.move("T", "Main")
    lab.run()
    assert lab.twin.spans("T")[-1].end == pytest.approx(head, abs=0.05)
