"""The devices of a layout file, and the wiring that depends on them."""

from pathlib import Path

import pytest

from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.model.units import from_kmh
from stellwerk.model.wiring import Z21, DccEx, Endpoint, Gpio, Hardware, Hsi88, Mqtt, Relays
from tests.files.samples import layout, problems

PLAN = """\
format: 1
blocks: {A: {length: 100}, B: {length: 100}, C: {length: 100}}
points: {W: {}}
links: [[A.b, B.a], [B.b, W.toe], [W.straight, C.a]]
"""


@pytest.mark.parametrize(
    ("typed", "hardware"),
    [
        ("z21: {host: h}", Hardware(Z21(Endpoint("h", 21105)))),
        ("Z21: {host: h, port: 9, offset: -4}", Hardware(Z21(Endpoint("h", 9), -4))),
        ("dccex: {port: 'socket://h:2560', swap: yes}", Hardware(dccex=DccEx("socket://h:2560", True))),
        ("hsi88: {port: COM3, modules: 4}", Hardware(hsi88=Hsi88("COM3", (4, 0, 0)))),
        ("hsi88: {port: COM3, modules: [0, 2, 1]}", Hardware(hsi88=Hsi88("COM3", (0, 2, 1)))),
        ("relays:", Hardware(relays=Relays(1, (0x20, 0x21), 0.3))),
        ("relays: {bus: 0, addresses: [0x3F, 32], pulse: 0.5}", Hardware(relays=Relays(0, (63, 32), 0.5))),
        ("gpio:", Hardware(gpio=Gpio())),
        ("gpio: {chip: /dev/gpiochip4, chatter: 0}", Hardware(gpio=Gpio("/dev/gpiochip4", 0))),
        ("mqtt: {host: h, displays: false}", Hardware(mqtt=Mqtt(Endpoint("h", 1883)))),
        (
            "mqtt: {host: h, username: u, password_env: P, tls: true, topics: {stop: halt}, displays: no}",
            Hardware(mqtt=Mqtt(Endpoint("h", 8883), "u", "P", True, None, "cmd/start", "halt")),
        ),
    ],
)
def test_the_devices(typed, hardware):
    assert layout(f"{PLAN}hardware:\n  {typed}\n").hardware == hardware


def test_a_certificate_lies_beside_the_layout_and_switches_tls_on():
    document = Document(PLAN + "hardware: {mqtt: {host: h, ca_file: ca.pem}}", "lab/plan.yaml")
    mqtt = read_layout(document).hardware.mqtt
    assert (mqtt.tls, Path(mqtt.ca_file)) == (True, Path("lab/ca.pem"))


def test_a_password_is_not_repeated_in_its_refusal():
    (found,) = problems(layout, PLAN + "hardware: {mqtt: {host: h, Password: sesame}}")
    assert "password_env" in found and "sesame" not in found


def test_the_s88_chain_is_as_long_as_the_sensors_need_unless_given():
    text = PLAN + "sensors: {S: {covers: A, input: {s88: [3, 1]}}}\nhardware: {hsi88: {port: COM3}}"
    assert layout(text).hardware.hsi88.modules == (3, 0, 0)


@pytest.mark.parametrize(
    ("devices", "own", "station"),
    [
        ("", "", "z21"),
        ("", "station: MQTT", "mqtt"),
        ("mqtt: {host: h}", "", "mqtt"),
        ("mqtt: {host: h}, dccex: {port: p}", "", "dccex"),
        ("z21: {host: h}, dccex: {port: p}", "", "z21"),
        ("z21: {host: h}, dccex: {port: p}", "station: dccex", "dccex"),
    ],
)
def test_a_loco_has_a_station_and_on_mqtt_one_speed(devices, own, station):
    text = f"{PLAN}hardware: {{{devices}}}\nlocos: {{L: {{address: 1, max_speed: 36, {own}}}}}"
    loco = layout(text).locos["L"]
    assert loco.station == station
    assert (loco.speeds == (0, *[from_kmh(36)] * 126)) == (station == "mqtt")


def test_aspects_and_railcom():
    read = layout(
        PLAN + "signals: {S: {at: A.b, drive: {dcc: 3, aspects: {hp0: 0, KS 1: 0x10}}}}\n"
        "sensors: {R: {covers: A, railcom_forward: A}}"
    )
    assert read.signals["S"].drive.aspects == (("Hp 0", 0), ("Ks 1", 16))
    assert read.sensors["R"].railcom_forward == "a"


@pytest.mark.parametrize(
    ("device", "drive", "cause"),
    [
        ("z21: {host: h, offset: -4}", "dcc: 4", "with the offset of -4 that is 0, outside 1 to 2048."),
        ("z21: {host: h, offset: 4}", "dcc: 2045", "that is 2049, outside 1 to 2048."),
        ("dccex: {port: p, own_numbers: true}", "dcc: 2045", "DCC-EX has no accessory above 2044."),
        ("dccex: {port: p}", "dcc: 1, aspects: {Hp 0: 32}", "DCC-EX sends no aspect value above 31."),
    ],
)
def test_an_accessory_must_be_one_that_the_station_can_send(device, drive, cause):
    (found,) = problems(
        layout, f"{PLAN}signals: {{S: {{at: A.b, drive: {{{drive}}}}}}}\nhardware: {{{device}}}"
    )
    assert found.startswith("plan.yaml, line 5: ") and found.endswith(cause)


def barriers(*sensors):
    lines = (
        f"  S{n}: {{at: {at}, counts: vehicles, input: {{{wire}}}}}\n" for n, (at, wire) in enumerate(sensors)
    )
    return PLAN + "sensors:\n" + "".join(lines)


def test_a_shared_barrier_reports_once():
    assert list(layout(barriers(("B.b", "pin: 8"), ("W.toe", "pin: 8"))).reporting) == ["S0"]


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (("C.a", "pin: 8"), "Only the two ports of one link can share a counting sensor."),
        (("B.b", "pin: 8"), 'pin 8 is wired to both "S0" and "S1".'),
        (("W.toe", "pin: 8, invert: true"), '"counts" and "input" must agree.'),
        (("W.toe", "bcm: 14"), '"counts" and "input" must agree.'),
    ],
)
def test_a_barrier_is_in_one_place_and_wired_one_way(second, cause):
    (found,) = problems(layout, barriers(("B.b", "pin: 8"), second))
    assert found.startswith("plan.yaml, line 7: ") and cause in found


@pytest.mark.parametrize("more", ["", "hardware: {relays: {bus: 3}}"])
def test_the_i2c_pins_are_free_unless_the_relays_are_on_them(more):
    assert layout(barriers(("A.b", "pin: 3")) + more).sensors["S0"].input.address == 3
