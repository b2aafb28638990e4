"""An old box sends a train with an old unit. The box knows neither its speed nor its length."""

import pytest

from stellwerk.model import alarms, news
from stellwerk.model import border_notes as notes
from stellwerk.model.border import CallOn, ReleaseBorder
from stellwerk.model.requests import Acknowledge, EmergencyStop, PlaceTrain, Resume
from stellwerk.model.units import from_kmh
from tests.border.plans import HERE, NEIGHBOUR, ONE_TRACK, PLANS, SPARSE
from tests.support.neighbourhood import OLD_UNIT

RESERVE = f"reserve;{NEIGHBOUR};Track 2;{OLD_UNIT};4"


def expecting(world, plan="barriers", kmh=70, vehicle=None, forward=True):
    box = world.box(PLANS.get(plan, plan))
    visitors = box.twin.visitors
    visitors.speed, visitors.vehicle, visitors.forward = from_kmh(kmh), vehicle, forward
    world.old_box()
    world.old_unit()
    assert world.ask(HERE, RESERVE) == "1"
    return box


def arrive(world, box, count=1):
    world.run_to(lambda: len(box.said(news.ARRIVED)) == count or box.alarm_codes, limit=400)
    assert not box.alarm_codes, [note.message for note in box.notes[-6:]]


@pytest.mark.parametrize(("kmh", "vehicle"), [(30, 26.0), (140, 8.0)])
@pytest.mark.parametrize("plan", PLANS)
def test_it_is_counted_in_moved_on_and_sent_back(world, plan, kmh, vehicle):
    box = expecting(world, plan, kmh, vehicle)
    assert world.ask(HERE, "list") == "" and world.ask(HERE, RESERVE) == "-1"
    arrive(world, box)
    assert world.requests(OLD_UNIT, "ma") == ["ma;1"] and box.place_of("V 200") == ["Track 2"]
    assert box.view().trains["V 200"].train.length == pytest.approx(4 * vehicle, abs=3)
    box.move("V 200", "Line")
    arrive(world, box, 2)
    assert box.place_of("V 200") == ["Line"]
    box.move("V 200", "Track 2")
    box.move("V 200", "Border")
    arrive(world, box, 4)
    assert world.requests(OLD_UNIT, "ma") == ["ma;1", "ma;0", "ma;1", "ma;2", "ma;1", "ma;0"]
    assert world.requests(NEIGHBOUR, "reserve") == [f"reserve;{HERE};East 1;{OLD_UNIT};4"]
    assert list(box.view().trains) == list(box.twin.trains) == ["Goods"] and not box.twin.findings
    del world.servers[NEIGHBOUR]
    world.wait(0.9)
    assert world.requests(OLD_UNIT, "ma")[-1] == "ma;1" and box.alarm_codes == [notes.SILENT]


@pytest.mark.parametrize(
    "request_",
    [
        RESERVE.replace("35002", "35003"),
        RESERVE.replace("Track 2", "Track 1"),
        RESERVE.replace("Track 2", "Line"),
        RESERVE.replace("Track 2", "Odd;end"),
        RESERVE.replace(OLD_UNIT, "192.0.2.1:36000"),
        RESERVE.replace(OLD_UNIT, "localhost"),
        *(RESERVE.removesuffix("4") + count for count in ("0", "-3", "x", "", "²", "50", "9" * 30)),
        RESERVE + ";more",
        RESERVE.replace("reserve", "offer") + ";{}",
        "list;all",
        "",
    ],
)
def test_what_cannot_be_met_is_refused_and_changes_nothing(world, request_):
    box = world.box(PLANS["barriers"])
    before = box.view().elements
    assert world.ask(HERE, request_).partition(";")[0] in ("-1", "no")
    world.wait(1)
    assert box.view().elements == before and not box.alarm_codes
    assert not any(address.startswith("192") for address, _ in world.heard)
    assert world.ask(HERE, RESERVE) == "1"


def test_a_box_with_no_border_lists_its_tracks_and_takes_no_train(world):
    world.box(PLANS["barriers"].replace(f', neighbour: "{NEIGHBOUR}"', ""))
    assert [world.ask(HERE, request) for request in ("list", RESERVE)] == ["Track 2", "-1"]


def test_the_layout_may_allow_another_unit_host(world):
    world.box(PLANS["barriers"] + "network: {units: [Units.example]}")
    assert world.ask(HERE, RESERVE.replace(OLD_UNIT, "units.example:1")) == "1"


def test_points_that_take_too_long_mean_a_refusal_within_three_seconds(world):
    box = world.box(PLANS["barriers"].replace("W1: {}", "W1: {throw_time: 4}"))
    assert world.ask(HERE, RESERVE) == "-1" and world.now < 3
    world.wait(2)
    assert world.ask(HERE, RESERVE) == "1" and not box.alarm_codes


@pytest.mark.parametrize("plan", ["barriers", "detectors"])
def test_a_train_that_is_too_long_is_stopped_short_of_the_buffers(world, plan):
    box = expecting(world, plan, vehicle=70.0)
    world.run_to(lambda: box.alarm_codes)
    assert box.alarm_codes == [notes.NOT_IN] and box.twin.standing and not box.twin.findings


def test_one_detector_on_a_track_at_the_border_is_enough(world):
    box = expecting(world, ONE_TRACK)
    arrive(world, box)
    assert box.place_of("V 200") == ["Track 2"] and list(box.view().elements) == ["Track 2"]
    box.move("V 200", "Border")
    arrive(world, box, 2)
    assert not box.view().trains and not box.twin.findings


@pytest.mark.parametrize("kmh", [30, 100])
@pytest.mark.parametrize("plan", SPARSE)
def test_a_train_whose_tail_nothing_sees_keeps_the_points_until_it_leaves(world, plan, kmh):
    box = expecting(world, SPARSE[plan], kmh, 20.0)
    arrive(world, box)
    assert box.said(notes.TAIL_UNSEEN) and "W1" in box.view().elements
    box.move("V 200", "Border")
    arrive(world, box, 2)
    assert list(box.view().elements) == ["Track 1"] and not box.twin.findings


def test_it_runs_on_to_a_barrier_at_the_far_end_of_a_long_border_block(world):
    box = expecting(world, PLANS["outer barrier"].replace("length: 100", "length: 500"), 140)
    arrive(world, box)
    box.move("V 200", "Border")
    arrive(world, box, 2)
    assert box.said(notes.HANDED_OVER)


def test_a_long_fast_train_that_is_stopped_by_time_alone_stays_short_of_the_buffers(world):
    box = world.box(SPARSE["tracks only"])
    box.twin.visitors.speed = from_kmh(100)
    world.old_box()
    world.old_unit()
    assert world.ask(HERE, RESERVE.removesuffix("4") + "18") == "1"
    arrive(world, box)
    box.move("V 200", "Border")
    arrive(world, box, 2)
    assert not box.twin.findings


def test_placing_it_frees_the_points_that_it_has_kept(world):
    box = expecting(world, SPARSE["tracks only"])
    arrive(world, box)
    box.request(PlaceTrain(box.train("V 200").train, "Track 2", "b", "V 200"))
    assert sorted(box.view().elements) == ["Track 1", "Track 2"]


def test_a_dead_sensor_stops_it_inside_its_route(world):
    box = expecting(world)
    box.fault("dead_sensor", sensor="S3")
    world.run_to(lambda: box.alarm_codes)
    assert box.alarm_codes == [alarms.OVERDUE] and box.twin.standing and not box.twin.findings


def test_a_loco_that_came_backwards_is_stopped_and_can_be_placed_the_right_way_round(world):
    box = expecting(world, forward=False)
    arrive(world, box)
    box.move("V 200", "Line")
    world.run_to(lambda: box.alarm_codes)
    assert box.alarm_codes == [notes.WRONG_WAY] and box.place_of("V 200") == ["Track 2"]
    box.request(PlaceTrain(box.view().trains["V 200"].train, "Track 2", "a", "V 200"))
    box.request(Acknowledge(1))
    world.run_to(lambda: len(box.said(news.ARRIVED)) == 2)
    assert box.place_of("V 200") == ["Line"] and len(box.alarm_codes) == 1 and not box.twin.findings


def test_a_unit_that_does_not_confirm_its_stop_stops_the_whole_railway(world):
    box = expecting(world)
    del world.servers[OLD_UNIT]
    world.run_to(lambda: box.alarm_codes)
    assert box.alarm_codes == [notes.UNIT_FAILED] and box.said(news.STOPPED)


def test_a_train_that_was_stopped_on_its_way_here_starts_only_when_it_is_called_on(world):
    box = expecting(world)
    box.request(EmergencyStop())
    world.wait(1)
    box.request(Resume())
    world.wait(10)
    assert world.requests(OLD_UNIT, "ma") == ["ma;1"] and box.view().borders["Border"].halted
    box.request(CallOn("Border"))
    arrive(world, box)
    assert box.place_of("V 200") == ["Track 2"]


def test_a_reservation_is_released_at_the_desk_and_its_train_told_to_stop(world):
    box = expecting(world)
    box.request(ReleaseBorder("Border"))
    assert world.ask(HERE, "list") == "Track 2" and world.requests(OLD_UNIT, "ma") == ["ma;1"]
    assert world.ask(HERE, RESERVE) == "2"
    arrive(world, box)


def test_a_guest_is_stored_as_vehicles_with_no_loco(world):
    box = expecting(world)
    assert box.box.stored().in_doubt == ("V 200",) and "Track 2" in box.box.stored().suspect
    arrive(world, box)
    stored = box.box.stored()
    assert [placed.train.loco for placed in stored.trains] == ["V100", None] and not stored.in_doubt
