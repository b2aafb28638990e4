"""The guard's own picture of the railway: the rakes, the track they use, the sensors and the points."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf

from stellwerk.guard.bounds import SPREAD, TOUCH
from stellwerk.guard.counters import Counter, Counters
from stellwerk.guard.detectors import Detectors, Section
from stellwerk.guard.findings import Position
from stellwerk.guard.lies import Lies
from stellwerk.guard.rake import Course, Rake, Stretch, Tally
from stellwerk.guard.reckoning import Reckoning, Table
from stellwerk.guard.visitor import Visitor
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Placed
from stellwerk.model.track import Passage
from stellwerk.model.units import Metres, Seconds

_TRAIL: Metres = 50.0  # how far the reckoned tail may be ahead of the true one
_STANDING = Table((0.0,))


class Picture:
    """Nothing here moves with the clock: who is where is worked out from the odometers when it is asked."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout = layout.open_to_guests()
        self.abroad: set[int] = set()  # the locos that have left through a border
        self.track = layout.track
        self.detectors = Detectors(layout)
        self.counters = Counters(layout)
        self.lies = Lies(layout.track)
        self.rakes: dict[str, Rake] = {}
        self.by_address: dict[int, Rake] = {}
        self.locos = {loco.address: loco for loco in layout.locos.values()}
        self.tables = {address: Table(loco.speeds) for address, loco in self.locos.items()}
        self.on: dict[str, list[Stretch]] = {element: [] for element in layout.track.elements}
        self.limits = {n: b.max_vehicles for n, b in self.track.blocks.items() if b.max_vehicles is not None}
        self.moving_block = layout.settings.moving_block
        self.halted = False  # by a stop-all or a loss of power
        self.changed: dict[Rake | str, None] = {}  # rakes and limited blocks whose next look must be planned
        self._numbers = {name: number for number, name in enumerate(layout.track.blocks, 1)}
        self._order = dict.fromkeys(layout.trains)

    def mismatch(self, placed: Placed) -> str | None:
        """Why this train cannot stand like that on the guard's track."""
        if placed.train.loco is not None and placed.train.loco not in self.layout.locos:
            return f'there is no loco "{placed.train.loco}"'
        for passage, start, end in placed.spans:
            if self.track.passage(passage.element, passage.enter, passage.leave) != passage:
                return f'there is no such way through "{passage.element}"'
            if not -TOUCH <= start <= end + TOUCH <= passage.length + 2 * TOUCH:
                return f'it reaches beyond the ends of "{passage.element}"'
        for rear, front in pairwise(span.passage for span in placed.spans):
            if self.track.links.get(rear.exit) != front.entry:
                return f"{rear.exit} is not linked to {front.entry}"
        return None if placed.spans else "it stands on no track"

    def declare(self, placed: Placed, adrift: bool, now: Seconds) -> None:
        train, settings = placed.train, self.layout.settings
        self.withdraw(train.name, now)
        loco = None if train.loco is None else self.layout.locos[train.loco]
        trail = _TRAIL + (loco.speeds[-1] * settings.hold_time if loco else 0.0)
        table = self.tables[loco.address] if loco else _STANDING
        reckoning = Reckoning((loco or _STANDING).speeds)
        rake = (Visitor if loco and loco.guest else Rake)(
            train, loco, train.length, trail, settings.stop_margin, table, reckoning, Course(True, None, [])
        )
        way: list[Stretch] = []
        for passage, start, end in placed.spans:
            self.extend(rake, way, passage)
            if passage.lie and end - start > TOUCH:
                self.lies.know(passage.element, passage.lie)
            if section := self.detectors.over.get(passage.element):
                section.stray = False
            self.disturb(passage.element)
        _give_up_counts(way[:-1])
        rake.floor = placed.spans[0].start
        rake.odometer = rake.fixed_at = way[-1].start + placed.spans[-1].end
        if adrift:
            rake.adrift, rake.lead = True, max(way[0].end, rake.odometer)
        self.adopt(rake, Course(True, None, way), now)
        self.rakes[train.name] = rake
        self._order.setdefault(train.name)
        if loco:
            self.by_address[loco.address] = rake
            self.abroad.discard(loco.address)

    def withdraw(self, train: str, now: Seconds) -> None:
        """What its detectors go on showing is an obstacle, unless other vehicles account for it."""
        if (rake := self.rakes.pop(train, None)) is None:
            return
        if rake.loco and self.by_address.get(rake.loco.address) is rake:
            del self.by_address[rake.loco.address]
        vacated = [stretch.passage.element for stretch in rake.course.way if stretch.occupied(now)]
        rake.run_at(0, 0.0, now)
        _give_up_counts(rake.course.way)
        self.adopt(rake, Course(rake.course.forward, None, []), now)
        for element in vacated:
            if (section := self.detectors.over.get(element)) and not self.holds_vehicles(section, now):
                section.stray = True
            self.disturb(element)

    def extend(self, rake: Rake, way: list[Stretch], passage: Passage, origin: Metres = 0.0) -> None:
        """Add a passage to a way; an empty way begins at ``origin``."""
        over = self.detectors.over
        section = over.get(passage.element)
        gives_edge = bool(way and section and section is not over.get(way[-1].passage.element))
        start = way[-1].end if way else origin
        stretch = Stretch(rake, passage, start, start + passage.length, gives_edge)
        if self.counters.at:
            counters = self.counters.at.get(passage.exit, ())
            stretch.tallies = tuple(Tally(stretch, counter, counter.due(rake.train)) for counter in counters)
            if section is None:
                before = way[-1].uncounted if way and not way[-1].tallies else frozenset()
                stretch.uncounted = before | {passage.element}
        way.append(stretch)

    def adopt(self, rake: Rake, course: Course, now: Seconds) -> None:
        rake.block = self._last_block(rake, now)
        if course.forward != rake.course.forward:
            rake.floor, rake.counted_out = rake.tail(now), -inf
            rake.leaving.clear()
            rake.catch_up(now)
            rake.reckoning.turn()
            _give_up_counts(rake.course.way)
        for stretch in rake.course.way:
            self.on[stretch.passage.element].remove(stretch)
        for stretch in course.way:
            self.on[stretch.passage.element].append(stretch)
        rake.course = course
        if self.counters.at:
            rake.hold_tail()
        self.changed[rake] = None

    def keep_head(self, rake: Rake, least: Metres, most: Metres, now: Seconds) -> None:
        """A sensor shows the head to be between these places."""
        rake.catch_up(now)
        reckoned, lagging = rake.odometer, rake.table.lag * rake.speed
        rake.odometer = min(max(reckoned, least + lagging), most + lagging)
        rake.reckoning.nudged += rake.odometer - reckoned
        self.changed[rake] = None
        if self.moving_block and rake.odometer < reckoned - TOUCH:
            self._warn_followers(rake)

    def fix_head(self, rake: Rake, least: Metres, most: Metres, now: Seconds) -> None:
        """The same, and so closely that the steps before no longer matter."""
        self.keep_head(rake, least, most, now)
        rake.reckoning.restart(rake.step if rake.speed else 0)

    def set_back(self, rake: Rake, by: Metres, now: Seconds) -> None:
        self.keep_head(rake, -inf, rake.head(now) - rake.table.lag * rake.speed - by, now)

    def retune(self, address: int, table: Table, now: Seconds) -> None:
        self.tables[address] = table
        if rake := self.by_address.get(address):
            rake.retune(table, now)
            self.changed[rake] = None
            if self.moving_block:
                self._warn_followers(rake)

    def may_follow(self, mine: Stretch, other: Rake) -> bool:
        """Whether the track that the other occupies begins only at its tail."""
        locos = mine.rake.loco, other.loco
        detected = mine.passage.element in self.detectors.over
        return self.moving_block and detected and all(loco and not loco.start_stop for loco in locos)

    def _warn_followers(self, rake: Rake) -> None:
        """Their surveys count on its tail never going back."""
        for stretch in rake.course.way:
            for other in (other.rake for other in self.on[stretch.passage.element]):
                if other is not rake and other.course.hazards:
                    other.course.end = -inf
                    self.changed[other] = None

    def wait_for_tail(self, rake: Rake, now: Seconds) -> None:
        """A sensor that still shows the tail sets the head back, as far as a slow loco can explain."""
        head = rake.head(now)
        *behind, under_head = rake.course.way[: rake.course.index_at(head) + 1]
        own = self.detectors.over.get(under_head.passage.element)
        furthest = inf
        for stretch in behind:
            section = self.detectors.over.get(stretch.passage.element)
            if any(tally.open for tally in stretch.tallies):
                furthest = min(furthest, stretch.end)
            elif (
                section
                and section is not own
                and stretch.end > rake.floor
                and self._shows_only(section, rake, now)
            ):
                since = 0.0 if section.reads else now - section.fell_at
                last = max(other.end for other in behind if other.passage.element in section.elements)
                furthest = min(furthest, last + rake.speed * since)
        if (back := min(head - rake.length - furthest, rake.range(now)[0])) > TOUCH:
            self.set_back(rake, back, now)

    def _shows_only(self, section: Section, rake: Rake, now: Seconds) -> bool:
        others = [stretch for stretch in self.within(section) if stretch.rake is not rake]
        if self.moving_block and any(other.rake.may_reach(other.start, now) for other in others):
            return False
        return not (section.free(now) or section.stray or any(other.occupied(now) for other in others))

    def hold_back(self, rake: Rake, now: Seconds) -> None:
        """A train that was declared too far on has not reached the first detector that still reads free."""
        head = rake.head(now)
        for stretch in rake.course.way:
            ahead = stretch.gives_edge and rake.fixed_at <= stretch.start < head
            if ahead and self.detectors.over[stretch.passage.element].free(now):
                back = min(head - stretch.start, rake.lead)
                rake.lead -= back
                self.set_back(rake, back, now)
                return

    def disturb(self, element: str) -> None:
        """Something has changed here, so the surveys that include it are out of date."""
        for stretch in self.on[element]:
            stretch.rake.course.end = -inf
            self.changed[stretch.rake] = None
        if element in self.limits:
            self.changed[element] = None

    def drive(self, rake: Rake, step: int, now: Seconds) -> None:
        rake.run_at(step, 0.0 if self.halted else rake.table.speeds[step], now)
        self.changed[rake] = None

    def halt(self, halted: bool, now: Seconds) -> None:
        """Stop everything, or let the station resume the speeds that it has stored."""
        if halted != self.halted:
            self.halted = halted
            for rake in self.by_address.values():
                if rake.step:
                    rake.course.end = -inf
                    self.drive(rake, rake.step, now)

    def lose_sight(self, when: Seconds) -> None:
        """The running trains go on for an unknown time: they are at least where they were then."""
        for rake in self.by_address.values():
            if rake.speed:
                rake.adrift = True
                self.drive(rake, 0, max(when, rake.since))

    def within(self, section: Section) -> list[Stretch]:
        if len(section.elements) == 1:
            return self.on[section.elements[0]]
        return [stretch for element in section.elements for stretch in self.on[element]]

    def holds_vehicles(self, section: Section, now: Seconds) -> bool:
        return any(stretch.occupied(now) for stretch in self.within(section))

    def over(self, counter: Counter, now: Seconds) -> Iterator[Rake]:
        """The rakes that may be at this sensor, or just past it, and that it has not counted through."""
        for port in counter.ports:
            for stretch in self.on[port.element]:
                rake, passage = stretch.rake, stretch.passage
                if port.name == passage.leave:
                    if any(t.counter is counter and not (t.open or t.void) for t in stretch.tallies):
                        continue
                    place = stretch.end
                elif port.name == passage.enter and stretch is rake.course.way[0]:
                    place = stretch.start
                else:
                    continue
                if rake.moved_lately(now):
                    over = rake.tail(now) - rake.trail < place and rake.may_reach(place, now)
                else:
                    over = rake.tail(now) - SPREAD < place < rake.head(now) + SPREAD
                if over:
                    yield rake

    def unseen(self, element: str, now: Seconds) -> str | None:
        """Why nobody can say that this is free, where no detector shows it occupied."""
        if section := self.detectors.over.get(element):
            return f'sensor "{section.name}" cannot be read' if section in self.detectors.lost else None
        for counter in self.counters.beside.get(element, ()):
            if counter.level is None:
                return f'sensor "{counter.name}" cannot be read'
            if counter.found_active and not any(self.over(counter, now)):
                return f'something stands at sensor "{counter.name}"'
        if any(element in doubted for doubted in self.counters.doubts.values()):
            return "the counts do not show it empty"
        return None

    def positions(self, now: Seconds) -> tuple[Position, ...]:
        found = []
        for name in self._order:
            if rake := self.rakes.get(name):
                under_head = rake.course.way[rake.course.index_at(rake.head(now))].passage.element
                found.append(
                    Position(name, under_head, self._numbers.get(self._last_block(rake, now) or "", 0))
                )
        return tuple(found)

    def _last_block(self, rake: Rake, now: Seconds) -> str | None:
        for stretch in rake.course.way[rake.course.index_at(rake.head(now)) :: -1]:
            if stretch.passage.element in self._numbers:
                return stretch.passage.element
        return rake.block


def _give_up_counts(way: list[Stretch]) -> None:
    for stretch in way:
        for tally in stretch.tallies:
            tally.void = True
