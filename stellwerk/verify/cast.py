"""The trains that take part, and where an unidentified vehicle may stand."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stellwerk.model.errors import UserError, did_you_mean
from stellwerk.model.layout import Layout
from stellwerk.model.track import Block, Passage
from stellwerk.model.units import Metres

_MADE_UP_TRAINS = 2
_MADE_UP_LENGTH = 50.0  # m


class Actor(NamedTuple):
    name: str
    length: Metres
    start: Passage
    moves: bool


def choose_cast(layout: Layout, moving: Sequence[str] = (), extra: int | None = None) -> tuple[Actor, ...]:
    """Those in ``moving`` move, or else all with a loco; the rest stand. ``extra`` trains are made up.

    Without ``extra``, two are made up if no other train moves and there is room for them.
    """
    for name in moving:
        if name not in layout.trains:
            raise UserError(f'There is no train "{name}".{did_you_mean(name, layout.trains)}')
        if layout.trains[name].train.loco is None:
            raise UserError(f"{name} has no loco.")
    cast = [
        Actor(name, p.train.length, p.spans[-1].passage, name in moving if moving else bool(p.train.loco))
        for name, p in layout.trains.items()
    ]
    wanted = extra if extra is not None else 0 if any(actor.moves for actor in cast) else _MADE_UP_TRAINS
    made_up = [actor for _, actor in zip(range(wanted), _made_up(layout, cast), strict=False)]
    if extra and len(made_up) < extra:
        raise UserError(f"The layout has no room for so many extra trains: at most {len(made_up)}.")
    return (*cast, *made_up)


def stray_places(layout: Layout, cast: Sequence[Actor]) -> list[str]:
    """One element of each detector that shows no train at the start."""
    taken = {layout.detector.get(actor.start.element) for actor in cast}
    return [s.covers[0] for s in layout.sensors.values() if s.covers and s.name not in taken]


def _made_up(layout: Layout, cast: Sequence[Actor]) -> Iterator[Actor]:
    """In the first free block of the file, then the last, and so on inwards."""
    margin = layout.settings.stop_margin
    blocks = [block for block in layout.track.blocks.values() if block.stop and block.length > margin]
    taken = {_section(layout, actor.start.element) for actor in cast}
    names = {actor.name for actor in cast}
    number = 0
    while blocks:
        block = blocks.pop(-(number % 2))
        if _section(layout, block.name) in taken:
            continue
        taken.add(_section(layout, block.name))
        number += 1
        name = f"Extra {number}"
        while name in names:
            name += "+"
        yield Actor(name, min(_MADE_UP_LENGTH, block.length - margin), _outwards(layout, block), True)


def _section(layout: Layout, element: str) -> tuple[str, ...]:
    sensor = layout.detector.get(element)
    return layout.sensors[sensor].covers if sensor else (element,)


def _outwards(layout: Layout, block: Block) -> Passage:
    return block.towards(block.one_way or ("b" if layout.track.after(block.towards("b")) else "a"))
