"""Every mistake in a file is reported in one run, and makes only one problem."""

import json
import pickle
import re
from pathlib import Path
from random import Random

import pytest

from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.files.legacy.folder import read_folder
from stellwerk.files.loco_file import load_loco
from stellwerk.files.problems import FileProblems
from stellwerk.files.profile_request import load_profile_request
from stellwerk.files.railtoolkit import load_railtoolkit
from stellwerk.files.scenario import load_scenario
from stellwerk.files.shipped import LAYOUTS
from stellwerk.model.errors import Speller, did_you_mean
from tests.files.samples import LAYOUT, SCENARIO, changed, layout, line_of, problems
from tests.files.test_layout_problems import MISTAKES
from tests.support.large_files import as_yaml, loops

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests/data"
FIVE = """format: 1
blocks:
  West: {lenght: 400}
  East: {length: long,
    speed: 60,
    speed: 80}
points: {W1: }
links:
  - [West.b, W1.toe]
  - [W1.strait, East.a]
locos:
  V100: {address: 3, max_speed: 100}
trains:
  Goods: {loco: V10, length: 90, at: East, facing: a}
"""


def places(found):
    return [re.match(r"(?:.*/)?(.*?), (?:line|row) (\d+)", problem).expand(r"\1:\2") for problem in found]


@pytest.fixture
def save(tmp_path):
    def save(name, text):
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return save


def test_five_mistakes_of_five_kinds_are_reported_as_the_manual_shows():
    shown = re.findall(r"(?m)^plan\.yaml.*", (ROOT / "docs/files.md").read_text(encoding="utf-8"))
    assert problems(layout, FIVE) == shown and len(shown) == 5


def test_problems_and_warnings_have_their_key_paths():
    with pytest.raises(FileProblems) as raised:
        layout(FIVE)
    assert [problem.where for problem in pickle.loads(pickle.dumps(raised.value)).problems] == [
        ("blocks", "West", "lenght"),
        ("blocks", "East", "length"),
        ("blocks", "East", "speed"),
        ("links", 1, 0),
        ("trains", "Goods", "loco"),
    ]
    document = Document(
        "format: 1\nBlocks:\n  A: {length: 9}\n  B: {length: 9}\npanel: {blocks: {C: [0, 0]}}", ""
    )
    assert len(read_layout(document).warnings) == 2
    assert [caution.places for caution in document.cautions] == [
        [("blocks", "A"), ("blocks", "B")],
        [("panel", "blocks", "C")],
    ]


def test_mistakes_in_different_sections_neither_hide_each_other_nor_add_more():
    apart = [
        [m for m in MISTAKES if m[0] in olds]
        for olds in (
            ("speed: 90", "style: stepped", "moving_block: true"),
            ("length: 400", "length: 400, ", "speed: 72, gr"),
            ("throw_time: 1.5",),
            ("[West.b, W1.toe]",),
            ("{at: Track 1.a}",),
            ("covers: [West]", "counts: vehicles, "),
            ("max_step: 12", "[0, 4]", "max_speed: 108, "),
            ("loco: V100", "vehicles: 5", "at: Track 1, facing: b"),
            ("box: 1",),
        )
    ]
    for seed in range(60):
        text, chosen = LAYOUT, [Random(f"{seed}.{n}").choice(some) for n, some in enumerate(apart)]
        for old, new, _ in chosen:
            text = changed(text, old, new)
        expected = sorted((line_of(LAYOUT, old), cause) for old, _, cause in chosen)
        found = problems(layout, text)
        assert places(found) == [f"plan.yaml:{line}" for line, _ in expected], found
        assert all(cause in problem for problem, (_, cause) in zip(found, expected, strict=True))


@pytest.mark.parametrize(
    ("load", "text"),
    [
        (lambda path: read_layout(Document.read(path)), LAYOUT),
        (lambda path: read_layout(Document.read(path)), (LAYOUTS / "rules.yaml").read_text(encoding="utf-8")),
        (load_scenario, SCENARIO),
        (load_profile_request, (DATA / "profile-limits.yaml").read_text(encoding="utf-8")),
    ],
    ids=["layout", "rules", "scenario", "profile"],
)
def test_any_misspelt_key_makes_one_problem_that_names_the_right_one(save, load, text):
    save("plan.yaml", LAYOUT)
    text = re.sub(
        r"(?m)(^| )#.*|^(panel|uncouplers):.*\n( .*\n)*", lambda part: "\n" * part[0].count("\n"), text
    )
    for key in {key[1]: key for key in re.finditer(r"(?m)(?:^|[{,] ?|^ +|- )([a-z_]{4,}):\s", text)}.values():
        typo = key[1][0] + key[1][2] + key[1][1] + key[1][3:] if key[1][1] != key[1][2] else key[1] + "e"
        found = problems(load, save("some.yaml", text[: key.start(1)] + typo + text[key.end(1) :]))
        line = text.count("\n", 0, key.start(1)) + 1
        assert places(found) == [f"some.yaml:{line}"] and f'"{key[1]}' in found[0], found


@pytest.mark.parametrize("old", ["points:", "locos:", "signals:"])
def test_the_names_in_a_section_that_is_not_read_are_not_missed(old):
    for new in "xyz:", "trains:", "Blocks:":
        assert (
            len(problems(layout, changed(LAYOUT, f"\n{old}", f"\n{new}").replace("\ntrains:", "\nblocks:")))
            <= 2
        )


def test_the_rules_are_checked_beside_a_faulty_track():
    rules = "rules:\n- {variable: v, is: x}\n"
    rules += "- {rule: R, when: {enters: Est}, do: [{add: 1, to: v}, {cancel: Goods}]}"
    found = problems(layout, FIVE + rules)
    assert places(found[5:]) == ["plan.yaml:16", "plan.yaml:17"] and 'Did you mean "East"?' in found[6]


@pytest.mark.parametrize(
    ("old", "new"),
    [("10: 18", "10: 18, 010: 19"), ("{40: 50,", "{40: 50, 40.0: 60,"), ("dcc: 9", "dcc: 9, DCC: 10")],
)
def test_a_key_is_given_twice_in_any_spelling(old, new):
    text = changed(LAYOUT, old, new)
    (found,) = layout(text).warnings[-1:] if "DCC" in new else problems(layout, text)
    assert "given twice" in found


def test_a_scenario_and_its_timetable(save):
    save("plan.yaml", LAYOUT)
    save("day.csv", "train,place,arrival,departure,action\nGods,East,9:00,,\nGoods,East,9:00,,stpo\n")
    steps = "- {move: Gods, too: East}\n- 5\n- {move: Goods, to: Est, at: soon}\n"
    steps += "- {fault: stal, train: Goods}\n- {couple: Goods}"
    found = problems(
        load_scenario, save("run.yaml", f"format: 1\nlayout: plan.yaml\ntimetable: day.csv\nsteps:\n{steps}")
    )
    assert places(found) == ["day.csv:2", "day.csv:3", *(f"run.yaml:{n}" for n in (5, 5, 6, 7, 7, 8, 9))]
    assert 'Did you mean "stop"?' in found[1]


def test_a_scenario_and_its_layout(save):
    save("plan.yaml", FIVE)
    found = problems(
        load_scenario, save("run.yaml", "format: 1\nlayout: plan.yaml\nsede: 1\nsteps: [{to: A}]")
    )
    assert places(found[4:]) == ["plan.yaml:14", "run.yaml:3", "run.yaml:4"]


def test_a_profile_request(save):
    train = "train: {length: x, max_speed: 50, acceleration: 1, decelleration: 1}"
    text = f"format: 1\nsections: [{{length: 100, speed: fast}}]\n{train}\nstart: {{speed: 60}}\nstop: 90"
    assert places(problems(load_profile_request, save("p.yaml", text))) == [
        f"p.yaml:{n}" for n in (2, 3, 3, 4)
    ]


def test_both_railtoolkit_files(save):
    path = save("p.yaml", "paths:\n- characteristic_sections:\n  - [0, x, 0]\n  - [9, 5, 0]\n  - [8, 5, 0]")
    unit = "- {id: U, vehicle_type: traction unit, length: 9, tractive_effort: [[0, 1]],"
    stock = f"trains: [{{formation: [U, Wagen]}}]\nvehicles:\n{unit}\n  mass: 9, Mass: 8,\n  speed_limt: 80}}"
    found = problems(load_railtoolkit, path, save("t.yaml", stock))
    assert places(found) == ["p.yaml:3", "p.yaml:5", "t.yaml:1", "t.yaml:4", "t.yaml:5"]
    assert "given twice" in found[3] and 'Did you mean "speed_limit"?' in found[4]


def test_a_loco_file(save):
    text = "A: {address: 0}\nB: {adress: 4, steps: 14,\n  max_step: 20}"
    assert places(problems(load_loco, str(save("l.yaml", text)))) == ["l.yaml:1", "l.yaml:2", "l.yaml:3"]


def test_a_legacy_folder(save):
    link = {"src": "West", "src_dir": "Ende", "dest": "East", "dest_dir": "Begin"}
    blocks = [{"Name": "West", "Type": 7}, {"Name": "East", "Tpye": 0}]
    save("layout.json", json.dumps({"Blocks": blocks, "Connections": [link]}, indent=1))
    save("locos/a.json", '{"Name": "A", "DccAddress": 0}')
    save("locos/b.json", '{"Name": "B", "DccAddress": 1,\n"name": "C"}')
    found = problems(read_folder, save("sensors.json", '{"West_b": 99,\n"Est_b": 7}').parent)
    assert places(found) == [
        *(f"layout.json:{n}" for n in (5, 9, 15)),
        "sensors.json:1",
        "sensors.json:2",
        "a.json:1",
        "b.json:2",
    ]
    assert all("Did you mean" in found[n] for n in (1, 2, 4))


def test_each_of_hundreds_of_misspelt_names_gets_the_right_one():
    text = as_yaml(loops(1000)).replace("[Line ", "[Lne ").replace("[West ", "[Wxyt ")
    found = [
        re.search(r'"\w+ (\d+)". Did you mean "(Line|West) \1"', problem)
        for problem in problems(layout, text)
    ]
    assert len(found) == 600 and all(found)


@pytest.mark.parametrize(
    "typed", ["Gleis 4711 Sud", "gleis 4711 süd", "Glies 4711 Süd", "Gleis4711 Süd", "Gleis 4711 Sued"]
)
def test_the_nearest_among_thousands(typed):
    assert Speller(f"Gleis {n} Süd" for n in range(5000)).nearest(typed) == "Gleis 4711 Süd"


def test_nothing_is_offered_for_what_is_like_nothing():
    assert did_you_mean("x" * 1_000_000, [f"B{n}" for n in range(99)]) == ""
