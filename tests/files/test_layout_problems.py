"""A broken layout gets the file, the line and the cause."""

import pytest

from tests.files.samples import LAYOUT, changed, layout, line_of, problems

MISTAKES = [
    ("format: 1", "format: 2", 'format "2" is not known; this version reads format 1.'),
    ("format: 1", "", '"format: 1" is missing.'),
    ("name: Every", "nmae: Every", 'nmae is not a known key. Did you mean "name"?'),
    ("name: Every key", "name: [a]", "name must be a name, not a list."),
    ("scale: N", "scale: 0.5", 'scale must be Z, N, TT, H0, 0, 1 or a ratio such as 1:43.5, not "0.5".'),
    ("scale: N", "scale: 1:0", "scale must be Z"),
    ("speed: 90", "speed: 0", "settings > speed must be more than 0."),
    ("speed: 90", "speed: 90 mph", "with no unit or with km/h"),
    ("stop_margin: 8", "stop_margin: -1", "stop_margin must be at least 0."),
    ("{40: 50, 120: 100}", "swiss", "must be german, none, or a table of speed to length"),
    ("{40: 50, 120: 100}", "{40: -5}", "must be german, none, or a table of speed to length"),
    ("style: stepped", "style: wild", 'must be fastest, stepped or economic, not "wild".'),
    ("moving_block: true", "moving_block: maybe", 'must be true or false, not "maybe".'),
    ("min_hold: 20", "Stop Margin: 20", "settings > Stop Margin is given twice."),
    ("length: 400, ", "", "blocks > West > length is missing."),
    ("length: 400", "length: 0", "blocks > West > length must be more than 0."),
    ("length: 400", "length: long", 'must be a number, not "long".'),
    ("length: 400", "length: .nan", "must be a number"),
    ("length: 400", "length: 1e999", "is out of range"),
    ("length: 400", "length: 4 ft", "with no unit or with m or km or cm or mm"),
    ("length: 400", "length: '1,250'", "is ambiguous: write 1250 or 1.250"),
    ("length: 400", "length: 400,5", "a comma ends the value, so write a decimal point."),
    ("speed: 72, gr", "speed:72, gr", "Put a space after the colon."),
    ("localhost:35002", "localhost", 'neighbour must be HOST:PORT, not "localhost".'),
    ("[40, 200]", "[40, 251]", 'the platform of "Track 1" must lie within its 250 m.'),
    ("[40, 200]", "[40]", "platform > item 2 is missing."),
    ("[40, 200]", "40", "must be a list"),
    ("one_way: b", "one_way: c", 'one_way must be a or b, not "c".'),
    ("max_vehicles: 6", "max_vehicles: 1.5", "must be a whole number"),
    ("East: {length: 300}", "East: 300", "blocks > East must be a mapping"),
    ("East: {length: 300}", "West: {length: 300}", '"West" is given twice; it is also on line 14.'),
    ("East: {length: 300}", "'West ': {length: 300}", '"West" is given twice'),
    ("X: {kind", "West: {kind", "blocks, points and crossings share one set of names."),
    ("kind: double_slip", "kind: bridge", "must be diamond, single_slip or double_slip"),
    ("throw_time: 1.5", "throw_time: -1", "must be at least 0."),
    ("dcc: 1,", "dcc: 0,", "dcc must be between 1 and 2048, not 0."),
    ("{relay: 3}", "{relay: 3, dcc: 2}", "must name exactly one of dcc, relay, mqtt."),
    ("{relay: 3}", "{dcc: 1}", 'dcc 1 is wired to both "W1" and "X".'),
    ("{relay: 3}", "{relay: 3, straight: L}", 'takes "straight" only with mqtt'),
    ("[West.b, W1.toe]", "[Wset.b, W1.toe]", 'no block, points or crossing "Wset". Did you mean "West"?'),
    ("[West.b, W1.toe]", "[West.b, W1.a]", '"W1" has no port "a", only toe, straight, diverging.'),
    ("[West.b, W1.toe]", "[West, W1.toe]", '"West" is no port; write NAME.PORT'),
    ("[West.b, W1.toe]", "[West.b, West.b]", '"West.b" is linked to itself.'),
    ("[West.b, W1.toe]", "[West.b, W1.toe, East.b]", "must have no more than 2 items."),
    ("[X.b2, Stub.a]", "[X.b2, West.b]", '"West.b" is already linked on line 24.'),
    ("{at: Track 1.a}", "{at: W1.toe}", '"W1.toe" is not the end of a block.'),
    ("{at: Track 1.a}", "{at: West.b}", '"West.b" already has the signal "A".'),
    ("covers: [West]", "covers: [North]", 'there is no block, points or crossing "North".'),
    ("[W1, Track 2]", "[W1, West]", '"West" is already covered by "S1".'),
    ("counts: vehicles, ", "", 'needs either "covers", or "at" with "counts".'),
    ("rbus: [1, 1]", "rbus: [0, 1]", "must be between 1 and 20, not 0."),
    ("rbus: [1, 1]", "rbus: [1, 9]", "must be between 1 and 8, not 9."),
    ("s88: [1, 16]", "s88: [1, 0]", "must be between 1 and 16, not 0."),
    ("s88: [1, 16]", "s88: [1, 17]", "must be between 1 and 16, not 17."),
    ("s88: [1, 16]", "s88: [3, 1]", '"S2" cannot use s88 [3, 1]: the last module of the hsi88 is number 2.'),
    ("mqtt: sensor/13", "bcm: 14", 'bcm 14 is wired to both "B1" and "C1". It is the same line as pin 8.'),
    ("pin: 8", "pin: 6", '"B1" cannot use pin 6: it is a ground pin'),
    ("pin: 8", "pin: 17", "it is a 3.3 V pin"),
    ("pin: 8", "pin: 41", "must be between 1 and 40, not 41."),
    ("pin: 8", "bcm: 28", "must be between 0 and 27, not 28."),
    ("pin: 8", "pin: 3", "that pin belongs to the I²C bus of the relay card."),
    ("pin: 8", "bcm: 3", "that pin belongs to the I²C bus of the relay card."),
    ("{relay: 3}", "{relay: 11}", "relay must be between 1 and 10, not 11."),
    ("kind: double_slip", "kind: diamond", "the relay card throws only points and slips."),
    ("mqtt: actuator/1, straight: L", "relay: 4", '"A" cannot use a relay'),
    ("drive: {dcc: 9}", "drive: {relay: 4}", '"U" cannot use a relay'),
    ("drive: {dcc: 9}", "drive: {dcc: 1}", 'dcc 1 is wired to both "W1" and "U".'),
    ("sensor/13", "sensor/+", 'without the wildcards + and #, not "sensor/+".'),
    ("actuator/1", "sensor/13", 'mqtt sensor/13 is wired to both "C1" and "A".'),
    ("sensor/13", "cmd/stop", 'mqtt cmd/stop is wired to both the stop command and "C1".'),
    ("port: 1883", "topics: {start: go, stop: go}", "both the start command and the stop command."),
    ("port: 1883", "password: secret", '"password_env: MQTT_PASSWORD"'),
    ("port: 1883", "password_env: X", 'needs "username"'),
    ("port: 1883", "tls: no, ca_file: ca.pem", 'takes "ca_file" only with TLS.'),
    ("port: COM3", "port: /dev/ttyACM0", "the serial port /dev/ttyACM0 is given for both dccex and hsi88."),
    ("modules: 2", "modules: [20, 10, 2]", "takes from 1 to 31 modules in all, not 32."),
    ("[0x20, 0x21]", "[20, 21]", "must be from 0x20 to 0x27 or from 0x38 to 0x3F, not 20 (0x14)."),
    ("[0x20, 0x21]", "[0x20, 32]", "needs two different addresses, not 0x20 twice."),
    ("bus: 1", "pulse: 0.6", "at most 0.5 s, or the coils burn."),
    ("dcc: 1,", "dcc: 1, aspects: {Hp 0: 0},", '"W1" is no signal'),
    ("straight: L", "aspects: {Hp 0: 0}", 'takes "aspects" only with dcc.'),
    ("mqtt: actuator/1, straight: L", "dcc: 2, aspects: {Hp 1: 1}", "needs a value for Hp 0"),
    ("mqtt: actuator/1, straight: L", "dcc: 2, aspects: {Hp 7: 1}", "Hp 7 is no main aspect"),
    ("address: 4,", "address: 4, station: gpio,", 'must be z21, dccex or mqtt, not "gpio".'),
    ("s88: [1, 16]", "rbus: [1, 1]", 'rbus [1, 1] is wired to both "S1" and "S2".'),
    ("mqtt: sensor/13", "pin: 8", 'pin 8 is wired to both "B1" and "C1".'),
    ("address: 4,", "address: 10240,", "must be between 1 and 10239"),
    ("address: 1234", "address: 4", 'address 4 belongs to both "V100" and "Köf".'),
    ("max_speed: 108, ", "", "locos > V100 > max_speed is missing."),
    ("steps: 14", "steps: 27", 'must be 14, 28 or 128, not "27".'),
    ("max_step: 12", "max_step: 15", '"Köf" has only 14 steps.'),
    ("[0, 4]", "[0, 32]", "must be between 0 and 31"),
    ("10: 18", "15: 18", "names a step above its 14."),
    ("10: 18", "10: 1", "must not fall as the step rises."),
    ("functions_on: [0, 4]", "speed_table: {1: 200}", 'no step of "V100" moves it'),
    ("loco: V100", "loco: V10", 'there is no loco "V10". Did you mean "V100"?'),
    ("loco: Köf", "loco: V100", '"V100" already hauls "Goods".'),
    ("length: 60", "length: 1e-6", "trains > Goods > length must be at least 0.01."),
    ("length: 60", "length: 243", "243 m and the stop margin of 8 m exceed 250 m."),
    ("at: Track 1, facing: b", "at: W1, facing: b", 'there is no block "W1".'),
    ("at: Track 1, facing: b", "at: Track 1", "trains > Goods > facing is missing."),
    ("at: East, facing", "at: West, facing", '"RB 1" already stands in "West".'),
    ("vehicles: 5", "vehicles: 0", "must be a count from 1 to 1000, or a list of lengths."),
    ("[10, 20, 20]", "[10, 20]", 'the vehicles of "RB 1" add up to 30 m, not 50 m.'),
    ("[Süd, East]", "[Sud, East]", 'there is no block or station "Sud". Did you mean "Süd"?'),
    ("host: 127.0.0.1, ", "", "hardware > z21 > host is missing."),
    ("port: 21106", "port: 70000", "must be between 1 and 65535"),
    ("gpio: {}", "marklin: {}", "The keys here are z21, dccex, hsi88, relays, gpio, mqtt."),
    ("box: 1", "box: 31000", "must be between 0 and 30535"),
]


@pytest.mark.parametrize(("old", "new", "cause"), MISTAKES)
def test_a_mistake_is_named_with_its_line(old, new, cause):
    found = problems(layout, changed(LAYOUT, old, new))
    assert len(found) == 1 or "West" in new or "[20, 21]" in new  # those are several mistakes
    assert [p for p in found if p.startswith(f"plan.yaml, line {line_of(LAYOUT, old)}: ") and cause in p]


@pytest.mark.parametrize("blocks", ["", "blocks:", "blocks: {}", "blocks: []"])
def test_a_layout_needs_a_block(blocks):
    (found,) = problems(layout, f"format: 1\n{blocks}")
    assert ": blocks " in found


def test_all_problems_come_at_once_in_the_order_of_the_file():
    assert problems(layout, "format: 1\nbox: x\nBLOCKS:\n  A:\n    Speed: 10\n    Length: -1\nscale: Q") == [
        'plan.yaml, line 2: box must be a number, not "x".',
        "plan.yaml, line 6: blocks > A > length must be more than 0.",
        'plan.yaml, line 7: scale must be Z, N, TT, H0, 0, 1 or a ratio such as 1:43.5, not "Q".',
    ]


def test_a_flood_of_problems_is_cut_short():
    links = "".join(f"  - [C.a, D{n}]\n" for n in range(5001))
    found = problems(layout, "format: 1\nblocks: {A: {length: 9}}\nlinks:\n" + links)
    assert found[10_000:] == ["plan.yaml: there are more problems than these 10,000."]
