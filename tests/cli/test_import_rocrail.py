"""``stellwerk import`` of a Rocrail plan."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from tests.support.rocrail import block, plan, tag, track

FILES = Path(__file__).parents[3] / "shared/outside/rocrail"
LIES = {"straight": "straight", "turnout": "diverging"}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def stellwerk(*arguments):
    result = CliRunner().invoke(main, [*arguments, "--json"], catch_exceptions=False)
    assert (result.exit_code, result.stderr) == (0, "")
    return json.loads(result.stdout)


def test_a_workspace_imports_and_its_train_runs():
    Path("workspace").mkdir()
    Path("workspace/plan.xml").write_text(
        plan(
            *(block("West", 0, 0, locid="Köf"), block("1", 9, 0), block("2", 9, 1)),
            *(
                tag("fb", id=f"s{n}", x=x, y=y, addr=n + 1)
                for n, (x, y) in enumerate([(2, 0), (8, 1), (11, 1)])
            ),
            tag("sw", id="W1", type="right", x=3, port1=1),
            tag("lc", id="Köf", addr=3),
            track("    -----", "   └->--"),
            title="Halt",
        ),
        encoding="utf-8",
    )
    result = stellwerk("import", "workspace", "-o", "new.yaml")
    assert (result["name"], result["points"], result["sensors"], result["trains"]) == ("Halt", 1, 3, 1)
    assert 'The length of these blocks: West, "1", "2".' in result["measure"]
    Path("run.yaml").write_text(
        "{format: 1, layout: new.yaml, steps: [{move: Köf, to: '2'}]}", encoding="utf-8"
    )
    assert stellwerk("run", "run.yaml")["trains"]["Köf"]["block"] == "2"


def test_the_plan_is_never_overwritten():
    Path("plan.xml").write_text("<plan/>")
    result = CliRunner().invoke(main, ["import", "plan.xml", "-o", "plan.xml"])
    assert result.exit_code == 2 and Path("plan.xml").read_text() == "<plan/>"


@pytest.mark.skipif(not FILES.is_dir(), reason=f"the public Rocrail plans are not in {FILES}")
@pytest.mark.parametrize(
    ("name", "count"), [("demo", 25), ("small", 2), ("basement", 1), ("orientations", 0)]
)
def test_every_generated_route_is_among_ours(name, count):
    stellwerk("import", str(FILES / f"{name}.xml"), "-o", "new.yaml")
    rows = stellwerk("routes", "new.yaml")
    root = ElementTree.parse(FILES / f"{name}.xml").getroot()
    blocks = {each.get("id") for each in root.iter("bk")}
    points = {each.get("id") for each in root.iter("sw") if each.get("type") in ("left", "right")}
    generated = [
        r for r in root.iter("st") if r.get("desc").startswith("Generated") and r.get("bka") in blocks
    ]
    assert len(generated) == count
    for route in generated:
        leave, enter = ("a" if route.get(key) == "true" else "b" for key in ("bkaside", "bkbside"))
        lies = {c.get("id"): LIES[c.get("cmd")] for c in route.iter("swcmd") if c.get("id") in points}
        assert any(
            (row["from"], row["leave"], row["to"], row["enter"])
            == (route.get("bka"), leave, route.get("bkb"), enter)
            and lies.items() <= row["points"].items()
            for row in rows
        ), route.get("id")
