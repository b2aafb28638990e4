"""The box on the serial devices of its twin, in virtual time."""

import re
from itertools import count
from pathlib import Path

import pytest

from stellwerk.box.view import Mode
from stellwerk.files.scenario import load_scenario
from stellwerk.runtime.scenarios.player import play
from tests.support.lab import Lab
from tests.support.serial_line import YARD, edited

LAYOUTS = Path(__file__).parents[3] / "layouts"


def on_its_way():
    lab = Lab(YARD)
    lab.move("Goods", "C")
    lab.run_to(lambda: lab.under("Goods") == ["C"])
    lab.wait(5)
    return lab


@pytest.mark.parametrize("station", ["{port: x}", "{port: x, own_numbers: true, swap: true}"])
def test_the_scenario_of_the_oval_runs_on_dcc_ex_and_an_hsi_88(tmp_path, station):
    hardware = f"\nhardware: {{dccex: {station}, hsi88: {{port: y, modules: 1}}}}\n"
    (tmp_path / "ring.yaml").write_text((LAYOUTS / "oval.yaml").read_text() + hardware)
    steps = edited((LAYOUTS / "scenarios/oval.yaml").read_text(), ("layout: oval", "layout: ring.yaml"))
    (tmp_path / "run.yaml").write_text(steps)
    report = play(load_scenario(str(tmp_path / "run.yaml")))
    assert (report["ok"], report["alarms"], report["findings"]) == (True, [], [])
    for move in report["moves"]:  # the shunter has 28 steps, whose odd ones are sent rounded down
        assert abs(move["stop_error_mm"]) <= (3 if move["train"] == "Shunter" else 0)


@pytest.mark.parametrize("wire", ["s88: [1, {}]", "dccex: {}"])
def test_contacts_count_a_train_into_its_track(wire):
    numbers = count(1)
    text = re.sub(r"pin: \d+", lambda _: wire.format(next(numbers)), (LAYOUTS / "terminus.yaml").read_text())
    lab = Lab(text + "\nhardware: {dccex: {port: x}, relays: {}, hsi88: {port: y, modules: 1}}\n")
    lab.move("Railbus", "Track 1")
    lab.run()
    assert (lab.arrivals, lab.alarms, lab.accidents) == ([("Railbus", "Track 1")], [], [])


def test_a_signal_shows_its_aspects():
    lab = on_its_way()
    lab.run()
    station = lab.twin.counterparts["dccex"]
    assert station.aspects == {9: 0}
    lab.move("Goods", "A")
    lab.run_to(lambda: station.aspects == {9: 16})
    lab.run()
    assert (station.aspects, lab.arrivals[-1], lab.alarms) == ({9: 0}, ("Goods", "A"), [])


@pytest.mark.parametrize("duration", [0.1, 3, None])
@pytest.mark.parametrize(
    ("kind", "alarm"),
    [("station_reboot", "link_lost"), ("short_circuit", "short_circuit"), ("power_off", "power_off")],
)
def test_a_fault_of_the_station_stops_the_train_until_it_is_cleared(kind, alarm, duration):
    lab = on_its_way()
    lab.fault(kind, duration=duration)
    lab.wait(8)
    assert (lab.alarms, lab.twin.standing) == ([f"alarm.{alarm}"], True)
    lab.recover()
    lab.move("Goods", "A")
    lab.run()
    assert (lab.arrivals[-1], lab.accidents) == (("Goods", "A"), [])


def test_a_train_is_stopped_as_soon_as_a_lost_link_is_back():
    lab = on_its_way()
    lab.fault("link_loss", duration=3)
    lab.wait(2)
    assert (lab.alarms, lab.box.mode, lab.twin.standing) == (["alarm.link_lost"], Mode.OFFLINE, False)
    lab.wait(1.3)
    assert (lab.box.mode, lab.twin.standing) == (Mode.STOPPED, True)
    lab.recover()
    assert lab.accidents == []


@pytest.mark.parametrize("nth", [3, 4, 5, 7])
@pytest.mark.parametrize("learning", [False, True])
def test_a_journey_ends_well_although_the_station_misses_every_nth_write(nth, learning, monkeypatch):
    """With every 4th, the last edge comes while a lost poll is open, so it may be a late answer to that.

    Such an edge places the train only roughly. And 40 m of polled edges cannot vouch for a loco over 2 km.
    """
    lab = Lab(edited(YARD, ("settings: {", f"settings: {{learning: {learning}, ")))
    station, writes = lab.twin.counterparts["dccex"], count(1)
    receive = station.receive
    monkeypatch.setattr(station, "receive", lambda item: next(writes) % nth and receive(item))
    lab.move("Goods", "C")
    lab.run()
    assert (lab.arrivals, lab.alarms, lab.accidents) == ([("Goods", "C")], [], [])
    train = lab.box.core.plant.trains["Goods"]
    doubt = train.blur + train.odometer.margin(lab.now())
    assert bool(doubt) == (nth == 4 or learning)
    assert -2 - doubt <= lab.twin.stop_error("Goods") <= 2


def test_a_handset_is_overruled():
    lab = on_its_way()
    lab.fault("handset", train="Goods")
    lab.wait(0.5)
    assert (lab.alarms, lab.twin.standing) == (["alarm.handset"], True)


def test_a_silent_hsi_88_stops_the_train_that_needs_it_until_it_is_back(monkeypatch):
    lab = on_its_way()
    lab.run()
    lab.move("Goods", "A")
    lab.run_to(lambda: lab.twin.speed("Goods") > 10)
    with monkeypatch.context() as patch:
        patch.setattr(lab.twin.counterparts["hsi88"], "receive", lambda item: None)
        lab.wait(2)
        assert lab.alarms
        assert lab.twin.standing
    lab.recover()
    assert lab.accidents == []
