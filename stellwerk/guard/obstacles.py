"""What is in a train's way: other rakes, their authorities, and occupancy that nobody explains."""

from math import inf

from stellwerk.guard.bounds import INTO_WAGONS, SHORT_OF_LOCO, SHORT_OF_VEHICLES, TOUCH
from stellwerk.guard.detectors import Section
from stellwerk.guard.findings import Code, Objection
from stellwerk.guard.picture import Picture
from stellwerk.guard.rake import Course, Hazard, Rake, Stretch
from stellwerk.model.units import Metres, Seconds


def obstacles(picture: Picture, course: Course, ahead: list[Stretch], now: Seconds) -> list[Hazard]:
    """The hazards from the stretch under the head on, as far as the first rake: that hides the rest."""
    rake = ahead[0].rake
    found: list[Hazard] = []
    followers: set[Rake] = set()
    passed = {stretch.passage.element: stretch for stretch in course.way[: -len(ahead)]}
    for mine in ahead:
        element = mine.passage.element
        section = picture.detectors.over.get(element)
        if section and not section.free(now) and _unexplained(picture, course, mine, section, now):
            cause = f'sensor "{section.name}" does not show it free'
            found.append(_unidentified(picture, mine, section.elements, cause, section.free_at))
        elif mine is not ahead[0] and (unseen := picture.unseen(element, now)):
            found.append(_unidentified(picture, mine, section.elements if section else (element,), unseen))
        if (earlier := passed.get(element)) and _crosses_own_tail(earlier, mine):
            found.append(_hazard(picture, mine, "its own tail is still there"))
        passed[element] = mine
        met = [
            hazard
            for theirs in picture.on[element]
            if theirs.rake is not rake and (hazard := _meeting(picture, mine, theirs, ahead, followers, now))
        ]
        if met:
            return found + met
    return found


def overrun(picture: Picture, course: Course, now: Seconds) -> Hazard:
    """Passing the end of the authority, named after what lies beyond it. Nothing there is secured."""
    last = course.way[-1]
    train, end = last.rake.train.name, course.authority or last.passage.exit
    beyond = picture.track.links.get(end)
    refusal, critical = Code.TOWARDS_OCCUPIED_TRACK, Code.CRITICAL_OCCUPIED_TRACK
    if beyond is None:
        message = f'"{train}" is too fast or too near to stop short of the buffer stop at {end}.'
        return Hazard(Objection(refusal, message, train, end.element), critical)
    there = [stretch.rake for stretch in picture.on[beyond.element] if stretch.occupied(now)]
    if any(other.loco and other is not last.rake for other in there):
        critical = Code.CRITICAL_TRAINS_CLOSING
    if beyond.element in picture.track.junctions:
        refusal = Code.TOWARDS_OCCUPIED_POINTS if there else Code.TOWARDS_WRONG_POINTS
        critical = critical if there else Code.CRITICAL_WRONG_POINTS
    message = (
        f'"{train}" is too fast or too near to stop short of "{beyond.element}", where its authority ends.'
    )
    return Hazard(Objection(refusal, message, train, beyond.element), critical)


def _unexplained(picture: Picture, course: Course, mine: Stretch, section: Section, now: Seconds) -> bool:
    """Occupancy just behind a tail is no obstacle to that train, nor to one on a parallel track."""
    if not section.stray and section not in course.backs_into and not picture.holds_vehicles(section, now):
        trails = [stretch for stretch in picture.within(section) if stretch.just_left(now)]
        own = any(stretch.rake is mine.rake for stretch in trails)
        parallel = bool(trails) and all(s.passage.element != mine.passage.element for s in trails)
        followed = picture.moving_block and _between_trains(picture, mine, section, now)
        section.stray = not (
            own or parallel or followed
        )  # remembered, or a train creeping in would explain it
    return section.stray and section is not course.backs_out_of


def _between_trains(picture: Picture, mine: Stretch, section: Section, now: Seconds) -> bool:
    """The tail of the train ahead may still be there, or this train's own head already."""
    return mine.rake.may_reach(mine.start, now) or any(
        stretch.rake.reached_lately(stretch, now) for stretch in picture.within(section)
    )


def _unidentified(
    picture: Picture, mine: Stretch, elements: tuple[str, ...], cause: str, until: Seconds = inf
) -> Hazard:
    """It may be anywhere on these elements. On points it may foul the way, so nothing goes there."""
    hazard = _hazard(picture, mine, cause, until)
    if all(element in picture.track.junctions for element in elements):
        return hazard
    return hazard._replace(creep_to=inf, shunt_to=mine.start - SHORT_OF_VEHICLES)


def _crosses_own_tail(earlier: Stretch, later: Stretch) -> bool:
    return earlier.passage != later.passage and later.start - earlier.end < later.rake.length - TOUCH


def _meeting(
    picture: Picture, mine: Stretch, theirs: Stretch, ahead: list[Stretch], followers: set[Rake], now: Seconds
) -> Hazard | None:
    """How another rake's use of the same element is in the way. One that comes from behind is not."""
    other = theirs.rake
    occupied = theirs.occupied(now)
    if not occupied and (other in followers or not theirs.claimed(now)):
        return None
    same_way = theirs.passage == mine.passage
    in_line = same_way or theirs.passage == mine.passage.reversed()
    near, far = _extent(mine, theirs, same_way, now)
    behind = far <= mine.rake.head(now) if occupied else same_way
    if in_line and mine is ahead[0] and behind:
        if same_way:
            followers.add(other)
        return None
    state = "is there" if occupied else "is running there too"
    hazard = _hazard(picture, mine, f'"{other.train.name}" {state}', other.worth_asking_again(now))
    if other.loco and occupied and mine in ahead[:2]:
        hazard = hazard._replace(critical=Code.CRITICAL_TRAINS_CLOSING)
    on_points = mine.passage.element in picture.track.junctions
    # One that stands may be about to set off the other way, which only its first speed step will tell.
    if occupied and (same_way or (in_line and not other.speed)) and picture.may_follow(mine, other):
        tail = mine.start if on_points else near - other.table.lag * other.speed
        hazard = hazard._replace(follow_to=tail - SHORT_OF_LOCO)
    if not (occupied and in_line) or (other.loco and on_points) or (other.speed and not same_way):
        return hazard
    if other.loco:
        return hazard._replace(creep_to=near - SHORT_OF_LOCO, shunt_to=near - SHORT_OF_VEHICLES)
    shunt_to = min(near - SHORT_OF_VEHICLES, mine.start if on_points else inf)
    return hazard._replace(creep_to=near + INTO_WAGONS, shunt_to=shunt_to)


def _extent(mine: Stretch, theirs: Stretch, same_way: bool, now: Seconds) -> tuple[Metres, Metres]:
    """The two ends of the other rake on this element, as readings of our odometer."""
    rear = max(theirs.rake.tail(now), theirs.start) - theirs.start
    front = min(theirs.rake.head(now), theirs.end) - theirs.start
    return (mine.start + rear, mine.start + front) if same_way else (mine.end - front, mine.end - rear)


def _hazard(picture: Picture, mine: Stretch, cause: str, until: Seconds = inf) -> Hazard:
    train, element = mine.rake.train.name, mine.passage.element
    code = Code.TOWARDS_OCCUPIED_POINTS if element in picture.track.junctions else Code.TOWARDS_OCCUPIED_TRACK
    message = f'"{train}" is heading for "{element}", but {cause}.'
    return Hazard(Objection(code, message, train, element, until), Code.CRITICAL_OCCUPIED_TRACK)
