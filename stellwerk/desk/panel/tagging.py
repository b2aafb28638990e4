"""The tags that every panel has, with tools or without: trains, counts, and sentences at elements."""

from collections.abc import Iterable, Iterator

from stellwerk.box.view import Activity, TrainView, View
from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.geometry import Pose, end_of, middle
from stellwerk.desk.panel.lettering import Style
from stellwerk.desk.panel.plan import Plan, Target
from stellwerk.desk.panel.scene import PanelScene
from stellwerk.desk.panel.tags import Tag
from stellwerk.model.panel import Polyline

Remark = tuple[str, str, Style]  # an element, and what is written at it
_STYLES = {Activity.RUNNING: Style.RUNNING, Activity.HALTED: Style.TROUBLED, Activity.MISSING: Style.TROUBLED}


def tags_of(
    scene: PanelScene, view: View, remarks: Iterable[Remark], selected: str | None = None
) -> Iterator[Tag]:
    """Standing trains come first, so that a passing one does not push their labels about."""
    for train in sorted(view.trains.values(), key=lambda train: train.speed != 0):
        give_way()
        if train.activity is not Activity.COMING:
            yield _train_tag(scene, train, train.train.name == selected)
    for name, count in view.counts.items():
        if (count.counted or count.expected) and (at := scene.plan.counters.get(name)):
            yield Tag((name, ""), f"{count.counted}/{count.expected}", Style.COUNT, at)
    said: set[str] = set()  # one sentence at an element is enough
    for element, text, style in remarks:
        pose = _pose(scene.plan, element)
        if pose and not (style.value.wraps and element in said):
            yield Tag((element, text), text, style, pose)
            said.update([element] if style.value.wraps else [])


def place_of(plan: Plan, view: View, element: str | None, train: str | None) -> str | None:
    """Where a sentence about these belongs."""
    if element and _pose(plan, element):
        return element
    return view.trains[train].block if train and train in view.trains else None


def _pose(plan: Plan, name: str) -> Pose | None:
    if name in plan.blocks:
        return middle(plan.blocks[name])
    if name in plan.layout.track.junctions:
        return Pose(*plan.centre(name), 1.0, 0.0)
    return plan.signals.get(name) or plan.uncouplers.get(name)


def arrow(line: Polyline, onwards: bool = True) -> str:
    """Which way on the screen a train points whose line runs from tail to head."""
    _, _, dx, dy = end_of(line if onwards else line[::-1])
    if abs(dx) > 0.1:
        return "▶" if dx > 0 else "◀"
    return "▼" if dy > 0 else "▲"


def _train_tag(scene: PanelScene, view: TrainView, selected: bool) -> Tag:
    name = view.train.name
    line = scene.train_lines[name]
    text = f"{name} ?" if view.activity is Activity.MISSING else name
    if view.train.loco:
        pointer = arrow(line)
        text = f"{pointer} {text}" if pointer == "◀" else f"{text} {pointer}"
    style = Style.SELECTED if selected else _STYLES.get(view.activity, Style.TRAIN)
    return Tag(("", name), text, style, middle(line), Target("train", name, view.block), view.speed != 0)
