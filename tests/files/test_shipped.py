"""The layouts that ship for the lab's counting equipment."""

import json

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.files.layout import load_layout
from stellwerk.model.track import Port


def stellwerk(*arguments):
    return json.loads(CliRunner().invoke(main, [*arguments, "--json"], catch_exceptions=False).stdout)


@pytest.mark.parametrize(
    ("name", "ends"),
    [
        ("terminus", {"Railbus": "Line", "Goods": "Track 3"}),
        ("axle-ring", {"Goods": "H", "Local": "F", "Express": "G", "Railcar": "D"}),
    ],
)
def test_it_has_its_own_panel_and_its_scenario_runs(name, ends):
    assert load_layout(name).panel
    report = stellwerk("run", name)
    assert report["ok"] and {train: place["block"] for train, place in report["trains"].items()} == ends


def test_track_2_to_track_3_needs_a_reversal():
    assert stellwerk("route", "terminus", "Track 2", "Track 3")["reversals"] == 1


@pytest.mark.parametrize(
    ("number", "toe", "left", "right"),
    [
        (1, "B", "A13", "G14"),
        (2, "B", "G16", "C15"),
        (3, "C1", "H3", "D2"),
        (4, "E6", "D4", "H5"),
        (5, "E7", "I9", "F8"),
        (6, "A12", "F10", "I11"),
    ],
)
def test_the_ring_is_wired_as_the_lab_s_stations_are(number, toe, left, right):
    layout = load_layout("axle-ring")
    drive = layout.track.junctions[f"W{number}"].drive
    legs = ("straight", "diverging") if drive.straight == "L" else ("diverging", "straight")

    def beyond(port):
        counters = (s.input.address.removeprefix("sensor/") for s in layout.counters.get(port, ()))
        return layout.track.links[port].element + "".join(counters)

    assert drive.address == f"actuator/{number}"
    assert [beyond(Port(f"W{number}", port)) for port in ("toe", *legs)] == [toe, left, right]
