"""Decides which of the waiting trains get track."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import field

from stellwerk.dispatch.plant import Plant
from stellwerk.model import refusals
from stellwerk.model import traffic_notes as said
from stellwerk.model.notes import Note
from stellwerk.model.units import Seconds
from stellwerk.model.value import mutable
from stellwerk.traffic.duty import Duty
from stellwerk.traffic.foresight import Foresight
from stellwerk.traffic.hops import Hop
from stellwerk.traffic.itinerary import Move, Spot
from stellwerk.traffic.ordering import Work
from stellwerk.traffic.outlook import Change, Denial, Outlook
from stellwerk.traffic.routing import Routing
from stellwerk.traffic.single_lines import lacks_room

AGEING: Seconds = 120.0  # of waiting count as one step of priority
PATIENCE: Seconds = 180.0  # then nothing more is put before the train
_HOLDING_BACK: Seconds = 45.0
_SOON: Seconds = 120.0

Sightings = list[tuple[str, Spot]]


def _sighted(names: Iterable[str], outlook: Outlook) -> Sightings:
    return [(name, outlook.board.spots[name]) for name in names]


def _unmoved(sightings: Sightings, outlook: Outlook) -> bool:
    spots = outlook.board.spots
    return all(spots[name] is spot for name, spot in sightings)


@mutable
class Wish:
    """A train's request for its next hop."""

    since: Seconds  # less what the train has already waited on the way to this call
    holds_back_until: Seconds | None = None  # from a single line
    # Refusals that need not be worked out again: while each element is held by that train, and while
    # the trains that the deadlock check named stay where they are.
    blocked: list[tuple[str, str]] = field(default_factory=list)
    crowd: Sightings = field(default_factory=list)  # at the far end of its single line
    denied: dict[Hop, tuple[Note, Outlook, Sightings]] = field(default_factory=dict)


class Granting:
    def __init__(
        self,
        plant: Plant,
        duties: Mapping[str, Duty],
        foresight: Foresight,
        routing: Routing,
        objection: Callable[[Duty, Spot], Note | None],
    ) -> None:
        self._plant = plant
        self._duties = duties
        self._foresight = foresight
        self._routing = routing
        self._objection = objection
        self.wishes: dict[str, Wish] = {}
        self._favoured: str | None = None

    def forget(self) -> None:
        """The order has been worked out anew."""
        self._favoured = None
        for wish in self.wishes.values():
            wish.blocked, wish.crowd, wish.denied = [], [], {}

    def serve(self) -> Work[bool]:
        """One round. True if any track was granted."""
        plant, foresight, granted = self._plant, self._foresight, False

        def rank(name: str) -> float:
            return (self.wishes[name].since - plant.now) / AGEING - plant.trains[name].train.priority

        names = sorted(
            (name for name, wish in self.wishes.items() if not self._still_blocked(name, wish)), key=rank
        )
        if names:
            overdue = (name for name, wish in self.wishes.items() if plant.now - wish.since > PATIENCE)
            yield from self._favour(sorted(overdue, key=rank))
        for name in names:
            if foresight.stale or any(outlook.runs_low for outlook in foresight.outlooks):
                return True
            if wish := self.wishes.get(name):
                duty = self._duties[name]
                if obstacle := (yield from self._try(duty, wish)):
                    self._wait(duty, obstacle)
                else:
                    self.wishes.pop(name, None)
                    duty.waits_for, duty.told, granted = None, None, True
                    self._favoured = None if name == self._favoured else self._favoured
        return granted

    def _favour(self, overdue: list[str]) -> Work[None]:
        """An operator's move comes first, and then the train that is most overdue."""
        outlook, ordered = self._foresight.outlooks[-1], self._foresight.ordered
        if self._favoured in ordered or (self._favoured in overdue and not ordered):
            overdue = [self._favoured or "", *overdue]
        for name in dict.fromkeys((*ordered, *overdue)):
            if not outlook.next_move(name) or (name in overdue and not self._is_willing(name)):
                continue
            if name != self._favoured:
                yield from outlook.hurry(name)
            if all(map(self._is_willing, outlook.before(name))):
                self._favoured = name
                return
        self._favoured = None

    def _is_willing(self, name: str) -> bool:
        """It would take track within minutes."""
        duty, plant = self._duties.get(name), self._plant
        if duty is None or name in self._foresight.ordered:
            return True
        if duty.waits_for and duty.waits_for.code in (refusals.SIGNAL_HELD, said.SWITCHED_OFF):
            return False
        return not duty.by_hand and duty.ready < plant.clock.read(plant.now) + _SOON

    def _still_blocked(self, name: str, wish: Wish) -> bool:
        if wish.crowd and name != self._favoured and self._plant.now < (wish.holds_back_until or 0.0) - 1e-6:
            return _unmoved(wish.crowd, self._foresight.outlooks[-1])
        paths = self._plant.locks.paths
        for element, other in wish.blocked:
            if other not in paths.get(element, ()):
                return False
        return bool(wish.blocked)

    def _try(self, duty: Duty, wish: Wish) -> Work[Note | None]:
        """Locks the best hop that is free and passes the check, or says what stands against the best."""
        wish.crowd = []
        wish.blocked, notes, spot = [], [], self._foresight.outlooks[0].board.spots[duty.name]
        if objection := self._objection(duty, spot):
            return objection
        options = self._options(duty)
        for move in options:
            note = (
                self._routing.obstacle(duty.train, move.hop)
                or self._no_place_to_go(duty, wish, move)
                or (yield from self._grant(duty, wish, move))
            )
            if note is None:
                return None
            notes.append(note)
        if not any(note.code is said.NO_PLACE_TO_GO for note in notes):
            wish.holds_back_until = None
        held_up = all(note.code in (refusals.OCCUPIED, refusals.LOCKED) for note in notes)
        if held_up and len(options) == len(spot.moves) and not self._plant.layout.settings.moving_block:
            wish.blocked = [(note.element or "", note.details["other"]) for note in notes]
        return notes[0] if notes else self._no_option(duty)

    def _no_place_to_go(self, duty: Duty, wish: Wish, move: Move) -> Note | None:
        """This is only for the flow of traffic. It lapses, so that it cannot add a deadlock of its own."""
        stand, now = move.origin.stand, self._plant.now
        block = self._plant.layout.track.blocks.get(stand.element) if stand else None
        if duty.timetabled or duty.by_hand or duty.name == self._favoured or not (block and block.station):
            return None
        outlook = self._foresight.outlooks[-1]
        others = lacks_room(outlook.board, duty.name, move)
        if others and wish.holds_back_until is None:
            wish.holds_back_until = now + _HOLDING_BACK
            self._plant.agenda.set(wish.holds_back_until, self._lapse, duty.name)
        if not others or now >= (wish.holds_back_until or now) - 1e-6:
            return None
        if outlook.long and sum(not each.evasive for each in move.origin.moves) == 1:
            wish.crowd = _sighted(others, outlook)
        return said.NO_PLACE_TO_GO(duty.name, move.hop.end.element, others=", ".join(others))

    def _lapse(self, _: str) -> None:
        self._plant.track_freed()

    def _options(self, duty: Duty) -> list[Move]:
        outlook, journey = self._foresight.outlooks[0 if duty.by_hand else -1], duty.train.journey
        moves = outlook.board.spots[duty.name].moves
        if duty.by_hand:
            return [move for move in moves if duty.way_set and move.hop.passages == duty.way_set[0].passages][
                :1
            ]
        options = [move for move in moves if not move.evasive]
        if len(options) < len(moves) and (planned := outlook.next_move(duty.name)) and planned.evasive:
            options += [] if outlook.before(duty.name) else [planned]
        head = self._plant.hold(duty.train).path[-1]
        return [move for move in options if not (journey and self._routing.turns(head, move.hop))]

    def _grant(self, duty: Duty, wish: Wish, move: Move) -> Work[Note | None]:
        name, foresight = duty.name, self._foresight
        orders: list[tuple[Outlook, Move, Change]] = []
        for outlook in () if duty.by_hand else foresight.outlooks[::-1]:
            own = next((m for m in outlook.board.spots[name].moves if m.hop == move.hop), None)
            verdict = (yield from self._weigh(outlook, name, wish, own)) if own else self._no_option(duty)
            if isinstance(verdict, Note):
                return verdict
            assert own
            orders.append((outlook, own, verdict))
        if foresight.stale or self.wishes.get(name) is not wish or not self._plant.running:
            return refusals.NOT_RUNNING(name)  # while this was being weighed
        # The first outlook knows the train's whole way, also beyond where a held train makes it wait.
        if obstacle := self._routing.lock(duty, orders[-1][1] if orders else move):
            return obstacle
        duty.waited = 0.0 if move.calls else self._plant.now - wish.since
        for outlook, own, change in orders:
            outlook.take(name, own, change)
        if duty.by_hand:
            duty.way_set.popleft()
            foresight.stale = True
        return None

    def _weigh(self, outlook: Outlook, name: str, wish: Wish, move: Move) -> Work[Change | Note]:
        note, by, others = wish.denied.get(move.hop, (None, None, []))
        if (
            note
            and by is outlook
            and others
            and _unmoved(others, outlook)
            and not outlook.is_next(name, move)
        ):
            return note
        favoured = self._favoured if outlook is self._foresight.outlooks[-1] else None
        verdict = yield from outlook.weigh(name, move, favoured)
        if not isinstance(verdict, Denial):
            return verdict
        element = move.hop.end.element
        if verdict.unfair:
            note = said.LETS_OUT(name, element, other=verdict.others[0])
        elif verdict.others:
            note = said.GIVES_WAY(name, element, others=", ".join(verdict.others))
        else:
            note = said.DEAD_END(name, element)
        wish.denied[move.hop] = note, outlook, _sighted(verdict.others, outlook)
        return note

    def _no_option(self, duty: Duty) -> Note:
        call, name = duty.call(duty.granted), duty.name
        place, element = call.place if call else "", self._plant.hold(duty.train).path[-1].element
        if duty.by_hand:
            return said.NEEDS_ROUTE(name, element, place=place)
        blame = (c.blame[name] for c in self._foresight.concessions if name in c.cuts and name in c.blame)
        if others := next(blame, ()):
            return said.NO_ROOM(name, element, others=", ".join(others))
        return said.CUT_OFF(name, element, place=place, why=self._routing.why_not(duty.train, place))

    def _wait(self, duty: Duty, note: Note) -> None:
        if note.code is not refusals.NOT_RUNNING:
            duty.waits_for = note
            self.tell(duty)

    def tell(self, duty: Duty) -> None:
        """Only for a train that stands, as most obstacles are gone before it has to brake."""
        if duty.waits_for and duty.waits_for != duty.told and duty.train.journey is None:
            duty.told = duty.waits_for
            self._plant.tell(duty.waits_for.with_details(waits=True))
