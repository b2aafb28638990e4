"""Tells a train's driver its limits and where to stop."""

from math import inf

from stellwerk.dispatch.pacer import keep_pace
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.spacing import Spacing
from stellwerk.dispatch.state import Journey, TrainState
from stellwerk.dispatch.stopping import CREEP_SPEED, Stopping
from stellwerk.driving.course import capped, lay_out
from stellwerk.driving.pacing import at_steps, under
from stellwerk.dynamics.limits import Section, braking_distance, held_limits
from stellwerk.model.units import Metres

_SPEED_SIGMAS = 2.5


class Aiming:
    def __init__(self, plant: Plant, stopping: Stopping) -> None:
        self._plant = plant
        self._stopping = stopping
        self.spacing = Spacing(plant, plant.convoy) if plant.convoy else None

    def aim(self, train: TrainState, journey: Journey) -> None:
        """Gives the driver the limits and the stop place of the cleared track."""
        if driver := train.driver:
            limits = self.limits(train, journey)
            if not journey.plan.shunting and journey.pace.time is None:
                limits = at_steps(limits, journey.stock.speeds, driver.speeds)
            limits = under(limits, keep_pace(self._plant, train, driver, journey))
            driver.aim(limits, self._stopping.target(train, journey, limits))
            if self.spacing:
                self.spacing.restrain(train, limits, driver.stop)
            journey.aimed_with = self._grounds(train)
            train.driving = True

    def aim_again(self, train: TrainState, journey: Journey) -> None:
        """If anything has changed that the stop depends on. That of a start/stop loco waits for a count."""
        if self.is_stale(train, journey) or train.start_stop:
            self.aim(train, journey)
        elif self.spacing:
            self.spacing.look_again(train)

    def is_stale(self, train: TrainState, journey: Journey) -> bool:
        return journey.aimed_with != self._grounds(train)

    def _grounds(self, train: TrainState) -> object:
        grounds = train.odometer.revision, train.odometer.doubt
        if self.spacing is None or self._stopping.expects_an_edge(train):
            return grounds
        # A follower may set off with no edge to come, so it aims again whenever its doubt has doubled.
        return grounds, int(train.odometer.margin(self._plant.now)).bit_length()

    def limits(self, train: TrainState, journey: Journey) -> list[Section]:
        hold = self._plant.hold(train)
        sections = list(lay_out(hold.path[: hold.cleared + 1], train.origin))
        for cap in journey.all_caps:
            sections = capped(sections, *cap)
        if journey.creep_to is not None:
            sections = capped(sections, -inf, inf, CREEP_SPEED)
        limits = held_limits(sections, train.rates)
        if journey.plan.vehicles is None or not train.loco or train.odometer.sure_of_speeds:
            return limits
        # Vehicles must be met at coupling speed even if the loco is faster than believed.
        slow = journey.plan.caps[-1]
        sigmas, speeds = self._plant.calibrations[train.loco.name].sigmas(), train.odometer.speeds
        safe = max(
            v for v, sigma in zip(speeds, sigmas, strict=True) if v + _SPEED_SIGMAS * sigma <= slow.speed
        )
        start = slow.start - self._stopping.margin_at(train, limits, slow.start)
        return held_limits(capped(sections, start, inf, max(safe, slow.speed / 4)), train.rates)

    def braking_point(self, train: TrainState, down_to: float = 0.0) -> Metres:
        rate = train.loco.deceleration if train.loco and not train.start_stop else inf
        speed = max(down_to, train.odometer.speed)
        return train.odometer.position(self._plant.now) + braking_distance(speed, rate, down_to)

    def stop_short(self, train: TrainState, journey: Journey) -> None:
        """Brakes to a stand at once."""
        if train.driver and train.step:
            journey.stop_short = min(self.braking_point(train), train.driver.stop)
            self.aim(train, journey)
        else:
            journey.stop_short = train.odometer.position(self._plant.now)
            self._plant.halt(train)
