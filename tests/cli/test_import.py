"""``stellwerk import`` of a legacy JSON folder."""

import json
import re
import shutil
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.devices.wiring import check_wiring
from stellwerk.files.layout import load_layout
from stellwerk.model.track import Port
from stellwerk.model.wiring import Output
from tests.files.samples import line_of

EXAMPLE = Path(__file__).parents[1] / "data" / "legacy-json"
PLAN, SENSORS, LOCO = "layout.json", "sensors.json", "locos/koef.json"


@pytest.fixture(autouse=True)
def _a_copy_of_the_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLE, "old", copy_function=shutil.copyfile)


def stellwerk(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def edit(name, old, new):
    path = Path("old", name)
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    return line_of(text, old)


def imported():
    result = stellwerk("import", "old", "-o", "new.yaml", "--json")
    assert (result.exit_code, result.stderr) == (0, "")
    return load_layout("new.yaml"), json.loads(result.stdout)


def refusal(source="old", target="new.yaml"):
    result = stellwerk("import", source, "-o", target, "--json")
    assert (result.exit_code, result.stdout, Path("new.yaml").exists()) == (2, "", False)
    return result.stderr


def test_everything_in_the_folder_is_carried_over():
    layout, report = imported()
    track = layout.track
    assert (layout.name, yaml.safe_load(layout.source)["box"]) == ("Südkopf", 1)
    assert track.stations == {"Südkopf": ["Gleis_1", "Gleis_2"]}
    assert track.blocks["Grenze"].neighbour == "localhost:35002"
    assert track.junctions["W3"].drive == Output("relay", 3)
    assert [str(track.links[Port("W3", port)]) for port in ("toe", "straight", "diverging")] == [
        "Zufahrt.b",
        "Gleis_1.a",
        "Gleis_2.a",
    ]
    assert {str(s.at): (s.counts, s.input.bus, s.input.address) for s in layout.sensors.values()} == {
        f"{block}.{end}": ("vehicles", "pin", pin)
        for block, pins in (("Zufahrt", (8, 10)), ("Gleis_1", (12, 16)), ("Gleis_2", (18, 22)))
        for end, pin in zip("ab", pins, strict=True)
    }
    loco = layout.locos["Köf III"]
    assert (loco.address, loco.functions_on, loco.max_step) == (33, (0, 4), 40)
    assert (report["blocks"], report["sensors"], report["locos"], report["backup"]) == (4, 6, 1, None)


def test_people_are_told_what_was_filled_in_and_what_to_measure():
    shown = stellwerk("import", "old", "-o", "new.yaml").stdout
    _, report = imported()
    assert "Gleis_2" in report["measure"][0]
    assert [line for line in report["filled_in"] + report["measure"] if line not in shown] == []


def test_with_its_examples_switched_on_it_runs_on_the_twin_and_is_wired_for_hardware():
    layout, _ = imported()
    text = re.sub(r"(?m)^# (hardware:|trains:|  \w+: \{)", r"\1", layout.source)
    Path("new.yaml").write_text(text, encoding="utf-8")
    check_wiring(load_layout("new.yaml"))
    Path("run.yaml").write_text(
        "format: 1\nlayout: new.yaml\nuntil: 200\nsteps: [{move: Goods, to: Gleis_2}]"
    )
    report = json.loads(stellwerk("run", "run.yaml", "--json").stdout)
    assert (report["alarms"], report["trains"]["Goods"]["block"]) == ([], "Gleis_2")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_files_from_windows_give_the_same_layout(encoding):
    expected = imported()[0].source
    for path in list(Path("old").rglob("*.json")):
        text = path.read_text(encoding="utf-8")
        path.unlink()
        path.with_name(path.name.upper()).write_text(text, encoding=encoding, newline="\r\n")
    Path("old/locos/._koef.json").write_bytes(b"\0\5")
    assert imported()[0].source == expected


@pytest.mark.parametrize("name", ["007", "NO", "null", "1.10", "a: b, [c] #d", 'Gleis "1"', "*x_b", "a\nb"])
def test_names_stay_as_they_are_even_for_other_yaml_readers(name):
    for file in (PLAN, SENSORS):
        edit(file, "Gleis_1", json.dumps(name)[1:-1])
    edit(PLAN, "Südkopf", json.dumps(name + "!")[1:-1])
    edit(LOCO, "Köf III", json.dumps(name)[1:-1])
    layout, _ = imported()
    assert layout.sensors[f"{name}_e"].at == Port(name, "b")
    assert (layout.name, list(layout.locos)) == (name + "!", [name])
    assert name in yaml.safe_load(layout.source)["blocks"]


def test_what_may_be_missing():
    edit(PLAN, '"Stw_Name": "Südkopf",\n  "Stw_Id": 1,', "")
    shutil.rmtree("old/locos")
    layout, _ = imported()
    assert (layout.name, layout.locos, "box" in yaml.safe_load(layout.source)) == ("old", {}, False)


def test_the_top_step_a_turned_loco_and_unknown_keys():
    edit(LOCO, '"DccMaxFs": 40', '"DccMaxFs": 128, "TurnDirection": true, "Colour": "red"')
    layout, report = imported()
    assert layout.locos["Köf III"].max_step == 126
    assert report["warnings"][0].startswith("TurnDirection is set for Köf III.")
    assert report["warnings"][1].endswith("left out: Colour.")


def test_a_connection_given_from_both_sides_is_one_link():
    expected = imported()[0].source
    back = '{"src": "W3", "src_dir": "Entry", "dest": "Zufahrt", "dest_dir": "End"}'
    edit(PLAN, '"Begin",}\n', f'"Begin"}}, {back}')
    assert imported()[0].source == expected


@pytest.mark.parametrize(
    ("pins", "at", "moved"),
    [
        ({"Zufahrt_b": 8, "Grenze_e": 8}, "Zufahrt.a", False),
        ({"Gleis_1_b": 8, "Zufahrt_e": 8}, "Zufahrt.b", True),
        ({"Gleis_1_b": 8, "Gleis_2_b": 8, "Zufahrt_e": 8}, "Zufahrt.b", True),
        ({"Gleis_1_b": 8, "Gleis_2_b": 8}, "W3.toe", True),
    ],
)
def test_a_pin_named_twice_is_one_barrier_where_all_its_trains_pass(pins, at, moved):
    Path("old", SENSORS).write_text(json.dumps(pins))
    layout, report = imported()
    assert [str(sensor.at) for sensor in layout.sensors.values()] == [at]
    assert ("share pin 8 across points" in report["warnings"][0]) == moved


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        (PLAN, '"Stw_Id": 1', '"Stw_Id" 1', 'this is not valid JSON: unexpected "1" at column 12.'),
        (PLAN, '"Type": 1', '"Type": 3', "Blocks > item 2 > Type must be between 0 and 2, not 3."),
        (PLAN, '"Type": 1, ', "", "Blocks > item 2 > Type is missing."),
        (PLAN, '"Type": 1,', '"Type": 1, "Type": 0,', '"Type" is given twice'),
        (PLAN, "localhost:35002", "localhost", 'its "Interface" must be HOST:PORT'),
        (PLAN, '"Name": "Gleis_2"', '"Name": "Gleis_1"', 'the name "Gleis_1" is already used on line 7.'),
        (PLAN, '"Id": 3}', '"Id": 3}, {"Name": "W4", "Id": 3}', "the Id 3 is already used on line 10."),
        (PLAN, '"Id": 3', '"Id": 11', "Id must be between 1 and 10, not 11."),
        (PLAN, '"dest": "Gleis_2"', '"dest": "Gleis_9"', 'there is no block or points "Gleis_9".'),
        (PLAN, '"dest": "Gleis_2", ', "", "Connections > item 4 > dest is missing."),
        (PLAN, '"Entry"', '"Begin"', '"W3" has no end "Begin", only Entry, OutStraight, OutDiverging.'),
        (
            PLAN,
            '"OutDiverging"',
            '"OutStraight"',
            'OutStraight of "W3" already leads to "Gleis_1", on line 14',
        ),
        (PLAN, '"W3", "dest_dir": "Entry"', '"Zufahrt", "dest_dir": "End"', "is connected to itself."),
        (SENSORS, "Gleis_2_e", "Gleis_2", "must be the name of a block followed by _b or _e."),
        (SENSORS, "Gleis_2_e", "W3_e", 'there is no block "W3".'),
        (SENSORS, "22", "20", "cannot use pin 20: it is a ground pin."),
        (SENSORS, "22", "3", "the relay card needs it"),
        (SENSORS, "22", "null", 'Gleis_2_e must be a number, not "null".'),
        (SENSORS, "22", "41", "Gleis_2_e must be between 1 and 40, not 41."),
        (SENSORS, "22", "8", 'for both "Zufahrt_b" and "Gleis_2_e", but no one barrier can serve both.'),
        (LOCO, "40", "129", "DccMaxFs must be between 1 and 128, not 129."),
        (LOCO, "33", "[33]", "DccAddress must be a number, not a list."),
    ],
)
def test_a_mistake_gets_file_line_and_cause(name, old, new, cause):
    line = edit(name, old, new)
    found = refusal()
    assert found.startswith(f"{Path('old', name)}, line {line}: ") and cause in found


def test_two_locos_with_one_address():
    Path("old/locos/v60.json").write_text('{"Name": "V 60",\n"DccAddress": 33}')
    assert refusal().endswith("v60.json, line 2: the address 33 is already used in koef.json.\n")


def test_what_is_no_legacy_folder_is_refused_in_a_sentence():
    Path("old", SENSORS).unlink()
    assert "is a file. Give a Rocrail plan, or a folder with" in refusal("old/layout.json")
    assert refusal("nowhere").startswith("nowhere: cannot be read")
    assert refusal(".").startswith("layout.json: there is no such file.")
    assert "sensors.json: there is no such file." in refusal()


@pytest.mark.parametrize(
    ("target", "cause"),
    [("old", "it is a folder"), ("old/layout.json", "ends in .yaml"), ("no/new.yaml", "cannot be written")],
)
def test_a_target_that_cannot_be_replaced_safely_is_refused(target, cause):
    assert cause in refusal(target=target)


def test_measurements_in_an_earlier_import_are_never_lost():
    for measured in ("first", "second"):
        Path("new.yaml").write_text(measured)
        assert Path(imported()[1]["backup"]).read_text() == measured
    assert imported()[1]["backup"] is None
    assert sorted(path.read_text() for path in Path().glob("*.bak")) == ["first", "second"]
