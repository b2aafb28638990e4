"""Puts a loco that a detector names onto the panel, facing the right way."""

from stellwerk.dispatch.fleet import Fleet
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Presence, TrainState
from stellwerk.model import alarms, news
from stellwerk.model.events import LocoSeen
from stellwerk.model.stock import Loco, Train, fits, place_in
from stellwerk.model.track import Block
from stellwerk.model.units import Metres

_LIGHT_ENGINE: Metres = 20.0


class RailCom:
    def __init__(self, plant: Plant, fleet: Fleet) -> None:
        self._plant = plant
        self._fleet = fleet
        self._locos = {loco.address: loco for loco in plant.layout.locos.values() if not loco.start_stop}
        self._early: dict[int, LocoSeen] = {}  # heard while the detectors could not be believed

    def seen(self, event: LocoSeen) -> None:
        if self._plant.vacancy.live:
            self._identify(event)
        else:
            self._early[event.address] = event

    def catch_up(self) -> None:
        early, self._early = self._early, {}
        for event in early.values():
            self._identify(event)

    def _identify(self, event: LocoSeen) -> None:
        plant, loco = self._plant, self._locos.get(event.address)
        sensor = plant.layout.sensors.get(event.sensor)
        if not (loco and sensor and plant.vacancy.reads_occupied(sensor.name)):
            return
        blocks = [block for name in sensor.covers if (block := plant.layout.track.blocks.get(name))]
        old = plant.train_with(loco)
        holders = {name for element in sensor.covers for name in plant.locks.paths.get(element, ())}
        if len(blocks) != 1 or holders - {old.name if old else None} or blocks[0].name in plant.locks.areas:
            return
        if old is None:
            self._place(self._train_of(loco, blocks[0]), blocks[0], event.facing, None)
        elif not (old.journey or old.throttle is not None) and self._is_wrong(old, blocks[0], event.facing):
            self._place(old.train, blocks[0], event.facing, old)

    def _is_wrong(self, train: TrainState, block: Block, facing: str | None) -> bool:
        """It faces the other way, or its own track reads free and it has been moved by hand."""
        vacancy, passages = self._plant.vacancy, [span.passage for span in self._plant.placed(train).spans]
        if any(passage.element == block.name for passage in passages):
            return len(passages) == 1 and facing not in (None, passages[0].leave)
        sensors = [vacancy.detector(passage.element) for passage in passages]
        return all(s and s not in vacancy.unread and not vacancy.reads_occupied(s) for s in sensors)

    def _train_of(self, loco: Loco, block: Block) -> Train:
        """The layout's train for this loco, whose length is the safer guess; else the loco alone."""
        layout = self._plant.layout
        for placed in layout.trains.values():
            if placed.train.loco == loco.name and fits(
                placed.train.length, block, layout.settings.stop_margin
            ):
                return placed.train
        return Train(loco.name, (_LIGHT_ENGINE,), loco.name)

    def _place(self, train: Train, block: Block, facing: str | None, old: TrainState | None) -> None:
        plant, margin = self._plant, self._plant.layout.settings.stop_margin
        if not fits(train.length, block, margin) or plant.trains.get(train.name, old) is not old:
            return
        if old:
            self._fleet.withdraw(old)
        placed = place_in(train, block, facing or "b", margin)
        # The detector does not say where in the block it stands.
        new = self._fleet.add(placed, Presence.PRESENT, slack=block.length - train.length)
        if old:
            new.alarms, new.orders = old.alarms, old.orders
        plant.vacancy.unidentified.discard(plant.layout.detector[block.name])
        plant.tell(news.IDENTIFIED(train.name, block.name, loco=train.loco))
        if facing is None:
            plant.alarm(alarms.FACING_UNKNOWN(train.name, block.name), new, Presence.DOUBTED)
        if plant.running:
            self._fleet.switch_functions_on(new)
        plant.wake(new)
