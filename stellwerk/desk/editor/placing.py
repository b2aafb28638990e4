"""The tools that put something down with a click."""

from collections.abc import Callable
from math import dist

from stellwerk.desk import colours
from stellwerk.desk.editor.bench import Bench
from stellwerk.desk.editor.figures import beside, body, nearer_end
from stellwerk.desk.editor.painting import paint_ghosts, paint_signal, paint_train
from stellwerk.desk.editor.sheet import Sheet
from stellwerk.desk.editor.tools import Pointer, Tool
from stellwerk.editing import clipboard, equipping, laying
from stellwerk.editing.arranging import Move, mirror
from stellwerk.editing.edit import Edit
from stellwerk.editing.lines import nearest, on_grid, shifted
from stellwerk.editing.plan import Plan, Thing
from stellwerk.editing.routing import Anchor, anchor_at
from stellwerk.editing.shapes import Shape
from stellwerk.language import tr
from stellwerk.model.panel import Point, Polyline
from stellwerk.model.track import Port

_WIDE = 1.5  # grid units by which a click beside a block still means it


class _Stamp(Tool):
    """On a block it cuts itself in. Elsewhere it clings to an open end, or lies on the grid."""

    shape: Shape
    _turns = 0

    def turn(self, how: Move) -> bool:
        """Through the four ways in which it can lie along level track."""
        self._turns += how is not mirror
        across = how is not mirror and self._turns % 2
        self.shape = self.shape.mapped((lambda p: (p[0], -p[1])) if across else mirror)
        return True

    def finish(self, pressed: Pointer, pointer: Pointer) -> None:
        anchor = anchor_at(self.bench.plan, pointer.at, pointer.reach)
        if anchor.block:
            line = self._branch(anchor)
            start = anchor if line[0] == anchor.point else Anchor(line[0])
            self.make(lambda edit: laying.lay(edit, line, start, Anchor(line[-1])))
        else:
            self.make(lambda edit: laying.add_element(edit, self._placed(anchor)))

    def paint(self, sheet: Sheet, pointer: Pointer) -> None:
        anchor = anchor_at(self.bench.plan, pointer.at, pointer.reach)
        paint_ghosts(
            sheet, [Shape("blocks", (self._branch(anchor),)) if anchor.block else self._placed(anchor)]
        )

    def _branch(self, anchor: Anchor) -> Polyline:
        lines = self.shape.lines
        line = lines[2] if len(lines) == 3 else (lines[1][-1], lines[3][-1])
        if anchor.heading and anchor.heading[0] and anchor.heading[1]:  # off a slanting block, it runs level
            line = ((0, 0), (line[-1][0], 0)) if len(lines) == 3 else ((-2, 0), (2, 0))
        return tuple(shifted(point, anchor.point) for point in line)

    def _placed(self, anchor: Anchor) -> Shape:
        grip: Point = (0, 0)
        if way := anchor.heading:
            port = min(
                self.shape.ways_out, key=lambda port: dist(self.shape.outwards(port), (-way[0], -way[1]))
            )
            grip = self.shape.ways_out[port][-1]
        return self.shape.mapped(lambda point: shifted(shifted(point, grip, -1), anchor.point))


class Points(_Stamp):
    shape = Shape("points", (((0, 0), (-1, 0)), ((0, 0), (4, 0)), ((0, 0), (3, 3), (4, 3))))

    def hint(self) -> str:
        return tr("Click a block, an open end or the grid to lay points. R turns them first.")


class Crossing(_Stamp):
    shape = Shape("crossings", tuple(((0, 0), end) for end in ((-2, 0), (-2, -2), (2, 0), (2, 2))))

    def hint(self) -> str:
        return tr("Click to lay a crossing. R turns it first, and the side panel makes it a slip.")


class _AtBlockEnd(Tool):
    def end(self, pointer: Pointer) -> Port | None:
        return nearer_end(self.bench.plan, pointer.at, pointer.reach + _WIDE)


class Signal(_AtBlockEnd):
    def hint(self) -> str:
        return tr("Click near the end of a block. The signal governs the trains that leave by that end.")

    def finish(self, pressed: Pointer, pointer: Pointer) -> None:
        if end := self.end(pointer):
            self.make(lambda edit: equipping.add_signal(edit, end))

    def paint(self, sheet: Sheet, pointer: Pointer) -> None:
        if end := self.end(pointer):
            paint_signal(sheet, self.bench.plan, end, colours.ACCENT)


class Train(_AtBlockEnd):
    def hint(self) -> str:
        return tr("Click a block to place a train with its loco. It faces the nearer end.")

    def finish(self, pressed: Pointer, pointer: Pointer) -> None:
        if end := self.end(pointer):
            self.make(lambda edit: equipping.add_train(edit, end))

    def paint(self, sheet: Sheet, pointer: Pointer) -> None:
        plan = self.bench.plan
        if (end := self.end(pointer)) and all(port.element != end.element for port in plan.trains.values()):
            paint_train(sheet, body(plan, end, "40"), colours.ACCENT)


class Divide(Tool):
    def hint(self) -> str:
        return tr("Click a block to divide it in two, or the joint between two blocks to make them one.")

    def finish(self, pressed: Pointer, pointer: Pointer) -> None:
        point, _, block = anchor_at(self.bench.plan, pointer.at, pointer.reach)
        if joint := laying.joint_at(self.bench.plan, pointer.at, pointer.reach):
            self.make(lambda edit: laying.join(edit, joint))
        elif block:
            self.make(lambda edit: laying.divide(edit, block, point))

    def paint(self, sheet: Sheet, pointer: Pointer) -> None:
        point, _, block = anchor_at(self.bench.plan, pointer.at, pointer.reach)
        if joint := laying.joint_at(self.bench.plan, pointer.at, pointer.reach):
            sheet.dot(self.bench.plan.ends[joint], 8, colours.ACCENT)
        elif block:
            along = nearest(line := self.bench.plan.shapes[block].lines[0], point)[1]
            sheet.lines([(beside(line, along, 1), beside(line, along, -1))], colours.ACCENT, 3)


class Link(Tool):
    _first: Port | None = None

    def hint(self) -> str:
        if self._first:
            return tr("Now click the open end that {port} leads to.", port=self._first)
        return tr(
            "Click two open ends to link them without drawing the track between, as for a hidden return."
        )

    def press(self, pointer: Pointer) -> None:
        super().press(pointer)
        if self._first not in self.bench.plan.open_ends:
            self._first = self._end(pointer)

    def finish(self, pressed: Pointer, pointer: Pointer) -> None:
        if (first := self._first) and (second := self._end(pointer)) and second != first:
            self._first = None
            self.bench.change(lambda edit: edit.link(first, second))

    def cancel(self) -> bool:
        busy, self._first = self._first is not None, None
        return super().cancel() or busy

    def paint(self, sheet: Sheet, pointer: Pointer) -> None:
        ends = self.bench.plan.open_ends
        if self._first and self._first in ends:
            sheet.lines([(ends[self._first], pointer.at)], colours.VIOLET, 1.5, dashed=True)
        if end := self._end(pointer):
            sheet.dot(ends[end], 7, colours.VIOLET)

    def _end(self, pointer: Pointer) -> Port | None:
        return self.bench.plan.end_at(pointer.at, pointer.reach * 2)


class Caption(Tool):
    def hint(self) -> str:
        return tr("Click where a caption should stand, such as the name of a station.")

    def finish(self, pressed: Pointer, pointer: Pointer) -> None:
        self.make(lambda edit: equipping.add_caption(edit, on_grid(pointer.at)))

    def paint(self, sheet: Sheet, pointer: Pointer) -> None:
        sheet.text(on_grid(pointer.at), tr("Caption"), colours.ACCENT, 16, bold=True)


class Paste(Tool):
    def __init__(self, bench: Bench, copy: Plan, done: Callable[[], None]) -> None:
        super().__init__(bench)
        self._copy, self._middle, self._done = copy, clipboard.middle(copy), done

    def hint(self) -> str:
        return tr("Click where the copy should lie. Esc drops it.")

    def finish(self, pressed: Pointer, pointer: Pointer) -> None:
        def paste(edit: Edit) -> list[Thing]:
            return clipboard.paste(edit, self._copy, self._shift(pointer))

        self.make(paste)
        self._done()

    def paint(self, sheet: Sheet, pointer: Pointer) -> None:
        sheet.painter.translate(*(by * sheet.lens.zoom for by in self._shift(pointer)))
        paint_ghosts(sheet, self._copy.shapes.values())

    def _shift(self, pointer: Pointer) -> Point:
        return shifted(on_grid(pointer.at), self._middle, -1)
