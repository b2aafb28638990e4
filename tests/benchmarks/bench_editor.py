"""One change to a layout of 2,000 elements, drawn again. Target: under 100 ms, which feels immediate."""

import tempfile
import time
from pathlib import Path
from statistics import median
from types import SimpleNamespace

from stellwerk.desk.display import application
from stellwerk.editing import arranging, equipping, references
from stellwerk.editing.draft import Draft
from stellwerk.editing.plan import Thing
from stellwerk.editing.problems import Verdict
from tests.editing.samples import drag

TARGET = 0.1  # s
LOOPS = 400  # of five elements


def passing_loops():
    blocks, points, links, lines, legs = [], [], [], [], []
    for n in range(LOOPS):
        x, y = n % 10 * 40, n // 10 * 10
        for name, start, end, down in (("L", 0, 10, 0), ("M", 15, 35, 0), ("N", 15, 35, 3)):
            blocks.append(f"  {name}{n}: {{length: 200}}")
            lines.append(f"    {name}{n}: {[[x + start, y + down], [x + end, y + down]]}")
        for name, centre, way, end, line in (
            ("U", x + 11, 1, "a", f"L{n}.b"),
            ("V", x + 39, -1, "b", f"L{(n + 1) % LOOPS}.a"),
        ):
            points.append(f"  {name}{n}: {{}}")
            ends = f"toe: {[centre - way, y]}, straight: {[centre + 4 * way, y]}"
            diverging = [[centre + 3 * way, y + 3], [centre + 4 * way, y + 3]]
            legs.append(f"    {name}{n}: {{centre: {[centre, y]}, {ends}, diverging: {diverging}}}")
            ports = {"toe": line, "straight": f"M{n}.{end}", "diverging": f"N{n}.{end}"}
            links += (f"  - [{name}{n}.{port}, {far}]" for port, far in ports.items())
    track = ["blocks:", *blocks, "points:", *points, "links:", *links]
    return "\n".join(["format: 1", *track, "panel:", "  blocks:", *lines, "  points:", *legs])


def timed(*steps):
    began = time.process_time()
    for step in steps:
        step()
    return time.process_time() - began


def main():
    application(offscreen=True)
    from PySide6.QtGui import QPainter, QPixmap

    from stellwerk.desk.editor.painting import paint_plan
    from stellwerk.desk.editor.sheet import Lens, Sheet

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "loops.yaml")).write_text(passing_loops())
        draft = Draft(path)

    def redraw():
        picture, bench = (
            QPixmap(890, 660),
            SimpleNamespace(plan=draft.plan, selection=(), verdict=Verdict((), None)),
        )
        with QPainter(picture) as painter:
            paint_plan(Sheet(painter, Lens()), bench, Lens().box(890, 660))
        return draft.modified

    block, missed = Thing("blocks", "M1"), False
    for name, change in {
        "a value": lambda: draft.change(lambda edit: equipping.set_value(edit, (*block.path, "speed"), "60")),
        "a passing loop": lambda: drag(draft, (19, 0), (25, -3), (31, 0)),
        "a move": lambda: draft.change(lambda edit: arranging.move(edit, [block], (0, 1))),
        "a new name": lambda: draft.change(lambda edit: references.rename(edit, block, "Middle")),
        "a deletion": lambda: draft.change(lambda edit: references.delete(edit, [block])),
    }.items():
        took = median((timed(change, redraw), draft.undo(), redraw())[0] for _ in range(5))
        missed |= took > TARGET
        print(f"{name}: {took * 1000:.0f} ms of CPU (target: under {TARGET * 1000:g} ms)")
    return missed


if __name__ == "__main__":
    raise SystemExit(main())
