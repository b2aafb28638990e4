"""The parts of the core that the borders work with."""

from typing import NamedTuple

from stellwerk.dispatch.dispatcher import Dispatcher
from stellwerk.dispatch.fleet import Fleet
from stellwerk.dispatch.journeys import Journeys
from stellwerk.dispatch.planner import Planner
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import TrainState
from stellwerk.dispatch.tracking import Tracker
from stellwerk.model import border_notes


class Parts(NamedTuple):
    plant: Plant
    tracker: Tracker
    fleet: Fleet
    planner: Planner
    journeys: Journeys
    dispatcher: Dispatcher

    def take_off(self, train: TrainState) -> None:
        """It is no longer this box's train. The orders that it still has are refused."""
        path = self.plant.hold(train).path
        for ticket in train.orders:
            if ticket.number:
                self.plant.tell(border_notes.GONE(train.name, order=ticket.number, waits=False))
        self.fleet.withdraw(train)
        self.plant.mark_leftovers(path)
