import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from tests.support.networks import long_line
from tests.support.plans import BALLOON, STATION, changed, layout_text

HALT = str(Path(__file__).parents[1] / "data" / "halt.yaml")


def route(*arguments):
    return CliRunner().invoke(main, ["route", *arguments])


def found(*arguments):
    result = route(*arguments, "--json")
    assert result.exit_code == 0
    return json.loads(result.stdout)


def stops(*arguments):
    return [entry["to"] for entry in found(*arguments)["routes"]]


@pytest.fixture
def saved(tmp_path):
    def save(plan):
        (tmp_path / "plan.yaml").write_text(layout_text(plan))
        return str(tmp_path / "plan.yaml")

    return save


def test_a_reversal_shows_as_leaving_by_the_end_that_was_entered():
    way = found(HALT, "Track 1", "Track 2")
    there, back = way["routes"]
    assert (way["reversals"], there["to"], there["enter"], back["leave"]) == (1, "West", "b", "b")


def test_the_entries_are_those_of_the_table():
    table = json.loads(CliRunner().invoke(main, ["routes", "demo", "--json"]).stdout)
    way = (
        found("demo", "Loco shed", "Goods shed")["routes"]
        + found("demo", "Korntann 1", "Korntann 3")["routes"]
    )
    assert len(way) > 8 and all(entry in table for entry in way)


def test_the_length_decides_between_a_loop_and_a_reversal(saved):
    assert found(saved(BALLOON), "One", "Two", "--length", "140")["reversals"] == 0
    assert found(saved(BALLOON), "One", "Two", "--length", "170 cm")["reversals"] == 1


def test_a_train_that_is_there_needs_no_route():
    assert found(HALT, "West", "West") == {"reversals": 0, "routes": []}


def test_a_station_stands_for_its_best_track():
    assert stops(HALT, "West", "Ahausen") == ["Track 1"]
    assert stops(HALT, "West", "Ahausen", "--avoid", "Track 1") == ["Track 2"]
    assert found(HALT, "Ahausen", "West", "--avoid", "Track 1")["routes"][0]["from"] == "Track 2"


def test_via(saved):
    assert stops(saved(STATION), "West", "East", "--via", "Side") == ["Side", "East"]


def test_a_start_where_no_train_may_stop_still_gets_its_conflicts(saved):
    (entry,) = found(saved(changed(STATION, "East", "stop: false")), "East", "Main")["routes"]
    assert entry["elements"] == ["W2", "Main"] and len(entry["conflicts"]) == 5


def test_a_long_way(saved):
    way = found(saved(long_line(2000)), "First", "Last")
    assert way["reversals"] == 0 and len(way["routes"]) == 501


def test_for_people():
    text = route(HALT, "Track 1", "Track 2").stdout
    assert text.startswith("700 m, reversing in West.\n") and "W1 diverging" in text


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_no_way_is_status_1_and_names_the_cause(options):
    result = route(HALT, "West", "Track 2", "--length", "240", *options)
    assert result.exit_code == 1 and result.stderr.startswith("Track 2 is too short")
    if options:
        assert json.loads(result.stdout) == {"reversals": None, "routes": [], "reason": result.stderr.strip()}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["Wets", "Track 1"], 'Did you mean "West"?'),
        (["West", "W1"], 'no block or station "W1"'),
        (["West", "Track 1", "--via", "Ahausen"], 'no block "Ahausen"'),
        (["West", "Track 1", "--avoid", "W9"], 'no element "W9"'),
        (["West", "Track 1", "--length", "-1"], "--length must be at least 0"),
        (["West", "Track 1", "--length", "nan"], "--length must be a number"),
    ],
)
def test_bad_input_is_status_2(arguments, cause):
    result = route(HALT, *arguments, "--json")
    assert (result.exit_code, result.stdout) == (2, "") and cause in result.stderr
