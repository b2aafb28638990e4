"""Waits for the sensors to agree that a train which has stopped is in, and moves it up if it is not."""

from math import inf

from stellwerk.dispatch.aiming import Aiming
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Journey, Presence, TrainState
from stellwerk.dispatch.stopping import Stopping
from stellwerk.dispatch.tracking import SETTLE_TIME, Tracker
from stellwerk.driving.course import OFF_THE_JOINT
from stellwerk.model.units import Seconds

_DRAW_UP = 3.0  # m: a train that stands shorter than this starts again
_LET_GO_TIME = 1.5  # s that a sensor gets to report the tail of a train that stands


class Resting:
    def __init__(self, plant: Plant, tracker: Tracker, stopping: Stopping, aiming: Aiming) -> None:
        self._plant = plant
        self._tracker = tracker
        self._stopping = stopping
        self._aiming = aiming

    def come_to_rest(self, train: TrainState, journey: Journey) -> Seconds | None:
        """For a train that has stopped: None once the sensors agree, else the time to look again."""
        if train.escort:
            return train.escort.come_to_rest(journey)
        plant, stood = self._plant, train.odometer.stood_since
        if plant.now < (settled := stood + max(SETTLE_TIME, train.odometer.roll_out)) - 1e-9:
            return settled
        cancelled = journey.stop_short is not None
        if (spacing := self._aiming.spacing) and not cancelled and spacing.holds_up(train):
            self._aiming.aim_again(train, journey)
            if (again := spacing.wait(train, journey)) is not None:
                return again
            cancelled = spacing.holds_up(train)  # it gets no further than this
        if not cancelled and self._tracker.misses_a_sensor(train):
            self._tracker.overdue(train)
            return inf
        self._tracker.enter_as_reckoned(train)
        self._tracker.review(train)
        if self._tracker.tails.count_behind(train) and plant.now < stood + _LET_GO_TIME - 1e-9:
            return stood + _LET_GO_TIME
        present = train.presence is Presence.PRESENT
        if present and not cancelled and (limit := self._stopping.creep_limit(train, journey)) is not None:
            journey.creep_to = limit
            self._aiming.aim(train, journey)
            plant.wake(train)
            return plant.now
        while train.presence is Presence.PRESENT and (point := self._tracker.tails.count_behind(train)):
            if cancelled and not point.unsure:
                return None  # it may really stand astride, and is counted on when it next moves
            self._tracker.tails.give_up_on(point)
            self._tracker.review(train)
        while train.presence is Presence.PRESENT and (sensor := self._tracker.tails.sensor_behind(train)):
            if not plant.vacancy.reads_occupied(sensor):
                return inf  # its hold time is running
            if cancelled:
                return None
            if plant.now < stood + _LET_GO_TIME - 1e-9:
                return stood + _LET_GO_TIME
            self._tracker.tails.left_behind(train, sensor)
            self._tracker.review(train)
        if train.presence is not Presence.PRESENT or self._tail_unsettled(train):
            return inf
        return None if cancelled else self._draw_up(train, journey)

    def _tail_unsettled(self, train: TrainState) -> bool:
        """The tail has left a detector sooner than reckoned, and its hold time is running."""
        vacancy, unsure = self._plant.vacancy, train.odometer.lead or not train.odometer.sure_of_speeds
        return bool(unsure) and any(
            s in vacancy.occupied and not vacancy.reads_occupied(s) for s in train.freed_at
        )

    def _draw_up(self, train: TrainState, journey: Journey) -> Seconds | None:
        """It stopped short while its position was in doubt, and the tail has settled that since."""
        now, odometer = self._plant.now, train.odometer
        holds_up_others = self._plant.hold(train).head > 0 and not journey.plan.shunting
        if holds_up_others or (journey.creep_to is None and self._aiming.is_stale(train, journey)):
            journey.creep_to = None
            target = self._stopping.target(train, journey, self._aiming.limits(train, journey))
            if target > odometer.position(now) + (OFF_THE_JOINT if holds_up_others else _DRAW_UP):
                self._aiming.aim(train, journey)
                return now
        if not train.start_stop:
            odometer.stopped_for(self._stopping.place(train, journey))
        return None
