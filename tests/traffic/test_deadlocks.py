"""Automatic trains on the twin, on plans where taking whatever is free ends in a jam."""

import pytest

from stellwerk.model import alarms, traffic_notes
from stellwerk.model.requests import Close, HoldTrain, Move, PauseClock, PlaceTrain, RemoveTrain
from stellwerk.model.stock import Train
from tests.support.circuits import Day, random_circuits
from tests.support.lines import Line, line

SHUTTLES = {"Up": ("A1", "b", "B A"), "Down": ("B1", "a", "A B")}
JUNCTION = """
format: 1
name: Junction
blocks: {A: {length: 200}, Trunk: {length: 200}, B: {length: 200}, C: {length: 200}}
points: {W: {}}
links: [[A.b, Trunk.a], [Trunk.b, W.toe], [W.straight, B.a], [W.diverging, C.a]]
locos: {One: {address: 1, max_speed: 80, steps: 28}, Two: {address: 2, max_speed: 80, steps: 28}}
trains:
  One: {loco: One, length: 60, at: B, facing: a, circuit: [A, B], dwell: 5}
  Two: {loco: Two, length: 60, at: C, facing: a, circuit: [A, %s], dwell: 5}
"""
PLANS = {
    "termini": line("A:2 x y B:2", SHUTTLES | {"Third": ("A2", "b", "B A")}),
    "one-track termini and a loop": line("A:1 x L:2 y B:1", SHUTTLES),
    "a one-track halt": line(
        "A:2 x H:1 y B:2", {"Up": ("A1", "b", "H B H A"), "Down": ("B1", "a", "H A H B")}
    ),
    "a loop too short for both": line(
        "A:1 x S:2 y L:2 z B:1", SHUTTLES, blocks={"S1": {"length": 50}, "S2": {"length": 50}}
    ),
    "a loop too short for one": line(
        "A:1 x S:2 y B:1",
        {"Up": ("A1", "b", "B A", {"length": 150}), "Down": ("B1", "a", "A B")},
        blocks={"S1": {"length": 100}, "S2": {"length": 100}},
    ),
    "a parked train in one loop": line("A:1 x K:2 y L:2 z B:1", SHUTTLES | {"Parked": ("K1", "b", "")}),
    "a ring that is all but full": line(
        "w x y z", {f"T{at}": (at, "b", "w y") for at in "wxy"}, ring=True, blocks={"z": {"one_way": "b"}}
    ),
    "overlaps that cannot be cut": line("A:2 x y z B:2", SHUTTLES, settings={"overlaps": {"160": 50}}),
    "a junction": JUNCTION % "C",
    "a junction where one must step aside": JUNCTION % "B",
}


@pytest.mark.parametrize("plan", PLANS)
def test_every_train_gets_on(plan):
    lab = Line(PLANS[plan]).automatic(200)
    assert lab.all_get_on(700, but=["Parked"] * ("parked" in plan)) and not lab.alarms


def test_trains_that_no_order_can_free_are_named_and_the_others_run():
    trains = {"Up": ("x", "b", "y w"), "Down": ("y", "a", "x w"), "Local": ("A1", "b", "B A")}
    lab = Line(line("A:1 B:1 w x y", trains | {"Up": ("x", "b", "y x"), "Down": ("y", "a", "x y")}))
    lab.automatic(5)
    (jam,) = lab.view().alarms
    assert jam.note.code is alarms.JAM and jam.note.details["trains"] == ["Down", "Up"]
    assert lab.all_get_on(200, but=["Up", "Down"])
    lab.request(RemoveTrain("Down"))
    assert lab.all_get_on(200) and not lab.view().alarms


def test_a_train_whose_place_is_taken_for_good_says_so_and_holds_up_nobody():
    trains = {"Far": ("A1", "b", "C A"), "Near": ("A2", "b", "B A"), "Parked": ("C1", "a", "")}
    lab = Line(line("A:2 x B:1 y C:1", trains)).automatic()
    assert lab.all_get_on(300, but=["Far", "Parked"]) and not lab.alarms
    assert lab.waits_for("Far") == "Far cannot reach C. C1 is occupied by Parked."
    lab.request(RemoveTrain("Parked"))
    assert lab.all_get_on(600)


@pytest.mark.parametrize("seed", [40, 753])
def test_a_train_that_shuttles_on_the_only_way_of_another_steps_aside(seed):
    day = Day(random_circuits(seed, steps=14))
    day.run_until(1200)
    assert len(day.calls) == len(day.layout.trains) and not day.trouble


def test_no_train_waits_while_another_only_runs_laps():
    day = Day(random_circuits(128), seed=128, disturbance="reference")
    day.run_until(1800)
    assert day.longest_halt < 900 and not day.trouble


def test_trains_go_round_closed_track():
    lab = Line(line("A:1 x L:2 y B:1", {"Up": ("A1", "b", "B A")}))
    lab.request(Close("L1", True))
    assert lab.automatic().all_get_on(300)
    assert "L2" in {note.element for note in lab.notes} and not lab.alarms


def test_a_held_train_holds_up_only_those_that_need_its_track():
    trains = SHUTTLES | {"Held": ("K1", "b", "B A")}
    lab = Line(line("A:2 w K:2 x L:2 y B:2", trains))
    lab.request(HoldTrain("Held", True, "No driver."))
    assert lab.automatic().all_get_on(600, but=["Held"])
    assert lab.waits_for("Held") == "Held is held. No driver." and lab.head("Held") == "K1"
    lab.request(HoldTrain("Held", False))
    assert lab.all_get_on(700) and not lab.alarms


def test_a_stalled_train_holds_up_only_those_that_need_its_track():
    trains = {"Up": ("B1", "b", "C B"), "Local": ("A1", "b", "B A")}
    lab = Line(line("A:1 x B:2 y z C:1", trains)).automatic()
    lab.run_to(lambda: lab.under("Up") == ["y"])
    lab.fault("stall", train="Up")
    assert lab.all_get_on(400, but=["Up"]) and lab.alarms == ["alarm.overdue"]
    lab.recover()
    assert lab.all_get_on(400)


def test_a_train_from_a_fiddle_yard_joins_when_there_is_room():
    ring = line("A:1 x B:1 F:2", {"First": ("A1", "b", "B A"), "Second": ("F2", "a", "")}, blocks={})
    lab = Line(ring.replace('"station": "F"', '"speed": 40')).automatic(30)
    second = lab.train("Second").train
    lab.request(
        PlaceTrain(Train("Second", second.vehicles, "Second", circuit=("B", "A")), "F2", "a", "Second")
    )
    lab.wait(2)
    assert lab.all_get_on(900) and not lab.alarms


def test_the_operator_is_warned_of_a_move_that_would_jam_and_it_is_made():
    lab = Line(line("A:2 x H:1 y B:2", {"Up": ("A1", "b", "B A"), "Shunter": ("B2", "a", "")}))
    lab.request(HoldTrain("Up", True))
    lab.automatic(1)
    assert lab.preview(Move("Shunter", "B1")).warning is None
    warning = "With Shunter in H1, Up could not get on."
    assert lab.preview(Move("Shunter", "H1")).warning.message == warning
    assert warning in [note.message for note in lab.move("Shunter", "H1")]
    lab.run()
    assert lab.head("Shunter") == "H1"


def test_an_operators_move_gets_its_whole_way_through_dense_traffic():
    trains = {f"T{at}": (at, "b", "A B") for at in ("A1", "w", "B1", "y")} | {"Goods": ("A2", "b", "")}
    one_way = {name: {"one_way": "b"} for name in ("w", "x", "y", "z")}
    lab = Line(line("A:2 w x B:2 y z", trains, ring=True, blocks=one_way)).automatic(60)
    lab.move("Goods", "B2")
    lab.run_to(lambda: ("Goods", "B2") in lab.arrivals, limit=300, every=5)
    assert not lab.told(traffic_notes.WOULD_JAM)
    assert lab.all_get_on(400, but=["Goods"]) and not lab.alarms


@pytest.mark.parametrize("moment", [20, 35, 100])
def test_trains_go_on_round_their_circuits_after_a_restart(tmp_path, moment):
    plan = line("A:1 x L:2 y B:1", SHUTTLES)
    lab = Line(plan, state=tmp_path).automatic(moment)
    lab.request(PauseClock(True))
    lab.run()
    heading = {name: lab.duty(name).next_place for name in SHUTTLES}
    lab.close()
    lab = Line(plan, state=tmp_path).automatic()
    assert lab.all_get_on(500) and not lab.alarms
    assert {name: lab.calls(name)[0][0] for name in SHUTTLES} == heading
    lab.close()
