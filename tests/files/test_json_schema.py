"""The published schemas are current, take what the readers take, and refuse what an editor should mark."""

import json
import re
from functools import cache
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner
from jsonschema import Draft7Validator

from stellwerk.cli import main
from stellwerk.files.json_schema import KINDS
from stellwerk.files.shipped import LAYOUTS, RESOURCES
from tests.files.samples import LAYOUT, SCENARIO, changed, layout

ROOT = Path(__file__).parents[2]


def published(kind):
    return (RESOURCES / "schemas" / f"{kind}.json").read_text(encoding="utf-8")


@cache
def validator(kind):
    return Draft7Validator(json.loads(published(kind)))


def faults(text, kind=None):
    data = json.loads(json.dumps(yaml.safe_load(text)))  # JSON has only text for keys
    kind = kind or ("scenario" if "layout" in data else "profile" if "sections" in data else "layout")
    return [f"{error.json_path}: {error.message}" for error in validator(kind).iter_errors(data)]


def examples():
    for path in [*LAYOUTS.rglob("*.yaml"), *(ROOT / "tests/data").rglob("*.yaml")]:
        yield path.relative_to(ROOT).as_posix(), path.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for n, text in enumerate(
            re.findall(r"```yaml\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
        ):
            whole = text if "format:" in text else f"format: 1\nblocks: {{A: {{length: 1}}}}\n{text}"
            if "format:" in text or re.match("rules:|hardware:|locos:|settings:", text):
                yield f"{page.name}-{n}", whole
    yield from [("every key", LAYOUT), ("every step", SCENARIO)]


EXAMPLES = {
    name: text for name, text in sorted(examples()) if re.search("(?m)^(blocks|layout|sections):", text)
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_published_schema_is_what_the_command_prints(kind):
    assert CliRunner().invoke(main, ["schema", kind]).stdout == published(kind)
    Draft7Validator.check_schema(json.loads(published(kind)))


def test_the_layout_is_the_default_and_an_unknown_kind_is_bad_input():
    assert CliRunner().invoke(main, ["schema"]).stdout == published("layout")
    assert CliRunner().invoke(main, ["schema", "timetable"]).exit_code == 2


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_shipped_file_and_example_is_valid(name):
    assert faults(EXAMPLES[name]) == []


def test_a_layout_as_people_type_it_is_valid():
    text = """
        Format: 1
        SCALE: ho
        settings:
        Blocks:
          007: {Length: 400m, One Way: B, station: NO, stop: Yes, speed: }
          1.10: {length: "12,5", platform: [1, 2 cm]}
        points: {W: }
        signals: []
        sensors: {S: {covers: 007}}
        rules: {Rule: R, When: start, Do: {Throw: W, lie: Straight}}
    """
    assert layout(text).rules.rules and faults(text, "layout") == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("format: 1", "format: 2"),
        ("format: 1", ""),
        ("scale: N", "scale: Q"),
        ("length: 400", "lenght: 400"),
        ("length: 400, ", ""),
        ("length: 400", "length: -4"),
        ("length: 400", "Length: long"),
        ("kind: double_slip", "kind: bridge"),
        ("[West.b, W1.toe]", "[West.b]"),
        ("rbus: [1, 1]", "rbus: [1, 9]"),
        ("port: 21106", "prot: 21106"),
        ("drive: {dcc: 9}", "drive: {dcc: 1.5}"),
        ("moving_block: true", "moving_block: maybe"),
        ("rules:\n", "rules:\n  - {rule: R, when: {entres: West}, do: {cancel: Goods}}\n"),
    ],
)
def test_a_mistake_in_a_layout_is_marked(old, new):
    assert faults(changed(LAYOUT, old, new))


def test_a_mistake_in_a_scenario_or_a_request_is_marked():
    assert faults("format: 1\nlayout: demo\nsteps: [{fault: gremlins}]")
    assert faults("format: 1\nsections: [{length: 1, speed: 1}]\nstop: 1")
