"""Moving block: a head that follows closely gives no edge, so the guard places such a train by its tail."""

from stellwerk.guard.bounds import TOUCH
from stellwerk.guard.detectors import Section
from stellwerk.guard.picture import Picture
from stellwerk.guard.rake import Stretch
from stellwerk.model.units import Metres, Seconds

# A fall is taken for a tail if it is late by at most this share of the run since the last edge and so many
# metres, or early by half of that. So a drop-out can put the train too far on, but only until the true fall.
_PLAUSIBLE = (0.05, 10.0)


def place_by_tail(picture: Picture, section: Section, now: Seconds) -> None:
    """The detector has just fallen."""
    exits = (stretch for stretch in picture.within(section) if _leaves(stretch, section))
    last = min(exits, key=lambda stretch: abs(_miss(stretch, now)), default=None)
    if last is None:
        return
    rake, (share, fixed) = last.rake, _PLAUSIBLE
    seen_beyond = any(stretch.entered for stretch in rake.course.way if stretch.start > last.end - TOUCH)
    window = share * abs(last.end - rake.fixed_at) + fixed
    if not seen_beyond and -window / 2 <= _miss(last, now) <= window:
        picture.fix_head(rake, last.end + rake.length, last.end + rake.length, now)


def _leaves(stretch: Stretch, section: Section) -> bool:
    """The train runs, and this is the last of the detector's track on its way."""
    way = stretch.rake.course.way
    after = way[way.index(stretch) + 1 :][:1]
    return bool(stretch.rake.speed and after) and after[0].passage.element not in section.elements


def _miss(stretch: Stretch, now: Seconds) -> Metres:
    rake = stretch.rake
    return rake.head(now) - rake.table.lag * rake.speed - rake.length - stretch.end
