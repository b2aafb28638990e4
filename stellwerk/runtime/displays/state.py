"""The state as it is published, and the picture that a watcher makes of it again."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import Field

from stellwerk.box.view import PLAIN, Activity, CountView, ElementView, Lock, Mode, Occupancy, TrainView, View
from stellwerk.model.aspects import Aspect, Distant, Main
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Span, Train
from stellwerk.model.track import Lie, Passage
from stellwerk.model.units import from_kmh, to_kmh
from stellwerk.model.value import value
from stellwerk.runtime.displays.topics import Message

_PLAIN_KEYS = ("occupancy", "lock", "holder", "flank", "moving", "clamped", "closed", "unidentified")


def state_of(view: View) -> dict[str, Any]:
    """Without the time, so that it is equal for as long as nothing changes."""
    return {
        "mode": view.mode,
        "elements": {name: _element(state) for name, state in view.elements.items()},
        "points": dict(view.lies),
        "signals": {name: _aspect(aspect) for name, aspect in view.aspects.items()},
        "held_signals": sorted(view.held_signals),
        "counters": {
            name: {"active": count.active, "counted": count.counted, "expected": count.expected}
            for name, count in view.counts.items()
        },
        "trains": {name: _train(train) for name, train in view.trains.items()},
        "alarms": [
            {"code": note.code.name, "message": note.message, "element": note.element, "train": note.train}
            for note in (alarm.note for alarm in view.alarms)
        ],
    }


def _element(state: ElementView) -> dict[str, Any]:
    told = {key: value for key in _PLAIN_KEYS if (value := getattr(state, key)) != getattr(PLAIN, key)}
    if state.passage:
        told["way"] = (state.passage.enter, state.passage.leave)
    return told


def _aspect(aspect: Aspect) -> dict[str, Any]:
    return {key: value for key in ("main", "distant", "zs3", "zs3v") if (value := getattr(aspect, key))}


def _train(view: TrainView) -> dict[str, Any]:
    train = view.train
    return {
        "loco": train.loco,
        "loco_index": train.loco_index,
        "vehicles": [round(length, 3) for length in train.vehicles],
        "spans": [(*span.passage[:3], round(span.start, 2), round(span.end, 2)) for span in view.spans],
        "forward": view.forward,
        "block": view.block,
        "facing": view.facing,
        "speed": round(to_kmh(view.speed), 1),
        "activity": view.activity,
    }


_Metres = Annotated[float, Field(ge=-1e7, le=1e7)]
_Text = Annotated[str, Field(max_length=2000)]
_Count = Annotated[int, Field(ge=0, le=1_000_000)]


class _Element(Message):
    occupancy: Occupancy = Occupancy.FREE
    lock: Lock = Lock.NONE
    holder: _Text | None = None
    way: tuple[str, str] | None = None
    flank: bool = False
    moving: bool = False
    clamped: bool = False
    closed: bool = False
    unidentified: bool = False


class _Aspect(Message):
    main: Main
    distant: Distant | None = None
    zs3: _Count | None = None
    zs3v: _Count | None = None


class _Counter(Message):
    active: bool | None
    counted: _Count
    expected: _Count


class _Train(Message):
    loco: _Text | None
    loco_index: _Count
    vehicles: tuple[Annotated[_Metres, Field(ge=0)], ...] = Field(min_length=1, max_length=2000)
    spans: tuple[tuple[str, str, str, _Metres, _Metres], ...] = Field(min_length=1, max_length=2000)
    forward: bool
    block: str
    facing: str
    speed: float
    activity: Activity


class Alarm(Message):
    message: _Text
    element: str | None
    train: str | None


class State(Message):
    run: str
    number: int
    layout: str
    twin: bool
    mode: Mode
    elements: dict[str, _Element]
    points: dict[str, Lie]
    signals: dict[str, _Aspect]
    held_signals: frozenset[str]
    counters: dict[str, _Counter]
    trains: dict[_Text, _Train]
    alarms: tuple[Alarm, ...]


@value
class Picture:
    layout: Layout
    state: State
    view: View  # as much of it as a panel draws


def picture_of(state: State, layout: Layout) -> Picture:
    """Raises ValueError if the state names anything that the layout lacks."""
    _require([*state.elements, *(train.block for train in state.trains.values())], layout.track.elements)
    _require(state.points, layout.track.junctions)
    _require([*state.signals, *state.held_signals], layout.signals)
    view = View(
        time=0.0,
        mode=state.mode,
        elements={name: _element_view(layout, name, told) for name, told in state.elements.items()},
        lies=state.points,
        aspects={name: Aspect(**dict(told)) for name, told in state.signals.items()},
        trains={name: _train_view(layout, name, told) for name, told in state.trains.items()},
        alarms=(),
        pending=None,
        counters={},
        counts={name: CountView(**dict(told)) for name, told in state.counters.items()},
        held_signals=state.held_signals,
    )
    return Picture(layout, state, view)


def nothing_known(layout: Layout) -> View:
    elements = dict.fromkeys(layout.track.elements, ElementView(Occupancy.UNKNOWN))
    return View(0.0, Mode.OFFLINE, elements, {}, {}, {}, (), None, {}, {})


def _require(names: Iterable[str], known: Mapping[str, object]) -> None:
    if strangers := set(names) - known.keys():
        raise ValueError(f"the layout has no {min(strangers)!r}")


def _passage(layout: Layout, element: str, enter: str, leave: str) -> Passage:
    if passage := layout.track.passage(element, enter, leave):
        return passage
    raise ValueError(f"the layout has no way through {element!r} from {enter!r} to {leave!r}")


def _element_view(layout: Layout, name: str, told: _Element) -> ElementView:
    passage = _passage(layout, name, *told.way) if told.way else None
    return ElementView(passage=passage, **{key: getattr(told, key) for key in _PLAIN_KEYS})


def _train_view(layout: Layout, name: str, told: _Train) -> TrainView:
    if told.loco_index >= len(told.vehicles):
        raise ValueError(f"the loco of {name!r} is none of its vehicles")
    return TrainView(
        train=Train(name, told.vehicles, told.loco, told.loco_index),
        spans=tuple(Span(_passage(layout, *span[:3]), *span[3:]) for span in told.spans),
        forward=told.forward,
        block=told.block,
        facing=told.facing,
        speed=from_kmh(told.speed),
        activity=told.activity,
        orders=(),
        journey=None,
        throttle=None,
    )
