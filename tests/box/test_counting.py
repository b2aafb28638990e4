import pytest

from stellwerk.box.view import Activity, CountView, Lock, Mode, Occupancy
from stellwerk.model import news
from stellwerk.model.events import EdgesLost, SensorsLost, SensorsRead, TotalRead
from stellwerk.model.requests import Acknowledge, Cancel, EmergencyStop, Operation, Resume, Throw
from stellwerk.model.track import Lie
from tests.support.benches import counted_station, counters, is_quiet, lab_on, refusal_in, waits_for
from tests.support.plans import STATION

every_kind = pytest.mark.parametrize("kind", ["barrier", "contact", "total"])


def under_way(kind, to="Far"):
    lab = counted_station(kind)
    lab.move("T", to)
    lab.run_to(lambda: lab.under("T") == ["Main"] and lab.element("W1").lock is Lock.NONE)
    return lab


@every_kind
def test_a_train_is_counted_along_its_route_and_nothing_is_released_early(kind):
    lab = counted_station(kind)
    lab.move("T", "Far")
    lab.move("T", "Side")
    while len(lab.arrivals) < 2:
        lab.wait(0.05)
        assert all(lab.element(name).holder == "T" for name in lab.under("T")) or not lab.twin.speed("T")
    assert lab.twin.stop_error("T") == pytest.approx(0, abs=0.2)
    assert is_quiet(lab)


def test_the_view_shows_the_running_count():
    lab = counted_station("barrier")
    lab.move("T", "Main")
    lab.run_to(lambda: lab.head("T") == "Main" and lab.twin.spans("T")[-1].end > 24)
    assert lab.view().counts["Main.a"] == CountView(True, 2, 4)
    lab.run()
    assert not lab.view().counts


def test_track_with_no_counter_at_its_end_waits_for_the_next_one():
    lab = lab_on(STATION, more=counters("barrier", ("West.b", "East.a")), T="West.b")
    lab.move("T", "East")
    lab.run_to(lambda: lab.head("T") == "East")
    assert [note.element for note in lab.told(news.RELEASED)] == ["West"]
    lab.run()
    assert len(lab.told(news.RELEASED)) == 4 and is_quiet(lab)


@every_kind
def test_a_lost_wagon_stops_all_trains_and_keeps_the_track_behind_occupied(kind):
    lab = under_way(kind)
    lab.fault("lose_wagon", train="T")
    lab.run()
    alarm = lab.view().alarms[0]
    what = "3 of the 4 vehicles" if kind == "barrier" else "12 of the 16 axles"
    assert alarm.note.message == f"Sensor Main.b has counted {what} of T. Main stays occupied."
    assert lab.box.mode is Mode.STOPPED and lab.element("Main").unidentified and not lab.arrivals
    lab.recover()
    lab.move("T", "Main")
    lab.run()
    assert lab.under("T") == ["Main"] and not lab.accidents
    assert lab.view().counters[Operation.RESET_SECTION] >= 1


@every_kind
@pytest.mark.parametrize(("sensor", "sides"), [("Side.a", {"Side", "W1"}), ("Far.a", {"East", "Far"})])
def test_a_count_off_the_route_or_at_its_outer_end_is_an_alarm(kind, sensor, sides):
    lab = under_way(kind, "East")
    lab.fault("ghost", sensor=sensor, duration=0.3)
    lab.run()
    assert lab.alarms.count("alarm.stray_count") == 1 and lab.twin.standing and not lab.arrivals
    assert {name for name, look in lab.view().elements.items() if look.unidentified} == sides
    lab.recover()
    lab.run()
    assert lab.arrivals == [("T", "East")]


def test_an_edge_far_ahead_on_the_route_is_not_taken_for_the_train():
    lab = under_way("barrier")
    lab.fault("ghost", sensor="Far.a", duration=0.3)
    lab.run()
    assert "alarm.stray_count" in lab.alarms and lab.train("T").block == "Main"


def test_a_section_is_not_reset_while_its_beam_is_broken():
    lab = counted_station("barrier")
    lab.fault("ghost", sensor="Side.a")
    lab.run()
    assert refusal_in(lab.auxiliary(Operation.RESET_SECTION, "Side")[:1]) == ("still_active", "Side")


@pytest.mark.parametrize("count", [12, 17])
def test_any_total_but_the_right_one_stops_all_trains(count):
    lab = under_way("total")
    lab.request(TotalRead("Main.b", count))
    assert lab.twin.standing and "alarm.count_mismatch" in lab.alarms and lab.element("Main").unidentified


@every_kind
def test_a_dead_counter_stops_the_train_inside_its_route_and_is_named(kind):
    lab = under_way(kind, "East")
    lab.fault("dead_sensor", sensor="East.a")
    lab.run()
    assert "missed sensor East.a" in lab.view().alarms[0].note.message
    assert lab.under("T")[-1] == "East" and not (lab.arrivals or lab.accidents)
    assert lab.element("W2").lock is Lock.ROUTE


@every_kind
def test_stuck_points_are_named_at_the_first_counter_off_the_route(kind):
    lab = counted_station(kind)
    lab.request(Throw("W1", Lie.DIVERGING))
    lab.run()
    lab.fault("stuck_points", element="W1")
    lab.move("T", "Main")
    lab.run()
    assert "T has left its route at W1 and reached Side (sensor Side.a)." in [n.message for n in lab.notes]
    assert lab.box.mode is Mode.STOPPED and lab.element("Side").unidentified and not lab.accidents


def test_a_chattering_barrier_counts_right():
    lab = counted_station("barrier")
    lab.fault("flicker", sensor="Main.a")
    lab.move("T", "Main")
    lab.run_to(lambda: lab.arrivals)
    assert is_quiet(lab)


@every_kind
@pytest.mark.parametrize("request_", [EmergencyStop(), Cancel("T")])
def test_a_count_goes_on_after_a_stop_astride_the_sensor(kind, request_):
    lab = counted_station(kind)
    lab.move("T", "Main")
    lab.run_to(lambda: lab.head("T") == "W1")
    lab.request(request_)
    lab.run()
    assert lab.under("T") == ["West", "W1"]
    lab.request(Resume())
    lab.move("T", "Far")
    lab.run()
    assert lab.under("T") == ["Far"] and is_quiet(lab)


def test_lost_edges_are_an_alarm_and_the_next_barrier_counts_instead():
    lab = under_way("barrier")
    lab.run_to(lambda: lab.head("T") == "W2")
    lab.request(EdgesLost("Main.b"))
    lab.request(SensorsRead((("Main.b", True),)))
    assert "alarm.edges_lost" in lab.alarms and lab.twin.standing
    lab.recover()
    lab.run_to(lambda: lab.head("T") == "East")
    assert lab.element("Main").lock is Lock.ROUTE
    lab.run()
    assert lab.arrivals == [("T", "Far")]


@pytest.mark.parametrize(("more", "sensor"), [(counters("barrier"), "Far.a"), ("", "Far")])
def test_a_failed_sensor_stops_only_the_trains_that_depend_on_it(more, sensor):
    lab = lab_on(STATION, more=more, T="Main.b", B="Side.a")
    lab.move("T", "Far")
    lab.move("B", "West")
    lab.wait(6)
    lab.request(SensorsLost((sensor,)))
    assert lab.twin.speed("T") == 0 < lab.twin.speed("B")
    assert lab.element("Far").occupancy is Occupancy.UNKNOWN and lab.train("T").activity is Activity.HALTED
    lab.request(Acknowledge(1))
    lab.run()
    assert lab.arrivals == [("B", "West")] and "gives no reading" in waits_for(lab, "T")
    lab.request(SensorsRead(((sensor, False),)))
    lab.run()
    assert lab.under("T") == ["Far"] and lab.alarms == ["alarm.sensors_lost"]


@every_kind
def test_a_train_that_ran_on_during_a_lost_link_is_put_to_the_operator(kind):
    lab = under_way(kind)
    lab.fault("link_loss", duration=3.0)
    lab.wait(8)
    assert lab.alarms == ["alarm.link_lost", "alarm.not_found"]
    lab.recover()
    lab.run()
    assert lab.under("T") == ["Far"] and not lab.accidents
