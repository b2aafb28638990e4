"""A signal lies on its side, pointing the way that it governs.

Each colour of lamp has its own shape: red is square, yellow a diamond, green round, and white a small dot.
A held signal has a frame round its head.
"""

from stellwerk.desk import colours
from stellwerk.desk.panel.geometry import Pose
from stellwerk.desk.panel.plan import SIGNAL_LENGTH
from stellwerk.desk.panel.strokes import Stroke, diamond, discs, drawn, filled, lettered, oblong, shape
from stellwerk.model.aspects import Aspect, Distant, Main

_TOP, _LOW = -0.45, -1.2  # the two lamps of the head, back from the top of the signal
_ON_MAST = -2.3
_DISTANT = {
    Distant.VR0: ("YELLOW", "YELLOW"),
    Distant.VR1: ("GREEN", "GREEN"),
    Distant.VR2: ("YELLOW", "GREEN"),
}


def signal_strokes(top: Pose, aspect: Aspect, held: bool = False) -> list[Stroke]:
    tall = aspect.main in (Main.HP2, Main.ZS1) or aspect.zs3
    head = [(top.point(_TOP), top.point(_LOW if tall else _TOP - 0.01))]
    mast = [
        shape(top, (-SIGNAL_LENGTH, 0), (_TOP, 0)),
        shape(top, (-SIGNAL_LENGTH, -0.32), (-SIGNAL_LENGTH, 0.32)),
    ]
    strokes = [drawn(mast, colours.FURNITURE, 0.12)]
    if aspect.main is not Main.HP0:
        strokes += [
            drawn(head, colours.FURNITURE, 1.04, rounded=True),
            drawn(head, colours.PANEL, 0.9, rounded=True),
        ]
    if held:
        frame = oblong(top, (_LOW if tall else _TOP) - 0.72, _TOP + 0.72, 0.72)
        strokes.append(drawn([(*frame, *frame[:2])], colours.VIOLET, 0.18))
    return strokes + _main_lamps(top, aspect) + _announcement(top, aspect)


def _main_lamps(top: Pose, aspect: Aspect) -> list[Stroke]:
    match aspect.main:
        case Main.HP0:
            return [_lamp(top, _TOP, 0, colours.RED, 0.42)]
        case Main.HP2:
            return [_lamp(top, _TOP, 0, colours.GREEN, 0.36), _lamp(top, _LOW, 0, colours.YELLOW, 0.33)]
        case Main.SH1:
            return [discs(shape(top, (_TOP + 0.16, 0.16), (_TOP - 0.16, -0.16)), colours.STARK, 0.17)]
        case Main.ZS1:
            dots = shape(top, (_LOW + 0.2, 0), (_LOW - 0.14, -0.2), (_LOW - 0.14, 0.2))
            return [_lamp(top, _TOP, 0, colours.RED, 0.32), discs(dots, colours.STARK, 0.14)]
    colour = colours.YELLOW if aspect.main is Main.KS2 else colours.GREEN
    if not aspect.zs3:
        return [_lamp(top, _TOP, 0, colour, 0.36)]
    speed = lettered(
        str(aspect.zs3), top.point(_TOP - 0.05), colours.STARK, 0.62 if aspect.zs3 < 10 else 0.42
    )
    return [_lamp(top, _LOW, 0, colour, 0.33), speed]


def _announcement(top: Pose, aspect: Aspect) -> list[Stroke]:
    """On the mast: the distant signal's two lamps on the slant, or Zs 3v."""
    if not (aspect.distant or aspect.zs3v):
        return []
    plate = filled([oblong(top, _ON_MAST - 0.52, _ON_MAST + 0.52, 0.3)], colours.PANEL)
    if aspect.distant is None:
        return [plate, lettered(str(aspect.zs3v), top.point(_ON_MAST), colours.YELLOW, 0.66)]
    lower, upper = map(colours.named, _DISTANT[aspect.distant])
    return [
        plate,
        _lamp(top, _ON_MAST - 0.23, -0.2, lower, 0.25),
        _lamp(top, _ON_MAST + 0.23, 0.2, upper, 0.25),
    ]


def _lamp(top: Pose, ahead: float, right: float, colour: str, radius: float) -> Stroke:
    at = top.point(ahead, right)
    if colour == colours.RED:
        return filled([oblong(top, ahead - radius * 0.9, ahead + radius * 0.9, radius * 0.9)], colour)
    if colour == colours.YELLOW:
        return filled([diamond(at, radius * 1.2)], colour)
    return discs([at], colour, radius)
