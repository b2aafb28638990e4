from itertools import pairwise

import pytest

from stellwerk.driving.pacing import at_steps, retuned
from stellwerk.dynamics.limits import Section
from stellwerk.model import news
from stellwerk.model.requests import EmergencyStop, Move, Resume
from stellwerk.model.units import from_kmh, to_kmh
from tests.support.benches import is_quiet, lab_on, refusal_in
from tests.support.lab import Lab
from tests.support.plans import BALLOON, STATION, TERMINUS, changed, layout_text, with_trains
from tests.support.trials import Trial

PHYSICS = "max_speed: 80, mass: 100, tractive_effort: {0: 60, 80: 15}"


def duration(lab, move):
    lab.request(move)
    lab.run_to(lambda: lab.told(news.DEPARTED), every=0.01)
    departed = lab.now()
    lab.run()
    return lab.told(news.ARRIVED)[-1].details["at"] - departed


def with_physics(plan):
    return Lab(layout_text(with_trains(plan, 100, T="West.b").replace("max_speed: 80", PHYSICS)))


@pytest.mark.parametrize("style", ["economic", "stepped"])
@pytest.mark.parametrize(
    ("plan", "start", "to", "time"), [(STATION, "West.b", "Far", 115), (TERMINUS, "One.a", "Two", 130)]
)
def test_a_move_takes_the_time_that_it_is_given_also_through_a_reversal(style, plan, start, to, time):
    lab = lab_on(plan, T=start)
    assert duration(lab, Move("T", to, running_time=time, style=style)) == pytest.approx(time, abs=0.3)
    assert lab.told(news.DEPARTED)[0].details["planned"] == pytest.approx(time)
    assert lab.twin.stop_error("T") == pytest.approx(0, abs=0.05) and is_quiet(lab)


def test_a_stepped_run_holds_round_speeds():
    lab = lab_on(STATION, T="West.b")
    duration(lab, Move("T", "Far", running_time=115, style="stepped"))
    trace = lab.train("T").journey.trace
    held = [to_kmh(speed) for (start, speed), (end, _) in pairwise(trace) if end - start > 30]
    assert held and all(speed == pytest.approx(round(speed, -1), abs=0.7) for speed in held)


def test_a_time_that_cannot_be_met_gives_the_fastest_run():
    times = [duration(lab_on(STATION, T="West.b"), Move("T", "Far", running_time=t)) for t in (None, 5)]
    assert times[1] == pytest.approx(times[0], abs=0.3)


@pytest.mark.parametrize("time", [0, -3, float("nan"), float("inf")])
def test_a_time_that_is_none_is_refused(time):
    assert refusal_in(lab_on(STATION, T="West.b").move("T", "Far", running_time=time))[0] == "bad_time"


def test_time_lost_on_the_way_is_made_up():
    lab = lab_on(STATION, T="West.b")
    lab.move("T", "Far", running_time=150)
    lab.run_to(lambda: lab.told(news.DEPARTED), every=0.01)
    departed = lab.now()
    lab.wait(20)
    lab.request(EmergencyStop())
    lab.wait(30)
    lab.request(Resume())
    lab.run()
    assert lab.told(news.ARRIVED)[0].details["at"] - departed == pytest.approx(150, abs=0.3)


def test_the_curve_is_planned_again_when_the_route_grows():
    """A second use of the same points is locked only on the way, and the train does not brake for it."""
    plan = changed(BALLOON, "Line", "reverse: false").replace("length: 150", "length: 900, reverse: false")
    lab = lab_on(plan, T="One.a")
    taken = duration(lab, Move("T", "Two"))
    assert len(lab.told(news.ROUTE_LOCKED)) == 2
    assert taken == pytest.approx(lab.told(news.DEPARTED)[0].details["planned"], abs=0.5)


@pytest.mark.parametrize("spare", [None, 1.2])
def test_a_train_with_physics_is_driven_along_its_own_curve(spare):
    lab = with_physics(changed(STATION, "Main", "gradient: 12"))
    curve = lab.preview(Move("T", "Far")).curve
    assert curve.time > 1.2 * lab_on(STATION, 100, T="West.b").preview(Move("T", "Far")).curve.time
    time = spare and spare * curve.time
    assert duration(lab, Move("T", "Far", running_time=time)) == pytest.approx(time or curve.time, abs=1.0)
    journey = lab.train("T").journey
    phases = journey.curve.legs[0].profile.phases
    assert ("coast" in {phase.kind for phase in phases}) == bool(spare)
    for distance, speed in journey.trace[5:-5]:
        planned = next(phase for phase in phases if distance <= phase.s1).speed_at(distance)
        assert speed == pytest.approx(planned, abs=from_kmh(3))


def test_a_move_on_which_the_train_would_stall_is_refused_in_a_sentence():
    lab = with_physics(changed(STATION, "Main", "gradient: 95"))
    (note,) = lab.move("T", "Main")
    assert note.code.name == "refused.stalls" and "Main" in note.message and not lab.train("T").orders


def coarse(steps, top=140, plan=STATION):
    text = with_trains(plan, 60, T="West.b").replace("max_speed: 80", f"max_speed: {top}, steps: {steps}")
    return Lab(layout_text(text))


@pytest.mark.parametrize("steps", [14, 28])
@pytest.mark.parametrize(
    ("style", "time"), [("fastest", None), ("stepped", None), ("economic", 5), ("economic", 900)]
)
def test_the_planned_time_is_what_coarse_steps_really_take(steps, style, time):
    """Also when the time asked for is too short, or too long even for step 1."""
    lab = coarse(steps, plan=changed(STATION, "Main", "speed: 40"))
    taken = duration(lab, Move("T", "Far", running_time=time, style=style))
    assert taken == pytest.approx(lab.told(news.DEPARTED)[0].details["planned"], abs=0.2)


@pytest.mark.parametrize("style", ["economic", "stepped"])
@pytest.mark.parametrize("spare", [1.03, 1.1, 1.25, 1.6])
def test_fourteen_steps_keep_a_time(style, spare):
    lab = coarse(14, plan=changed(STATION, "Main", "speed: 39"))
    time = spare * lab.preview(Move("T", "Far")).curve.time
    assert duration(lab, Move("T", "Far", running_time=time, style=style)) == pytest.approx(time, abs=0.35)


PLANNED = (0.0, 5.0, 10.0, 15.0, 20.0)


@pytest.mark.parametrize(
    ("limit", "ratio", "step"),
    [(10.0, 1.025, 2), (10.0, 1.04, 1), (14.9, 0.975, 2), (12.0, 0.7, 3), (20 * 0.997, 0.997, 4)],
)
def test_a_limit_keeps_its_planned_step_while_the_speeds_move_a_little(limit, ratio, step):
    speeds = [speed * ratio for speed in PLANNED]
    assert at_steps([Section(0, 100, limit)], PLANNED, speeds)[0].speed == speeds[step]


def test_a_ceiling_keeps_its_steps_when_they_prove_a_little_faster():
    assert retuned([Section(0, 100, 10.0)], [speed * 1.01 for speed in PLANNED])[0].speed == 10.1


def test_a_learned_loco_with_fourteen_steps_keeps_its_times():
    trial = Trial(2, steps=14)
    results = [trial.trip() for _ in range(21)]
    assert max(abs(result.lateness) for result in results[10:]) < 1.0
