import json

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.files.shipped import LAYOUTS
from stellwerk.journal.reader import reading
from stellwerk.model.faults import FaultKind
from tests.runtime.loopback import LINE, STALLS, codes, scenario_in
from tests.support.lab import DATA
from tests.support.lines import line

HALT = (DATA / "halt.yaml").read_text()
ROUND = DATA / "run-round.yaml"
TO_TRACK_2 = "move: Goods, to: Track 2"


def run(*arguments):
    return CliRunner().invoke(main, ["run", *map(str, arguments)], catch_exceptions=False)


def report_of(*arguments, status):
    result = run(*arguments, "--json")
    assert (result.exit_code, result.stderr) == (status, ""), result.stdout
    return json.loads(result.stdout)


def test_the_run_round_brings_both_moves_in():
    report = report_of(ROUND, status=0)
    assert [report[key] for key in ("collisions", "derailments", "overruns", "alarms", "calls")] == [
        0,
        0,
        0,
        [],
        [],
    ]
    assert report["trains"] == {"Goods": {"block": "West", "facing": "b"}}
    first, second = report["moves"]
    assert list(first) == [
        "train",
        "to",
        "result",
        "reason",
        "departed",
        "planned",
        "arrived",
        "stop_error_mm",
    ]
    for move, to in ((first, "Track 2"), (second, "West")):
        assert (move["train"], move["to"], move["result"], move["reason"]) == ("Goods", to, "arrived", None)
        assert abs(move["stop_error_mm"]) < 5
    times = [1, first["departed"], first["arrived"], second["departed"], second["arrived"], report["seconds"]]
    assert times == sorted(times) and report["seconds"] < second["arrived"] + 5
    assert report_of(ROUND, status=0) == report


def test_the_disturbance_and_the_seed_decide_the_run(tmp_path):
    def arrival(keys):
        scenario = scenario_in(tmp_path, HALT, "move: Goods, to: West")
        scenario.write_text(f"{keys}\n{scenario.read_text()}")
        return json.loads(run(scenario, "--json").stdout)["moves"]

    runs = [arrival(keys) for keys in ("", "disturbance: reference", "disturbance: reference\nseed: 1")]
    assert runs[0] != runs[1] != runs[2] and runs[1] == arrival("disturbance: reference")


def test_a_move_with_a_running_time_is_planned_for_it(tmp_path):
    scenario = scenario_in(tmp_path, HALT, "move: Goods, to: West, at: 10, time: 100, style: stepped")
    (move,) = report_of(scenario, status=0)["moves"]
    assert [move["planned"], move["arrived"]] == pytest.approx(2 * [move["departed"] + 100], abs=1)


def test_people_get_a_table_and_a_summary():
    lines = run(ROUND).stdout.splitlines()
    assert lines[2].split()[:4] == ["Goods", "Track", "2", "arrived"]
    assert lines[-2] == "Goods is in West, facing b." and "Collisions: 0." in lines[-1]


@pytest.mark.parametrize("name", sorted(path.stem for path in (LAYOUTS / "scenarios").glob("*.yaml")))
def test_a_shipped_scenario_runs_clean(name):
    report = report_of(name, status=0)
    assert (report["moves"] or report["calls"]) and not report["findings"] and not report["warnings"]


def test_a_move_that_can_never_be_made_is_refused_and_the_next_is_made(tmp_path):
    layout = HALT.replace("287 cm", "50")
    report = report_of(scenario_in(tmp_path, layout, TO_TRACK_2, "move: Goods, to: West"), status=1)
    assert [move["result"] for move in report["moves"]] == ["refused", "arrived"]
    assert "Track 2" in report["moves"][0]["reason"] and report["moves"][0]["departed"] is None
    assert report["moves"][0]["planned"] is None


def test_a_blocked_move_waits_until_the_end_and_names_the_obstacle(tmp_path):
    layout = HALT.replace("trains:", "trains:\n  Wagons: {length: 40, at: West, facing: b}")
    report = report_of(scenario_in(tmp_path, layout, TO_TRACK_2, f"{TO_TRACK_2}, at: 99", until=50), status=1)
    assert report["seconds"] == 50 and [move["result"] for move in report["moves"]] == 2 * ["unfinished"]
    assert "West" in report["moves"][0]["reason"]


def test_a_layout_with_a_neighbour_runs_to_until(tmp_path):
    assert report_of(scenario_in(tmp_path, HALT, until=90), status=0)["seconds"] < 5
    layout = HALT.replace("speed: 80}", "speed: 80, neighbour: 'localhost:35002'}")
    assert report_of(scenario_in(tmp_path, layout, until=90), status=0)["seconds"] == 90


FAULTS = {
    "lose_wagon": ("train: Goods", "lost_wagon"),
    "ghost": ("element: Track 2", "ghost"),
    "flicker": ("element: West", None),
    "dead_sensor": ("sensor: S1", "overdue"),
    "stall": ("train: Goods", "overdue"),
    "stuck_points": ("element: W1", "off_route"),
    "short_circuit": ("for: 1", "short_circuit"),
    "power_off": ("for: 1", "power_off"),
    "link_loss": ("for: 2", "link_lost"),
    "station_reboot": ("for: 2", "link_lost"),
    "handset": ("train: Goods", "handset"),
}


@pytest.mark.parametrize("kind", FaultKind)
def test_each_fault_has_its_alarm_and_no_accident(tmp_path, kind):
    subject, alarm = FAULTS[kind]
    scenario = scenario_in(tmp_path, HALT, TO_TRACK_2, f"fault: {kind}, at: 8, {subject}")
    report = report_of(scenario, status=1 if alarm else 0)
    assert codes(report)[:1] == ([f"alarm.{alarm}"] if alarm else [])
    assert report["moves"][0]["result"] == ("arrived" if alarm in (None, "lost_wagon") else "unfinished")
    assert not report["findings"] and report["seconds"] < 130
    assert all(
        alarm.keys() == {"time", "code", "message"} and alarm["time"] >= 8 for alarm in report["alarms"]
    )


def test_a_link_that_stays_lost_ends_in_an_unavoidable_overrun(tmp_path):
    report = report_of(scenario_in(tmp_path, HALT, TO_TRACK_2, "fault: link_loss, at: 8"), status=1)
    assert (report["overruns"], report["unavoidable"]) == (1, 1)


def test_a_scenario_recovers_from_a_fault(tmp_path):
    steps = ("fault: short_circuit, at: 8, for: 1", "do: end_alarms, at: 20", "do: resume, at: 21")
    report = report_of(
        scenario_in(tmp_path, HALT, TO_TRACK_2, *steps, "move: Goods, to: West, at: 30"), status=1
    )
    assert codes(report) == ["alarm.short_circuit"] and report["moves"][-1]["result"] == "arrived"


@pytest.mark.parametrize(
    ("step", "options", "complaint"),
    [
        ("move: Godds, to: West", (), "scenario.yaml, line 3"),
        ("fault: ghost, element: West", ("--hardware",), "only on the twin"),
        (TO_TRACK_2, ("--journal", "missing/run.sqlite"), "run.sqlite"),
        (TO_TRACK_2, ("--journal", "layout.yaml"), "not a Stellwerk journal"),
        (TO_TRACK_2, ("--state", "layout.yaml/state"), "cannot be used as a folder"),
    ],
)
def test_bad_input_is_status_2_and_nothing_on_standard_output(
    tmp_path, monkeypatch, step, options, complaint
):
    monkeypatch.chdir(tmp_path)
    result = run(scenario_in(tmp_path, HALT.partition("hardware:")[0], step), *options, "--json")
    assert (result.exit_code, result.stdout) == (2, "") and complaint in result.stderr


def test_runs_are_added_to_the_journal(tmp_path):
    for _ in range(2):
        report_of(ROUND, "--journal", tmp_path / "run.sqlite", status=0)
    with reading(tmp_path / "run.sqlite") as reader:
        assert [line.run.number for line in reader if line.record.code.endswith(".arrived")] == [1, 1, 2, 2]


def test_the_state_is_used_only_when_asked_for(tmp_path):
    state = ("--state", tmp_path / "state")
    report_of(scenario_in(tmp_path, HALT, TO_TRACK_2), *state, status=0)
    idle = scenario_in(tmp_path, HALT)
    assert report_of(idle, *state, status=0)["trains"] == {"Goods": {"block": "Track 2", "facing": "b"}}
    assert report_of(idle, status=0)["trains"]["Goods"]["block"] == "Track 1"


def test_in_real_time_a_move_arrives_over_udp(tmp_path):
    scenario = scenario_in(tmp_path, LINE, "move: Goods, to: Near")
    for _ in range(4):
        report = json.loads(run(scenario, "--realtime", "--json").stdout)
        if not STALLS & set(codes(report)):
            break
    assert report["ok"] and report["trains"]["Goods"]["block"] == "Near" and report["overruns"] == 0


def test_automatic_traffic_goes_on_from_the_state_of_a_run_that_ended_with_trains_under_way(tmp_path):
    for until in (77, 400):
        (tmp_path / "run.yaml").write_text(f"format: 1\nlayout: axle-ring\nautomatic: true\nuntil: {until}\n")
        report = report_of(tmp_path / "run.yaml", "--state", tmp_path / "state", status=0)
    assert len({call["train"] for call in report["calls"] if call["arrived"]}) == 4


def test_the_calls_of_a_timetable_are_reported_and_a_time_that_cannot_be_met_is_a_warning(tmp_path):
    rows = "Zug;Betriebsstelle;Ankunft;Abfahrt\nGoods;Track 1;;10:00:30\nGoods;West;10:00:35;\n"
    (tmp_path / "day.csv").write_text(rows)
    (tmp_path / "run.yaml").write_text(f"format: 1\nlayout: {DATA / 'halt.yaml'}\ntimetable: day.csv\n")
    result = run(tmp_path / "run.yaml", "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, result.stderr) == (0, f"Warning: {report['warnings'][0]}\n")
    began, ended = report["calls"]
    assert (began["arrived"], began["departed"], began["delay"]) == (None, 10.0, None)
    assert ended["departed"] is None and ended["delay"] == pytest.approx(ended["arrived"] - 15, abs=0.01)
    assert ended["delay"] > 10 and report["warnings"][0].startswith("day.csv, row 3: Goods cannot be at West")


def routed_by_hand(folder, *steps):
    layout = line("A:1 u B:1 v C:2", {"RB": ("A1", "b", "C A")})
    return scenario_in(folder, layout, "route_by_hand: RB", *steps, automatic="true", until=200)


def test_a_move_that_only_sets_the_way_arrives_with_the_train(tmp_path):
    report = report_of(
        routed_by_hand(tmp_path, "move: RB, to: B, at: 9", "move: RB, to: C, at: 10"), status=0
    )
    (through, last), (began, call) = report["moves"], report["calls"]
    assert (through["departed"], last["arrived"]) == (began["departed"], call["arrived"])
    assert 9 < through["departed"] < through["arrived"] <= last["departed"] < last["arrived"]
    assert through["stop_error_mm"] is None and abs(last["stop_error_mm"]) < 5


def test_a_way_that_is_set_but_never_driven_is_unfinished(tmp_path):
    (move,) = report_of(routed_by_hand(tmp_path, "hold: RB", "move: RB, to: C, at: 9"), status=1)["moves"]
    assert (move["result"], move["departed"], move["arrived"]) == ("unfinished", None, None)


@pytest.mark.parametrize(("taken", "free"), [("C1", "C2"), ("C2", "C1")])
def test_a_way_by_hand_into_a_station_takes_a_free_track(tmp_path, taken, free):
    trains = {"RB": ("A1", "b", "C A"), "Other": (taken, "a", "A C")}
    steps = "route_by_hand: RB", "hold: Other", "move: RB, to: C, at: 9"
    scenario = scenario_in(tmp_path, line("A:2 u C:2", trains), *steps, automatic="true", until=120)
    assert report_of(scenario, status=0)["trains"]["RB"]["block"] == free
