import json
from pathlib import Path

from click.testing import CliRunner

from stellwerk.cli import main
from tests.support.plans import CROSSOVER, GERMAN, layout_text

HALT = str(Path(__file__).parents[1] / "data" / "halt.yaml")


def routes(*arguments):
    return CliRunner().invoke(main, ["routes", *arguments])


def table_of(plan, folder):
    (folder / "plan.yaml").write_text(layout_text(plan))
    return json.loads(routes(str(folder / "plan.yaml"), "--json").stdout)


def test_one_entry_from_each_block_end_to_each_next_block():
    result = routes(HALT, "--json")
    table = json.loads(result.stdout)
    assert result.exit_code == 0
    assert [(row["from"], row["to"]) for row in table] == [
        ("West", "Track 1"),
        ("West", "Track 2"),
        ("Track 1", "West"),
        ("Track 2", "West"),
    ]
    assert table[1] == {
        "from": "West",
        "leave": "b",
        "to": "Track 2",
        "enter": "a",
        "elements": ["W1", "Track 2"],
        "points": {"W1": "diverging"},
        "length": 274.69,
        "flank": {},
        "overlap": [],
        "conflicts": [0, 2, 3],
    }


def test_flank_and_overlap(tmp_path):
    plan = CROSSOVER.replace("blocks: {", "blocks: {A3: {length: 200}, ").replace("[[", "[[A2.b, A3.a], [")
    row = next(row for row in table_of(GERMAN + plan, tmp_path) if (row["from"], row["to"]) == ("A1", "A2"))
    assert (row["flank"], row["overlap"]) == ({"Q": "straight"}, ["A3"])


def test_names_stay_text(tmp_path):
    plan = "blocks: {007: {length: 99}, 1.10: {length: 99}}\nlinks: [[007.b, 1.10.b]]"
    assert [(row["to"], row["enter"]) for row in table_of(plan, tmp_path)] == [("1.10", "b"), ("007", "b")]


def test_a_layout_with_no_route(tmp_path):
    assert table_of("blocks: {A: {length: 99}}", tmp_path) == []


def test_the_table_for_people():
    lines = routes(HALT).stdout.splitlines()
    assert " ".join(lines[3].split()) == "1 West.b Track 2.a W1 W1 diverging 275 m 0 2 3"


def test_a_missing_layout_is_bad_input():
    result = routes("nowhere.yaml", "--json")
    assert (result.exit_code, result.stdout) == (2, "") and "nowhere.yaml" in result.stderr
