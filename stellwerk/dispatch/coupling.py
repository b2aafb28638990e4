"""What happens where a shunting movement ends: wagons are joined, or left behind."""

from itertools import chain, count

from stellwerk.dispatch.fleet import Fleet
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.rakes import contact_ahead, joined, split
from stellwerk.dispatch.state import Journey, Presence, TrainState
from stellwerk.model import news
from stellwerk.model.commands import PulseUncoupler
from stellwerk.model.units import Seconds

_UNCOUPLING_TIME = 1.5  # s
_OFF_THE_RAMP = 1.0  # m


class Coupler:
    def __init__(self, plant: Plant, fleet: Fleet) -> None:
        self._plant = plant
        self._fleet = fleet

    def pulse(self, train: TrainState, journey: Journey) -> Seconds | None:
        """Works the uncoupler if that is the order. Gives the time when it will be done, until it is."""
        if not (order := journey.uncoupling) or self.fell_short(train, journey):
            return None
        if journey.parts_at is None:
            self._plant.send(PulseUncoupler(order.uncoupler))
            journey.parts_at = self._plant.now + _UNCOUPLING_TIME
        return journey.parts_at if self._plant.now < journey.parts_at - 1e-9 else None

    def fell_short(self, train: TrainState, journey: Journey) -> bool:
        """It dared not run as far as the uncoupler, since its speeds are in doubt."""
        stop = journey.plan.stop if journey.uncoupling else None
        return stop is not None and train.odometer.position(self._plant.now) < stop - _OFF_THE_RAMP

    def finish(self, train: TrainState, journey: Journey) -> None:
        plant = self._plant
        if (order := journey.uncoupling) and journey.parts_at is not None:
            names = (f"Wagons {n}" if n > 1 else "Wagons" for n in count(1))
            name = next(name for name in chain([order.leaving], names) if self._is_free(name))
            hauled, left = split(plant.placed(train), order.behind, name)
            self._fleet.reshape(train, hauled)
            self._fleet.add(left, Presence.PRESENT)
            plant.tell(news.UNCOUPLED(train.name, left.spans[0].passage.element, other=name))
        elif journey.plan.shunting and journey.distance:
            frame = plant.frame(train)
            contact = contact_ahead(plant, train, frame)
            if contact and contact.spans and contact.at <= frame.head + 1e-6 and not contact.other.loco:
                placed = joined(plant, train, contact)
                self._fleet.withdraw(contact.other)
                self._fleet.reshape(train, placed)
                plant.tell(news.COUPLED(train.name, frame.body[-1].element, other=contact.other.name))

    def _is_free(self, name: str) -> bool:
        return bool(name.strip()) and name not in self._plant.trains
