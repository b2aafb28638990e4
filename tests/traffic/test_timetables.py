"""Running to a timetable. Times are seconds from the start of the clock."""

import pytest

from stellwerk.model import traffic_notes as said
from stellwerk.model.requests import HoldTrain, Move, PauseClock, RouteByHand
from stellwerk.model.timetable import DAY
from tests.support.lines import Line, line

PLAN = "A:2 u v B:2 w x C:2"
ALONE = line(PLAN, {"RB": ("A1", "b", "")})
THROUGH = ("RB", "A", None, 20), ("RB", "B", 120, 150), ("RB", "C", 250, None)


def about(*times):
    return pytest.approx(list(times), abs=0.6)


@pytest.mark.parametrize("style", ["economic", "stepped", "fastest"])
def test_it_leaves_on_time_and_arrives_on_time_by_driving_slower(style):
    lab = Line(ALONE + f"settings: {{style: {style}}}\n")
    assert not [note for note in lab.timetable(*THROUGH) if note.code in said.BEFORE_THE_START]
    lab.wait(25)
    lab.run_to(lambda: not lab.train("RB").speed)
    assert lab.now() - lab.began > 119  # it never stood on the way
    lab.wait(140)
    assert lab.times(said.LEAVES, "RB") == about(20, 150) and lab.times(said.CALLS, "RB") == about(120, 250)
    assert lab.told(said.FINISHED) and not lab.box.at_work


def test_delay_is_carried_on_and_made_up():
    lab = Line(ALONE)
    lab.timetable(*THROUGH)
    lab.request(HoldTrain("RB", True, "A late connection."))
    lab.wait(80)
    assert lab.duty("RB").delay == pytest.approx(60)
    lab.request(HoldTrain("RB", False))
    lab.wait(200)
    (at_b, at_c), (_, from_b) = lab.times(said.CALLS, "RB"), lab.times(said.LEAVES, "RB")
    assert 10 < at_b - 120 < 40 and from_b == pytest.approx(at_b + 20, abs=0.01)
    assert [at_c] == about(250)


@pytest.mark.parametrize(("settings", "least"), [("{}", 30), ("{reversal_dwell: 45}", 45)])
def test_a_reversal_takes_its_least_dwell_whether_it_is_written_or_not(settings, least):
    lab = Line(ALONE + f"settings: {settings}\n")
    notes = lab.timetable(("RB", "A", None, 5), ("RB", "B", 100, 110), ("RB", "A", 300, None))
    assert [note.message for note in notes if note.code in said.BEFORE_THE_START] == [
        f"day.csv, row 3: RB cannot leave B at 10:01:50. It dwells at least {least} s."
    ]
    lab.wait(310)
    assert lab.times(said.LEAVES, "RB") == about(5, 100 + least) and lab.times(said.CALLS, "RB") == about(
        100, 300
    )


def test_reverse_turns_a_train_that_could_go_on_round_a_ring():
    lab = Line(line("A:1 x B:1 y z", {"RB": ("A1", "b", "")}, ring=True))
    lab.timetable(("RB", "A", None, 5), ("RB", "B", 70, 110, "reverse"), ("RB", "A", 180, None))
    lab.wait(200)
    assert lab.calls("RB") == ["B1", "A1"] and "y" not in {note.element for note in lab.notes}


def test_it_passes_a_place_on_time_without_stopping():
    lab = Line(ALONE)
    lab.timetable(("RB", "A", None, 5), ("RB", "B", None, 140, "pass"), ("RB", "C", 220, None))
    lab.wait(10)
    lab.run_to(lambda: not lab.train("RB").speed)
    lab.wait(3)
    assert lab.times(said.PASSES, "RB") == pytest.approx([140], abs=1.5)
    assert lab.times(said.CALLS, "RB") == about(220)


def test_two_trains_cross_on_time():
    lab = Line(line(PLAN, {"RB": ("A1", "b", ""), "RE": ("C1", "a", "")}))
    lab.timetable(*THROUGH, ("RE", "C", None, 20), ("RE", "B", 125, 150), ("RE", "A", 260, None))
    lab.wait(270)
    assert lab.times(said.CALLS, "RB") == about(120, 250) and lab.times(said.CALLS, "RE") == about(125, 260)


def test_a_train_waits_for_a_late_one_rather_than_meet_it_where_they_cannot_cross():
    lab = Line(line("A:2 u H:1 v C:1", {"RB": ("A1", "b", ""), "RE": ("C1", "a", "")}))
    lab.timetable(("RB", "A", None, 5), ("RB", "C", 100, None), ("RE", "C", None, 60), ("RE", "A", 160, None))
    lab.wait(30)
    assert lab.waits_for("RB") == "RB gives way to RE: with it in u, not all could get on."
    lab.wait(270)
    assert (lab.calls("RB"), lab.calls("RE")) == (["C1"], ["A2"]) and not lab.alarms


def test_it_starts_in_the_middle_and_takes_a_new_number_at_the_end():
    lab = Line(line(PLAN, {"RB": ("B1", "b", "")}))
    rows = [("RB", "A", None, -100, "stop", "1"), ("RB", "B", -10, 20), ("RB", "C", 120, None)]
    lab.timetable(*rows, ("RB", "C", None, 170, "stop", "2"), ("RB", "B", 270, None))
    assert lab.duty("RB").number == "1"
    lab.wait(280)
    assert lab.times(said.LEAVES, "RB") == about(20, 170) and lab.times(said.CALLS, "RB") == about(120, 270)
    assert [note.message for note in lab.told(said.RENUMBERED)] == ["RB now runs as 2."]


@pytest.mark.parametrize("days", [-1, 0])
def test_it_runs_across_midnight_whichever_day_the_rows_count_from(days):
    lab = Line(ALONE)
    rows = [(*row[:2], *(t and t + 50 + days * DAY for t in row[2:])) for row in THROUGH]
    lab.timetable(*rows, clock=DAY - 60)
    lab.wait(310)
    assert lab.times(said.CALLS, "RB") == about(170, 300)


def test_while_the_clock_is_paused_trains_brake_to_a_stand_and_lose_little_time():
    lab = Line(ALONE)
    lab.timetable(*THROUGH)
    lab.wait(60)
    lab.request(PauseClock(True))
    lab.wait(1)
    assert lab.train("RB").speed
    lab.wait(499)
    assert lab.twin.standing and not lab.calls("RB")
    lab.request(PauseClock(False))
    lab.wait(200)
    assert lab.times(said.CALLS, "RB") == about(620, 750) and lab.times(said.LEAVES, "RB") == about(20, 650)


def test_a_time_that_cannot_be_met_is_a_warning_before_the_start():
    lab = Line(ALONE)
    notes = lab.timetable(("RB", "A", None, 20), ("RB", "B", 50, 150), ("RB", "C", 250, None))
    (warning,) = (note for note in notes if note.code in said.BEFORE_THE_START)
    assert warning.message.startswith("day.csv, row 3: RB cannot be at B by 10:00:50. The earliest is 10:01:")
    lab.wait(100)
    earliest = 60 + int(warning.details["earliest"][-2:])
    assert lab.times(said.CALLS, "RB") == pytest.approx([earliest], abs=2)


def test_a_place_that_cannot_be_reached_is_a_warning_and_the_train_gets_as_far_as_it_can():
    lab = Line(line("A:1 x B:1 y C:1", {"RB": ("A1", "b", "")}, blocks={"C1": {"length": 40}}))
    (warning,) = (note for note in lab.timetable(*THROUGH) if note.code in said.BEFORE_THE_START)
    assert warning.message.startswith("day.csv, row 4: RB cannot reach C. C1 is too short")
    lab.wait(200)
    assert lab.calls("RB") == ["B1"] and "too short" in lab.waits_for("RB") and not lab.box.at_work


def test_with_routes_by_hand_it_drives_itself_and_takes_no_route_that_leads_away():
    lab = Line(line("Z:1 " + PLAN, {"RB": ("A1", "b", "")}))
    lab.timetable(*THROUGH)
    lab.request(RouteByHand("RB", True))
    assert [note.message for note in lab.move("RB", "Z1")] == [
        "Z1 is not on the way of RB to its next call, B."
    ]
    assert lab.preview(Move("RB", "B2")).passages[-1].element == "B2"
    assert set(lab.reachable("RB")) == {"u", "v", "B1", "B2", "w", "x", "C1", "C2"}
    lab.move("RB", "u")
    lab.wait(15)
    assert lab.element("u").holder == "RB" and not lab.train("RB").speed
    lab.wait(10)
    lab.move("RB", "B2")
    lab.wait(175)
    assert lab.calls("RB") == ["B2"] and lab.times(said.CALLS, "RB") == about(120)
    assert lab.waits_for("RB") == "RB waits for its way to C to be set by hand."


def test_after_its_timetable_a_train_goes_on_round_its_circuit():
    lab = Line(line(PLAN, {"RB": ("A1", "b", "C A")})).automatic()
    lab.timetable(*THROUGH)
    lab.wait(420)
    assert [block[0] for block in lab.calls("RB")] == ["B", "C", "A"]
