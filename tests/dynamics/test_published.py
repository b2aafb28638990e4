"""Against the running times that TrainRuns.jl publishes. Its files are not part of this project."""

import csv
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest
from pytest import approx

from stellwerk.dynamics.physical.course import Course
from stellwerk.dynamics.physical.economic import capped
from stellwerk.dynamics.plan import plan
from stellwerk.files.railtoolkit import load_railtoolkit
from tests.support.profiles import assert_drivable

FILES = Path(__file__).parents[3] / "shared/outside/running-times"

pytestmark = [
    pytest.mark.skipif(not FILES.is_dir(), reason=f"the files of TrainRuns.jl are not in {FILES}"),
    pytest.mark.parametrize(
        ("train", "path"), list(product(("freight", "local", "longdistance"), ("const", "slope", "speed")))
    ),
]


def load(train, path):
    return load_railtoolkit(FILES / f"paths/{path}.yaml", FILES / f"trains/{train}.yaml")


def test_the_running_time_agrees_within_1_percent(train, path):
    rows = csv.DictReader((FILES / "published.csv").read_text().splitlines())
    (seconds,) = (float(row["seconds"]) for row in rows if (row["train"], row["path"]) == (train, path))
    assert plan(load(train, path)).profile.time == approx(seconds, rel=0.01)


def test_with_10_percent_more_time_economic_saves_10_percent_on_a_speed_cap(train, path):
    request = load(train, path)
    fastest = plan(request)
    time = 1.1 * fastest.profile.time
    cap = capped(Course.along(request.sections, fastest.limits, request.train, 0, 0, request.stop), time)
    stepped, economic = (plan(replace(request, style=s, time=time)).profile for s in ("stepped", "economic"))
    for profile in cap, stepped, economic:
        assert_drivable(request, profile)
        assert profile.time == approx(time, abs=1e-3)
    assert economic.energy < 0.9 * min(cap.energy, stepped.energy)
