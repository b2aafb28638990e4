"""The core's safeguards are broken one at a time. The twin judges each case with and without the guard."""

from functools import partial
from math import inf

import pytest

from stellwerk.box import signalbox
from stellwerk.dispatch import shunting
from stellwerk.dispatch.tails import Tails
from stellwerk.driving.driver import Driver
from stellwerk.interlocking.checks import Checks
from stellwerk.interlocking.interlocking import Interlocking
from stellwerk.interlocking.vacancy import Vacancy
from stellwerk.model import news
from tests.guard import situations as sent
from tests.support.guarded import NoGuard, with_counters


def finds_nothing(*_, **__):
    return None


def clear_at_once(interlocking, train):
    hold = interlocking.locks.holds[train]
    interlocking.locks.advance(train, head=hold.head, cleared=len(hold.path) - 1)
    return True


def release_whatever_the_detector_says(interlocking, train):
    interlocking.locks.drop_rear(train)
    return True


def release_behind_the_head(tails, train):
    plant = tails._plant
    while plant.hold(train).head:
        train.origin += plant.hold(train).path[0].length
        plant.locks.drop_rear(train.name)
    return inf


def aim_too_far(driver, limits, stop, aim=Driver.aim):
    aim(driver, limits, stop + 100)


def broken(owner, name, stand_in=finds_nothing):
    return owner, name, stand_in


CLEAR = broken(Interlocking, "clear", clear_at_once)
TO_THROW = broken(Interlocking, "to_throw", lambda *_: [])
RELEASE_REAR = broken(Interlocking, "release_rear", release_whatever_the_detector_says)

# The sabotage, where it leads to an accident, and a code by which the guard prevents that.
SOLE_SAFEGUARDS = [
    (broken(Checks, "route"), sent.into_a_standing_train, 21),
    (broken(Checks, "overlap"), sent.into_a_standing_train, 21),
    (broken(Checks, "held"), sent.into_a_standing_train, 21),
    (broken(Checks, "held"), sent.two_trains_for_one_track, 21),
    (broken(Checks, "occupied"), sent.into_an_unidentified_vehicle, 32),
    (broken(Checks, "in_area"), sent.into_a_shunting_area, 21),
    (broken(Checks, "throw"), sent.points_thrown_under_a_train, 19),
    (broken(Checks, "partner"), sent.a_pulse_that_moves_the_partner_under_a_wagon, 19),
    (broken(Interlocking, "operator_obstacle"), sent.points_thrown_under_a_train, 19),
    (broken(Interlocking, "lost_condition"), sent.a_vehicle_appears_in_a_locked_route, 21),
    (broken(Interlocking, "own_tail"), sent.shunting_across_its_own_tail, 22),
    (CLEAR, sent.over_slow_points, 23),
    (broken(Tails, "release", release_behind_the_head), sent.undetected_points_thrown_under_a_tail, 19),
    (broken(Driver, "aim", aim_too_far), sent.up_to_points_that_lie_against_it, 34),
    (broken(shunting.Shunting, "_may_not_couple"), sent.shunting_towards_a_loco, 33),
    (broken(shunting, "COUPLING_SPEED", inf), sent.coupling_with_sharp_brakes, 32),
]

# The sabotage, a situation that the core still masters, and the second safeguard that does it.
BACKED_UP = [
    (TO_THROW, sent.over_points_that_lie_against_it, CLEAR, 23),
    (RELEASE_REAR, sent.after_a_lost_wagon, broken(Checks, "occupied"), 32),
]

BELIEVES_ANY_COUNT = (
    broken(Tails, "_voucher", lambda *_: []),
    broken(Tails, "watch_counts", lambda *_: inf),
    broken(Tails, "count_behind"),
    broken(Tails, "miscounted"),
)

# The same on track that has nothing but counters.
WHERE_IT_IS_COUNTED = [
    ([broken(Checks, "held")], sent.into_a_standing_train, 21),
    ([broken(Checks, "occupied")], sent.after_a_lost_wagon_that_was_counted, 32),
    ([broken(Vacancy, "suspect_on")], sent.after_a_lost_wagon_that_was_counted, 32),
    (BELIEVES_ANY_COUNT, sent.after_a_lost_wagon_that_was_counted, 32),
    (BELIEVES_ANY_COUNT, sent.points_thrown_under_a_train_stalled_astride, 19),
]

EVERY_ACCIDENT = [
    *(([sabotage], situation) for sabotage, situation, code in SOLE_SAFEGUARDS if code != 33),
    # Creeping up to a loco leaves 3 m, which is less than the error of a first trip.
    ([broken(shunting.Shunting, "_may_not_couple")], partial(sent.shunting_towards_a_loco, ("East", "West"))),
    *(([first, second], situation) for first, situation, second, _ in BACKED_UP),
    *(
        (sabotage, partial(situation, with_counters("vehicles")))
        for sabotage, situation, _ in WHERE_IT_IS_COUNTED
    ),
]

# These keep an operating rule, or a reserve against some other failure. Alone, none prevents an accident.
RULES_AND_RESERVES = [
    (broken(Checks, "closed"), sent.into_closed_track),
    (broken(Checks, "lie_fixed"), sent.over_clamped_points),
    (broken(Checks, "in_overlap"), sent.through_an_overlap),
    (broken(Checks, "section", lambda _, element: (element,)), sent.onto_a_shared_detector),
    (broken(shunting, "SHUNTING_SPEED", inf), sent.shunting_over_free_track),
]


def label(value):
    return value[1] if isinstance(value, tuple) else None


def play(situation, *sabotage, guarded):
    with pytest.MonkeyPatch.context() as patch:
        for owner, name, stand_in in sabotage:
            patch.setattr(owner, name, stand_in)
        if not guarded:
            patch.setattr(signalbox, "Guard", NoGuard)
        lab = situation()
        lab.wait(200)
    assert "alarm.core_error" not in lab.alarms
    return lab


def assert_only_the_guard_prevents_it(situation, code, *sabotage):
    accidents = {finding.kind for finding in play(situation, *sabotage, guarded=False).twin.findings}
    assert accidents & {"collision", "derailment"}
    lab = play(situation, *sabotage, guarded=True)
    assert lab.accidents == []
    assert f"guard.{code}" in {note.code.name for note in lab.notes}


@pytest.mark.parametrize(("sabotage", "situation", "code"), SOLE_SAFEGUARDS, ids=label)
def test_the_guard_alone_prevents_the_accident(sabotage, situation, code):
    assert play(situation, guarded=False).accidents == []
    assert play(situation, guarded=True).objections == []
    assert_only_the_guard_prevents_it(situation, code, sabotage)


@pytest.mark.parametrize("kind", ["vehicles", "totals"])
@pytest.mark.parametrize(("sabotage", "situation", "code"), WHERE_IT_IS_COUNTED)
def test_on_counted_track_too_the_guard_alone_prevents_the_accident(kind, sabotage, situation, code):
    situation = partial(situation, with_counters(kind))
    sound = play(situation, guarded=True)
    assert (sound.accidents, sound.objections) == ([], [])
    assert_only_the_guard_prevents_it(situation, code, *sabotage)


@pytest.mark.parametrize(("sabotage", "situation", "second", "code"), BACKED_UP, ids=label)
def test_the_guard_is_needed_once_the_second_safeguard_is_broken_too(sabotage, situation, second, code):
    assert play(situation, sabotage, guarded=False).accidents == []
    assert_only_the_guard_prevents_it(situation, code, sabotage, second)


@pytest.mark.parametrize("seed", [1, 3])
@pytest.mark.parametrize(("sabotage", "situation"), EVERY_ACCIDENT)
def test_it_prevents_them_with_locos_that_do_not_run_as_declared(monkeypatch, sabotage, situation, seed):
    monkeypatch.setattr(sent, "Lab", partial(sent.Lab, disturbance="reference", seed=seed))
    assert play(situation, guarded=True).objections == []
    lab = play(situation, *sabotage, guarded=True)
    assert lab.accidents == []


@pytest.mark.parametrize(("sabotage", "situation"), RULES_AND_RESERVES, ids=label)
def test_a_broken_rule_changes_the_running_but_is_no_danger_to_the_guard(sabotage, situation):
    sound, lab = play(situation, guarded=True), play(situation, sabotage, guarded=True)
    assert lab.told(news.ARRIVED) != sound.told(news.ARRIVED)
    assert (lab.accidents, lab.objections) == ([], [])


def test_every_check_of_the_interlocking_is_sabotaged():
    cases = (*SOLE_SAFEGUARDS, *BACKED_UP, *RULES_AND_RESERVES)
    tried = {name for (owner, name, _), *_ in cases if owner is Checks}
    assert tried == {name for name in vars(Checks) if not name.startswith("_")}
