import pytest

from tests.support.lab import layout_of

LINE = """format: 1
blocks:
  A: {length: 200}
  Short: {length: 55, station: Halt}
  Long: {length: 200, station: Halt, stop: false}
  Siding: {length: 60, station: Yard}
  Stub: {length: 30, station: Yard}
links: [[A.b, Short.a], [Short.b, Long.a], [Long.b, W.toe], [W.straight, Siding.a], [W.diverging, Stub.a]]
"""
POINTS = "points: {W: }\n"
Z21 = "hardware: {z21: {host: 127.0.0.1}}\n"
GPIO = "hardware: {gpio: {}}\n"
LOCO = "locos: {L: {address: 3, max_speed: 80}}\n"


def about(word, more):
    text = LINE + ("" if "points:" in more else POINTS) + more + "\n"
    return [warning for warning in layout_of(text).warnings if word in warning]


@pytest.mark.parametrize(
    ("hardware", "more", "device", "user"),
    [
        (Z21, "sensors: {S: {covers: A, input: {dccex: 3}}}", "dccex", "sensor S"),
        (Z21, "sensors: {S: {covers: A, input: {s88: [1, 1]}}}", "hsi88", "sensor S"),
        (Z21, "points: {W: {drive: {relay: 1}}}", "relays", "points W"),
        (Z21, "locos: {L: {address: 3, max_speed: 80, station: dccex}}", "dccex", "loco L"),
        (Z21, "accessories: {Lamp: {drive: {mqtt: lamp}}}", "mqtt", "accessory Lamp"),
        (GPIO, "signals: {N: {at: A.b, drive: {dcc: 5}}}", "z21", "signal N"),
        (GPIO, "uncouplers: {U: {at: A.b, drive: {dcc: 5}}}", "z21", "uncoupler U"),
    ],
)
def test_a_device_that_is_missing_from_the_hardware_section_is_named(hardware, more, device, user):
    assert about("hardware", hardware + more) == [f'"hardware" has no {device}, which is needed for {user}.']
    assert not about("hardware", more)


def test_devices_that_are_there_get_no_warning():
    more = "sensors: {S: {covers: A, input: {rbus: [1, 1]}}}\npoints: {W: {drive: {dcc: 1}}}"
    assert not about("hardware", Z21 + LOCO + more)


@pytest.mark.parametrize(
    ("keys", "warnings"),
    [
        ("loco: L, circuit: [A, Yard]", []),
        ("circuit: [A, Yard]", ["Without a loco, T cannot run a circuit."]),
        ("loco: L, circuit: [A, Long]", ["T cannot call at Long on its circuit: no train may stop there."]),
        (
            "loco: L, circuit: [A, Halt, Yard, Halt]",
            ["T cannot call at Halt on its circuit: 50 m and the stop margin of 10 m exceed the 55 m there."],
        ),
    ],
)
def test_a_circuit_that_cannot_be_run_gets_a_warning(keys, warnings):
    assert about("circuit", LOCO + f"trains: {{T: {{length: 50, at: A, facing: b, {keys}}}}}") == warnings
