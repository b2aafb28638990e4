"""Where the plot's subjects come from: the view, and the journal."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from stellwerk.box.view import JourneyView
from stellwerk.desk.plot.figure import Run, Subject
from stellwerk.desk.plot.wording import journey_title
from stellwerk.dynamics.curve import Curve, Leg
from stellwerk.dynamics.limits import Performance, Section, held_limits
from stellwerk.dynamics.profile import Phase, Profile
from stellwerk.journal.journeys import PastJourney, details_of
from stellwerk.language import dated, tr
from stellwerk.model.errors import UserError
from stellwerk.model.traction import Physics
from stellwerk.model.units import Seconds

_Positive = Annotated[float, Field(gt=0)]


@dataclass
class _StoredLeg:
    start: float
    stop: float
    sections: Annotated[tuple[Section, ...], Field(min_length=1)]
    phases: tuple[Phase, ...]
    work: float | None


class _Stored(BaseModel, allow_inf_nan=False, defer_build=True):
    distance: float
    trace: Annotated[list[tuple[float, float]], Field(min_length=1)]
    times: list[Seconds]
    rates: tuple[_Positive, _Positive, _Positive, _Positive]
    physics: Physics | None
    legs: Annotated[list[_StoredLeg], Field(min_length=1)]


def present_subject(train: str, journey: JourneyView, now: Seconds) -> Subject:
    departure = journey.times[0] if journey.times else now
    times = [time - departure for time in journey.times]
    time = times[-1] if times and journey.finished else now - departure
    run = Run(journey.trace, times, journey.distance, time, journey.finished)
    return Subject(journey_title(train, journey.to), journey.curve, run)


def past_subject(journey: PastJourney) -> Subject:
    """Reads the disk. Raises UserError."""
    try:
        stored = _Stored.model_validate(details_of(journey))
    except ValidationError:
        stored = None
    if stored is None or len(stored.times) != len(stored.trace):
        raise UserError(
            tr(
                "{file}: the record of this journey is damaged, so it cannot be plotted.",
                file=str(journey.path),
            )
        )
    train = Performance(*stored.rates, stored.physics)
    legs = (
        Leg(a.start, a.stop, a.sections, tuple(held_limits(a.sections, train)), Profile(a.phases, a.work))
        for a in stored.legs
    )
    times = [time - stored.times[0] for time in stored.times]
    title = f"{journey_title(journey.train, journey.to)}, {dated(journey.ended)}"
    return Subject(
        title, Curve(train, tuple(legs)), Run(stored.trace, times, stored.distance, times[-1], True)
    )
