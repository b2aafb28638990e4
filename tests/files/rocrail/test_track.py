"""The track that the tiles of a Rocrail plan give."""

import pytest

from tests.support.rocrail import ORIS, block, imported, plan, routes, tag, track


def turned(entries, turns, size=12):
    """Each is (tag, keys, x, y, width, height, ori), and the whole page turns anticlockwise."""
    for name, keys, x, y, width, height, ori in entries:
        for _ in range(turns):
            x, y, width, height, ori = y, size - x - width, height, width, (ori + 1) % 4
        yield tag(name, **keys, x=x, y=y, ori=ORIS[ori])


def surrounded(keys, cells, north, south):
    """A switch at 5, 5 with a block on each side. Those above and below lie in the given columns."""
    small = {"smallsymbol": True}
    return [
        ("sw", {"id": "X", **keys}, 5, 5, cells, 1, 0),
        ("bk", {"id": "W", **small}, 3, 5, 2, 1, 2),
        ("bk", {"id": "E", **small}, 5 + cells, 5, 2, 1, 0),
        ("bk", {"id": "N", **small}, 5 + north, 3, 1, 2, 1),
        ("bk", {"id": "S", **small}, 5 + south, 6, 1, 2, 3),
    ]


SLIP = {"type": "dcrossing", "addr1": 1, "addr2": 2}
RASTER = {"swtype": "raster"}


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize(
    ("keys", "cells", "north", "south", "ways"),
    [
        ({"type": "right"}, 1, 0, 0, "WE- WS/"),
        ({"type": "left", "dir": True}, 1, 0, 0, "EW- ES/"),
        ({"type": "twoway"}, 1, 0, 0, "EN- ES/"),
        ({"type": "threeway"}, 1, 0, 0, "EW-- ES/ EN-/"),
        ({"type": "right", **RASTER}, 1, 0, 1, "WE- WS/"),
        ({"type": "threeway", **RASTER}, 1, -1, -1, "EW-- ES/ EN-/"),
        ({"type": "crossing"}, 2, 1, 0, "WE NS"),
        ({"type": "crossing", "dir": True}, 2, 0, 1, "WE NS"),
        ({"type": "crossing", **RASTER}, 1, 1, -1, "WE NS"),
        ({"type": "crossing", "rectcrossing": True}, 1, 0, 0, "WE NS"),
        ({"type": "crossing", "rectcrossing": True, "port1": 1}, 1, 0, 0, "WE- NS- EN/ WS/"),
        ({"type": "crossing", "addr1": 1}, 2, 1, 0, "WE- NS- ES/ WN/"),
        ({"type": "ccrossing"}, 2, 0, 1, "NS"),
        (SLIP, 2, 1, 0, "WE- NS- ES/ WN/"),
        ({**SLIP, "dir": True}, 2, 0, 1, "WE- NS- WS/ EN/"),
        ({**SLIP, "subtype": "subleft"}, 2, 1, 0, "WE- NS- ES/"),
        ({**SLIP, "subtype": "subright"}, 2, 1, 0, "WE- NS- WN/"),
        ({**SLIP, "subtype": "subleft", "dir": True}, 2, 0, 1, "WE- NS- WS/"),
        ({**SLIP, "subtype": "subright", "dir": True}, 2, 0, 1, "WE- NS- EN/"),
        ({"type": "decoupler"}, 1, 0, 0, "WE"),
        ({"type": "accessory", "accnr": 41}, 4, 0, 0, "WE"),
        ({"type": "accessory", "accnr": 7}, 1, 0, 0, ""),
    ],
)
def test_each_switch_in_each_orientation(tmp_path, keys, cells, north, south, ways, turns):
    layout, _ = imported(tmp_path, plan(*turned(surrounded(keys, cells, north, south), turns)))
    wanted = set()
    for one, other, *lies in ways.split():
        points = [name + lie for name, lie in zip(("X", "X/2"), lies, strict=False)]
        wanted.add(" ".join([f"{one}.a", f"{other}.a", *points]))
        wanted.add(" ".join([f"{other}.a", f"{one}.a", *points[::-1]]))
    assert routes(layout) == wanted


@pytest.mark.parametrize(
    ("falling", "left", "right"), [(False, "S.a E.a", "W.a N.a"), (True, "S.a W.a", "E.a N.a")]
)
def test_a_split_slip_throws_its_motors_as_rocrail_does(tmp_path, falling, left, right):
    text = plan(*turned(surrounded({**SLIP, "dir": falling}, 2, int(not falling), int(falling)), 0))
    whole, remarks = imported(tmp_path, text)
    assert whole.track.junctions["X"].drive is None and "--split-slips" in remarks
    layout, _ = imported(tmp_path, text, split_slips=True)
    assert [layout.track.junctions[name].drive.address for name in ("X", "X/2")] == [1, 2]
    assert {f"{left} X/ X/2-", f"{right} X- X/2/", "S.a N.a X/ X/2/"} < routes(layout)
    assert len(routes(layout)) == 8


def test_two_raster_switches_make_a_crossover(tmp_path):
    ends = block("A", 0, 0), block("B", 3, 0), block("C", 1, 1), block("D", 4, 1)
    one = tag("sw", id="1", type="right", x=2, y=0, **RASTER)
    other = tag("sw", id="2", type="right", x=3, y=1, ori="east", **RASTER)
    assert "A.b D.a 1/ 2/" in routes(imported(tmp_path, plan(*ends, one, other))[0])


def test_no_route_ends_on_plain_track(tmp_path):
    layout, _ = imported(tmp_path, plan(block("A", 0, 0), block("B", 22, 0), track("  " + "-" * 20)))
    assert routes(layout) == {"A.b B.a", "B.a A.b"}
    assert [b.stop for b in layout.track.blocks.values()] == [True, True, False]


def route(start, leave, goal, enter):
    return tag("st", id="R", bka=start, bkaside=leave == "a", bkb=goal, bkbside=enter == "a")


@pytest.mark.parametrize(
    ("tiles", "listed", "wanted", "remark"),
    [
        (">-", "", {"A.b B.a"}, "one-way"),
        ("<<", route("B", "a", "A", "b"), {"B.a A.b"}, "one-way"),
        ("<-", route("A", "b", "B", "a"), {"A.b B.a", "B.a A.b"}, "runs against them: tk2_0_0."),
        ("<>", "", {"A.b B.a", "B.a A.b"}, "runs against them"),
        ("-|", route("A", "b", "B", "a"), set(), "do not follow its drawn track: R."),
        (">>", route("A", "b", "Gone", "a"), {"A.b B.a"}, "a block that it does not draw: R."),
    ],
)
def test_arrows_hold_unless_the_plan_contradicts_them(tmp_path, tiles, listed, wanted, remark):
    layout, remarks = imported(
        tmp_path, plan(block("A", 0, 0), block("B", 4, 0), track("  " + tiles), listed)
    )
    assert routes(layout) == wanted and remark in remarks


def test_staging_blocks_are_one_way_and_fiddle_yards_are_not(tmp_path):
    stage = tag("sb", tag("section", len=40), tag("section"), id="S", x=2, y=0, slen=50)
    parts = block("A", 0, 0), stage, tag("seltab", id="F", x=6, y=0, nrtracks=5), block("B", 11, 0)
    layout, _ = imported(tmp_path, plan(*parts))
    assert routes(layout) == {"A.b S.a", "S.b F.a", "F.b B.a", "B.a F.b"}
    assert layout.track.blocks["S"].length == pytest.approx(0.9 * 87)
    assert "F.a S.b" in routes(imported(tmp_path, plan(*parts, route("F", "a", "S", "b")))[0])


def connector(name, x, y, **keys):
    return tag("tk", **{"type": "connector", **keys}, id=name, x=x, y=y)


@pytest.mark.parametrize(
    ("near", "far", "other", "goal"),
    [
        ({}, {}, {}, "B"),
        ({"tknr": 5}, {}, {"tknr": 5}, "C"),
        ({"tknr": 12}, {"tknr": 12}, {"counterpartid": "near"}, "C"),
        ({}, {"tknr": 3, "type": "straight"}, {}, "C"),
        (
            {"type": "tracknr", "tknr": 2, "ori": "east"},
            {"type": "tracknr", "tknr": 2, "ori": "west"},
            {},
            "B",
        ),
    ],
)
def test_connectors_pair_across_gaps_and_levels(tmp_path, near, far, other, goal):
    layout, _ = imported(
        tmp_path,
        plan(
            *(block("A", 0, 0), block("B", 7, 0), block("C", 1, 0, z=3), tag("zlevel", z=3, title="Cellar")),
            connector("near", 2, 0, **near),
            connector("far", 6, 0, **{"ori": "east", **far}),
            connector("other", 0, 0, z=3, ori="east", **other),
        ),
    )
    assert routes(layout) == {f"A.b {goal}.a", f"{goal}.a A.b"}
    assert [caption.text for caption in layout.panel.captions] == ["Level 0", "Cellar"]
    assert not set(layout.panel.blocks["A"]) & set(layout.panel.blocks["C"])


def test_the_way_between_connectors_is_drawn_round_the_track(tmp_path):
    ends = connector("1", 0, 0, ori="east", tknr=9), connector("2", 3, 0, tknr=9)
    layout, _ = imported(tmp_path, plan(block("A", 1, 0), *ends))
    assert routes(layout) == {"A.a A.b", "A.b A.a"}
    assert max(abs(y - layout.panel.blocks["A"][0][1]) for _, y in layout.panel.blocks["t1"]) >= 4


def test_a_bridge_joins_nothing(tmp_path):
    tiles = [*surrounded({}, 1, 0, 0)[1:], ("tk", {"type": "tracknr", "tknr": 3}, 5, 5, 1, 1, 0)]
    layout, _ = imported(tmp_path, plan(*turned(tiles, 0)))
    assert routes(layout) == {"W.a E.a", "E.a W.a", "N.a S.a", "S.a N.a"} and not layout.track.junctions


def test_sensors_that_lie_across_the_track_are_turned(tmp_path):
    across = [*(tag("fb", id=f"s{y}", x=0, y=y) for y in (2, 3)), tag("fb", id="beside", x=1, y=2)]
    layout, remarks = imported(
        tmp_path, plan(block("A", 0, 0, ori="south"), block("B", 0, 4, ori="south"), *across)
    )
    assert routes(layout) == {"A.b B.a", "B.a A.b"} and "close the gap: s2, s3." in remarks


def test_a_ring_with_no_block_gets_one(tmp_path):
    layout, remarks = imported(tmp_path, plan(track("┌--┐", "└--┘")))
    assert routes(layout) == {"Block 1.a Block 1.b", "Block 1.b Block 1.a"} and "Block 1" in remarks


def test_what_is_left_out_is_named(tmp_path):
    layout, remarks = imported(
        tmp_path,
        plan(
            tag("tt", id="Disc", x=4, y=4),
            block("Secret", 0, 0, show=False),
            block("Far", 10**11, 0),
            tag("tk", id="Scrap", x=9, y=9),
            connector("Lonely", 20, 20),
        ),
    )
    assert list(layout.track.elements) == ["Block 1"]
    assert all(name in remarks for name in ("Disc", "Secret", "Far", "Scrap", "Lonely"))


TRAPS = [
    "007",
    "1.10",
    "NO",
    "null",
    "~",
    "10:00:05",
    "*a",
    "a: b",
    "a #b",
    "[x]",
    "a.b",
    "{}",
    '"',
    "a,\u00a0b",
]


def test_ids_stay_what_was_typed(tmp_path):
    layout, _ = imported(tmp_path, plan(*(block(name, 2 * n, 0) for n, name in enumerate(TRAPS))))
    assert list(layout.track.blocks) == TRAPS and len(routes(layout)) == 2 * (len(TRAPS) - 1)


def test_a_block_keeps_an_id_that_others_have_too(tmp_path):
    points = tag("sw", id="1", type="right", x=2, y=0), tag("sw", id="1/2", type="right", x=3, y=0)
    layout, remarks = imported(tmp_path, plan(*points, block("1", 0, 0), block("<<", 4, 0), block("", 6, 0)))
    assert "1.b <</2.a 1/3- 1/2-" in routes(layout) and "bk1" in layout.track.blocks and "1/3" in remarks
