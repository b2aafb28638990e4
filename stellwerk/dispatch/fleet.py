"""Trains come onto the layout, change, and leave it."""

from math import isfinite

from stellwerk.dispatch.checkpoints import checkpoints
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.driving.calibration import Calibration
from stellwerk.driving.driver import Driver
from stellwerk.driving.odometer import Odometer
from stellwerk.model import news, refusals
from stellwerk.model.commands import DeclareSpeeds, DeclareTrain, SetFunction, WithdrawTrain
from stellwerk.model.notes import Note
from stellwerk.model.requests import PlaceTrain
from stellwerk.model.stock import Loco, Placed, fits, place_in, turned


class Fleet:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    def add(
        self,
        placed: Placed,
        presence: Presence,
        *,
        forward: bool = True,
        slack: float = 0.0,
        by_hand: bool = False,
        odometer: Odometer | None = None,
    ) -> TrainState:
        loco = self._plant.layout.locos.get(placed.train.loco or "")
        odometer = odometer or self.odometer(loco)
        train = TrainState(placed.train, loco, Driver(loco) if loco else None, odometer, presence)
        train.forward, train.odometer.slack = forward, slack
        self._plant.trains[train.name] = train
        self._plant.retune(train)
        self.reshape(train, placed, by_hand=by_hand)
        return train

    def reset_calibration(self, name: str) -> Note | None:
        plant = self._plant
        if not (loco := plant.layout.locos.get(name)):
            return refusals.no_such("loco", name, plant.layout.locos)
        train = plant.train_with(loco)
        if train and train.journey:
            return refusals.BUSY(train.name)
        plant.calibrations.pop(name, None)
        plant.send(DeclareSpeeds(loco.address, loco.speeds, 0.0))
        if train:
            placed, doubt = plant.placed(train), train.odometer.doubt
            train.odometer, train.driver, train.last_journey = self.odometer(loco), Driver(loco), None
            train.odometer.slack = doubt
            self.reshape(train, placed)
        plant.tell(news.CALIBRATION_RESET(train.name if train else None, loco=name))
        return None

    def odometer(self, loco: Loco | None) -> Odometer:
        calibrations = self._plant.calibrations
        if loco is None or loco.stepless or not self._plant.layout.settings.learning:
            return Odometer(loco.speeds if loco else (0.0,))
        if loco.name not in calibrations:
            calibrations[loco.name] = Calibration(loco)
        return Odometer(loco.speeds, calibrations[loco.name])

    def reshape(self, train: TrainState, placed: Placed, *, by_hand: bool = False) -> None:
        """A standing train is now this, and holds only the track under it."""
        plant = self._plant
        spans = placed.spans if train.forward else turned(placed.spans)
        train.train = placed.train
        train.origin = train.odometer.position(plant.now) - placed.train.length - spans[0].start
        plant.interlocking.place(train.name, tuple(span.passage for span in spans))
        train.tallies, train.uncounted = {}, {point.sensor.name for point in checkpoints(plant, train)}
        plant.send(DeclareTrain(placed, by_hand, adrift=bool(train.odometer.slack)))

    def withdraw(self, train: TrainState, *, by_hand: bool = False) -> None:
        plant = self._plant
        plant.signals.show(train.name, {})
        plant.locks.drop(train.name)
        others = (other.may_be_on for other in plant.trains.values() if other is not train)
        if freed := train.may_be_on.difference(*others):
            plant.reset(freed)
        for element in plant.locks.area_of(train.name):
            del plant.locks.areas[element]
        del plant.trains[train.name]
        plant.send(WithdrawTrain(train.name, by_hand))
        plant.track_freed()

    def switch_functions_on(self, train: TrainState) -> None:
        if loco := train.loco:
            self._plant.commands += (SetFunction(loco.address, number, True) for number in loco.functions_on)

    def remove(self, train: TrainState) -> Note | None:
        if self._at_work(train):
            return refusals.BUSY(train.name)
        path = self._plant.hold(train).path
        self.withdraw(train, by_hand=True)
        self._plant.mark_leftovers(path)
        self._plant.tell(news.REMOVED(train.name))
        return None

    def place(self, request: PlaceTrain) -> Note | None:
        plant = self._plant
        old = plant.trains.get(request.replaces or "")
        if obstacle := self._bad_train(request, old) or self._no_room(request, old):
            return obstacle
        margin = plant.layout.settings.stop_margin
        placed = place_in(request.train, plant.layout.track.blocks[request.block], request.facing, margin)
        path = plant.hold(old).path if old else ()
        stays = old is not None and self._stays(old, placed)
        if old:
            placed = Placed(request.train, plant.placed(old).spans) if stays else placed
            self.withdraw(old, by_hand=True)
        sensor = plant.vacancy.detector(request.block)
        shown = sensor is None or sensor in plant.vacancy.occupied
        forward = old.forward if old and stays else True
        train = self.add(
            placed, Presence.PRESENT if shown else Presence.AWAITED, forward=forward, by_hand=True
        )
        train.placed_at = plant.now
        plant.vacancy.unidentified.discard(sensor or "")
        if request.block in plant.vacancy.suspect:
            plant.reset([request.block])
        plant.mark_leftovers(path)
        if old:
            train.alarms, train.last_journey, train.speed_limit = (
                old.alarms,
                old.last_journey,
                old.speed_limit,
            )
            if old.name == train.name and old.throttle is None:
                train.orders = old.orders
        if plant.running:
            self.switch_functions_on(train)
        plant.tell(news.PLACED(train.name, request.block))
        plant.wake(train)
        return None

    def _at_work(self, train: TrainState) -> bool:
        """A train that an alarm or the emergency stop holds may be lifted; one that could move may not."""
        busy = bool(train.orders or train.journey)
        return bool(train.step) or (busy and not (train.alarms or self._plant.stopped) and not train.held)

    def _stays(self, old: TrainState, placed: Placed) -> bool:
        """Only its particulars are edited, so nobody has to move it to the stop margin."""
        spans = self._plant.placed(old).spans
        same_place = [span.passage for span in spans] == [placed.spans[0].passage]
        untroubled = not (old.held or old.journey or self._plant.alarms)
        return same_place and untroubled and abs(old.train.length - placed.train.length) < 0.05

    def _bad_train(self, request: PlaceTrain, old: TrainState | None) -> Note | None:
        plant, train = self._plant, request.train
        measured = train.vehicles and all(isfinite(length) and length > 0 for length in train.vehicles)
        if not (train.name.strip() and measured and request.facing in ("a", "b")):
            return refusals.BAD_TRAIN()
        if old and self._at_work(old):
            return refusals.BUSY(old.name)
        if plant.trains.get(train.name, old) is not old:
            return refusals.NAME_TAKEN(train.name)
        if train.loco is None:
            return None
        if train.loco not in plant.layout.locos:
            return refusals.no_such("loco", train.loco, plant.layout.locos)
        other = next((t for t in plant.trains.values() if t.train.loco == train.loco and t is not old), None)
        return refusals.LOCO_TAKEN(train.name, loco=train.loco, other=other.name) if other else None

    def _no_room(self, request: PlaceTrain, old: TrainState | None) -> Note | None:
        plant, train = self._plant, request.train
        blocks, margin = plant.layout.track.blocks, plant.layout.settings.stop_margin
        if not (block := blocks.get(request.block)):
            return refusals.no_such("block", request.block, blocks)
        if not fits(train.length, block, margin):
            return refusals.TOO_SHORT(train.name, block.name, has=block.length, needs=train.length + margin)
        if block.max_vehicles and len(train.vehicles) > block.max_vehicles:
            return refusals.TOO_MANY_VEHICLES(
                train.name, block.name, most=block.max_vehicles, count=len(train.vehicles)
            )
        asking, checks = old.name if old else None, plant.checks
        return (
            checks.held(asking, block.name)
            or checks.in_overlap(asking, block.name)
            or checks.in_area(asking, block.name)
        )
