"""Signals, sensors, addresses and locos of a Rocrail plan."""

import pytest

from stellwerk.model.track import Port
from stellwerk.model.units import to_kmh
from stellwerk.model.wiring import Input, Output
from tests.support.rocrail import block, imported, plan, routes, tag


@pytest.mark.parametrize(
    ("keys", "drive", "remark"),
    [
        ({"addr1": 3, "port1": 2}, Output("dcc", 10), ""),
        ({"port1": 77, "inv": True}, Output("dcc", 77, True), ""),
        ({"addr1": 21}, Output("dcc", 21), "read as the accessory number. Try W."),
        ({}, None, "no address, and got no drive: W."),
        ({"addr1": 1, "port1": 1}, None, "also used by something else, and was left out, for W."),
        ({"port1": 3000}, None, "out of range, and was left out, for W."),
        ({"port1": 5, "singlegate": True}, None, "single output"),
    ],
)
def test_addresses_of_points(tmp_path, keys, drive, remark):
    points = tag("sw", id="First", type="left", x=2, port1=1), tag("sw", id="W", type="left", x=3, **keys)
    layout, remarks = imported(tmp_path, plan(block("A", 0, 0), *points))
    assert layout.track.junctions["W"].drive == drive and remark in remarks


def test_signals_go_to_the_end_that_they_govern(tmp_path):
    layout, remarks = imported(
        tmp_path,
        plan(
            block("A", 0, 0, signalR="Named"),
            tag("sg", id="East", x=2, ori="east", addr1=2, port1=1, gate1=1, addr2=2, port2=1),
            tag("sg", id="Distant", x=3, signal="distant"),
            tag("sg", id="West", x=4, addr1=9, addr2=10),
            tag("sg", id="Named", show=False),
            tag("sg", id="Astray", x=9, y=9),
            block("B", 5, 0),
        ),
    )
    assert {name: (signal.at, signal.drive) for name, signal in layout.signals.items()} == {
        "East": (Port("A", "b"), Output("dcc", 5, True)),
        "West": (Port("B", "a"), None),
        "Named": (Port("A", "a"), None),
    }
    assert all(f": {name}." in remarks for name in ("Distant", "Astray", "West"))


def test_a_block_takes_one_sensor_and_the_others_get_track_of_their_own(tmp_path):
    events = tag("fbevent", id="in", action="in"), tag("fbevent", id="enter", action="enter")
    layout, remarks = imported(
        tmp_path,
        plan(
            tag("fb", id="enter", x=0, addr=9, activelow=True),
            block("A", 1, 0, *events),
            tag("fb", id="in", x=3, addr=9),
            tag("sw", id="W", type="right", x=4, fbOcc="hidden"),
            tag("fb", id="hidden", show=False, addr=160),
            tag("fb", id="near", x=5),
            block("B", 6, 0),
            tag("sw", id="U", type="decoupler", x=8, port1=4),
            tag("fb", id="lamp", x=9, y=9),
        ),
    )
    assert {name: (sensor.covers, sensor.input) for name, sensor in layout.sensors.items()} == {
        "enter": (("A",), Input("rbus", (2, 1), True)),
        "in": (("in",), None),
        "hidden": (("W",), Input("rbus", (20, 8))),
        "near": (("B",), None),
    }
    assert routes(layout) == {"A.b B.a W-", "B.a A.b W-"} and "left out: lamp." in remarks
    assert (layout.uncouplers["U"].at, layout.uncouplers["U"].drive) == (Port("B", "b"), Output("dcc", 4))


@pytest.mark.parametrize(
    ("keys", "wire"),
    [
        ({"addr": 17, "iid": "box"}, Input("s88", (2, 1))),
        ({"addr": 17, "iid": "DCC-EX"}, Input("dccex", 17)),
        ({"addr": 17, "bus": 1}, Input("loconet", 17)),
        ({"addr": 1030}, Input("loconet", 1030)),
    ],
)
def test_the_feedback_bus_is_guessed_and_no_host_is_kept(tmp_path, keys, wire):
    stations = (
        tag("digint", iid="main", lib="z21", host="station.invalid"),
        tag("digint", iid="box", lib="hsi88"),
    )
    (tmp_path / "rocrail.ini").write_text(tag("rocrail", *stations))
    text = plan(block("A", 0, 0), tag("fb", id="s", x=2, **keys), rocrailip="server.invalid")
    layout, _ = imported(tmp_path, text)
    assert layout.sensors["s"].input == wire and ".invalid" not in layout.source


def test_locos_and_their_places(tmp_path):
    layout, remarks = imported(
        tmp_path,
        plan(
            block("A", 0, 0, len=100, locid="V 100", maxkmh=50),
            block("B", 2, 0, len=10),
            tag("location", id="Town", blocks="A,B"),
            tag("lc", id="V 100", addr=3, spcnt=28, V_max=50, len=14, blockenterside=False),
            tag("lc", id="ICE", addr=4, V_mode="kmh", V_max=250, blockid="B"),
            tag("lc", id="Second", addr=5, blockid="A"),
            tag("lc", id="Twin", addr=3),
            tag("lc", id="Analog", addr=0),
            scale=160,
        ),
    )
    loco, (span,) = layout.locos["V 100"], layout.trains["V 100"].spans
    assert (loco.steps, loco.max_step, to_kmh(layout.locos["ICE"].max_speed)) == (28, 14, pytest.approx(250))
    assert list(layout.trains) == ["V 100"] and span.passage.exit == Port("A", "a")
    assert span.end - span.start == pytest.approx(22.4) and layout.track.stations == {"Town": ["A", "B"]}
    assert to_kmh(layout.track.blocks["A"].speed) == pytest.approx(50)
    assert "left out: Twin, Analog." in remarks and "too short: ICE, Second." in remarks


@pytest.mark.parametrize(("name", "settings"), [("LC.xml", ""), ("mine.xml", r"C:\rail\Mine.xml")])
def test_locos_in_a_file_beside_the_plan(tmp_path, name, settings):
    (tmp_path / "rocrail.ini").write_text(tag("rocrail", locs=settings))
    (tmp_path / name).write_text(plan(tag("lc", id="Köf", addr=3)), encoding="utf-8")
    text = plan(block("A", 0, 0, locid="Köf"))
    assert list(imported(tmp_path, text)[0].trains) == ["Köf"]
    (tmp_path / name).write_text("<plan>")
    layout, remarks = imported(tmp_path, text)
    assert not layout.locos and "line 1: this is not valid XML" in remarks


def test_blocks_with_no_sensor_are_named_unless_the_twin_gives_each_one(tmp_path):
    blocks = block("A", 0, 0), block("B", 3, 0)
    assert "well short in them: B." in imported(tmp_path, plan(*blocks, tag("fb", id="F", x=-1, addr=1)))[1]
    assert "well short" not in imported(tmp_path, plan(*blocks))[1]
