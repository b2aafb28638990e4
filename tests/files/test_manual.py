"""The reference pages agree with the readers."""

import json
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.devices.wiring import check_wiring
from stellwerk.files import layout_schema, panel, scenario_schema, timetable, wiring_schema
from stellwerk.files.layout import load_layout
from stellwerk.files.schema import Entry
from tests.files import samples

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def test_the_examples_run_and_the_report_is_described(tmp_path):
    layout, scenario = tmp_path / "branch.yaml", tmp_path / "run.yaml"
    for path, name in (layout, "layouts"), (scenario, "scenarios"):
        path.write_text(re.search(r"```yaml\n(.*?)```", page(name), re.DOTALL)[1], encoding="utf-8")
    checked, report = (
        json.loads(CliRunner().invoke(main, [command, str(path), "--json"]).stdout)
        for command, path in (("check", layout), ("run", scenario))
    )
    assert checked["warnings"] == []
    assert report["ok"] and report["trains"]["Railbus"]["block"] == "Siding"
    assert [key for key in (*report, *report["moves"][0]) if f"`{key}`" not in page("scenarios")] == []


@pytest.mark.parametrize(
    ("module", "name"),
    [
        (layout_schema, "layouts"),
        (wiring_schema, "layouts"),
        (panel, "layouts"),
        (scenario_schema, "scenarios"),
    ],
)
def test_every_key_is_described(module, name):
    schemas = [each for each in vars(module).values() if isinstance(each, type) and issubclass(each, Entry)]
    keys = {field.alias or key for schema in schemas for key, field in schema.model_fields.items()}
    code = " ".join(re.findall(r"`([^`\n]+)`", page(name)))
    assert keys and keys - set(re.findall(r"\w+", code)) == set()


def test_the_timetable_example_loads_and_every_word_is_described(tmp_path):
    text = page("timetables")
    (path := tmp_path / "day.csv").write_text(re.search(r"```csv\n(.*?)```", text, re.DOTALL)[1])
    assert len(timetable.load_timetable(path, load_layout("demo")).calls) == 4
    words = [word for first, more in (timetable.HEADS | timetable.ACTIONS).items() for word in (first, *more)]
    assert [word for word in words if f"`{word}`" not in text] == []


def test_the_wiring_example_is_ready_for_hardware():
    layout = samples.layout(re.search(r"```yaml\n(.*?)```", page("hardware"), re.DOTALL)[1])
    check_wiring(layout)
    assert (layout.hardware.names, layout.warnings) == (("z21", "relays", "gpio"), ())
