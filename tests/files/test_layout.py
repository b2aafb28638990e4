"""What a good layout file means."""

import re
from math import inf

import pytest
from pytest import approx

from stellwerk.model.layout import Sensor, Settings, Signal, Uncoupler
from stellwerk.model.panel import Caption
from stellwerk.model.stock import Train
from stellwerk.model.track import Block, Junction, Port
from stellwerk.model.units import from_kmh
from stellwerk.model.wiring import Endpoint, Input, Output
from tests.files.samples import LAYOUT, changed, layout, line_of

LEAST = "format: 1\nblocks: {A: {length: 100}, B: {length: 100}}\n"


def test_the_settings():
    read = layout()
    assert (read.name, read.scale, read.hardware.z21.at) == ("Every key", 160, Endpoint("127.0.0.1", 21106))
    overlaps = ((from_kmh(40), 50), (from_kmh(120), 100))
    assert read.settings == Settings(8, overlaps, 2, "ks", 20, "stepped", True)


def test_the_track():
    track = layout().track
    assert list(track.elements.values()) == [
        Block("West", 400, 20, gradient=-12.5, reverse=False, neighbour="localhost:35002"),
        Block("Track 1", 250, 25, "Süd", (40, 200), max_vehicles=6),
        Block("Track 2", 240, 25, "Süd", one_way="b", reverse=False),
        Block("Stub", 30, 25, stop=False),
        Block("East", 300, 25),
        Junction("W1", "points", 30, 15, 10, 1.5, Output("dcc", 1, True)),
        Junction("X", "double_slip", 25, 25, from_kmh(40), 0.5, Output("relay", 3)),
    ]
    assert track.links[Port("Track 2", "a")] == Port("W1", "diverging")
    assert len(track.links) == 14


def test_what_stands_beside_the_track():
    read = layout()
    assert read.signals["A"] == Signal("A", Port("West", "b"), Output("mqtt", "actuator/1", False, "L"))
    assert list(read.sensors.values()) == [
        Sensor("S1", ("West",), input=Input("rbus", (1, 1))),
        Sensor("S2", ("W1", "Track 2"), input=Input("s88", (1, 16), True)),
        Sensor("B1", (), Port("Track 1", "b"), "vehicles", Input("pin", 8)),
        Sensor("C1", (), Port("X", "b1"), "axles", Input("mqtt", "sensor/13")),
    ]
    assert read.uncouplers == {"U": Uncoupler("U", Port("East", "a"), 12, Output("dcc", 9))}


def test_the_locos():
    linear, tabled = layout().locos.values()
    assert (linear.address, linear.steps, linear.max_step, linear.functions_on) == (4, 128, 126, (0, 4))
    assert (linear.acceleration, linear.deceleration) == (0.8, 0.8)
    assert linear.speeds == approx([30 * step / 126 for step in range(127)])
    assert (tabled.steps, tabled.max_step, tabled.acceleration, tabled.deceleration) == (14, 12, 0.5, 1.2)
    assert tabled.speeds == approx([*(step / 2 for step in range(11)), 8.75, 12.5, 16.25, 20])


def test_a_train_starts_the_stop_margin_short_of_the_end_that_it_faces():
    goods, railcar, wagons = layout().trains.values()
    assert goods.train == Train("Goods", (12,) * 5, "V100", wagons=goods.train.wagons)
    assert railcar.train == Train("RB 1", (10, 20, 20), "Köf", 0, "passenger", 2, 10, ("Süd", "East"), 30)
    assert wagons.train == Train("Wagons", (20,))
    places = [(s.passage.exit, s.start, s.end) for placed in (goods, railcar) for s in placed.spans]
    assert places == [(("Track 1", "b"), 182, 242), (("West", "a"), 342, 392)]


def test_the_panel():
    panel = layout().panel
    assert panel.blocks["West"] == ((0, 0), (10, 0))
    assert panel.legs[Port("W1", "diverging")] == ((12, 0), (15, 3), (16, 3))
    assert panel.captions == (Caption("Süd", (21, -3)),)


def test_the_defaults():
    read = layout(LEAST + "points:\n  W:\nhardware: {z21: {host: localhost}}")
    assert (read.name, read.scale, read.panel, read.hardware.z21.at.port) == ("plan", 87, None, 21105)
    assert read.settings == Settings(10, (), 1, "hv", 0, "economic", False)
    assert read.track.blocks["A"] == Block("A", 100, from_kmh(80))
    assert read.track.junctions["W"] == Junction("W", "points", 25, from_kmh(80), from_kmh(40), 0.5)


def test_slow_points_are_no_faster_when_diverging():
    assert layout(LEAST + "points: {W: {speed: 18}}").track.junctions["W"].diverging_speed == 5


@pytest.mark.parametrize(
    ("kind", "ways"),
    [
        ("diamond", {"a1b1": None, "a2b2": None}),
        ("single_slip", {"a1b1": "straight", "a2b2": "straight", "a1b2": "diverging"}),
        ("Double Slip", {"a1b1": "straight", "a2b2": "straight", "a1b2": "diverging", "a2b1": "diverging"}),
    ],
)
def test_the_ways_through_a_crossing(kind, ways):
    crossing = layout(LEAST + f"crossings: {{X: {{kind: {kind}}}}}").track.junctions["X"]
    assert {p.enter + p.leave: p.lie for p in crossing.passages() if p.enter < p.leave} == ways


@pytest.mark.parametrize(
    ("scale", "ratio"),
    [
        *zip(["Z", "n", "TT", "h0", "0", "1"], [220, 160, 120, 87, 45, 32], strict=True),
        *zip(["1:43.5", "1:22,5", "'1 : 76'", "1:1", "64", "1.5"], [43.5, 22.5, 76, 1, 64, 1.5], strict=True),
    ],
)
def test_only_a_length_on_the_model_is_multiplied_by_the_scale(scale, ratio):
    lengths = ["500 mm", "50cm", "50 CM", "12 m", "12", "12,5", "1e2", "0.2 km"]
    blocks = "".join(f"  B{n}:\n    length: {length}\n" for n, length in enumerate(lengths))
    read = layout(f"format: 1\nblocks:\n{blocks}scale: {scale}")
    assert [b.length for b in read.track.blocks.values()] == approx(
        [ratio / 2] * 3 + [12, 12, 12.5, 100, 200]
    )


def test_every_length_may_be_measured_on_the_model():
    text = LAYOUT
    for old, new in {
        "stop_margin: 8": "stop_margin: 5 cm",
        "120: 100": "120: 625 mm",
        "[40, 200]": "[25 cm, 125 cm]",
        "[10, 20, 20]": "[62.5 mm, 125 mm, 20 m]",
        "inset: 12": "inset: 75 mm",
    }.items():
        text = changed(text, old, new)
    assert meaning(layout(text)) == meaning(layout())


def meaning(read):
    return vars(read) | {"track": (read.track.elements, read.track.links), "source": "", "detector": ""}


def test_keys_and_fixed_words_take_any_letter_case():
    keys = re.sub(r"\b[a-z_][a-z_0-9]+(?=: )", lambda key: key[0].upper(), LAYOUT)
    words = (
        r"\.(a|b|toe|straight|diverging|[ab][12])\b|: (true|false|stepped|double_slip|axles|passenger|b)\b"
    )
    shouted = re.sub(words, lambda word: word[0].upper(), keys)
    assert "STOP_MARGIN" in shouted and "W1.TOE" in shouted and "FACING: B" in shouted
    assert meaning(layout(shouted)) == meaning(layout())


@pytest.mark.parametrize(
    "name",
    ["007", "1.10", "NO", "Gleis 1 Süd", "true", "null", "Null", "~", "1e3", "0x1F", "10:30", "a.b", "駅"],
)
def test_a_name_is_text_exactly_as_typed(name):
    read = layout(
        f"""format: 1
blocks:
  {name}: {{length: 100}}
  B: {{length: 100}}
links: [[{name}.b, B.a]]
sensors: {{{name}: {{covers: [{name}]}}}}
trains: {{{name}: {{length: 20, at: {name}, facing: a}}}}"""
    )
    assert read.track.links[Port("B", "a")] == Port(name, "b")
    assert read.detector == {name: name}
    assert read.trains[name].spans[0].passage.element == name


def test_names_that_differ_in_case_or_in_zeros_are_different():
    read = layout("format: 1\nblocks: {a: &b {length: 9}, A: *b, 7: *b, 007: *b, 1.1: *b, 1.10: *b}")
    assert list(read.track.blocks) == ["a", "A", "7", "007", "1.1", "1.10"]


def test_the_german_overlaps():
    table = layout(LEAST + "settings: {overlaps: German}").settings.overlaps
    assert table == ((from_kmh(30), 0), (from_kmh(40), 50), (from_kmh(60), 100), (inf, 200))
    assert layout(LEAST + "settings: {overlaps: none}").settings.overlaps == ()


@pytest.mark.parametrize(
    ("typed", "wire"),
    [
        ("rbus: [20, 8]", Input("rbus", (20, 8))),
        ("CAN: [0, 1]", Input("can", (0, 1))),
        ("s88: [31, 16]", Input("s88", (31, 16))),
        ("can: [0xC101, 8]", Input("can", (0xC101, 8))),
        ("loconet: 4096", Input("loconet", 4096)),
        ("dccex: 0", Input("dccex", 0)),
        ("bcm: 0, invert: yes", Input("bcm", 0, True)),
    ],
)
def test_the_inputs(typed, wire):
    assert layout(LEAST + f"sensors: {{S: {{covers: A, input: {{{typed}}}}}}}").sensors["S"].input == wire


def test_adjoining_blocks_may_share_a_barrier():
    sensors = "".join(f"  {at}: {{at: {at}, counts: vehicles, input: {{pin: 8}}}}\n" for at in ("A.b", "B.a"))
    read = layout(LEAST + "links: [[A.b, B.a]]\nsensors:\n" + sensors)
    assert [sensor.input for sensor in read.sensors.values()] == [Input("pin", 8)] * 2


@pytest.mark.parametrize("nothing", ["", "null", "~", "none", "None"])
def test_loose_wagons_have_no_loco(nothing):
    text = LEAST + f"trains:\n  T:\n    loco: {nothing}\n    length: 90\n    at: A\n    facing: a"
    assert layout(text).trains["T"].train.loco is None


@pytest.mark.parametrize("empty", ["", "null", "[]", "{}"])
def test_a_section_may_be_empty(empty):
    sections = (
        "points",
        "crossings",
        "signals",
        "sensors",
        "locos",
        "trains",
        "rules",
        "panel",
        "uncouplers",
    )
    assert meaning(layout(LEAST + "".join(f"{key}: {empty}\n" for key in sections))) == meaning(layout(LEAST))


COUNTED = "sensors: {S: {at: A.a, counts: %s}}\n"
TRAIN = "trains: {T: {length: 20, at: A, facing: a}}"


def test_what_this_version_does_not_act_on_is_named():
    assert not any("box" in warning or "neighbour" in warning for warning in layout().warnings)


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ("", "Not linked to any other track: A, B."),
        ("points: {W: }\nlinks: [[A.b, W.toe], [W.straight, B.a]]", "end at a buffer stop: W.diverging."),
        ("sensors: {S: {covers: A}}", "No sensor covers B;"),
        ("locos: {L: {address: 100, max_speed: 50}}", "addresses from 100 to 127, as used by L."),
        (COUNTED % "vehicles" + "links: [[A.b, B.a]]", "No sensor lies at A.b, B.a, so"),
        (COUNTED % "vehicles" + TRAIN, '"vehicles" is not given for T; one vehicle is assumed.'),
        (COUNTED % "axles" + TRAIN, '"axles" is not given for T; four axles a vehicle is assumed.'),
        (
            "locos: {L: {address: 1, max_speed: 81, station: mqtt}}",
            "L cannot keep to the lowest limit, 80 km/h.",
        ),
        ("locos: {L: {address: 1, max_speed: 9, station: mqtt, max_step: 3}}", "have no effect on L."),
        ("settings: {stop_margin: 0}", "With a stop margin under 2 m"),
        ("settings: {hold_time: 0.4}", "a flickering detector can read as free"),
    ],
)
def test_what_is_probably_not_meant_gets_a_warning(more, warning):
    assert warning in layout(LEAST + more).warnings[-1]


@pytest.mark.parametrize("section", ["panel", "uncouplers"])
@pytest.mark.parametrize("foreign", ["auto", "[1, 2]", "{A: {x: 1, y: 2}}", "[{between: [A, B]}]"])
def test_a_panel_or_uncouplers_in_another_form_cost_only_a_warning(section, foreign):
    read = layout(LEAST + f"links: [[A.b, B.a]]\n{section}: {foreign}")
    assert not getattr(read, section)
    (warning,) = read.warnings
    assert f"because of line 4: {section} " in warning


@pytest.mark.parametrize(
    ("old", "new", "lost", "cause"),
    [
        (
            "    Stub: [[33",
            "    Stab: [[33",
            "panel",
            'draws "Stab", which is no block. Did you mean "Stub"?',
        ),
        ("[[0, 0], [10, 0]]", "[[0, 0], [0, 0]]", "panel", "needs at least two different points"),
        ("W1: {centre", "W2: {centre", "panel", 'draws "W2", which is not among the points'),
        ("toe: [10, 0], ", "", "panel", "needs exactly centre, toe, straight, diverging"),
        ("toe: [10, 0]", "toe: [12, 0]", "panel", "must lead away from its centre"),
        ("panel:\n  blocks:\n    West: [[0, 0], [10, 0]]", "panel:\n  blocks:", "panel", "leaves out West."),
        ("inset: 12", "inset: 300", "uncouplers", '"U" lies outside "East"'),
        ("at: East.a", "at: X.b1", "uncouplers", '"X.b1" is not the end of a block'),
    ],
)
def test_a_mistake_in_the_panel_or_the_uncouplers_loses_only_that_section(old, new, lost, cause):
    read = layout(changed(LAYOUT, old, new))
    assert [key for key in ("panel", "uncouplers") if not getattr(read, key)] == [lost]
    assert f"line {line_of(LAYOUT, old)}: " in read.warnings[-1] and cause in read.warnings[-1]
