"""Own trains leave for an old box, which is played by the test."""

import pytest

from stellwerk.model import alarms, news
from stellwerk.model import border_notes as notes
from stellwerk.model.border import AskTracks, ReleaseBorder
from stellwerk.model.requests import Acknowledge, BeginShunting, Cancel, EmergencyStop, Move, SwitchAutomatic
from tests.border.plans import HERE, NEIGHBOUR, PLANS, SPARSE
from tests.support.lab import Lab
from tests.support.neighbourhood import HANGS


def running(box):
    return box.twin._railway.decoders[4].speed


def hand_over(world, plan="detectors", **options):
    box = world.box(PLANS[plan], **options)
    world.old_box()
    box.move("Goods", "Border")
    world.run_to(lambda: box.said(notes.HANDED_OVER))
    return box, box.units["V100"]


@pytest.mark.parametrize("plan", PLANS)
def test_a_train_crosses_without_stopping_and_comes_back(world, plan):
    box, unit = hand_over(world, plan, disturbance="reference")
    assert world.requests(NEIGHBOUR, "reserve") == [f"reserve;{HERE};East 1;{unit};6"]
    speeds = [speed for _, speed in box.said(news.DRIVEN)[0].details["trace"]]
    assert all(speeds) and speeds[-1] > 15 and running(box) > 15
    assert not box.view().trains and not box.twin.trains
    world.wait(2)
    assert world.ask(HERE, "list") == "Track 1;Track 2"
    assert [world.ask(unit, request) for request in ("name", "ma;1")] == ["V100", "0"]
    world.wait(0.1)
    assert not running(box)
    polls = len(world.heard)
    world.wait(3)
    assert len(world.heard) == polls

    assert world.ask(HERE, f"reserve;{NEIGHBOUR};Track 2;{unit};6") == "1"
    world.wait(3)
    assert not box.twin.trains
    assert world.ask(unit, "ma;2") == "0"
    world.run_to(lambda: box.said(notes.HOME))
    assert box.place_of("Goods") == ["Track 2"] and -60 < box.twin.stop_error("Goods") < 10
    assert box.view().trains["Goods"].facing == "b" and not box.units
    box.move("Goods", "Track 1")
    world.run_to(lambda: len(box.said(news.ARRIVED)) == 3)
    assert box.place_of("Goods") == ["Track 1"]
    assert not box.alarm_codes and not box.twin.findings


def test_a_barrier_at_the_open_end_must_count_the_whole_train_out(world):
    box = world.box(PLANS["outer barrier"])
    world.old_box()
    box.move("Goods", "Border")
    world.run_to(lambda: "Goods" in box.twin.trains and box.head("Goods") == "Border")
    box.fault("lose_wagon", train="Goods")
    world.run_to(lambda: box.alarm_codes)
    assert box.alarm_codes == [alarms.COUNT_MISMATCH] and not box.said(notes.HANDED_OVER)
    assert "Line" in box.view().elements


def test_with_no_train_crossing_that_barrier_raises_the_alarm(world):
    box = world.box(PLANS["outer barrier"])
    box.fault("ghost", sensor="S0")
    world.wait(1)
    assert box.alarms == ["alarm.stray_count", "guard.9"]


def test_a_short_border_block_may_read_free_before_bare_track_is_reckoned_clear(world):
    box = world.box(SPARSE["border and tracks"].replace("length: 100", "length: 5") + "settings: {speed: 30}")
    world.old_box()
    box.move("Goods", "Border")
    world.run_to(lambda: box.said(notes.HANDED_OVER))
    assert not box.alarm_codes


def test_the_operator_picks_from_the_list(world):
    box = world.box(PLANS["detectors"])
    replies = world.old_box(tracks="East 1;end;East 2")
    box.request(AskTracks("Border"))
    world.wait(0.1)
    assert box.view().borders["Border"].tracks == ("East 1", "East 2")
    box.move("Goods", "Border", track="East 3")
    world.wait(3)
    assert len(box.said(notes.NOT_THAT_TRACK)) == 1 and not world.requests(NEIGHBOUR, "reserve")
    replies["list"] = "East 1;East 3"
    world.run_to(lambda: box.said(news.DEPARTED))
    assert ";East 3;" in world.requests(NEIGHBOUR, "reserve")[0]


@pytest.mark.parametrize(
    ("reply", "code", "kept"),
    [("-1", notes.REFUSED, False), (HANGS, notes.UNANSWERED, True), ("", notes.UNANSWERED, True)],
)
def test_a_neighbour_that_does_not_say_yes_leaves_the_train_standing(world, reply, code, kept):
    box = world.box(PLANS["detectors"])
    world.old_box(reserve=reply)
    box.move("Goods", "Border")
    world.wait(8)
    assert box.said(code)[0].details["waits"] is False and not box.said(news.ROUTE_LOCKED)
    assert bool(box.view().borders["Border"].reservation) is kept
    assert world.ask(HERE, f"reserve;{NEIGHBOUR};Track 2;localhost:1;2") == ("-1" if kept else "1")
    box.request(ReleaseBorder("Border"))
    world.wait(1)
    assert not box.view().borders["Border"].reservation and not box.units


def test_a_neighbour_that_dies_after_its_yes_leaves_the_train_standing(world):
    box = world.box(PLANS["detectors"])
    replies = {"list": "East", "offer": "-1"}
    world.servers[NEIGHBOUR] = lambda f: (replies.clear() or "1") if f[0] == "reserve" else replies.get(f[0])
    box.move("Goods", "Border")
    world.wait(8)
    assert box.said(notes.UNANSWERED) and not box.said(news.DEPARTED)
    assert not box.view().trains["Goods"].orders and box.view().borders["Border"].reservation
    box.request(ReleaseBorder("Border"))
    world.wait(1)
    assert box.said(notes.RELEASE_THERE) and not box.view().borders["Border"].reservation


def test_with_no_points_to_wait_for_it_still_waits_for_the_first_poll(world):
    box = world.box(PLANS["detectors"].replace("at: Track 1", "at: Line"))
    replies = {"list": "East", "offer": "-1"}
    world.servers[NEIGHBOUR] = lambda f: (replies.clear() or "1") if f[0] == "reserve" else replies.get(f[0])
    box.move("Goods", "Border")
    world.wait(3)
    assert box.said(notes.UNANSWERED) and not (box.said(news.DEPARTED) or box.alarm_codes)


def test_the_curve_that_is_shown_does_not_brake_for_the_border(world):
    box = world.box(PLANS["detectors"])
    (leg,) = box.preview(Move("Goods", "Border")).curve.legs
    assert leg.sections[-2].name == "Border"
    assert all(phase.s0 > leg.sections[-2].end for phase in leg.profile.phases if phase.v1 < phase.v0)


@pytest.mark.parametrize("pace", [{}, {"running_time": 40}, {"style": "stepped"}])
def test_the_run_up_in_its_own_block_counts_for_the_speed_at_the_border(world, pace):
    box = world.box(PLANS["detectors"].replace("at: Track 1", "at: Line"))
    world.old_box()
    box.move("Goods", "Border", **pace)
    world.run_to(lambda: box.said(notes.HANDED_OVER))
    assert running(box) == pytest.approx((2 * 0.8 * 70) ** 0.5, abs=0.3) and not box.alarm_codes


@pytest.mark.parametrize("silence", [None, HANGS])
@pytest.mark.parametrize("when", [news.ENTERED, notes.HANDED_OVER])
def test_silence_stops_the_train_within_a_second(world, when, silence):
    box = world.box(PLANS["barriers"])
    replies = world.old_box()
    box.move("Goods", "Border")
    world.run_to(lambda: box.said(when))
    assert running(box)
    replies["list"] = silence
    world.wait(0.9)
    assert not running(box) and box.alarm_codes == [notes.SILENT]


@pytest.mark.parametrize(("listed", "goes_on"), [("East 2", True), ("East 1;East 2", False)])
def test_after_a_silence_the_train_goes_on_only_if_its_track_is_still_held(world, listed, goes_on):
    box = world.box(PLANS["barriers"])
    replies = world.old_box()
    box.move("Goods", "Border")
    world.run_to(lambda: box.said(news.ENTERED))
    replies["list"] = None
    world.wait(2)
    box.request(Acknowledge(1))
    world.wait(2)
    assert not running(box)
    replies["list"] = listed
    world.wait(3)
    assert bool(running(box)) is goes_on and bool(box.said(notes.RESERVATION_LOST)) is not goes_on


def test_the_unit_stops_a_train_that_is_still_here_and_never_turns_it(world):
    box = world.box(PLANS["detectors"])
    world.old_box()
    box.move("Goods", "Border")
    world.run_to(lambda: box.said(news.ENTERED))
    unit = box.units["V100"]
    assert world.ask(unit, "ma;1") == "0" and world.ask(unit, "ma;2") == "-1"
    world.wait(3)
    assert not running(box)
    assert world.ask(unit, "ma;0") == "0"
    world.run_to(lambda: box.said(notes.HANDED_OVER))
    assert not box.alarm_codes


def test_a_cancelled_handover_keeps_its_reservation_for_the_next_order(world):
    box = world.box(PLANS["detectors"])
    world.old_box()
    box.move("Goods", "Border")
    world.run_to(lambda: box.said(news.ENTERED))
    assert box.request(ReleaseBorder("Border"))[0].code is notes.UNDER_WAY
    box.request(Cancel("Goods"))
    world.wait(25)
    assert not running(box) and box.view().borders["Border"].reservation
    box.move("Goods", "Border")
    world.run_to(lambda: box.said(notes.HANDED_OVER))
    assert len(world.requests(NEIGHBOUR, "reserve")) == 1 and not box.alarm_codes


def test_an_emergency_stop_reaches_a_loco_abroad(world):
    box, unit = hand_over(world)
    box.request(EmergencyStop())
    assert world.ask(unit, "ma;0") == "-1" and not running(box)


def test_nothing_else_gets_into_a_border_block(world):
    box = world.box(PLANS["detectors"])
    assert box.request(BeginShunting("Goods", ("Line", "Border")))[0].code is notes.BARRED
    circuit = PLANS["detectors"].replace("facing: b", "facing: a, circuit: [Border, Track 1], dwell: 1")
    lab = Lab(circuit)
    lab.request(SwitchAutomatic(True))
    lab.wait(120)
    assert not any("Border" in note.details.get("elements", "") for note in lab.notes)


@pytest.mark.parametrize(("box", "code"), [("box: 1", notes.NO_NETWORK), ("", notes.NO_NUMBER)])
def test_without_a_network_the_move_is_refused_with_the_reason(box, code):
    assert Lab(PLANS["detectors"].replace("box: 1", box)).move("Goods", "Border")[0].code is code
