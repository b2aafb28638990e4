"""A scenario that compares fixed and moving block."""

import json

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from tests.support.convoys import plain_line


def stellwerk(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def scenario(folder, steps, compare="moving_block"):
    (folder / "line.yaml").write_text(plain_line(200, 200, 600, 200, 200, moving_block=False))
    (folder / "run.yaml").write_text(f"format: 1\nlayout: line.yaml\ncompare: {compare}\nsteps: {steps}\n")
    return folder / "run.yaml"


def test_the_shipped_scenario_prints_both_headways():
    result = stellwerk("run", "headway")
    (line,) = (line for line in result.stdout.splitlines() if line.startswith("Mean headway"))
    fixed, moving = map(float, line.split()[2::2])
    assert result.exit_code == 0 and "Fixed block   Moving block" in result.stdout
    assert fixed > 1800 / (80 / 3.6) and 80 / (80 / 3.6) < moving < fixed / 3


@pytest.mark.parametrize(("facing", "at"), [("b", 0), ("a", 0), ("b", 150)])
def test_json_holds_both_runs(tmp_path, facing, at):
    path = scenario(tmp_path, f"[{{move: T1, to: B5}}, {{move: T2, to: B4, at: {at}}}]")
    layout = tmp_path / "line.yaml"
    layout.write_text(layout.read_text().replace('"facing": "b"', f'"facing": "{facing}"'))
    report = json.loads(stellwerk("run", path, "--json").stdout)
    headway, other = report["headway"], report["other_mode"]
    assert report["ok"] and [(pair["train"], pair["behind"]) for pair in headway["pairs"]] == [("T2", "T1")]
    assert headway["seconds"] == {"fixed_block": report["seconds"], "moving_block": other["seconds"]}
    assert headway["moving_block"] == headway["fixed_block"] if at else other["seconds"] < report["seconds"]


def test_one_train_has_no_headway(tmp_path):
    report = json.loads(stellwerk("run", scenario(tmp_path, "[{move: T1, to: B3}]"), "--json").stdout)
    assert (report["headway"]["fixed_block"], report["headway"]["pairs"]) == (None, [])


def test_nothing_else_can_be_compared(tmp_path):
    result = stellwerk("run", scenario(tmp_path, "[]", compare="overlaps"))
    assert result.exit_code == 2 and "run.yaml, line 3" in result.stderr and "moving_block" in result.stderr


def test_verify_says_that_it_checks_fixed_block():
    assert "under fixed block" in stellwerk("verify", "headway", "--train", "First").stdout
