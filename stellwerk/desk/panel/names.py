"""Places the names of stations, blocks, points and signals so that none touches another or the track."""

from collections.abc import Iterator
from itertools import chain, islice, product, tee
from time import monotonic
from typing import NamedTuple

from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.geometry import Box, Grid, Pose, length, longest_piece, pose_at
from stellwerk.desk.panel.lettering import Style, measure, text_size
from stellwerk.desk.panel.plan import SIGNAL_LENGTH, Plan, Target
from stellwerk.model.panel import Point

# Who chooses first.
_RANK = (Style.CAPTION, Style.BLOCK, Style.SIGNAL, Style.POINTS, Style.UNCOUPLER, Style.SENSOR)
_FROM_SCALE = {
    Style.CAPTION: 0.0,
    Style.BLOCK: 5.0,
    Style.POINTS: 6.0,
    Style.SIGNAL: 8.0,
    Style.UNCOUPLER: 9.0,
    Style.SENSOR: 12.0,
}
_SHARES = (0.5, 0.58, 0.42, 0.66, 0.34, 0.78, 0.22)  # of the way along a block
_APART = 1.0  # heights of a name between it and the next, where there is the room
_SLICE = 0.03  # s
_REACH = 200  # pixels: no name lies further from what it names


class Label(NamedTuple):
    """Text that has found its place. The box is in grid units."""

    box: Box
    text: str
    style: Style
    target: Target | None = None
    pointer: Point | None = None  # a line leads from the label to here


class _Name(NamedTuple):
    rank: int
    text: str


def beside(pose: Pose, gap: float, width: float, height: float) -> tuple[Box, Box]:
    """The boxes on both sides of a line, ``gap`` from it; the upper one first."""
    away = gap + (abs(pose.dy) * width + abs(pose.dx) * height) / 2
    upper, lower = sorted((pose.point(0, away), pose.point(0, -away)), key=lambda point: point[1])
    return Box.centred(upper, width, height), Box.centred(lower, width, height)


class Names:
    """Names are placed as they come into sight, so a zoom costs what is on the screen and no more.

    A name with no room at this zoom is left out.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._anchors: dict[Style, Grid[_Name]] = {style: Grid() for style in _RANK[1:]}
        for name in plan.layout.track.elements:
            self._add(Style.BLOCK if name in plan.blocks else Style.POINTS, name, plan.centre(name))
        symbols = {Style.SIGNAL: plan.signals, Style.UNCOUPLER: plan.uncouplers, Style.SENSOR: plan.counters}
        for style, poses in symbols.items():
            for name, pose in poses.items():
                self._add(style, name, pose.point())
        self._scale = 0.0
        self._tried: set[_Name] = set()
        self._captions: list[Label] = []
        self._placed: Grid[Label] = Grid()

    def arrange(self, sight: Box, scale: float) -> bool:
        """Whether all are placed. If that takes too long, it is to be called again."""
        deadline = monotonic() + _SLICE
        if scale != self._scale:
            self._scale, self._tried, self._placed = scale, set(), Grid()
            self._place_captions()
        near = Box.around(sight[:2], sight[2:], margin=_REACH / scale)
        grids = (grid for style, grid in self._anchors.items() if scale >= _FROM_SCALE[style])
        for name in sorted({name for grid in grids for name in grid.within(near)} - self._tried):
            give_way()
            self._tried.add(name)
            self._place(name.text, _RANK[name.rank])
            if monotonic() > deadline:
                return False
        return True

    def within(self, box: Box) -> set[Label]:
        if self._scale < _FROM_SCALE[Style.BLOCK]:
            return {label for label in self._captions if label.box.meets(box)}
        return set(self._placed.within(box))

    def _add(self, style: Style, name: str, at: Point) -> None:
        self._anchors[style].add(Box.around(at), _Name(_RANK.index(style), name))

    def _size(self, text: str, style: Style) -> tuple[float, float]:
        _, width, height = measure(text, style, text_size(self._scale))
        return width / self._scale, height / self._scale

    def _place_captions(self) -> None:
        self._captions = []
        for caption in self._plan.captions:
            give_way()
            width, height = self._size(caption.text, Style.CAPTION)
            x, y = caption.at
            lifts = (max(0.0, height / 2 - 0.9), height, -height)  # a large one grows away from its station
            boxes = (Box.centred((x, y - lift), width, height) for lift in lifts)
            if label := self._settle(boxes, caption.text, Style.CAPTION, None):
                self._captions.append(label)

    def _place(self, name: str, style: Style) -> None:
        target = None
        if style is Style.SIGNAL:
            target = Target("signal", name, self._plan.layout.signals[name].at.element)
        elif style in (Style.BLOCK, Style.POINTS):
            target = Target("element", name, name)
        first, boxes = tee(self._choices(name, style, *self._size(name, style)))
        # A signal's name belongs at its foot, and a block's above it, more than either needs room.
        good = {Style.SIGNAL: 0, Style.BLOCK: len(_SHARES)}.get(style)
        roomy = filter(self._stands_apart, islice(first, good))
        self._settle(chain(roomy, boxes), name, style, target)

    def _stands_apart(self, box: Box) -> bool:
        """From other names, and from the foot of a signal, where that one's name is yet to come."""
        apart = _APART * (box.bottom - box.top)
        room = Box(box.left - apart, box.top - apart / 4, box.right + apart, box.bottom + apart / 4)
        shown = self._scale >= _FROM_SCALE[Style.SIGNAL]
        near = self._anchors[Style.SIGNAL].within(Box.around(room[:2], room[2:], margin=3 * SIGNAL_LENGTH))
        feet = (next(self._choices(s.text, Style.SIGNAL, *self._size(s.text, Style.SIGNAL))) for s in near)
        return self._placed.is_free(room) and not (shown and any(foot.meets(room) for foot in feet))

    def _settle(self, boxes: Iterator[Box], text: str, style: Style, target: Target | None) -> Label | None:
        for box in boxes:
            if self._plan.drawn.is_free(box) and self._placed.is_free(box):
                self._placed.add(box, label := Label(box, text, style, target))
                return label
        return None

    def _choices(self, name: str, style: Style, width: float, height: float) -> Iterator[Box]:
        plan = self._plan
        if style is Style.BLOCK:
            line = longest_piece(plan.blocks[name])
            whole = length(line)
            poses = [pose_at(line, share * whole) for share in _SHARES]
            for side, gap in ((0, 0.66), (0, 0.4), (1, 0.66), (0, 0.95), (1, 0.95), (1, 0.4)):
                yield from (beside(pose, gap, width, height)[side] for pose in poses)
        elif style is Style.SIGNAL:
            top = plan.signals[name]
            along = (abs(top.dx) * width + abs(top.dy) * height) / 2
            yield Box.centred(top.point(-SIGNAL_LENGTH - 0.15 - along, 0.1), width, height)
            yield Box.centred(top.point(0.2 + along), width, height)
            yield from beside(Pose(*top.point(-SIGNAL_LENGTH / 2), top.dx, top.dy), 0.5, width, height)
        elif style is Style.UNCOUPLER:
            yield from beside(plan.uncouplers[name], 0.9, width, height)[::-1]
        elif style is Style.SENSOR:
            at = plan.counters[name]
            for ahead, side, gap in product((0.0, -width / 2, width / 2), (0, 1), (1.0, 1.3)):
                yield beside(Pose(*at.point(ahead), at.dx, at.dy), gap, width, height)[side]
        else:
            pose = pose_at(plan.lines(name)[0], 0.0)
            for gap, ahead in product((0.85, 0.45), (0.0, 0.8, -0.8, 1.6, -1.6)):
                yield from beside(Pose(*pose.point(ahead), pose.dx, pose.dy), gap, width, height)
