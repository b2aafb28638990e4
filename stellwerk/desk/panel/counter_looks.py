"""A counting sensor at its joint: a light barrier is a beam across the track, an axle counter two heads."""

from stellwerk.desk import colours
from stellwerk.desk.panel.geometry import Pose
from stellwerk.desk.panel.strokes import Stroke, discs, drawn, filled, oblong, shape

_HEADS = ((-0.27, -0.74), (0.27, -0.74))


def counter_strokes(at: Pose, counts: str | None, active: bool | None) -> list[Stroke]:
    """Active, it is bright and larger. With no reading it is hollow and amber."""
    colour = colours.AMBER if active is None else colours.ACCENT if active else colours.SMALL_NAME
    if counts == "axles":
        heads = shape(at, *_HEADS)
        strokes = [discs(heads, colour, 0.32 if active else 0.21)]
        return [*strokes, discs(heads, colours.PANEL, 0.12)] if active is None else strokes
    cases = [oblong(Pose(*at.point(0, side), at.dx, at.dy), -0.3, 0.3, 0.14) for side in (-0.78, 0.78)]
    if active is None:
        return [drawn(((*case, case[0]) for case in cases), colour, 0.08)]
    return [filled(cases, colour), drawn([shape(at, (0, -0.7), (0, 0.7))], colour, 0.34 if active else 0.07)]
