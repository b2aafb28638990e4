import pytest

from stellwerk.box.view import Activity, Lock, Mode
from stellwerk.model import news
from stellwerk.model.requests import Cancel, EmergencyStop, PlaceTrain, RemoveTrain, Resume
from stellwerk.model.stock import Train
from stellwerk.model.track import Lie
from stellwerk.model.units import from_kmh
from tests.support.benches import is_quiet, lab_on, refusal_in, waits_for
from tests.support.lab import Lab
from tests.support.plans import BALLOON, CROSSOVER, GERMAN, RING, STATION, TERMINUS, changed


def test_the_route_locks_the_points_move_the_signal_clears_and_then_the_train_runs():
    lab = Lab("halt.yaml", scramble=False)
    lab.move("Goods", "West")
    lab.run()
    lab.notes.clear()
    lab.move("Goods", "Track 2")
    lab.run()
    wanted = [news.ROUTE_LOCKED, news.POINTS_LIE, news.ASPECT, news.DEPARTED, news.ARRIVED]
    assert list(dict.fromkeys(note.code for note in lab.notes if note.code in wanted)) == wanted
    assert lab.under("Goods") == ["Track 2"]
    assert lab.twin.stop_error("Goods") == pytest.approx(0, abs=0.05)
    assert is_quiet(lab)


def test_a_train_reverses_where_it_must():
    lab = lab_on(TERMINUS, T="One.a")
    lab.move("T", "Two")
    lab.run()
    assert [note.element for note in lab.told(news.REVERSES)] == ["Line"]
    assert (lab.under("T"), lab.train("T").facing) == (["Two"], "a")
    assert is_quiet(lab)


def test_the_locos_direction_stays_right_after_a_reversing_loop():
    lab = lab_on(changed(BALLOON, "Line", "reverse: false"), T="One.a")
    lab.move("T", "Two", via=("Loop",))
    lab.run()
    assert not lab.told(news.REVERSES)
    assert lab.train("T").facing == lab.twin.spans("T")[-1].passage.leave == "b"
    lab.move("T", "Line")
    lab.run()
    assert lab.arrivals == [("T", "Two"), ("T", "Line")]
    assert is_quiet(lab)


def test_a_train_goes_round_a_ring_to_where_it_stands():
    lab = lab_on(RING, T="A.b")
    lab.move("T", "A", via=("C",))
    lab.run()
    assert [note.element for note in lab.told(news.ENTERED)] == ["B", "C", "A"]
    assert is_quiet(lab)


def test_a_limit_holds_until_the_tail_is_clear():
    lab = lab_on(STATION, 100, T="West.b")
    lab.move("T", "Far", via=("Side",))
    speeds = {}
    while not lab.arrivals:
        lab.wait(0.1)
        for element in lab.under("T"):
            speeds[element] = max(speeds.get(element, 0), lab.twin.speed("T"))
    assert from_kmh(39) < speeds["W2"] <= from_kmh(40) and speeds["W1"] <= from_kmh(40)
    assert speeds["Far"] > from_kmh(60)


def test_track_is_released_behind_the_tail_and_not_before():
    lab = lab_on(STATION, T="West.b")
    lab.move("T", "Far")
    while not lab.arrivals:
        lab.wait(0.1)
        assert not {note.element for note in lab.told(news.RELEASED)} & set(lab.under("T"))
    assert [note.element for note in lab.told(news.RELEASED)] == ["West", "W1", "Main", "W2", "East"]


def test_trains_on_separate_routes_run_at_once():
    lab = lab_on(CROSSOVER, A="A1.b", B="B1.b")
    lab.move("A", "A2")
    lab.move("B", "B2")
    lab.run_to(lambda: lab.twin.speed("A") and lab.twin.speed("B"))
    lab.run()
    assert sorted(lab.arrivals) == [("A", "A2"), ("B", "B2")]
    assert is_quiet(lab)


def test_a_blocked_move_names_the_train_in_its_way_and_goes_when_that_has_gone():
    lab = lab_on(STATION, A="West.b", B="Main.b")
    assert refusal_in(lab.move("A", "Main")) == ("occupied", "Main")
    lab.wait(30)
    assert lab.train("A").activity is Activity.WAITING
    assert waits_for(lab, "A") == "Main is occupied by B."
    lab.move("B", "Far")
    lab.run()
    assert sorted(lab.arrivals) == [("A", "Main"), ("B", "Far")]
    assert is_quiet(lab)


def test_a_move_goes_round_a_standing_train():
    lab = lab_on(STATION, A="West.b", B="Main.b")
    lab.move("A", "Far")
    lab.run()
    assert "Side" in [note.element for note in lab.told(news.ENTERED)]
    assert lab.under("A") == ["Far"]


@pytest.mark.parametrize(
    ("to", "refusal"),
    [("East", ("too_short", "East")), ("Farr", ("no_such", None)), ("W1", ("no_such", None))],
)
def test_a_move_that_can_never_be_made_is_refused_and_the_next_is_made(to, refusal):
    lab = lab_on(STATION, 115, T="West.b")
    assert refusal_in(lab.move("T", to)) == refusal
    lab.move("T", "Main")
    lab.run()
    assert lab.arrivals == [("T", "Main")]


def test_cancelling_stops_the_train_before_its_route_is_released():
    lab = lab_on(STATION, T="West.b")
    lab.move("T", "Far")
    lab.run_to(lambda: lab.head("T") == "Main")
    lab.request(Cancel("T"))
    while lab.twin.speed("T"):
        assert lab.element("Far").lock is Lock.ROUTE
        lab.wait(0.1)
    lab.run()
    assert lab.element("Far").lock is Lock.NONE and not lab.arrivals
    lab.move("T", "West")
    lab.run()
    assert lab.under("T") == ["West"] and is_quiet(lab)


def test_nothing_starts_by_itself_after_an_emergency_stop_and_resume_finishes_the_move():
    lab = lab_on(STATION, T="West.b")
    lab.move("T", "Far")
    lab.run_to(lambda: lab.head("T") == "Main")
    lab.request(EmergencyStop())
    assert lab.twin.standing
    lab.wait(300)
    assert (lab.box.mode, lab.head("T")) == (Mode.STOPPED, "Main")
    lab.request(Resume())
    lab.run()
    assert lab.twin.stop_error("T") == pytest.approx(0, abs=0.05)
    assert lab.arrivals == [("T", "Far")] and is_quiet(lab)


def test_flank_points_are_thrown_away_from_the_route_and_held():
    lab = lab_on(CROSSOVER, A="A1.b")
    lab.move("A", "A2")
    lab.run_to(lambda: lab.twin.speed("A"))
    assert lab.twin.lie("Q") is Lie.STRAIGHT and lab.element("Q").flank
    lab.run()
    assert not lab.element("Q").flank


def test_a_train_approaches_slowly_where_only_a_short_overlap_is_free():
    lab = lab_on(STATION + GERMAN, A="West.b", B="East.b")
    lab.move("A", "Main")
    fastest = 0
    while not lab.arrivals:
        lab.wait(0.1)
        fastest = max(fastest, lab.twin.speed("A") if lab.head("A") == "Main" else 0)
    assert from_kmh(29) < fastest <= from_kmh(30)
    assert is_quiet(lab)


def test_a_train_is_placed_edited_and_removed():
    lab = lab_on(STATION, T="West.b")
    wagons = Train("Wagons", (12.0, 12.0))
    assert refusal_in(lab.request(PlaceTrain(wagons, "West", "a"))) == ("occupied", "West")
    lab.request(PlaceTrain(wagons, "Main", "a"))
    lab.move("T", "Main")
    lab.run()
    assert waits_for(lab, "T") == "Main is occupied by Wagons."
    assert refusal_in(lab.request(RemoveTrain("T"))) == ("busy", None)
    lab.request(PlaceTrain(Train("Vans", (15.0,)), "Side", "b", replaces="Wagons"))
    lab.run()
    assert lab.arrivals == [("T", "Main")]
    lab.request(RemoveTrain("Vans"))
    lab.run()
    assert list(lab.view().trains) == ["T"] and not lab.element("Side").unidentified
    assert is_quiet(lab)


def test_start_up_zeroes_the_locos_before_the_power_and_checks_the_trains_after_the_hold_time():
    lab = Lab("halt.yaml", wait=False)
    records = []
    lab.subscribe(records.extend)
    lab.run_to(lambda: lab.box.mode is Mode.RUNNING)
    lab.request(EmergencyStop())
    records.clear()
    lab.request(Resume())
    lab.run()
    times = {record.code: (record.time, n) for n, record in reversed(list(enumerate(records)))}
    assert times["command.drive"] < times["event.stop_confirmed"] < times["command.power_on"]
    assert times["box.running"][0] >= times["command.power_on"][0] + 1.0


def test_a_train_that_fills_its_block_to_the_joint_waits_with_a_reason_and_the_box_rests():
    lab = lab_on(TERMINUS.replace("200", "400") + "settings: {stop_margin: 0}\n", 250, T="One.a")
    lab.move("T", "Two")
    lab.move("T", "Line")
    lab.run()
    assert lab.arrivals == [("T", "Two")] and waits_for(lab, "T") == "T would run into its own tail at W."
