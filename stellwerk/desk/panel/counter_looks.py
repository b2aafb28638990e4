"""A counting sensor at its joint: a light barrier is a beam across the track, an axle counter two heads."""

from stellwerk.desk import colours
from stellwerk.desk.panel.geometry import Pose
from stellwerk.desk.panel.strokes import Stroke, discs, drawn, filled, shape

_IDLE = "#aab6c6"
_HEADS = ((-0.27, -0.74), (0.27, -0.74))


def counter_strokes(at: Pose, counts: str | None, active: bool | None) -> list[Stroke]:
    """Active, it is bright and larger. With no reading it is hollow and amber."""
    colour = colours.AMBER if active is None else colours.ACCENT if active else _IDLE
    if counts == "axles":
        heads = shape(at, *_HEADS)
        strokes = [discs(heads, colour, 0.32 if active else 0.21)]
        return [*strokes, discs(heads, colours.PANEL, 0.12)] if active is None else strokes
    wide = 0.36 if active else 0.27
    jaws = [
        shape(at, (-wide, 0.92 * side), (wide, 0.92 * side), (0, 0.46 * side), (-wide, 0.92 * side))
        for side in (-1, 1)
    ]
    if active is None:
        return [drawn(jaws, colour, 0.09)]
    beam = [drawn([shape(at, (0, -0.6), (0, 0.6))], colour, 0.22)] if active else []
    return [filled(jaws, colour), *beam]
