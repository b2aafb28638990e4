"""The layouts that ship."""

import json

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.files.layout import load_layout
from stellwerk.files.scenario import load_scenario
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


@pytest.mark.parametrize(
    ("name", "trains"), [("demo", 4), ("axle-ring", 4), ("yard", 9), ("five-stations", 8)]
)
def test_every_train_has_a_circuit(name, trains):
    layout = load_layout(name)
    assert layout.panel and not layout.warnings
    assert [bool(placed.train.circuit) for placed in layout.trains.values()] == trains * [True]


def test_the_five_stations_have_their_tracks_and_four_trains_each_way():
    layout = load_layout("five-stations")
    assert [len(layout.track.place(station)) for station in "ADCBE"] == [3, 2, 3, 2, 3]
    for placed in layout.trains.values():
        order = "ADCBE" if placed.spans[-1].passage.leave == "b" else "EBCDA"
        assert "".join(placed.train.circuit) in 2 * "".join(s for s in order if s in placed.train.circuit)
    assert sorted(placed.spans[-1].passage.leave for placed in layout.trains.values()) == list("aaaabbbb")


def test_the_shipped_timetable_has_a_pass_a_reversal_and_a_new_number():
    timetable = load_scenario("five-stations-timetable").timetable
    assert {call.action for call in timetable.calls} == {"stop", "pass", "reverse"}
    assert [call.number for call in timetable.by_train()["Railbus 5"] if call.number] == [
        "5005",
        "5006",
        "5007",
    ]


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
