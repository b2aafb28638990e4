"""Turns a granted move into a locked route, and into a journey for the driver."""

from math import inf

from stellwerk.dispatch.journeys import Journeys
from stellwerk.dispatch.planner import Planner
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Journey, Pace, Plan, Ticket, TrainState
from stellwerk.driving.pacing import under
from stellwerk.dynamics.limits import braking_distance
from stellwerk.interlocking.search import Start
from stellwerk.model import refusals, requests
from stellwerk.model.notes import Note
from stellwerk.model.stock import fits
from stellwerk.model.track import Passage
from stellwerk.model.units import Metres, Seconds
from stellwerk.traffic.calls import Calls
from stellwerk.traffic.duty import Duty
from stellwerk.traffic.hops import Hop
from stellwerk.traffic.itinerary import Move

SETTING_TIME: Seconds = 2.5  # allowed for the points of one route


class Routing:
    def __init__(self, plant: Plant, journeys: Journeys, planner: Planner, calls: Calls) -> None:
        self._plant = plant
        self._track = plant.layout.track
        self._journeys = journeys
        self._planner = planner
        self._calls = calls

    def turns(self, head: Passage, hop: Hop) -> bool:
        return self._track.links.get(head.exit) != hop.passages[0].entry

    def obstacle(self, train: TrainState, hop: Hop) -> Note | None:
        """What keeps the hop from being locked now."""
        plant = self._plant
        turn = self.turns(plant.hold(train).path[-1], hop)
        if obstacle := self._journeys.obstacle(train, hop.passages, turn):
            return obstacle
        frame = plant.frame(train)
        if not train.journey and (rake := self._planner.rake_ahead(train, frame, Start(frame.body, turn))):
            return rake
        promised = self._planner.promised(train)
        taken = next((passage.element for passage in hop.passages if passage.element in promised), None)
        return refusals.PROMISED(train.name, taken, other=promised[taken]) if taken else None

    def why_not(self, train: TrainState, place: str) -> str:
        """What keeps the train from a place for good."""
        plant = self._plant
        way = self._planner.best_way(train, plant.frame(train), requests.Move(train.name, place))
        if isinstance(way, Note):
            return way.message
        found = filter(None, (plant.checks.route(train.name, passage) for passage in way.passages[1:]))
        lasting = next((note for note in found if not self._planner.is_passing(note)), None)
        return lasting.message if lasting else "No track there is left for it."

    def lock(self, duty: Duty, move: Move) -> Note | None:
        train, hop = duty.train, move.hop
        turn = self.turns(self._plant.hold(train).path[-1], hop)
        stops = self._stops(duty, duty.granted, move)
        ahead = hop.passages + (() if stops else self._likeliest(duty, move))
        if journey := train.journey:
            obstacle = self._journeys.extend(train, journey, ahead, len(hop.passages))
        else:
            order = requests.Move(train.name, ahead[-1].element)
            plan, pace = Plan(order.to, turn, ahead), self._planner.pace(order)
            obstacle = self._journeys.begin(train, Ticket(None, order), plan, pace, len(hop.passages))
        if obstacle is None and (journey := train.journey):
            self._note_calls(duty, move, stops)
            duty.journey, duty.ready = journey, self._calls.leaves_at(duty, reverses=turn)
            self._calls.keep_times(duty, journey)
            self._plant.wake(train)
        return obstacle

    def draw_in(self, duty: Duty) -> None:
        """A train that was stopped with only its head in a block first clears the track behind it."""
        train, path = duty.train, self._plant.hold(duty.train).path
        block, margin = self._track.blocks.get(path[-1].element), self._plant.layout.settings.stop_margin
        duty.drawn_in = True
        if len(path) > 1 and block and block.stop and fits(train.train.length, block, margin):
            order = requests.Move(train.name, block.name)
            self._journeys.begin(train, Ticket(None, order), Plan(block.name, False, ()), Pace(), 0)
            duty.journey = train.journey
            self._plant.wake(train)

    def asks_at(self, train: TrainState, journey: Journey) -> Metres:
        """Where the next route must be asked for if the train is not to brake."""
        plant, hold = self._plant, self._plant.hold(train)
        assert train.driver
        stop, rate = train.driver.stop, train.rates.deceleration
        limits = under(self._journeys.aiming.limits(train, journey), journey.ceiling or ())
        places = [stop]
        for start, end, speed, *_ in limits:
            if (place := stop - braking_distance(speed, rate) - speed * SETTING_TIME) < end:
                places.append(max(start, place))
        # A start/stop loco stops as soon as it is in; under moving block, the next is to follow at once.
        early = train.start_stop or plant.layout.settings.moving_block
        return min(*places, plant.boundary(train, len(hold.path) - 1) if early else inf)

    def _stops(self, duty: Duty, index: int, move: Move) -> bool:
        """Whether this move, which begins the way to that call, ends with a stop at a call."""
        call = duty.call(index + move.calls - 1) if move.calls else None
        if call is None or call.action == "pass":
            return move.to.finished
        if index + move.calls <= len(duty.timetable) or not self._calls.pass_through:
            return True
        return not move.to.moves or self.turns(move.hop.end, move.to.moves[0].hop)

    def _likeliest(self, duty: Duty, move: Move) -> tuple[Passage, ...]:
        """On to its next stop; or with pass-through, to the next place but one."""
        way, index = list[Passage](), duty.granted + move.calls
        while move.to.moves and not (way and move.calls and index > len(duty.timetable)):
            last, move = move.hop.end, move.to.moves[0]
            way += [last.reversed()] * self.turns(last, move.hop) + list(move.hop.passages)
            if self._stops(duty, index, move):
                break
            index += move.calls
        return tuple(way)

    def _note_calls(self, duty: Duty, move: Move, stops: bool) -> None:
        elements = iter(passage.element for passage in move.hop.passages)
        last = duty.call(duty.granted + move.calls - 1) if move.calls else None
        duty.stopping = stops and last is not None and last.action != "pass"
        duty.turning = move.to.stand != move.hop.end
        for index in range(duty.granted, duty.granted + move.calls - duty.stopping):
            call = duty.call(index)
            assert call
            blocks = self._track.place(call.place)
            duty.passing.append(next((name for name in elements if name in blocks), move.hop.end.element))
        duty.granted += move.calls
