import os
import subprocess
import sys
from dataclasses import replace
from itertools import combinations, pairwise, product
from math import isclose
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.drawing import panel_for
from stellwerk.files.document import Document
from stellwerk.files.layout import load_layout, read_layout
from stellwerk.model.layout import Layout
from stellwerk.model.track import Block, Junction, JunctionKind, Port, Track
from tests.drawing.railways import RAILWAYS, plan
from tests.support.networks import long_line, random_layout

ROOT = Path(__file__).parents[2]


def parse(text):
    return read_layout(Document(text, "plan.yaml"))


@st.composite
def tangles(draw):
    """Any elements, with any port linked to any other or to none."""
    stations = draw(st.lists(st.sampled_from([None, "Town", "Far End"]), min_size=1, max_size=8))
    kinds = draw(st.lists(st.sampled_from(JunctionKind), max_size=8))
    elements = [
        *(Block("B" + "x" * n * 3, 100, 20, station=station) for n, station in enumerate(stations)),
        *(Junction(f"W{n}", kind, 25, 20, 10) for n, kind in enumerate(kinds)),
    ]
    ports = draw(
        st.permutations([Port(element.name, port) for element in elements for port in element.ports])
    )
    links = list(zip(ports[::2], ports[1::2], strict=False))[draw(st.integers(0, 4)) :]
    return Layout("tangle", 87, Track(elements, links))


def lines(panel):
    return {**panel.blocks, **panel.legs}


def heading(start, end):
    return tuple((b > a) - (b < a) for a, b in zip(start, end, strict=True))


def tip(panel, port):
    """Where a port is, and which way its line points there."""
    line = panel.legs.get(port) or panel.blocks[port.element][:: 1 if port.name == "b" else -1]
    return line[-1], heading(*line[-2:])


def level(line):
    """The longest horizontal piece, as (left, right, y)."""
    pieces = [(*sorted((a[0], b[0])), a[1]) for a, b in pairwise(line) if a[1] == b[1]]
    return max(pieces, key=lambda piece: piece[1] - piece[0])


def side(start, end, point):
    area = (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])
    return round(area, 6)


def lies_on(piece, point):
    return side(*piece, point) == 0 and min(piece) <= point <= max(piece)


def pieces(panel):
    return [piece for line in lines(panel).values() for piece in pairwise(line)]


def crossings(panel):
    return sum(
        side(*one, other[0]) * side(*one, other[1]) < 0 and side(*other, one[0]) * side(*other, one[1]) < 0
        for one, other in combinations(pieces(panel), 2)
    )


def assert_places_are_whole(panel):
    places = [*(point for line in lines(panel).values() for point in line), *(c.at for c in panel.captions)]
    assert all(value == round(value) for place in places for value in place)


def assert_lines_are_schematic(panel):
    for line in lines(panel).values():
        assert len(line) > 1
        for a, b in pairwise(line):
            width, height = abs(b[0] - a[0]), abs(b[1] - a[1])
            assert a != b
            assert isclose(width, height) or 0 in (width, height)
        headings = [heading(*piece) for piece in pairwise(line)]
        assert headings[0][0] and headings[-1][0], "a vertical lies only between two slants"
        assert all(a[0] * b[0] + a[1] * b[1] > 0 for a, b in pairwise(headings)), "no bend is over 45°"


def assert_track_is_joined(track, panel):
    for near, far in track.links.items():
        (here, out), (there, back) = tip(panel, near), tip(panel, far)
        assert here == there
        assert out[0] * back[0] + out[1] * back[1] < 0, "the track runs on, and does not double back"
    for name, junction in track.junctions.items():
        legs = {port: panel.legs[Port(name, port)] for port in junction.ports}
        assert len({leg[0] for leg in legs.values()}) == 1
        for passage in junction.passages():
            one, other = (heading(*legs[port][:2]) for port in (passage.enter, passage.leave))
            assert one[0] == -other[0]
        level_ports = {port for port, leg in legs.items() if leg[0][1] == leg[1][1]}
        assert level_ports in ({"toe", "straight"}, {"a1", "b1"}, {"a2", "b2"}, set())
        assert level_ports or junction.kind is not JunctionKind.POINTS


def assert_nothing_overlaps(track, panel):
    for one, other in combinations(pieces(panel), 2):
        if side(*one, other[0]) == side(*one, other[1]) == 0:
            assert max(min(one), min(other)) >= min(max(one), max(other))
    for name, junction in track.junctions.items():
        centre = panel.legs[Port(name, junction.ports[0])][0]
        assert sum(lies_on(piece, centre) for piece in pieces(panel)) == len(junction.ports)
    for one, other in combinations(map(level, panel.blocks.values()), 2):
        assert abs(one[2] - other[2]) >= 3 or one[1] <= other[0] or other[1] <= one[0]


def assert_names_have_room(track, panel):
    for name, line in panel.blocks.items():
        left, right, _ = level(line)
        assert right - left >= max(9, 0.7 * len(name))
    assert sorted(caption.text for caption in panel.captions) == sorted(track.stations)
    for caption, (a, b) in product(panel.captions, pieces(panel)):
        (x, y), half = caption.at, len(caption.text) / 2
        apart = max(a[0], b[0]) <= x - half or min(a[0], b[0]) >= x + half
        assert apart or max(a[1], b[1]) <= y - 3 or min(a[1], b[1]) >= y + 3


def sound_panel(layout):
    panel, track = panel_for(layout), layout.track
    assert set(panel.blocks) == set(track.blocks)
    assert set(panel.legs) == {Port(n, port) for n, each in track.junctions.items() for port in each.ports}
    if not layout.panel:
        assert_places_are_whole(panel)
    assert_lines_are_schematic(panel)
    assert_track_is_joined(track, panel)
    assert_nothing_overlaps(track, panel)
    assert_names_have_room(track, panel)
    return panel


def size(panel):
    xs, ys = zip(*(point for line in lines(panel).values() for point in line), strict=True)
    return max(xs) - min(xs), max(ys) - min(ys)


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=ROOT, env=os.environ | environment, text=True)


@pytest.mark.parametrize("name", ["demo", "oval"])
def test_a_shipped_layout_has_a_sound_panel_of_its_own(name):
    layout = load_layout(name)
    assert layout.warnings == ()
    assert sound_panel(layout) is layout.panel
    assert crossings(layout.panel) == 0


@pytest.mark.parametrize("path", sorted(ROOT.glob("layouts/*.yaml")), ids=lambda path: path.stem)
def test_a_shipped_layout_without_its_panel_is_drawn_with_no_crossing(path):
    assert crossings(sound_panel(replace(load_layout(path), panel=None))) == 0


@pytest.mark.parametrize("name", RAILWAYS)
def test_a_usual_track_plan_has_no_crossing_and_its_station_tracks_lie_side_by_side_in_order(name):
    panel = sound_panel(RAILWAYS[name])
    assert crossings(panel) == 0
    for blocks in RAILWAYS[name].track.stations.values():
        for letter in "TU":
            if tracks := [level(panel.blocks[block]) for block in blocks if block[0] == letter]:
                assert len({track[:2] for track in tracks}) == 1
                steps = {below[2] - above[2] for above, below in pairwise(tracks)}
                assert steps in ({4}, {-4}) or (name == "scissors" and steps == {8})


def test_the_tracks_of_a_yard_with_two_fans_lie_in_the_order_of_their_numbers():
    panel = panel_for(replace(load_layout("yard"), panel=None))
    heights = [level(panel.blocks[f"Track {n}"])[2] for n in range(1, 10)]
    assert {below - above for above, below in pairwise(heights)} == {4}


@pytest.mark.parametrize("name", ["small ring", "ring with a reversing line", "ring with a branch"])
def test_a_ring_turns_only_twice(name):
    assert sum(a[0] == b[0] for a, b in pieces(panel_for(RAILWAYS[name]))) == 2


@pytest.mark.parametrize("name", ["scissors", "slip ladder", "slip ladder, other legs"])
def test_a_crossover_runs_straight_through_its_crossings(name):
    panel = panel_for(RAILWAYS[name])
    assert all(len(leg) == 2 for leg in panel.legs.values())


@pytest.mark.parametrize("name", ["terminus", "long names", "two blocks a track", "parts"])
def test_captions_keep_apart_and_close_to_their_stations(name):
    panel, stations = panel_for(RAILWAYS[name]), RAILWAYS[name].track.stations
    for one, other in combinations(panel.captions, 2):
        room = (len(one.text) + len(other.text)) / 2
        assert abs(one.at[0] - other.at[0]) >= room or abs(one.at[1] - other.at[1]) >= 3
    for caption in panel.captions:
        lefts, rights, heights = zip(*(level(panel.blocks[n]) for n in stations[caption.text]), strict=True)
        assert abs(caption.at[0] - (min(lefts) + max(rights)) / 2) <= 1
        assert min(abs(caption.at[1] - y) for y in heights) <= 6


@settings(max_examples=200)
@given(tangles())
def test_any_track_at_all_is_drawn_soundly(layout):
    with patch("stellwerk.drawing.drafts._MOST_DRAFTS", 2):  # any draft must be sound, and few are quick
        sound_panel(layout)


def test_random_railways_are_drawn_soundly_with_no_crossing():
    found = [crossings(sound_panel(parse(random_layout(seed, size=3 + seed % 28)))) for seed in range(56)]
    assert not any(found)


@pytest.mark.parametrize(("seed", "blocks"), [(1, 24), (107, 26)])
def test_a_ring_grows_taller_to_make_room_for_a_station(seed, blocks):
    assert crossings(sound_panel(parse(random_layout(seed, size=blocks)))) == 0


@pytest.mark.parametrize(
    "links",
    [
        pytest.param("A.b A.a", id="block linked to itself"),
        pytest.param("A.b B.b, B.a C.a", id="blocks either way round"),
        pytest.param("A.b B.a, B.b A.a", id="ring of two"),
        pytest.param("A.b W.toe, W.straight B.a, B.b W.diverging", id="reversing loop"),
        pytest.param("A.b W.toe, W.straight W.diverging", id="leg to its own leg"),
        pytest.param("A.b W.diverging, W.straight W.toe", id="leg to its own toe"),
        pytest.param("A.b W1.straight, W1.toe W2.toe, W2.diverging B.a", id="toe to toe, open legs"),
        pytest.param("A.b W1.toe, W1.straight W2.straight, W1.diverging W2.diverging", id="leg to leg"),
        pytest.param("A.b X.a1, X.b1 A.a, B.b X.a2, X.b2 C.a", id="slip on a ring"),
        pytest.param("A.b B.a, C.b D.a, E.a E.b", id="unconnected parts"),
    ],
)
def test_odd_track_is_drawn_soundly(links):
    sound_panel(plan(links))


def test_station_tracks_lie_side_by_side_in_the_order_of_the_file_under_their_caption():
    panel = panel_for(load_layout(ROOT / "tests/data/halt.yaml"))
    left, right, y = level(panel.blocks["Track 1"])
    assert level(panel.blocks["Track 2"]) == (left, right, y + 4)
    assert panel.captions[0].at == ((left + right) // 2, y - 4)


@pytest.mark.parametrize(("track", "onward"), [("straight", "diverging"), ("diverging", "straight")])
def test_a_yard_on_a_ring_fans_out_without_a_crossing(track, onward):
    links, west, east = [f"L{n}.b L{n + 1}.a" for n in range(8)], "L8.b", "L0.a"
    for n in range(8):
        links += [f"{west} W{n}.toe", f"W{n}.{track} T{n}.a", f"T{n}.b We{n}.{track}", f"We{n}.toe {east}"]
        west, east = f"W{n}.{onward}", f"We{n}.{onward}"
    tracks = [f"T{n}" for n in range(9)]
    panel = sound_panel(plan(",".join([*links, f"{west} T8.a", f"T8.b {east}"]), Town=" ".join(tracks)))
    assert crossings(panel) == 0
    assert len({level(panel.blocks[name])[:2] for name in tracks}) == 1


def test_a_ring_has_half_of_its_blocks_on_each_side():
    panel = sound_panel(plan(",".join(f"B{n}.b B{(n + 1) % 8}.a" for n in range(8))))
    heights = [level(line)[2] for line in panel.blocks.values()]
    assert [heights.count(y) for y in set(heights)] == [4, 4]


def test_a_double_ring_with_crossovers_is_drawn_as_one_oval_inside_another():
    links = [f"{ring}{n}.b {ring}{n + 1}.a" for ring in "IO" for n in (0, 1, 3, 4)]
    links += ["I2.b W1.toe", "W1.straight I3.a", "O2.b W2.straight", "W2.toe O3.a"]
    links += ["O5.b W3.toe", "W3.straight O0.a", "I5.b W4.straight", "W4.toe I0.a"]
    links += ["W1.diverging W2.diverging", "W3.diverging W4.diverging"]
    panel = sound_panel(plan(",".join(links)))
    assert crossings(panel) == 0
    assert len({level(line)[2] for line in panel.blocks.values()}) == 4


def test_a_crossing_is_drawn_as_two_straight_lines():
    panel = sound_panel(plan("A.b X.a1, X.b1 B.a, C.b X.a2, X.b2 D.a"))
    one, other = (heading(*panel.legs[Port("X", port)][:2]) for port in ("a2", "b2"))
    assert one == (-other[0], -other[1])


def test_a_long_line_is_folded_to_the_shape_of_a_window():
    panel = sound_panel(parse(long_line(160)))
    width, height = size(panel)
    assert 1.5 < width / height < 5
    assert crossings(panel) == 0


def test_the_drawing_is_the_same_in_every_process():
    code = """
from stellwerk.drawing import panel_for
from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from tests.support.networks import random_layout
for seed in range(6):
    print(panel_for(read_layout(Document(random_layout(seed, size=12), "plan.yaml"))))
"""
    assert python(code, PYTHONHASHSEED="1") == python(code, PYTHONHASHSEED="2") != ""


def test_a_hand_placed_panel_loads_no_graph_library():
    code = """
import sys
from stellwerk.drawing import panel_for
from stellwerk.files.layout import load_layout
panel_for(load_layout("demo"))
print(*sys.modules)
"""
    assert not {"networkx", "numpy"} & set(python(code).split())
