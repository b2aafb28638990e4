"""The master switch and those for each direction: which trains with a circuit may leave a station."""

from collections.abc import Mapping

from stellwerk.dispatch.plant import Plant
from stellwerk.model import traffic_notes as said
from stellwerk.model.notes import Note
from stellwerk.model.requests import Direction
from stellwerk.traffic.directions import Compass
from stellwerk.traffic.duty import Duty
from stellwerk.traffic.foresight import Foresight
from stellwerk.traffic.itinerary import Spot

_FURTHER = 3  # calls that a train may still make once it is to stop, so as not to be in the way


class Switches:
    def __init__(self, plant: Plant, duties: Mapping[str, Duty]) -> None:
        self._plant = plant
        self._track = plant.layout.track
        self._duties = duties
        self._compass = Compass(self._track)
        self.automatic = False
        self.circling = False  # also while the last trains run to a station
        self.stopped: set[Direction] = set()

    def switch(self, on: bool) -> None:
        self.automatic, self.circling = on, on or self.circling
        self._allow_further()

    def stop_direction(self, direction: Direction, on: bool) -> None:
        self.stopped = self.stopped | {direction} if on else self.stopped - {direction}
        self._allow_further()

    def has_wound_down(self) -> bool:
        """Call it when no train can be granted track. True once, when the last one stands."""
        if self.automatic or not self.circling:
            return False
        circling = (
            duty for duty in self._duties.values() if duty.train.train.circuit and not duty.timetabled
        )
        self.circling = any(duty.train.journey or self._is_awaited(duty) for duty in circling)
        return not self.circling

    def objection(self, duty: Duty, spot: Spot, foresight: Foresight) -> Note | None:
        """Why a train is not to leave this spot."""
        if spot.stand is None:
            return None
        onward = spot.moves[0].hop if spot.moves else None
        duty.direction = self._compass.of(spot.stand.reversed() if onward and onward.turn else spot.stand)
        block = spot.stand.element
        if duty.timetabled or (self.automatic and not self.stopped) or not self._is_station(duty, block):
            return None
        may_go_on = duty.granted < duty.last_call
        if not self.automatic:
            making_room = may_go_on and self._makes_room(duty, foresight)
            return None if making_room else said.SWITCHED_OFF(duty.name, block)
        if duty.direction not in self.stopped or (may_go_on and self._is_last_track(block)):
            return None
        duty.stabled = True
        self._plant.wake(duty.train)
        return said.DIRECTION_STOPPED(duty.name, block, direction=duty.direction)

    def _allow_further(self) -> None:
        for duty in self._duties.values():
            duty.last_call = duty.granted + _FURTHER
            duty.stabled &= self.automatic and duty.direction in self.stopped

    def _is_station(self, duty: Duty, block: str) -> bool:
        places = (self._track.place(place) for place in duty.train.train.circuit)
        known = self._track.blocks.get(block)
        return known is not None and (known.station is not None or any(block in place for place in places))

    def _is_last_track(self, block: str) -> bool:
        """The other direction would have no way through the station."""
        stabled = {duty.last_block(self._plant) for duty in self._duties.values() if duty.stabled}
        tracks = self._track.stations.get(self._track.blocks[block].station or "", [block])
        return len(self.stopped) == 1 and all(track == block or track in stabled for track in tracks)

    def _makes_room(self, duty: Duty, foresight: Foresight) -> bool:
        """A train that is still out on the line cannot get to a station before this one has moved."""
        outlook = foresight.outlooks[0]
        out = (
            other for other in self._duties.values() if other.train.journey is None and self._is_out(other)
        )
        return any(other.waits_for and duty.name in outlook.before(other.name) for other in out)

    def _is_awaited(self, duty: Duty) -> bool:
        """It is out on the line, and has yet to ask for track."""
        return self._is_out(duty) and not (duty.waits_for or duty.train.held or duty.hold is not None)

    def _is_out(self, duty: Duty) -> bool:
        return bool(duty.train.train.circuit) and not self._is_station(duty, duty.last_block(self._plant))
