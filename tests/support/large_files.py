"""Layouts of any size, and files beyond the limits, for tests and benchmarks."""

import io
import json
import zipfile

import yaml
from openpyxl import Workbook

HEADS = ["train", "place", "arrival", "departure"]
ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]\n" for n in range(9))
SHEET = "xl/worksheets/sheet1.xml"


def loops(elements, *, sensors=False, panel=False):
    """A ring of passing loops: three blocks and two points in each, with signals and ten trains."""
    plan = {"format": 1, "blocks": {}, "points": {}, "links": [], "signals": {}}
    drawn = {"blocks": {}, "points": {}}
    for n in range(elements // 5):
        line, main, loop, west, east = (f"{what} {n}" for what in ("Line", "Main", "Loop", "West", "East"))
        plan["blocks"] |= {
            line: {"length": 900, "speed": 120},
            main: {"length": "300 m", "station": f"Halt {n}", "platform": [40, 260]},
            loop: {"length": 300, "speed": 60, "station": f"Halt {n}"},
        }
        plan["points"] |= {name: {"diverging_speed": 60} for name in (west, east)}
        plan["links"] += [[f"East {(n - 1) % (elements // 5)}.toe", f"{line}.a"]]
        plan["links"] += [[f"{line}.b", f"{west}.toe"]]
        for block, leg in (main, "straight"), (loop, "diverging"):
            plan["links"] += [[f"{west}.{leg}", f"{block}.a"], [f"{block}.b", f"{east}.{leg}"]]
        plan["signals"] |= {f"Exit {block}": {"at": f"{block}.b"} for block in (main, loop)}
        x = 40 * n
        drawn["blocks"] |= {
            name: [[x + start, y], [x + start + 12, y]]
            for name, start, y in ((line, 0, 0), (main, 20, 0), (loop, 20, 3))
        }
        for name, toe, centre, legs in (west, 12, 17, 20), (east, 40, 35, 32):
            places = {"toe": (toe, 0), "centre": (centre, 0), "straight": (legs, 0), "diverging": (legs, 3)}
            drawn["points"][name] = {key: [x + dx, y] for key, (dx, y) in places.items()}
    if sensors:
        plan["sensors"] = {
            f"S{n}": {"covers": [name], "input": {"can": [n // 8, n % 8 + 1]}}
            for n, name in enumerate([*plan["blocks"], *plan["points"]])
        }
    plan["locos"] = {f"V{n}": {"address": n + 1, "max_speed": 100} for n in range(10)}
    plan["trains"] = {
        f"T{n}": {"loco": f"V{n}", "length": 80, "at": f"Main {n}", "facing": "b"} for n in range(10)
    }
    return plan | ({"panel": drawn} if panel else {})


def as_yaml(plan, flow=None):
    """``flow`` is true for brackets throughout, false for none, and None for the innermost."""
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(plan, Dumper=dumper, default_flow_style=flow, sort_keys=False)


def crowded(style, elements=50_001, size=19_900_000):
    """So many elements, half of them points, below as many links as make the file about that size."""
    blocks = range(elements - elements // 2)
    points = range(elements // 2)
    if style == "block":
        head, link = "format: 1\nlinks:\n", "- - B1.a\n  - B2.b\n"
        tail = "blocks:\n" + "".join(
            f"  B{n}:\n    length: 100\n    platform:\n    - 1\n    - 9\n" for n in blocks
        )
        tail += "points:\n" + "".join(f"  W{n}:  # it's [one\n    length: 20\n" for n in points)
    elif style == "lines":
        head, link = "format: 1\nlinks:\n", "  - [B1.a, B2.b]\n"
        tail = "Blocks:\n" + "".join(f"  B{n}: {{length: 100, platform: [1, 9]}}\n" for n in blocks)
        tail += "points: {" + ",\n  ".join(f"W{n}: {{drive: {{dcc: 1}}, length: 20}}" for n in points) + "}\n"
    else:
        head, link = '{"format": 1, "links": [', '["B1.a", "B2.b"], '
        sections = {
            "blocks": {f"B{n}, {{": {"length": 100, "platform": [1, 9]} for n in blocks},
            "points": {f"W{n}": {} for n in points},
        }
        tail = "], " + json.dumps(sections)[1:]
    return head + link * max(1, (size - len(tail)) // len(link)) + tail


def workbook(part, change):
    """A timetable's bytes, with one part of the archive changed."""
    book, saved, changed = Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(HEADS)
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return changed.getvalue()


def with_rows(rows):
    return workbook(SHEET, lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))


def entity_bomb():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    doctype = f'<!DOCTYPE worksheet [<!ENTITY e0 "ha">{entities}]>'.encode()
    return workbook(
        SHEET, lambda xml: doctype + xml[xml.index(b"<worksheet") :].replace(b"<row", b"&e9;<row")
    )


def understated(size):
    """Its styles unpack to that size, but the archive tells only of their true beginning."""
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(with_rows(b""))) as old,
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for member in old.infolist():
            with new.open(member.filename, "w") as part:
                part.write(old.read(member))
                for _ in range(size // 1_000_000 if member.filename == "xl/styles.xml" else 0):
                    part.write(b" " * 1_000_000)
            new.filelist[-1].file_size, new.filelist[-1].CRC = member.file_size, member.CRC
    return saved.getvalue()
