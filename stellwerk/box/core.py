"""The parts of the core, wired together."""

from typing import TYPE_CHECKING

from stellwerk.border.parts import Parts
from stellwerk.box.supply import Supply
from stellwerk.dispatch.counting import Counting
from stellwerk.dispatch.coupling import Coupler
from stellwerk.dispatch.detection import Detection
from stellwerk.dispatch.dispatcher import Dispatcher
from stellwerk.dispatch.fleet import Fleet
from stellwerk.dispatch.journeys import Journeys
from stellwerk.dispatch.planner import Planner
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.pointsman import Pointsman
from stellwerk.dispatch.railcom import RailCom
from stellwerk.dispatch.survey import Survey
from stellwerk.dispatch.tracking import Tracker
from stellwerk.model.layout import Layout
from stellwerk.model.learned import Learned
from stellwerk.traffic.controller import Controller
from stellwerk.traffic.office import Office

if TYPE_CHECKING:
    from stellwerk.border.borders import Borders


class Core:
    def __init__(self, layout: Layout) -> None:
        self.plant = plant = Plant(layout.open_to_guests())
        self.retired: list[Learned] = []  # stored, of no use in this run, and kept for a later one
        self.fleet = Fleet(plant)
        self.pointsman = Pointsman(plant)
        self.tracker = Tracker(plant)
        self.planner = Planner(plant)
        self.counting = Counting(plant, self.tracker, self.pointsman)
        self.detection = Detection(plant, self.tracker, self.pointsman, self.counting)
        self.railcom = RailCom(plant, self.fleet)
        self.journeys = Journeys(plant, self.tracker, self.pointsman)
        self.traffic = Controller(plant, self.journeys, self.planner)
        self.dispatcher = Dispatcher(
            plant, self.tracker, self.journeys, self.planner, Coupler(plant, self.fleet), self.traffic
        )
        self.office = Office(plant, self.traffic, self.dispatcher, self.planner)
        survey = Survey(plant, self.tracker, self.detection, self.counting, self.railcom)
        self.supply = Supply(plant, survey, self.fleet, self.pointsman)
        parts = Parts(plant, self.tracker, self.fleet, self.planner, self.journeys, self.dispatcher)
        self.borders: Borders | None = None
        if layout.borders or layout.box is not None:
            from stellwerk.border import borders  # most layouts start sooner without it

            self.borders = borders.Borders(parts)
