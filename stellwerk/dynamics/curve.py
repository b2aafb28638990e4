"""A whole journey's planned curve, as it is plotted."""

from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.profile import Profile
from stellwerk.model.value import value


@value
class Leg:
    """From one stand to the next. Positions are the distance run since the journey began."""

    start: float
    stop: float
    sections: tuple[Section, ...]  # one per element, from under the tail at the start to the last block's end
    limits: tuple[Section, ...]  # the same, lengthened by the train
    profile: Profile


@value
class Curve:
    """The train reverses between two legs."""

    train: Performance
    legs: tuple[Leg, ...]

    @property
    def distance(self) -> float:
        return self.legs[-1].stop if self.legs else 0.0

    @property
    def time(self) -> float:
        """Running time, without the stands at reversals."""
        return sum(leg.profile.time for leg in self.legs)
