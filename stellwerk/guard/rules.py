"""What speaks against a speed, against throwing points, and against uncoupling."""

from stellwerk.guard.bounds import CREEPING, REACTION, TOUCH
from stellwerk.guard.findings import Code, Objection
from stellwerk.guard.obstacles import overrun
from stellwerk.guard.picture import Picture
from stellwerk.guard.rake import Course, Hazard, Rake
from stellwerk.model.commands import SetPoints
from stellwerk.model.track import Port
from stellwerk.model.units import Seconds


def hazard_at(picture: Picture, course: Course, step: int, now: Seconds) -> Hazard | None:
    """The nearest thing that a train at this step is running towards."""
    rake = course.way[0].rake
    head = rake.head(now)
    for hazard in course.hazards:
        if not hazard.limit(rake, step) - head > TOUCH:
            return hazard
    return None if rake.last_place(step, course.end) - head > TOUCH else overrun(picture, course, now)


def against_throwing(
    picture: Picture, command: SetPoints, now: Seconds, *, refused: bool
) -> Objection | None:
    """Once it has been ``refused``, the guard alone picks the moment, and allows for any loco."""
    points = command.points
    junction = picture.track.junctions.get(points)
    if junction is None or not junction.movable:
        return Objection(Code.NO_SUCH_POINTS, f'There are no points "{points}" to throw.')
    if objection := _against_pulsing(picture, points, now):
        return objection
    if picture.lies.aim.get(points) == command.lie:
        return None  # a repeated command moves nothing

    def because_of(rake: Rake, code: Code, state: str) -> Objection:
        message = f'Points "{points}" cannot be thrown: "{rake.train.name}" {state} them.'
        return Objection(code, message, rake.train.name, points, rake.worth_asking_again(now))

    for stretch in picture.on[points]:
        if stretch.occupied(now) or (refused and stretch.maybe_occupied(now)):
            return because_of(stretch.rake, Code.POINTS_OCCUPIED, "is on")
    section = picture.detectors.over.get(points)
    shown_occupied = section is not None and not section.free(now) and not command.forced
    if section and shown_occupied and (section.stray or not picture.holds_vehicles(section, now)):
        message = f'Points "{points}" cannot be thrown: sensor "{section.name}" does not show them free.'
        return Objection(Code.POINTS_OCCUPIED, message, None, points, section.free_at)
    if not command.forced and (cause := picture.unseen(points, now)):
        return Objection(Code.POINTS_OCCUPIED, f'Points "{points}" cannot be thrown: {cause}.', None, points)
    if rake := _approaching(picture, points, now):
        return because_of(rake, Code.POINTS_APPROACHED, "is running towards")
    return None


def _against_pulsing(picture: Picture, points: str, now: Seconds) -> Objection | None:
    """The pulse also drives the partner to the lie that it is believed to have."""
    if (partner := picture.layout.partners.get(points)) is None:
        return None
    for stretch in picture.on[partner]:
        if stretch.occupied(now) and picture.lies.aim.get(partner) != stretch.passage.lie:
            rake, train = stretch.rake, stretch.rake.train.name
            message = f'Points "{points}" cannot be thrown: the pulse may move "{partner}" under "{train}".'
            return Objection(Code.POINTS_OCCUPIED, message, train, points, rake.worth_asking_again(now))
    return None


def _approaching(picture: Picture, points: str, now: Seconds) -> Rake | None:
    """A train with the points inside its authority, or just beyond an end that it may miss."""
    for stretch in picture.on[points]:
        if stretch.claimed(now):
            return stretch.rake
    for port in picture.track.junctions[points].ports:
        if far := picture.track.links.get(Port(points, port)):
            for stretch in picture.on[far.element]:
                rake = stretch.rake
                ends_here = rake.speed and stretch is rake.course.way[-1] and stretch.passage.exit == far
                if ends_here and rake.head(now) >= rake.last_place(rake.step, stretch.end):
                    return rake
    return None


def against_uncoupling(picture: Picture, name: str, now: Seconds) -> Objection | None:
    uncoupler = picture.layout.uncouplers.get(name)
    if uncoupler is None:
        return Objection(Code.NO_SUCH_UNCOUPLER, f'There is no uncoupler "{name}".')
    block, end = uncoupler.at
    for stretch in picture.on[block]:
        rake = stretch.rake
        place = (
            stretch.start + uncoupler.inset if stretch.passage.enter == end else stretch.end - uncoupler.inset
        )
        if rake.speed > CREEPING and rake.tail(now) <= place <= rake.head(now) + rake.speed * REACTION:
            message = f'Uncoupler "{name}" cannot be raised: "{rake.train.name}" is above coupling speed.'
            return Objection(Code.UNCOUPLING_TOO_FAST, message, rake.train.name, block)
    return None
