from dataclasses import replace

import pytest

from stellwerk.model.wiring import DccEx, Endpoint, Hardware, Input, Mqtt, Output
from stellwerk.twin import wire_for_twin, wire_to_z21
from tests.support.twin_rig import FORK, Rig, layout_of, x_bus


def inputs(layout):
    return {name: sensor.input for name, sensor in layout.sensors.items()}


def test_for_other_programs_z21_wiring_is_kept_and_the_rest_is_moved_there():
    text = FORK.replace("throw_time: 1", "drive: {relay: 1}").replace(
        "30}", "30, drive: {dcc: 2, invert: true}}"
    )
    text += """
signals:
  A: {at: West.b, drive: {dcc: 1}}
  B: {at: Main.a}
sensors:
  S1: {covers: [West], input: {pin: 7, invert: true}}
  S2: {covers: [W, Side], input: {rbus: [1, 1], invert: true}}
  S3: {covers: [Main], input: {loconet: 9}}
"""
    wired = wire_to_z21(layout_of(text))
    assert inputs(wired) == {
        "S1": Input("rbus", (1, 2)),
        "S2": Input("rbus", (1, 1), invert=True),
        "S3": Input("loconet", 9),
    }
    assert wired.track.junctions["W"].drive == Output("dcc", 3)
    assert wired.uncouplers["U"].drive == Output("dcc", 2, invert=True)
    assert [signal.drive for signal in wired.signals.values()] == [Output("dcc", 1), None]
    assert inputs(wire_for_twin(wired)) == inputs(wired)


COUNTED = f"""{FORK}
sensors:
  Near: {{at: West.b, counts: vehicles, input: {{pin: 7}}}}
  Out: {{at: Main.b, counts: vehicles, input: {{pin: 11}}}}
  In: {{at: East.a, counts: vehicles, input: {{pin: 11}}}}
  Loose: {{at: Main.a, counts: vehicles}}
  Axles: {{at: Side.a, counts: axles}}
  Far: {{covers: [East]}}
"""


def with_station(layout, name, device):
    locos = {loco.name: replace(loco, station=name) for loco in layout.locos.values()}
    return replace(layout, locos=locos, hardware=Hardware(**{name: device}))


def test_named_inputs_are_kept_and_the_others_and_their_devices_are_added():
    wired = wire_for_twin(layout_of(COUNTED.replace("throw_time: 1", "drive: {relay: 1}")))
    assert inputs(wired) == {
        "Near": Input("pin", 7),
        "Out": Input("pin", 11),
        "In": Input("pin", 11),
        "Loose": Input("bcm", 5),  # pin 7 is BCM 4
        "Axles": Input("mqtt", "sensor/1"),
        "Far": Input("rbus", (1, 1)),
    }
    assert wired.detector == {"East": "Far"}
    assert wired.track.junctions["W"].drive == Output("relay", 1)
    assert wired.hardware.names == ("z21", "relays", "gpio", "mqtt")
    again = wire_for_twin(wired)
    assert (inputs(again), again.hardware) == (inputs(wired), wired.hardware)


def test_for_other_programs_counting_sensors_are_contacts_and_a_shared_one_stays_shared():
    wired = wire_to_z21(with_station(layout_of(COUNTED), "mqtt", Mqtt(Endpoint("broker", 1883))))
    assert [wire.address[1] for wire in inputs(wired).values()] == [1, 2, 2, 3, 4, 5]
    assert wired.hardware.names == ("z21",) and wired.locos["V1"].station == "z21"


def test_barriers_go_to_the_r_bus_when_the_header_is_full():
    blocks = "".join(f"  B{n}: {{length: 100}}\n" for n in range(30))
    sensors = "".join(f"  S{n}: {{at: B{n}.a, counts: vehicles}}\n" for n in range(30))
    wires = inputs(wire_for_twin(layout_of(f"format: 1\nblocks:\n{blocks}sensors:\n{sensors}"))).values()
    assert len(set(wires)) == 30 and [wire.bus for wire in wires] == 22 * ["bcm"] + 8 * ["rbus"]


@pytest.mark.parametrize(
    ("name", "device", "devices", "detectors", "points"),
    [
        ("dccex", DccEx("COM3"), ("dccex",), "dccex", "dcc"),
        ("mqtt", Mqtt(Endpoint("broker", 1883)), ("z21", "mqtt"), "rbus", "mqtt"),
    ],
)
def test_a_layout_without_a_z21_keeps_its_own_station(name, device, devices, detectors, points):
    wired = wire_for_twin(with_station(layout_of(FORK), name, device))
    assert wired.hardware.names == devices and getattr(wired.hardware, name) == device
    assert {wire.bus for wire in inputs(wired).values()} == {detectors}
    assert wired.track.junctions["W"].drive.bus == points
    assert wired.locos["V1"].station == name and name in wired.stations


def test_an_added_s88_interface_reaches_the_last_module():
    text = FORK + "sensors:\n  S: {covers: [West], input: {s88: [3, 16]}}\n"
    assert sum(wire_for_twin(layout_of(text)).hardware.hsi88.modules) == 3


def test_detectors_beyond_the_r_bus_are_pushed_and_queried_on_loconet():
    blocks = "".join(f"  B{n}: {{length: 100}}\n" for n in range(400))
    rig = Rig(f"format: 1\nblocks:\n{blocks}")
    assert inputs(rig.layout)["B159"] == Input("rbus", (20, 8))
    rig.put("Wagons", "B176", 90)
    report = bytes.fromhex("0800a40001100001")
    assert rig.twin.take_outgoing() == [("box", report)]
    replies = rig.send(bytes.fromhex("0700a400800000"))
    assert [len(reply) for reply in replies] == [1472, 240 * 8 - 1472]
    assert replies[0][16 * 8 : 17 * 8] == report


def test_inverted_wires_are_inverted():
    text = FORK.replace("throw_time: 1", "drive: {dcc: 5, invert: true}")
    rig = Rig(text + "sensors:\n  S: {covers: [West], input: {rbus: [2, 3], invert: true}}\n")
    assert rig.occupied() == {"S"}
    rig.put("A", "West", 100)
    assert rig.occupied() == set()
    rig.send(x_bus(0x53, 0, 4, 0x89))
    rig.wait(1)
    assert rig.twin.lie("W") == "diverging"
