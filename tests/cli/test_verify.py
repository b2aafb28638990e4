import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.interlocking.checks import Checks

HALT = str(Path(__file__).parents[1] / "data" / "halt.yaml")


def verify(*arguments):
    return CliRunner().invoke(main, ["verify", *arguments])


def test_a_small_layout_is_proved():
    result = verify(HALT, "--json", "--strict")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["complete"], report["violations"]) == (0, True, [])
    assert report["states"] > 50 and report["moving"] == ["Goods"]
    assert "Moving: Goods in Track 1." in result.stderr
    assert verify(HALT).stdout.startswith(f"Complete, with no violation: {report['states']} states")


def test_trains_can_be_chosen_and_added():
    report = json.loads(verify("oval", "--train", "Shunter", "--max-states", "9", "--json").stdout)
    assert (report["moving"], report["standing"]) == (["Shunter"], ["Passenger", "Wagons"])
    report = json.loads(verify(HALT, "--extra", "1", "--exact", "--json").stdout)
    assert (report["moving"], report["complete"], report["exact"]) == (["Goods", "Extra 1"], True, True)


def test_a_bound_is_no_failure_unless_strict():
    result = verify("demo", "--max-states", "200", "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["complete"], report["states"]) == (0, False, 200)
    assert report["stopped_by"] == "states"
    result = verify("demo", "--max-seconds", "0.01", "--strict")
    assert result.exit_code == 1 and "Not complete" in result.stdout and "--max-seconds" in result.stdout


def test_progress_goes_to_standard_error(monkeypatch):
    monkeypatch.setattr("stellwerk.verify.explore._PROGRESS_EVERY", 0)
    result = verify(HALT, "--json")
    assert "2 steps deep" in result.stderr and json.loads(result.stdout)["complete"]


def test_a_violation_fails_with_its_trace(monkeypatch):
    monkeypatch.setattr(Checks, "occupied", lambda *_: None)
    result = verify(HALT, "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["complete"]) == (1, False)
    first = report["violations"][0]
    assert (first["kind"], first["element"]) == ("points_moved", "W1")
    text = verify(HALT).stdout
    assert text.startswith(f"Violation: {first['message']}\n   1. {first['trace'][0]}\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere.yaml"], "nowhere.yaml"),
        ([HALT, "--train", "Good"], 'Did you mean "Goods"?'),
        ([HALT, "--extra", "3"], "no room"),
        ([HALT, "--max-states", "0"], "--max-states"),
        ([HALT, "--max-seconds", "nan"], "--max-seconds"),
    ],
)
def test_bad_input(arguments, cause):
    result = verify(*arguments, "--json")
    assert (result.exit_code, result.stdout) == (2, "") and cause in result.stderr
