"""The axis, history and lines of the train graph, and the forecast of the departure board."""

from dataclasses import replace
from itertools import groupby, pairwise
from random import Random

import pytest

from stellwerk.desk.traffic import history as history_module
from stellwerk.desk.traffic.chart import chart_of
from stellwerk.desk.traffic.departures import Departures
from stellwerk.desk.traffic.history import History
from stellwerk.desk.traffic.wording import direction_names
from stellwerk.files.layout import load_layout
from stellwerk.files.shipped import LAYOUTS, SCENARIOS, shipped
from stellwerk.files.timetable import load_timetable
from stellwerk.model.requests import HoldTrain, LoadTimetable, SetClock, SwitchAutomatic
from stellwerk.model.timetable import Call, Timetable, time_of_day
from stellwerk.runtime.virtual import VirtualRailway
from stellwerk.traffic.graph.axis import axes
from tests.desk.signaller import junction
from tests.support.networks import random_layout
from tests.support.twin_rig import layout_of


def axes_of(layout):
    circuits = (placed.train.circuit for placed in layout.trains.values())
    return axes(layout.track, [(*circuit, *circuit, circuit[0]) for circuit in circuits if circuit])


def started(layout, *requests):
    railway = VirtualRailway(layout)
    railway.start()
    for request in requests:
        railway.request(request)
    return railway


def watch(railway, history, seconds):
    for _ in range(seconds):
        railway.run_until(railway.now() + 1)
        history.note(railway.view())


@pytest.mark.parametrize(
    ("name", "line", "beside"),
    [
        ("five-stations", "A – D – C – B – E – A", {"Fiddle A", "Fiddle E"}),
        ("yard", "Yard – Ostheide – Westmoor – Yard", set()),
        ("demo", "Ahlenried – Birkwalde – Korntann", {"Loco shed", "Goods shed"}),
    ],
)
def test_the_axis_has_every_parallel_track_and_no_siding(name, line, beside):
    layout = load_layout(name)
    axis = axes_of(layout)[0]
    assert axis.name == line
    assert {b.name for b in layout.track.blocks.values() if not axis.extent(b.towards("b"))} == beside


@pytest.mark.parametrize("name", shipped(LAYOUTS))
def test_every_layout_has_an_axis_with_or_without_circuits(name):
    layout = load_layout(name)
    for axis in (*axes_of(layout), *axes(layout.track, [])):
        assert len(axis.bands) >= 2 and axis.length > 0
    assert axes(layout.track, [])


def test_on_random_networks_every_axis_has_a_length_and_a_place_for_each_band():
    for seed in range(40):
        track, random = layout_of(random_layout(seed, size=4 + seed % 20)).track, Random(seed)
        places = [*track.blocks, *track.stations]
        runs = [random.choices(places, k=random.randint(1, 5)) for _ in range(seed % 4)]
        found = axes(track, runs)
        assert found and direction_names(track)
        for axis in found:
            assert axis.bands and all(0 < axis.place(name) < axis.length for name in axis.bands), seed


def test_directions_are_named_by_stations_and_a_one_way_ring_has_one():
    assert direction_names(load_layout("five-stations").track) == {"up": "Up (A → D)", "down": "Down (D → A)"}
    assert direction_names(load_layout("yard").track) == {"up": "Up (Yard → Ostheide)"}


def test_round_a_ring_no_line_jumps_and_old_history_is_dropped(monkeypatch):
    monkeypatch.setattr(history_module, "KEPT", 200.0)
    layout, history = load_layout("yard"), History()
    railway = started(layout, SwitchAutomatic(True))
    watch(railway, history, 400)
    axis, view = axes_of(layout)[0], railway.view()
    chart = chart_of(layout.track, axis, view, history, (0.0, 400.0, 400.0), True)
    lines = [line for thread in chart.threads.values() for line in thread.driven]
    assert len(lines) == len(view.trains) and any(line[-1][0] > axis.length for line in lines)
    assert all(-5 < other - one < 150 for line in lines for (one, _), (other, _) in pairwise(line))
    assert min(blocking.end for blocking in history.ended) >= 140
    assert all(sample.time >= 140 for samples in history.traces.values() for sample in samples[1:])
    on_line = sorted((b.start, b.end) for b in history.ended if b.passage.element == "Line 1")
    assert len(on_line) > 1 and all(end <= start for (_, end), (start, _) in pairwise(on_line))

    railway.request(SetClock(9000))
    history.note(railway.view())
    assert not history.ended and {s.time for samples in history.traces.values() for s in samples} == {9000}


def test_a_planned_line_runs_the_only_way_round_a_one_way_ring():
    layout = load_layout("yard")
    calls = Call("Coal", "Yard", None, 10), Call("Coal", "Westmoor", 90, 110), Call("Coal", "Westmoor", 300)
    view, axis = started(layout).view(), axes_of(layout)[0]
    view = replace(view, traffic=replace(view.traffic, timetable=Timetable("", calls)))
    (line,) = chart_of(layout.track, axis, view, History(), (0, 600, 0), False).threads["Coal"].planned
    yard, halt = axis.place("Yard"), axis.place("Westmoor")
    assert [spot for spot, _ in line] == pytest.approx([yard, halt, halt, halt + axis.length])


def test_the_board_carries_a_delay_until_a_long_stop_takes_it_up_and_follows_a_new_number():
    layout = load_layout("five-stations")
    timetable = load_timetable(SCENARIOS / "five-stations.csv", layout)
    railway = started(
        layout, SetClock(timetable.start), LoadTimetable(timetable), HoldTrain("Railbus 5", True)
    )
    railway.run_until(70)
    rows = [row for row in Departures(layout).at(railway.view(), None) if row.train == "Railbus 5"]
    assert [(time_of_day(r.time), r.number, r.place, r.destination, round(r.delay)) for r in rows] == [
        ("10:00:20", "5005", "B", "E", 60),
        ("10:02:20", "5006", "E", "C", 50),
        ("10:04:10", "5006", "B", "C", 40),
        ("10:08:40", "5007", "C", "B", 0),
        ("10:09:50", "5007", "B", None, 0),
    ]
    at_e = Departures(layout).at(railway.view(), "E")
    assert {row.place for row in at_e} == {"E", "E3"}
    assert [row.destination for row in at_e if row.train == "Express 2"] == ["via B", None]


def test_the_board_knows_where_each_call_goes_on_to_when_a_circuit_names_a_place_twice():
    circuit = "at: West, facing: b, circuit: [South, West, Yard, West], dwell: 1}"
    layout = layout_of(junction(("at: West, facing: b}", circuit)))
    railway, onward = started(layout, SwitchAutomatic(True)), []
    for tenth in range(400):
        railway.run_until(tenth / 10)
        onward += [(row.place, row.destination) for row in Departures(layout).at(railway.view(), None)[-1:]]
    calls = [call for call, _ in groupby(onward)]
    round_trip = [("South", "West"), ("West", "Yard"), ("Yard", "West"), ("West", "South")]
    start = calls.index(round_trip[0])
    assert calls[start : start + 4] == round_trip and set(calls) == set(round_trip)
