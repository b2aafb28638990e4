"""What one train is to do by itself, and how far it has got."""

from collections import deque
from dataclasses import field
from math import inf

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Journey, TrainState
from stellwerk.model.notes import Note
from stellwerk.model.requests import Direction
from stellwerk.model.timetable import Call
from stellwerk.model.track import Passage, Track
from stellwerk.model.units import Seconds
from stellwerk.model.value import mutable
from stellwerk.traffic.hops import Hop
from stellwerk.traffic.itinerary import Leg
from stellwerk.traffic.ways import Goal


@mutable
class Duty:
    """Its calls are counted through: those of the timetable, and then those of the circuit for ever."""

    train: TrainState
    timetable: tuple[Call, ...] = ()
    joined: bool = True  # it has been worked out where in its calls it stands
    first_place: int = 0  # of the circuit
    reached: int = 0  # calls that the train has made
    granted: int = 0  # and those that its granted track takes it to
    stopping: bool = False  # that track ends at a stop
    turning: bool = False  # and it must leave there the way it came
    passing: deque[str] = field(default_factory=deque)  # the blocks of the calls before that
    drawn_in: bool = False  # it stands as far inside its block as it will get
    calling: bool = False  # it stands at its last call
    arrived: Seconds = -inf  # by the lab clock, as is the next
    ready: Seconds = -inf  # when it may leave
    journey: Journey | None = None  # the one that it was last seen on
    number: str = ""
    delay: Seconds | None = None
    direction: Direction = "up"
    waited: Seconds = 0.0  # for track, on the way to its next call
    waits_for: Note | None = None
    told: Note | None = None  # the last such reason that went into the log
    hold: str | None = None  # the reason, which may be empty
    stabled: bool = False  # since its direction is stopped
    last_call: int = 0  # the one that it goes on to at the most, once it is to stop
    by_hand: bool = False
    way_set: deque[Hop] = field(default_factory=deque)  # by hand, and not yet locked

    @property
    def name(self) -> str:
        return self.train.name

    @property
    def timetabled(self) -> bool:
        return self.reached < len(self.timetable)

    @property
    def place(self) -> int:
        """Which of the circuit's places it is next to be granted."""
        return self.circuit_index(max(self.granted, len(self.timetable)))

    def circuit_index(self, index: int) -> int:
        return (self.first_place + index - len(self.timetable)) % max(1, len(self.train.train.circuit))

    def call(self, index: int) -> Call | None:
        if index < len(self.timetable):
            return self.timetable[index] if index >= 0 else None
        circuit = self.train.train.circuit
        return Call(self.name, circuit[self.circuit_index(index)]) if circuit else None

    def granted_end(self, held: tuple[Passage, ...]) -> tuple[Passage, ...]:
        """What it will hold at the end of its granted track, the way round that it is to go on."""
        journey = self.train.journey
        under = (held + journey.promised)[-1:] if journey else held
        return (under[0].reversed(),) if self.turning and len(under) == 1 else under

    def last_block(self, plant: Plant) -> str:
        """Of its granted track."""
        return self.granted_end(plant.hold(self.train).path)[-1].element


def leg_to(track: Track, call: Call) -> Leg:
    blocks = frozenset(track.place(call.place))
    if call.action == "pass":
        return Leg(Goal(blocks, passing=True))
    if call.action == "reverse":
        blocks = frozenset(b for b in blocks if track.blocks[b].reverse and not track.blocks[b].one_way)
    platforms = frozenset(block for block in blocks if track.blocks[block].platform)
    return Leg(Goal(blocks), platforms, call.action == "reverse")
