"""Places the labels that come and go: trains, marks, and sentences at the element they are about."""

from collections.abc import Sequence
from math import dist, hypot
from typing import NamedTuple

from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.geometry import Box, Grid, Pose
from stellwerk.desk.panel.lettering import Style, measure, text_size
from stellwerk.desk.panel.names import Label, Names, beside
from stellwerk.desk.panel.plan import Plan, Target
from stellwerk.desk.panel.train_looks import BAR_WIDTH

_CLOSE = BAR_WIDTH / 2 + 0.3
_SHIFTS = (0.0, -0.15, 0.15, -0.3, 0.3, -0.6, 0.6, -0.9, 0.9)  # along the track, in widths of the tag
_ROWS = 5
_CARRIED, _CELL = 4, 100  # pixels
_BREATHING = 0.25  # grid units between a tag and a name
_HIDING = {Style.CAPTION: 9.0, Style.BLOCK: 9.0}  # the harm of covering such a name
_CROSSING = 2.0  # of a pointer through a name


class Tag(NamedTuple):
    key: tuple[str, str]  # stays the same while the tag moves
    text: str
    style: Style
    at: Pose
    target: Target | None = None
    moving: bool = False


class Tags:
    """A tag never covers another. It keeps off signals and track if it can, and hides a name if it must."""

    def __init__(self, plan: Plan, names: Names) -> None:
        self._plan = plan
        self._names = names
        self._placed: dict[tuple[str, str], tuple[Tag, Label]] = {}  # as each was when its place was chosen
        self._choice: dict[tuple[str, str], int] = {}
        self._outlook: tuple[Box, float] | None = None
        self.labels: list[Label] = []

    def arrange(self, tags: Sequence[Tag], sight: Box, scale: float) -> None:
        """The earlier in ``tags``, the better the place. One that has not changed stays where it is."""
        before = self._placed if self._outlook == (sight, scale) else {}
        self._outlook, self._placed, self.labels = (sight, scale), {}, []
        taken: Grid[Tag] = Grid(_CELL / scale)
        for tag in tags:
            give_way()
            if not (sight.left <= tag.at.x <= sight.right and sight.top <= tag.at.y <= sight.bottom):
                continue
            label = _carried(tag, *before[tag.key], scale) if tag.key in before else None
            if label and sight.holds(label.box) and taken.is_free(label.box):
                self._placed[tag.key] = before[tag.key]
            elif label := self._place(tag, taken, sight, scale):
                self._placed[tag.key] = tag, label
            else:
                continue
            self.labels.append(label)
            taken.add(label.box, tag)
        self._choice = {key: self._choice[key] for key in self._placed}

    def _place(self, tag: Tag, taken: Grid[Tag], sight: Box, scale: float) -> Label | None:
        give_way()
        _, width, height = measure(tag.text, tag.style, text_size(scale))
        order = list(range(2 * len(_SHIFTS) * _ROWS))
        if tag.moving and self._choice.get(tag.key, len(order)) < 2 * len(_SHIFTS):
            order.insert(0, self._choice[tag.key])  # so that it does not hop about as the train runs
        best: tuple[float, int, Box] | None = None
        for rank, number in enumerate(order):
            cost = rank * 0.09
            if best and cost >= best[0]:
                break
            box = _candidate(tag, number, width / scale, height / scale, scale)
            if sight.holds(box) and taken.is_free(box):
                found = (cost + self._harm(box, tag, scale), number, box)
                best = min(best, found) if best else found
        if best is None:
            return None
        self._choice[tag.key] = best[1]
        pointer = tag.at.point() if _has_pointer(tag, best[2], scale) else None
        return Label(best[2], tag.text, tag.style, tag.target, pointer)

    def _harm(self, box: Box, tag: Tag, scale: float) -> float:
        """What the box would cover. A running train passes a name too quickly for that to matter."""
        under = {target.kind for target in self._plan.drawn.within(box)}
        harm = 6.0 * ("signal" in under) + (0.9 if tag.moving else 5.0) * bool(under - {"signal"})
        if not tag.moving:
            room = Box.around(box[:2], box[2:], margin=_BREATHING)
            harm += sum(_HIDING.get(name.style, 1.5) for name in self._names.within(room))
            start, end = box.nearest(tag.at.point()), tag.at.point()
            if _has_pointer(tag, box, scale):
                harm += _CROSSING * len(self._names.within(Box.around(start, end, margin=0.1)))
        return harm


def _carried(tag: Tag, placed: Tag, label: Label, scale: float) -> Label | None:
    """A running train takes its label along for a few pixels, before a place is chosen anew."""
    if tag == placed:
        return label
    dx, dy = tag.at.x - placed.at.x, tag.at.y - placed.at.y
    if not tag.moving or tag._replace(at=placed.at) != placed or hypot(dx, dy) * scale > _CARRIED:
        return None
    return label._replace(box=label.box.shifted(dx, dy), pointer=label.pointer and tag.at.point())


def _has_pointer(tag: Tag, box: Box, scale: float) -> bool:
    at = tag.at.point()
    return tag.style.value.wraps or dist(box.nearest(at), at) > _gap(tag, scale) + 0.5


def _gap(tag: Tag, scale: float) -> float:
    return max(_CLOSE, 3 / scale) + (1.4 if tag.style.value.wraps else 0.0)


def _candidate(tag: Tag, number: int, width: float, height: float, scale: float) -> Box:
    """The lower the number, the nearer. Each is made only when asked for, since the first mostly does."""
    x, y, dx, dy = tag.at
    step = max(1.2, height / 2) if tag.style.value.wraps else height + 2 / scale
    row, along = divmod(number // 2, len(_SHIFTS))
    pose = Pose(x + _SHIFTS[along] * width * abs(dx), y + _SHIFTS[along] * height * abs(dy), dx, dy)
    return beside(pose, _gap(tag, scale) + row * step, width, height)[number % 2]
