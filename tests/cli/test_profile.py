import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from pytest import approx

from stellwerk.cli import main

DATA = Path(__file__).parents[1] / "data"
SHORT = (DATA / "profile-short.yaml").read_text()
HURRIED = SHORT.replace("stop: 672", "stop: 125").replace("115", "25.1")
PHYSICS = "mass: 64, tractive_effort: {0: 180, 100: 180},"
OVERRUN = SHORT.replace("speed: 60", "speed: 100").replace("0, speed: 0", "522, speed: 100")


@pytest.fixture
def run(tmp_path):
    def invoke(text, *options):
        (tmp_path / "p.yaml").write_text(text)
        return CliRunner().invoke(main, ["profile", str(tmp_path / "p.yaml"), *options])

    return invoke


def changes(result):
    phases = (phase for phase in result["phases"] if phase["kind"] != "hold")
    return [tuple(round(phase[key], 2) for key in ("v0", "v1", "s0", "s1")) for phase in phases]


def test_the_short_example_stepped(run):
    result = json.loads(run(SHORT, "--json").stdout)
    assert changes(result) == [(0, 30, 0, 43.40), (30, 10, 528.83, 567.41), (10, 0, 667.18, 672)]
    durations = [phase["t1"] - phase["t0"] for phase in result.pop("phases")]
    assert durations == approx([10.42, 58.25, 6.94, 35.92, 3.47], abs=0.005)
    assert result == {
        "time": approx(115),
        "distance": 672,
        "late": 0,
        "energy": approx(34.7, abs=0.05),
        "emergency": None,
        "min_hold_kept": True,
        "warnings": [],
    }


def test_the_short_example_economic(run):
    result = json.loads(run(SHORT.replace("stepped", "economic"), "--json").stdout)
    assert [change[:2] for change in changes(result)] == [(0, 22.58), (22.58, 0)]
    assert (result["time"], result["energy"]) == (approx(115), approx(19.7, abs=0.05))


def test_the_example_with_limits_counts_from_the_start_position(run):
    result = json.loads(run((DATA / "profile-limits.yaml").read_text(), "--json").stdout)
    assert changes(result) == [
        (0, 70, 0, 236.30),
        (70, 60, 927.31, 990),
        (60, 70, 1540, 1602.69),
        (70, 60, 2367.21, 2429.91),
        (60, 0, 3206.39, 3380),
    ]
    assert (result["time"], result["distance"]) == approx((210, 3380))


def test_an_emergency(run):
    result = json.loads(run(OVERRUN, "--json").stdout)
    assert result["emergency"] == {"stops_before": False, "speed_at_danger": approx(47.16, abs=0.005)}


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        (SHORT, "672.00 m in 115.00 s, on 34.7 J/kg."),
        (SHORT.replace("115", "50"), "the fastest run is 11.15 s late."),
        (SHORT.replace("115", "62"), "Not every speed is held for 20 s"),
        (SHORT.replace("stop: 672", "stop: 0"), "The train is 115.00 s early"),
        (HURRIED, "Not every speed is held for 20 s"),
        (HURRIED.replace("length: 50,", "length: 50, " + PHYSICS), "Steps of 10 km/h do not meet"),
        (SHORT.replace("time: 115", "").replace("stepped", "economic"), "this is the fastest run."),
        (OVERRUN, "would miss the stop 150.00 m ahead. The train reaches it at 47.16 km/h."),
    ],
)
def test_for_people(run, text, sentence):
    result = run(text)
    assert result.exit_code == 0
    assert sentence in result.stdout


def test_an_impossible_request_is_bad_input(run):
    result = run(SHORT.replace("stop: 672", "stop: 700"), "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "p.yaml, line 6: the stop at 700 m lies beyond" in result.stderr


@pytest.mark.parametrize(("text", "plot"), [(SHORT, False), (SHORT, True), (OVERRUN, True)])
def test_only_a_plot_loads_qt_and_it_needs_no_display(tmp_path, text, plot):
    (tmp_path / "p.yaml").write_text(text)
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    process = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "stellwerk", "profile", "p.yaml", "--json"]
        + ["--plot", "p.png"] * plot,
        cwd=tmp_path,
        env={name: value for name, value in os.environ.items() if name not in hidden},
        capture_output=True,
        text=True,
        check=True,
    )
    assert json.loads(process.stdout)["phases"]
    assert ("PySide6" in process.stderr) == plot
    assert [file.read_bytes()[:4] for file in tmp_path.glob("*.png")] == [b"\x89PNG"] * plot


def railtoolkit(*options, path=DATA / "railtoolkit-path.yaml"):
    files = ["--path", str(path), "--train", str(DATA / "railtoolkit-train.yaml")]
    return CliRunner().invoke(main, ["profile", *files, *options])


def test_railtoolkit_files_give_a_short_list_of_phases_counted_from_the_start():
    result = json.loads(railtoolkit("--json").stdout)
    assert [phase["kind"] for phase in result["phases"]] == ["accelerate", "hold", "brake", "hold", "brake"]
    assert (result["phases"][0]["s0"], result["distance"], result["warnings"]) == (0, 4000, [])


def test_with_a_time_it_coasts_unless_another_style_is_asked_for():
    economic = json.loads(railtoolkit("--time", "340", "--json").stdout)
    stepped = json.loads(railtoolkit("--time", "340 s", "--style", "Stepped", "--json").stdout)
    assert (economic["time"], stepped["time"]) == approx((340, 340), abs=1e-3)
    assert economic["energy"] < 0.9 * stepped["energy"]
    assert [any(p["kind"] == "coast" for p in run["phases"]) for run in (economic, stepped)] == [True, False]


def test_the_options_replace_the_time_and_style_of_a_file(run):
    result = json.loads(run(SHORT, "--time", "100", "--style", "economic", "--json").stdout)
    assert (result["time"], len(result["phases"])) == (approx(100), 3)


def test_a_stall_is_an_impossible_request(tmp_path):
    (tmp_path / "p.yaml").write_text((DATA / "railtoolkit-path.yaml").read_text().replace("6.5", "120"))
    result = railtoolkit("--json", path=tmp_path / "p.yaml")
    assert (result.exit_code, result.stdout) == (2, "")
    assert re.search(r"The train stalls after 1\d\d\d m: .* the gradient of 120 ‰\.", result.stderr)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give either FILE, or both --path and --train."),
        (["--path", "p.yaml"], "Give either FILE"),
        (["f.yaml", "--path", "p.yaml", "--train", "t.yaml"], "Give either FILE"),
        (["--path", "none.yaml", "--train", "t.yaml"], "none.yaml: cannot be read"),
        (["f.yaml", "--time", "-5"], "must be at least 0"),
        (["f.yaml", "--time", "nan"], 'must be a number, not "nan"'),
    ],
)
def test_bad_arguments(arguments, message):
    result = CliRunner().invoke(main, ["profile", *arguments])
    assert result.exit_code == 2 and message in result.stderr


def test_the_request_in_the_manual_gives_the_result_in_the_manual(run):
    page = (Path(__file__).parents[2] / "docs/physics.md").read_text(encoding="utf-8")
    request = re.search(r"```yaml\n(format.*?)```", page, re.DOTALL)[1]
    for options in [], ["--style", "stepped"]:
        assert run(request, *options).stdout.splitlines()[-1].partition(" on ")[2].rstrip(".") in page


def test_a_gradient_without_physics_gets_a_warning(run):
    assert "Gradients have no effect" in run(SHORT.replace("speed: 60", "speed: 60, gradient: 5")).stdout
