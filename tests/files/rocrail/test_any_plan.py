"""Whatever a Rocrail plan holds, it is refused in a sentence or imports to a sound layout."""

import random
import re

import pytest

from stellwerk.files.importing import import_source
from stellwerk.model.errors import UserError
from stellwerk.model.track import Port
from tests.support.rocrail import ORIS, block, imported, plan, routes, tag

KINDS = {
    "tk": ["straight"] * 6 + ["curve"] * 4 + ["dir", "buffer", "connector", "concurveleft", "tracknr", "odd"],
    "sw": [
        "left",
        "right",
        "twoway",
        "threeway",
        "crossing",
        "dcrossing",
        "ccrossing",
        "decoupler",
        "accessory",
    ],
}
TAGS = ["tk"] * 12 + ["sw"] * 6 + ["fb", "fb", "sg", "bk", "bk", "sb", "seltab", "co", "tt", "tx", "lc", "st"]
IDS = [
    "",
    "1",
    "007",
    "NO",
    "<<",
    "a.b",
    "t1",
    "Block 1",
    "1/2",
    " x ",
    "ä" * 300,
    "a\u2028b",
    "none",
    "{}",
    "#",
]
NUMBERS = [0, 1, 1, 2, 3, 10, 40, -1, 200, 10**6, "x", "2.5"]
NAMING = ["locid", "blockid", "bka", "bkb", "signal", "signalR", "fbOcc", "counterpartid", "text"]
COUNTING = ["addr", "addr1", "port1", "addr2", "tknr", "accnr", "len", "spcnt", "V_max", "nrtracks", "maxkmh"]
FLAGS = ["dir", "smallsymbol", "rectcrossing", "curve", "bkaside", "bkbside", "inv"]


def random_plan(seed):
    chance = random.Random(seed)
    size, entries = chance.randint(1, 9), []
    for n in range(chance.randint(0, 2 * size * size)):
        name = chance.choice(TAGS)
        keys = {
            "id": chance.choice([*IDS, *[f"n{n}"] * 15]),
            "x": chance.randrange(size),
            "y": chance.randrange(size),
            "z": chance.choice([0] * 9 + [1]),
            "ori": chance.choice([*ORIS, "west", "east"]),
            "type": chance.choice(KINDS.get(name, [""])),
            "swtype": chance.choice(["raster", "", "", ""]),
            "subtype": chance.choice(["subleft", "subright", "", ""]),
            **{key: chance.choice(IDS) for key in chance.sample(NAMING, 4)},
            **{key: chance.choice(NUMBERS) for key in chance.sample(COUNTING, 7)},
            **{key: chance.random() < 0.5 for key in FLAGS},
        }
        entries.append(tag(name, tag("fbevent", id=chance.choice(IDS)), **keys))
    return plan(*entries, scale=chance.choice(NUMBERS), title=chance.choice(IDS))


def assert_drawn_without_gaps(layout):
    ends = {port: line[-1] for port, line in layout.panel.legs.items()}
    for name, line in layout.panel.blocks.items():
        ends[Port(name, "a")], ends[Port(name, "b")] = line[0], line[-1]
    assert all(ends[near] == ends[far] for near, far in layout.track.links.items())


@pytest.mark.parametrize("seed", range(100))
def test_random_tiles_import_to_a_layout_that_passes_check(tmp_path, seed):
    layout, _ = imported(tmp_path, random_plan(seed), split_slips=seed % 2)
    assert_drawn_without_gaps(layout)


def test_thousands_of_tiles(tmp_path):
    """A line of 250 passing loops."""
    entries = []
    for n in range(250):
        x = 12 * n
        entries += [block(f"L{n}", x, 0), block(f"A{n}", x + 6, 0), block(f"B{n}", x + 6, 1)]
        entries += [
            tag("sw", id=f"W{n}", type="right", x=x + 2),
            tag("sw", id=f"E{n}", type="left", x=x + 11),
        ]
        entries += [
            tag("tk", type="curve", x=x + dx, y=1, ori=ori) for dx, ori in ((2, "east"), (11, "south"))
        ]
        entries += [tag("tk", x=x + dx, y=y) for dx in (3, 4, 5, 8, 9, 10) for y in (0, 1)]
    found = routes(imported(tmp_path, plan(*entries))[0])
    assert len(found) == 250 * 8 - 4 and "B7.b L8.a E7/" in found


TEXT = '<?xml version="1.0" encoding="UTF-8"?>\n' + plan(block("Süd", 0, 0), block("B", 2, 0), pwd="PWD")


@pytest.mark.parametrize(
    "raw",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TEXT.encode().replace(b"PWD", b"C:\\J\xfcrgen\\M\xe4rklin\\\x81"),
        TEXT.replace("UTF-8", "no-such-encoding").replace("\n", "\r\n"),
        TEXT.replace("ü", "u\u0308").replace("PWD", "Tom & Jerry\x01"),
        TEXT.replace("ü", "&uuml;"),
        "\n" + TEXT.replace("?>", "?><!DOCTYPE plan SYSTEM 'plan.dtd'>"),
        TEXT.upper().replace("SÜD", "Süd"),
    ],
    ids=range(11),
)
def test_tolerant_reading(tmp_path, raw):
    assert routes(imported(tmp_path, raw)[0]) == {"Süd.b B.a", "B.a Süd.b"}


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
REFUSED = {
    "line 1: this is not valid XML": lambda: "",
    "line 3: this is not valid XML: mismatched tag": lambda: "<plan>\n<tklist>\n</plan>",
    "begins with <html>": lambda: "<html/>",
    "Import the file of each module": lambda: "<modplan/>",
    "line 2: a DOCTYPE that": lambda: f'\n<!DOCTYPE plan [<!ENTITY e0 "ha">{LAUGHS}]><plan title="&e9;"/>',
    "a DOCTYPE that": lambda: '<!DOCTYPE plan [<!ENTITY e SYSTEM "other.txt">]><plan>&e;</plan>',
    "nested more than 30 deep": lambda: "<plan>" * 100_000,
    "more than 50,000 elements": lambda: plan("<tk/>" * 50_001),
    "or 200,000 tags": lambda: plan(tag("st", "<swcmd/>" * 200_000)),
    "longer than 3 MB": lambda: plan(title="x" * 5_000_000),
    "larger than 20 MB": lambda: plan(" " * 20_000_000),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_refused(tmp_path, cause):
    path = tmp_path / "plan.xml"
    path.write_text(REFUSED[cause]())
    with pytest.raises(UserError, match=f"^{re.escape(str(path))}.*{cause}"):
        import_source(path)
