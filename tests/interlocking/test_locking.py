import pytest

from stellwerk.interlocking.interlocking import Interlocking
from stellwerk.model import refusals
from stellwerk.model.notes import Note
from stellwerk.model.track import Lie
from stellwerk.model.units import from_kmh, to_kmh
from tests.support.lockbench import LockBench
from tests.support.plans import (
    BALLOON,
    CROSSOVER,
    DOUBLE_DUTY,
    GERMAN,
    SHARED_THROAT,
    SLIP_BESIDE,
    STATION,
    TERMINUS,
    crossing,
    layout_of,
    spelt,
    walk,
)

STRAIGHT, DIVERGING = Lie


def test_a_route_clears_only_once_its_points_have_been_thrown_and_lie():
    box = LockBench(STATION, T="West.b")
    assert box.lock("T", "W1- Side") is None
    assert box.to_throw("T") == [("W1", DIVERGING)]
    assert not box.clear("T")
    box.locks.lies["W1"] = DIVERGING
    box.locks.moving.add("W1")
    assert box.to_throw("T") == []
    assert not box.clear("T")
    box.locks.moving.clear()
    assert box.clear("T")
    assert box.locks.holds["T"].cleared == 2


def test_a_refused_route_locks_nothing():
    box = LockBench(STATION, T="West.b", U="East.a")
    assert box.lock("T", "W1 Main W2 East") == (refusals.OCCUPIED, "East", "U")
    assert set(box.locks.paths) == {"West", "East"}


def test_locked_track_is_refused_and_the_holder_named():
    box = LockBench(STATION, T="West.b", U="East.a")
    box.lock("T", "W1 Main")
    assert box.lock("U", "W2 Main") == (refusals.LOCKED, "Main", "T")
    assert box.lock("U", "W2- Side") is None


def test_two_routes_never_cross_on_a_diamond():
    box = LockBench(crossing("diamond"), T="A1.b", U="A2.b")
    box.lock("T", "X B1")
    assert box.to_throw("T") == []
    assert box.lock("U", "X B2") == (refusals.LOCKED, "X", "T")


@pytest.mark.parametrize(
    ("hinder", "code", "element"),
    [
        (lambda box: box.show("Main"), refusals.UNIDENTIFIED, "Main"),
        (lambda box: box.vacancy.unread.add("Main"), refusals.UNKNOWN, "Main"),
        (lambda box: box.vacancy.go_stale(box.layout.sensors), refusals.UNKNOWN, "W1"),
        (lambda box: box.close("Main"), refusals.CLOSED, "Main"),
        (lambda box: box.clamp("W1", DIVERGING), refusals.CLAMPED, "W1"),
        (lambda box: box.locks.moving.add("W1"), refusals.MOVING_POINTS, "W1"),
        (lambda box: box.locks.areas.update(Main="U"), refusals.SHUNTING_AREA, "Main"),
        (lambda box: box.locks.areas.update(West="U"), refusals.SHUNTING_AREA, "West"),
    ],
)
def test_what_else_stands_in_the_way(hinder, code, element):
    box = LockBench(STATION, T="West.b")
    hinder(box)
    assert box.lock("T", "W1 Main")[:2] == (code, element)


def test_points_locked_by_the_operator_serve_a_route_that_needs_them_so():
    box = LockBench(STATION, T="West.b")
    box.clamp("W1", STRAIGHT)
    assert box.lock("T", "W1 Main") is None


def test_track_under_one_detector_goes_to_one_train():
    box = LockBench(SHARED_THROAT, T="A1.b", U="B1.b")
    box.lock("T", "P A2")
    assert box.lock("U", "Q B2") == (refusals.SHARED_DETECTOR, "Q", "T")


def test_no_train_is_sent_into_its_own_tail():
    box = LockBench(BALLOON, T="Line.a")
    box.drive("T", "L Loop", release=False)
    assert box.lock("T", "L- Line") == (refusals.OWN_TAIL, "L", None)
    box.leave("T")
    assert box.lock("T", "L- Line") == (refusals.OWN_TAIL, "L", None)
    box.leave("T")
    assert box.lock("T", "L- Line") is None


def test_each_element_is_released_when_its_detector_has_read_free_for_the_hold_time():
    box = LockBench(STATION, T="West.b")
    box.drive("T", "W1 Main", release=False)
    assert box.rear_is_watched("T") and not box.release_rear("T")
    box.vacancy.read(10.0, "West", False)
    assert not box.vacancy.settle(10.9, "West") and not box.release_rear("T")
    assert box.vacancy.settle(11.0, "West") and box.release_rear("T")
    assert not box.release_rear("T")
    assert spelt(box.locks.holds["T"].path) == "W1 Main"


def test_track_is_released_in_running_order_and_never_under_the_head():
    box = LockBench(STATION, T="West.b")
    box.drive("T", "W1 Main", release=False)
    box.show("W1", False)
    box.show("Main", False)
    assert not box.release_rear("T")
    box.show("West", False)
    assert [box.release_rear("T") for _ in range(3)] == [True, True, False]


def test_nothing_is_released_while_the_detectors_are_stale():
    box = LockBench(STATION, T="West.b")
    box.drive("T", "W1 Main", release=False)
    box.show("West", False)
    box.vacancy.go_stale(box.layout.sensors)
    assert not box.release_rear("T")


def test_where_no_detector_can_tell_the_caller_decides():
    box = LockBench(SHARED_THROAT, T="A1.b")
    box.drive("T", "P- Q- B2", release=False)
    watched = []
    for _ in range(3):
        watched.append((box.rear_is_watched("T"), box.release_rear("T")))
    assert watched == [(False, True), (False, True), (True, False)]


def test_cancelling_keeps_only_the_track_under_the_train():
    box = LockBench(GERMAN + CROSSOVER, T="A1.b")
    box.set("T", "P A2")
    box.enter("T", 1)
    box.release_ahead("T")
    assert (set(box.locks.paths), box.locks.flanks, box.locks.overlaps) == ({"A1", "P"}, {}, {})


def test_a_route_loses_its_condition_when_something_appears_on_it():
    box = LockBench(GERMAN + STATION, T="West.b")
    box.set("T", "W1 Main")
    assert box.lost_condition("T") is None
    box.show("East")
    assert box.lost_condition("T").element == "East"
    box.revoke("T")
    assert box.locks.holds["T"].cleared == 0 and not box.clear("T")
    box.show("East", False)
    assert box.clear("T")


def test_single_points_never_move_while_occupied_or_locked():
    box = LockBench(CROSSOVER, T="A1.b")
    assert box.operator_obstacle("P", DIVERGING) is None
    box.set("T", "P A2")
    for forced in (False, True):
        assert box.operator_obstacle("P", DIVERGING, forced=forced).code is refusals.LOCKED
        assert box.operator_obstacle("Q", DIVERGING, forced=forced).code is refusals.FLANK
    box.enter("T", 1)
    assert box.operator_obstacle("P", DIVERGING, forced=True).code is refusals.OCCUPIED


def test_force_overrules_only_the_detector():
    box = LockBench(STATION)
    box.show("W1")
    assert box.operator_obstacle("W1", DIVERGING).code is refusals.UNIDENTIFIED
    assert box.operator_obstacle("W1", DIVERGING, forced=True) is None


def test_track_that_a_train_relies_on_cannot_be_closed():
    box = LockBench(GERMAN + STATION, T="West.b")
    box.lock("T", "W1 Main")
    assert box.close("Main").code is refusals.LOCKED
    assert box.close("East").code is refusals.OVERLAP
    assert box.close("West") is None
    assert box.locks.closed == {"West"}


def test_nothing_is_free_before_the_detectors_have_been_read():
    layout = LockBench(STATION).layout
    fresh = Interlocking(layout)
    way = walk(layout.track, "West.b", "W1 Main")
    fresh.place("T", way[:1])
    assert fresh.propose("T", way[1:]).code is refusals.UNKNOWN


def test_shunting_stays_in_its_area_and_may_run_up_to_vehicles():
    box = LockBench(TERMINUS, T="Line.b", Wagons="One.a")
    box.locks.areas.update(dict.fromkeys(("Line", "W", "One"), "T"))
    track = box.layout.track
    assert not isinstance(box.propose_shunting("T", walk(track, "Line.b", "W One")[1:]), Note)
    assert box.propose_shunting("T", walk(track, "Line.b", "W- Two")[1:]).code is refusals.OUTSIDE_AREA


class TestFlankLocks:
    def test_two_routes_share_a_flank_lock(self):
        plan = """
blocks: {A1: {length: 99}, A2: {length: 99}, B1: {length: 99}, B2: {length: 99}}
points: {P: {}, Q: {}, Y: {}}
crossings: {X: {kind: double_slip}}
links: [[A1.b, P.toe], [P.straight, A2.a], [B1.b, Q.toe], [Q.straight, B2.a],
        [P.diverging, X.a1], [Q.diverging, X.a2], [X.b1, Y.straight]]
"""
        box = LockBench(plan, T="A1.b", U="B1.b")
        box.lock("T", "P A2")
        assert box.to_throw("T") == [("P", STRAIGHT), ("Y", DIVERGING)]
        box.set("U", "Q B2")
        assert box.locks.flanks == {"Y": {"T": DIVERGING, "U": DIVERGING}}
        box.release_ahead("T")
        assert box.operator_obstacle("Y", STRAIGHT).details["other"] == "U"

    def test_parallel_routes_protect_each_other(self):
        box = LockBench(CROSSOVER, T="A1.b", U="B1.b")
        box.set("T", "P A2")
        box.set("U", "Q B2")
        assert box.locks.flanks == {"Q": {"T": STRAIGHT}, "P": {"U": STRAIGHT}}

    def test_points_needed_the_other_way_pass_the_search_on(self):
        box = LockBench(DOUBLE_DUTY, One="A1.b", Two="B1.b")
        box.set("One", "P A2")
        box.set("Two", "Q B2")
        assert box.locks.flanks == {"T": {"One": DIVERGING}, "U": {"Two": DIVERGING}}

    def test_so_do_points_locked_by_the_operator(self):
        box = LockBench(DOUBLE_DUTY, One="A1.b")
        box.clamp("T", STRAIGHT)
        box.set("One", "P A2")
        assert box.locks.flanks == {"U": {"One": DIVERGING}}

    def test_so_do_points_in_another_route(self):
        box = LockBench(SLIP_BESIDE, T="A1.b", U="C.a")
        box.set("U", "Y X- D")
        assert box.lock("T", "P A2") is None
        assert box.locks.holds["T"].flanks == ()

    def test_a_flank_lock_refuses_a_route_that_needs_the_points_the_other_way(self):
        box = LockBench(DOUBLE_DUTY, One="A1.b", Two="B1.b", Three="Yard.a")
        box.set("One", "P A2")
        box.set("Two", "Q B2")
        assert box.lock("Three", "U T P- A1") == (refusals.FLANK, "U", "Two")

    def test_occupied_flank_points_are_not_thrown_but_may_already_lie_right(self):
        box = LockBench(CROSSOVER, T="A1.b")
        box.show("Q")
        assert box.lock("T", "P A2") == (refusals.UNIDENTIFIED, "Q", None)
        box.locks.lies["Q"] = STRAIGHT
        assert box.lock("T", "P A2") is None

    def test_a_flank_lock_goes_with_the_points_that_it_protects(self):
        box = LockBench(CROSSOVER, T="A1.b")
        box.drive("T", "P A2", release=False)
        box.leave("T")
        assert box.locks.flanks == {"Q": {"T": STRAIGHT}}
        box.leave("T")
        assert box.locks.flanks == {}


class TestOverlaps:
    def approach(self, box, train, way, **more):
        hold, speed = box.propose(train, box.stage(train, way), **more)
        return spelt(hold.overlap), round(to_kmh(speed))

    @pytest.mark.parametrize(
        ("top", "overlap"),
        [(80, "W2 East Far"), (61, "W2 East Far"), (60, "W2 East"), (40, "W2 East"), (30, "")],
    )
    def test_the_length_goes_by_the_approach_speed(self, top, overlap):
        box = LockBench(GERMAN + STATION, T="West.b")
        assert self.approach(box, "T", "W1 Main", top_speed=from_kmh(top)) == (overlap, top)

    @pytest.mark.parametrize(("at", "expected"), [("Far.a", ("W2 East", 60)), ("East.a", ("", 30))])
    def test_a_shorter_overlap_lowers_the_speed(self, at, expected):
        assert self.approach(LockBench(GERMAN + STATION, T="West.b", U=at), "T", "W1 Main") == expected

    def test_with_no_free_overlap_the_route_is_refused(self):
        box = LockBench("settings: {overlaps: {40: 50}}" + STATION, T="West.b", U="East.a")
        assert box.lock("T", "W1 Main") == (refusals.OCCUPIED, "East", "U")

    def test_a_buffer_stop_allows_the_lowest_speed(self):
        assert self.approach(LockBench(GERMAN + STATION, T="East.b"), "T", "Far") == ("", 30)
        box = LockBench("settings: {overlaps: {0: 0, 40: 500, 80: 600}}" + STATION, T="Main.b")
        assert self.approach(box, "T", "W2 East") == ("Far", 40)

    def test_facing_points_lead_it_onto_free_track_and_are_locked(self):
        box = LockBench(GERMAN + STATION, T="Far.a", U="Main.b")
        box.set("T", "East")
        assert spelt(box.locks.holds["T"].overlap) == "W2- Side"
        assert box.operator_obstacle("W2", STRAIGHT).code is refusals.OVERLAP

    def test_overlaps_share_track_with_each_other_but_not_with_a_route(self):
        box = LockBench(GERMAN + STATION, T="West.b", U="Far.a")
        box.drive("T", "W1 Main")
        box.place("V", walk(box.layout.track, "West.b"))
        box.set("V", "W1- Side")
        assert set(box.locks.overlaps["East"]) == {"T", "V"}
        assert box.operator_obstacle("W2", DIVERGING) is None
        assert box.lock("U", "East") == (refusals.OVERLAP, "East", "T")
        box.release_overlap("T")
        box.release_overlap("V")
        assert box.lock("U", "East") is None

    def test_it_may_lie_on_track_that_the_train_will_have_left(self):
        assert self.approach(LockBench(GERMAN + BALLOON, T="Line.a"), "T", "L Loop") == ("L Line", 80)

    def test_a_layout_without_overlaps_locks_none(self):
        assert layout_of(STATION).settings.overlaps == ()
        assert self.approach(LockBench(STATION, T="West.b", U="East.a"), "T", "W1 Main") == ("", 80)
