"""Following the points from a rake's head to the end of its authority."""

from collections import deque
from math import inf

from stellwerk.guard.bounds import CREEPING, TOUCH
from stellwerk.guard.crowding import next_recount
from stellwerk.guard.findings import Code, Objection
from stellwerk.guard.obstacles import obstacles
from stellwerk.guard.picture import Picture
from stellwerk.guard.rake import Course, Hazard, Rake, Stretch
from stellwerk.model.track import Port, Track
from stellwerk.model.units import Metres, Seconds

_LATEST_EDGE: Metres = 2000.0  # the furthest that a late edge can set a train back
_BEYOND_A_BORDER: Metres = 2000.0  # for a train that is leaving; it is declared gone long before
_NEARLY: Metres = 1.0


def survey(picture: Picture, rake: Rake, forward: bool, authority: Port | None, now: Seconds) -> Course:
    """The course that this direction and authority would give; the rake keeps its own until it is adopted.

    With no authority, the course ends with the element under the head.
    """
    if rake.lead:
        picture.hold_back(rake, now)
    turning = forward != rake.course.forward
    if not turning and _creeps_to_the_end(rake, now):
        picture.wait_for_tail(rake, now)
    head, tail = rake.head(now), rake.tail(now)
    course = _turned(picture, rake, now) if turning else _behind_head(rake, head, tail)
    course.authority = authority
    way = course.way
    section = picture.detectors.over.get(way[-1].passage.element)
    if (
        section
        and section.stray
        and not section.free(now)
        and turning != (section is rake.course.backs_out_of)
    ):
        course.backs_out_of = section
    first_ahead = len(way) - 1
    under = [stretch for stretch in way if stretch.end > tail + TOUCH] or way[-1:]
    reached = next((stretch for stretch in under if stretch.passage.exit == authority), None)
    wrong = _moved_under(picture, rake, under)
    if authority and not reached:
        wrong = _walk(picture, rake, way, authority, now) or wrong
    course.end = (reached or way[-1]).end
    if rake.exit and rake.exit == authority:
        course.end += _BEYOND_A_BORDER
    ahead = way[first_ahead:]
    course.hazards = obstacles(picture, course, ahead, now)
    for hazard in course.hazards:
        if course.end < hazard.creep_to < inf:  # wagons that reach only just into the authority
            course.end = hazard.creep_to
    if wrong:
        course.hazards.append(Hazard(wrong, Code.CRITICAL_WRONG_POINTS))
    if picture.limits:
        course.recount_at = next_recount(picture, course, head, tail)
    return course


def _creeps_to_the_end(rake: Rake, now: Seconds) -> bool:
    """A loco that cannot run at coupling speed creeps at its first step."""
    if rake.loco is None or (rake.step > 1 and rake.speed > CREEPING):
        return False
    return rake.head(now) + _NEARLY > rake.last_place(max(rake.step, 1), rake.course.way[-1].end)


def _behind_head(rake: Rake, head: Metres, tail: Metres) -> Course:
    old = rake.course
    keep_from = min(tail - rake.trail, max(rake.fixed_at, head - _LATEST_EDGE) - rake.length)
    *behind, under_head = old.way[: old.index_at(head) + 1]
    way = [stretch for stretch in behind if stretch.end > keep_from] + [under_head]
    backs_into = old.backs_into if head - old.turned_at < rake.trail else frozenset()
    return Course(old.forward, None, way, backs_into=backs_into, turned_at=old.turned_at)


def _turned(picture: Picture, rake: Rake, now: Seconds) -> Course:
    """The old tail is the head. The odometer keeps its reading, so the track is mirrored about the rake."""
    old = rake.course
    head, tail = rake.head(now), rake.tail(now)
    if rake.well_past(tail, now):  # held back by a count that will never be complete
        tail = head - rake.length
    last = old.index_at(head)
    under = [stretch for stretch in old.way[:last] if stretch.end > tail + TOUCH] + [old.way[last]]
    way: list[Stretch] = []
    for stretch in reversed(under):
        picture.extend(rake, way, stretch.passage.reversed(), origin=head + tail - under[-1].end)
    for ahead, behind in zip(way[:-1], reversed(under[:-1]), strict=True):
        for new, counted in zip(ahead.tallies, behind.tallies, strict=True):
            # What has passed comes back. A total has no direction, and may mix both runs.
            new.count, new.void = new.due - counted.count, counted.void or new.counter.totals
    left = (picture.detectors.over.get(s.passage.element) for s in old.way[:last] if s.just_left(now))
    return Course(not old.forward, None, way, backs_into=frozenset(filter(None, left)), turned_at=head)


def _moved_under(picture: Picture, rake: Rake, under: list[Stretch]) -> Objection | None:
    for stretch in under:
        element, lie = stretch.passage.element, stretch.passage.lie
        if lie and picture.lies.aim.get(element, lie) != lie:
            return _wrong(rake, element, "have been thrown under it")
    return None


def _walk(
    picture: Picture, rake: Rake, way: list[Stretch], authority: Port, now: Seconds
) -> Objection | None:
    """Extend the way as the points lie. Says what is wrong if it does not reach the authority's end."""
    track, lies = picture.track, picture.lies
    passage = way[-1].passage
    entries: set[Port] = set()
    while (leave := passage.exit) != authority:
        entry = track.links.get(leave)
        if entry is None or entry in entries:
            if points := _turning_off(track, entries, authority):
                return _wrong(rake, points, f"lead away from {authority}")
            message = f'The track ahead of "{rake.train.name}" does not lead to {authority}.'
            return Objection(Code.TOWARDS_WRONG_POINTS, message, rake.train.name, authority.element)
        entries.add(entry)
        choices = track.entering(entry)
        passage = choices[0]
        if passage.lie:
            points = entry.element
            lie = lies.settled(points, now)
            if lie is None:
                state = "have not yet arrived" if points in lies.aim else "have not been set"
                return _wrong(rake, points, state, lies.arrival(points))
            passage = passage if passage.lie == lie else choices[-1]
            if passage.lie != lie:
                return _wrong(rake, points, "lie against it")
        picture.extend(rake, way, passage)
    return None


def _turning_off(track: Track, entries: set[Port], authority: Port) -> str | None:
    """Where the way should have turned: the first of its entries met going back from the authority's end."""
    pending, seen = deque([authority]), {authority}
    while pending:
        for passage in track.entering(pending.popleft()):
            if passage.exit in entries:
                return passage.element
            if (far := track.links.get(passage.exit)) and far not in seen:
                seen.add(far)
                pending.append(far)
    return None


def _wrong(rake: Rake, points: str, state: str, until: Seconds = inf) -> Objection:
    message = f'Points "{points}" in the way of "{rake.train.name}" {state}.'
    return Objection(Code.TOWARDS_WRONG_POINTS, message, rake.train.name, points, until)
