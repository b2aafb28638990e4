"""A view as a frame of the journal, and the moment that a replay makes of it again."""

from dataclasses import replace
from functools import cache
from typing import Any

from pydantic import Field, TypeAdapter

from stellwerk.box.view import JourneyView, TrainView, View
from stellwerk.dynamics.curve import Curve
from stellwerk.journal.frames import Frame
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.value import value
from stellwerk.runtime.displays.state import Alarm, State, picture_of, state_of
from stellwerk.runtime.displays.topics import Message

_LONGEST_MESSAGE = 2000


@value
class Moment:
    view: View  # as much of it as the panel and the plot draw, with the lab clock
    alarms: tuple[Alarm, ...]
    waits: dict[str, str]  # what each waiting train waits for


def frame_of(view: View) -> Frame:
    """What the displays are told, and the journeys."""
    frame = state_of(view)
    for alarm in frame["alarms"]:
        alarm["message"] = alarm["message"][:_LONGEST_MESSAGE]
    return frame | {
        "journeys": {name: _journey(t.journey) for name, t in view.trains.items() if t.journey},
        "waits": {name: text for name, train in view.trains.items() if (text := _waits(view, train))},
        "clock": view.traffic.clock,
        "paused": view.traffic.paused,
    }


def _journey(journey: JourneyView) -> dict[str, Any]:
    return {key: getattr(journey, key) for key in ("curve", *_Journey.model_fields)}


def _waits(view: View, train: TrainView) -> str:
    duty = view.traffic.duties.get(train.train.name)
    note = (train.orders[0].obstacle if train.orders else None) or (duty.waits_for if duty else None)
    return note.message if note else ""


class _Journey(Message):
    number: int
    to: str
    trace: tuple[tuple[float, float], ...]
    times: tuple[float, ...]
    distance: float
    finished: bool


class _Rest(Message):
    journeys: dict[str, dict[str, Any]]
    waits: dict[str, str]
    clock: float = Field(ge=-1e12, le=1e12)
    paused: bool


@cache
def _curves() -> TypeAdapter[Curve]:
    return TypeAdapter(Curve)


class Developer:
    """Checks frames against their layout. Raises ValueError or KeyError for one that makes no sense."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._curves: dict[str, tuple[object, Curve]] = {}  # each train's last, as stored and as read

    def moment(self, time: Seconds, frame: Frame) -> Moment:
        state = State.model_validate({**frame, "run": "", "number": 0, "layout": "", "twin": False})
        rest, view = _Rest.model_validate(frame), picture_of(state, self._layout).view
        trains = dict(view.trains)
        for name, journey in rest.journeys.items():
            trains[name] = replace(trains[name], journey=self._journey(name, journey))
        traffic = replace(view.traffic, clock=rest.clock, paused=rest.paused)
        return Moment(replace(view, time=time, trains=trains, traffic=traffic), state.alarms, rest.waits)

    def _journey(self, train: str, stored: dict[str, Any]) -> JourneyView:
        told, known = _Journey.model_validate(stored), self._curves.get(train)
        if known is None or known[0] is not stored["curve"]:
            known = self._curves[train] = stored["curve"], _curves().validate_python(stored["curve"])
        legs = known[1].legs
        if (
            len(told.trace) != len(told.times)
            or min(known[1].train[:4]) <= 0
            or not all(leg.sections for leg in legs)
        ):
            raise ValueError(train)
        return JourneyView(curve=known[1], **dict(told))
