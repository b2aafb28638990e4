"""The tools that select and lay track. Each turns the pointer's doings into one change of the draft."""

from collections.abc import Callable
from math import dist
from typing import NamedTuple

from stellwerk.desk import colours
from stellwerk.desk.editor.bench import Bench
from stellwerk.desk.editor.figures import thing_at, things_in
from stellwerk.desk.editor.painting import handles, paint_ghosts
from stellwerk.desk.editor.sheet import Sheet
from stellwerk.editing import arranging, laying
from stellwerk.editing.edit import Edit
from stellwerk.editing.lines import box_of, extent, on_grid, shifted
from stellwerk.editing.plan import Thing
from stellwerk.editing.routing import Anchor, anchor_at, route
from stellwerk.language import tr
from stellwerk.model.panel import Point, Polyline


class Pointer(NamedTuple):
    at: Point
    reach: float  # how far a click may miss, in grid units
    adding: bool = False  # Shift or Ctrl is held


class Tool:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.pointer: Pointer | None = None
        self.pressed: Pointer | None = None

    def hint(self) -> str:
        raise NotImplementedError

    def can_drag(self) -> bool:
        """Whether a drag that began now would do more than a click."""
        return False

    def press(self, pointer: Pointer) -> None:
        self.pressed = self.pointer = pointer

    def move(self, pointer: Pointer) -> None:
        self.pointer = pointer

    def release(self, pointer: Pointer) -> None:
        self.move(pointer)
        if pressed := self.pressed:
            self.finish(pressed, pointer)
        self.pressed = None

    def finish(self, pressed: Pointer, pointer: Pointer) -> None:
        raise NotImplementedError

    def paint(self, sheet: Sheet, pointer: Pointer) -> None:
        raise NotImplementedError

    def cancel(self) -> bool:
        """Whether anything was under way."""
        busy, self.pressed = self.pressed is not None, None
        return busy

    def turn(self, how: arranging.Move) -> bool:
        """Whether the tool holds something that it has turned."""
        return False

    def make(self, action: Callable[[Edit], Thing | list[Thing]]) -> None:
        if made := self.bench.change(action):
            self.bench.select([made] if isinstance(made, Thing) else made)


def dragged(pressed: Pointer, pointer: Pointer) -> bool:
    return dist(pressed.at, pointer.at) > pointer.reach / 2


class Select(Tool):
    _corner: Point | None = None
    _held: Thing | None = None

    def hint(self) -> str:
        if self.bench.selection:
            return tr("Drag to move, or drag a square to reshape. R turns, M mirrors and Del deletes.")
        return tr("Click a thing, or drag a frame round several. The wheel zooms; the right button pans.")

    def can_drag(self) -> bool:
        return True

    def press(self, pointer: Pointer) -> None:
        super().press(pointer)
        bench, plan = self.bench, self.bench.plan
        shapes = arranging.shapes_of(plan, bench.selection) if len(bench.selection) == 1 else {}
        corners = [(dist(c, pointer.at), c) for shape in shapes.values() for c in handles(shape)]
        self._corner = min(corners)[1] if corners and min(corners)[0] <= pointer.reach else None
        held = self._held = None if self._corner else thing_at(plan, pointer.at, pointer.reach)
        if held and pointer.adding:
            others = [thing for thing in bench.selection if thing != held]
            bench.select(others if held in bench.selection else [*others, held])
        elif held and held not in bench.selection:
            bench.select([held])

    def finish(self, pressed: Pointer, pointer: Pointer) -> None:
        bench, corner = self.bench, self._corner
        if not dragged(pressed, pointer):
            if not (pointer.adding or corner):
                bench.select([self._held] if self._held else [])
        elif corner and bench.selection:
            bench.change(
                lambda edit: arranging.reshape(edit, bench.selection[0].name, corner, self._goal(pointer))
            )
        elif self._held:
            bench.change(lambda edit: arranging.move(edit, bench.selection, self._shift(pressed, pointer)))
        else:
            framed = things_in(bench.plan, box_of((pressed.at, pointer.at)))
            bench.select([*bench.selection * pointer.adding, *framed])

    def paint(self, sheet: Sheet, pointer: Pointer) -> None:
        plan, chosen = self.bench.plan, self.bench.selection
        if not (self.pressed and dragged(self.pressed, pointer)):
            return
        if self._corner and chosen:
            paint_ghosts(
                sheet, arranging.reshaped(plan, chosen[0].name, self._corner, self._goal(pointer)).values()
            )
        elif self._held:
            by = self._shift(self.pressed, pointer)
            sheet.painter.translate(by[0] * sheet.lens.zoom, by[1] * sheet.lens.zoom)
            paint_ghosts(sheet, arranging.shapes_of(plan, chosen).values())
            for caption in (plan.captions.get(t.name) for t in chosen if t.section == "captions"):
                if caption:
                    sheet.text(caption.at, caption.text, colours.ACCENT, 16, bold=True)
        else:
            (x0, y0), (x1, y1) = self.pressed.at, pointer.at
            sheet.lines([((x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0))], colours.ACCENT, 1, dashed=True)

    def _goal(self, pointer: Pointer) -> Point:
        plan = self.bench.plan
        end = plan.end_at(pointer.at, pointer.reach)
        return plan.ends[end] if end else on_grid(pointer.at)

    def _shift(self, pressed: Pointer, pointer: Pointer) -> Point:
        """In whole steps, unless an end comes near an open end that lies between them."""
        plan, by = self.bench.plan, on_grid(shifted(pointer.at, pressed.at, -1))
        shapes = arranging.shapes_of(plan, self.bench.selection)
        if len(shapes) > 4:
            return by
        others = [port for port in plan.open_ends if port.element not in shapes]
        for end in (line[-1] for shape in shapes.values() for line in shape.ways_out.values()):
            if port := plan.end_at(shifted(end, by), 0.75, others):
                return shifted(plan.ends[port], end, -1)
        return by


class Track(Tool):
    """A drag lays a line, and so do two clicks that begin off the track. A click on a block selects it."""

    _start: Anchor | None = None
    _trail: Polyline = ()
    _second_click = False

    def hint(self) -> str:
        if self._start:
            return tr(
                "End on an open end to link, or on a block to join it. Swing out and back for a passing loop."
            )
        return tr("Drag to lay track. Begin on a block to branch off with points; cross one for a crossing.")

    def can_drag(self) -> bool:
        return self._start is None

    def press(self, pointer: Pointer) -> None:
        super().press(pointer)
        self._second_click = self._start is not None
        if self._start is None:
            self._begin(pointer)

    def move(self, pointer: Pointer) -> None:
        super().move(pointer)
        if self._second_click and self.pressed and dragged(self.pressed, pointer):
            self._begin(self.pressed)
        if self._start:
            self._trail += (pointer.at,)

    def finish(self, pressed: Pointer, pointer: Pointer) -> None:
        start, end = self._start, anchor_at(self.bench.plan, pointer.at, pointer.reach)
        if start is None or start.point == end.point:
            if start and start.block:
                self._start = None
                self.bench.select(filter(None, [thing_at(self.bench.plan, pointer.at, pointer.reach)]))
            return
        self._start = None
        if line := route(start, end, self._trail):
            self.make(lambda edit: laying.lay(edit, line, start, end))
        else:
            self.bench.tell(tr("That would lie on top of other track. Swing out to one side."), True)

    def cancel(self) -> bool:
        busy, self._start = self._start is not None, None
        return super().cancel() or busy

    def paint(self, sheet: Sheet, pointer: Pointer) -> None:
        plan = self.bench.plan
        end = anchor_at(plan, pointer.at, pointer.reach)
        if self._start and (line := route(self._start, end, self._trail)):
            sheet.lines([line], colours.ACCENT, sheet.track)
            for point in laying.crossings_on(plan, line):
                sheet.square(point, 6, colours.ACCENT, colours.PANEL)
            metres = f"{extent(line) * laying.METRES_A_STEP:.0f} m"
            sheet.text(shifted(end.point, (0, -22 / sheet.lens.zoom)), metres, colours.ACCENT, bold=True)
        for anchor in filter(None, (self._start, end)):
            if anchor.block:
                sheet.square(anchor.point, 6, colours.ACCENT, colours.PANEL)
            else:
                sheet.dot(anchor.point, 7 if anchor.heading else 4, colours.ACCENT, colours.DARK_ACCENT)

    def _begin(self, pointer: Pointer) -> None:
        self._start, self._trail = anchor_at(self.bench.plan, pointer.at, pointer.reach), ()
        self._second_click = False
