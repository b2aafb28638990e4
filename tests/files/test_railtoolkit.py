from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from stellwerk.files.railtoolkit import load_railtoolkit
from tests.files.samples import changed, problems

PATH, TRAIN = (
    (Path(__file__).parents[1] / f"data/railtoolkit-{n}.yaml").read_text() for n in ("path", "train")
)
NAMED = """schema_version: "2024.07"
paths:
  - characteristic_sections:
      - {position: 12000, speed: 72}
      - {position: 13500, speed: 54, resistance: 6.5}
      - {position: 14200, resistance: -4}
      - {position: 16000}
"""
ENGINE = 9.80665 * (3 * 40 + 2 * 10 + 8 * 50 * 0.65**2)  # newtons at 50 km/h


@pytest.fixture
def load(tmp_path):
    def read(path=PATH, train=TRAIN):
        for name, text in ("p.yaml", path), ("t.yaml", train):
            (tmp_path / name).write_text(text)
        return load_railtoolkit(tmp_path / "p.yaml", tmp_path / "t.yaml")

    return read


def drag_at_50(train):
    return np.polyval(train.physics.drag[::-1], 50 / 3.6)


@pytest.mark.parametrize("path", [PATH, NAMED])
def test_a_path_in_either_schema(load, path):
    request = load(path)
    assert request.sections == (
        (12000, 13500, 20, "", 0),
        (13500, 14200, 15, "", 6.5),
        (14200, 16000, 15, "", -4),
    )
    assert (request.start, request.speed, request.stop) == (12000, 0, 16000)


def test_a_goods_train(load):
    train = load().train
    assert (train.length, train.max_speed, train.deceleration) == (52, 25, 0.225)
    assert train.physics.effort == ((0, 120_000), (10, 60_000), (30, 20_000))
    assert train.physics.mass == approx(150_000)
    assert train.physics.rotating_mass == approx((1.09 * 50 + 1.06 * 24 + 1.02 * 26) / 100)
    assert drag_at_50(train) == approx(ENGINE + 9.80665 * 100 * (2 + 4 * 0.5**2))


def test_coaches_feel_the_wind_and_brake_harder(load):
    train = load(train=TRAIN.replace("freight", "passenger")).train
    assert drag_at_50(train) == approx(ENGINE + 9.80665 * 100 * (2 + 1 * 0.5 + 4 * 0.65**2))
    assert train.deceleration == 0.375


def test_a_lone_unit_needs_no_formation_and_its_load_adds_no_drag(load):
    unit = (
        "vehicles:\n" + TRAIN[TRAIN.index("  - id: engine") :] + "    load_limit: 10\n    a_braking: -0.6\n"
    )
    train = load(train=unit).train
    assert (train.length, train.physics.mass, train.deceleration) == (12, 60_000, 0.6)
    assert drag_at_50(train) == approx(ENGINE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("14200", "13000", "p.yaml, line 9: positions must rise, but 13000 m follows 13500 m."),
        ("12000, 72", "12000, 0", "p.yaml, line 7: the section at 12000 m needs a speed above 0."),
        ("54, 6.5]", "54]", "line 8: paths > item 1 > characteristic_sections > item 2 must be [position,"),
        (
            "6.5",
            "steep",
            "line 8: paths > item 1 > characteristic_sections > item 2 > resistance must be a n",
        ),
        (
            "paths",
            "ways",
            'p.yaml, line 1: this is not a railtoolkit file of a running path: it has no "paths"',
        ),
        (PATH, "", 'p.yaml, line 1: the file is empty; it should start with "paths:".'),
        (
            "van, hopper]",
            "van, hoper]",
            't.yaml, line 6: there is no vehicle "hoper". Did you mean "hopper"?',
        ),
        (
            "[engine, ",
            "[",
            "t.yaml, line 6: the train needs exactly one traction unit or multiple unit, not 0.",
        ),
        ("[engine, ", "[engine, engine, ", "line 6: the train needs exactly one traction unit or multiple"),
        ("id: hopper", "id: van", 't.yaml, line 10: two vehicles have the id "van".'),
        ("trains:", "others:", 't.yaml, line 1: "trains" is missing'),
        ("mass: 50", "mass: 0", "t.yaml, line 16: vehicles > item 3 > mass must be more than 0."),
        ("traction: 40", "traction: 60", 't.yaml, line 17: the mass_traction of "engine" is above its mass.'),
        ("colour: red", "a_braking: 0", "t.yaml, line 13: a_braking must not be 0"),
        ("[108, 2", "[36, 2", "t.yaml, line 25: the speeds of tractive_effort must rise."),
        (
            "tractive_effort",
            "pull",
            't.yaml, line 12: "engine" pulls the train, so it needs a tractive_effort.',
        ),
    ],
)
def test_a_mistake_gets_its_file_line_and_cause(load, old, new, message):
    files = {"path": changed(PATH, old, new)} if old in PATH else {"train": changed(TRAIN, old, new)}
    assert message in problems(load, **files)[-1]
