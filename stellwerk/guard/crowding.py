"""Counting the vehicles in blocks that have a ``max_vehicles``."""

from itertools import pairwise
from math import inf

from stellwerk.guard.bounds import TOUCH
from stellwerk.guard.picture import Picture
from stellwerk.guard.rake import Course
from stellwerk.model.units import Metres, Seconds


def vehicles_in(picture: Picture, block: str, now: Seconds) -> int:
    """The declared vehicles that are at least partly in it."""
    count = 0
    for stretch in picture.on[block]:
        if stretch.occupied(now):
            rake = stretch.rake
            head = rake.head(now)
            count += sum(
                head - front > stretch.start + TOUCH and head - rear < stretch.end - TOUCH
                for front, rear in pairwise(rake.vehicle_fronts(rake.course.forward))
            )
    return count


def next_recount(picture: Picture, course: Course, head: Metres, tail: Metres) -> Metres:
    """Where the next vehicle enters a block that could overflow. Has those blocks counted now, too."""
    rake = course.way[0].rake
    first = inf
    for stretch in course.way:
        block = stretch.passage.element
        if block in picture.limits and stretch.end > tail:
            picture.changed[block] = None
            users = {rake, *(other.rake for other in picture.on[block])}
            if sum(len(user.train.vehicles) for user in users) > picture.limits[block]:
                fronts = rake.vehicle_fronts(course.forward)[:-1]
                entries = (stretch.start + front + 4 * TOUCH for front in fronts)
                first = min(first, next((entry for entry in entries if entry > head + 2 * TOUCH), inf))
    return first
