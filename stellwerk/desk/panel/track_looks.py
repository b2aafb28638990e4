"""How track looks in each state. No two states differ by colour alone."""

from collections.abc import Sequence
from enum import Enum

from stellwerk.box.view import ElementView, Lock, Occupancy
from stellwerk.desk import colours
from stellwerk.desk.panel.geometry import Pose, end_of, length, longest_piece, middle, part, spaced, trimmed
from stellwerk.desk.panel.plan import Plan
from stellwerk.desk.panel.strokes import Stroke, diamond, discs, drawn, filled, oblong, shape
from stellwerk.model.panel import Point, Polyline
from stellwerk.model.track import Junction, Lie, Port

THIN, THICK = 0.26, 0.56
_JOINT = 0.13  # half the gap between two sections
_GAP = 1.25  # from the centre of points to the leg that they do not lie to


class Glow(Enum):
    """What the operator's selection adds to an element."""

    START = "start"
    FREE = "free"
    LATER = "later"
    WAY = "way"
    OVERLAP = "overlap"
    FLANK = "flank"
    AREA = "area"
    SPOT = "spot"


def track_strokes(lines: Sequence[Polyline], state: ElementView) -> list[Stroke]:
    """The lines run in the direction of the route, if there is one."""
    if state.occupancy is Occupancy.UNKNOWN:
        width = THIN if state.lock is Lock.NONE else THICK
        return [drawn(lines, colours.GREY, width, (0.6, 0.4))]
    if state.occupancy is Occupancy.OCCUPIED:
        strokes = [drawn(lines, colours.RED, THICK)]
        if state.lock is Lock.SHUNTING:
            strokes.insert(0, drawn(lines, colours.BLUE, THICK + 0.4))
        if state.unidentified:
            strokes.append(drawn(lines, colours.STARK, THICK + 0.3, (0.2, 0.45)))
        return strokes
    if state.lock is Lock.ROUTE:
        poses = (pose for line in lines for pose in spaced(line, 1.7))
        arrows = (shape(pose, (-0.16, -0.3), (0.16, 0), (-0.16, 0.3)) for pose in poses)
        return [drawn(lines, colours.GREEN, THICK), drawn(arrows, colours.PANEL, 0.15)]
    if state.lock is Lock.OVERLAP:
        return [drawn(lines, colours.GREEN, THICK), drawn(lines, colours.PANEL, THICK - 0.28)]
    if state.lock is Lock.SHUNTING:
        dots = (pose.point() for line in lines for pose in spaced(line, 0.8))
        return [drawn(lines, colours.BLUE, THICK), discs(dots, colours.WHITE, 0.11)]
    return [drawn(lines, colours.YELLOW, THIN)]


def mark_strokes(lines: Sequence[Polyline], centre: Point, state: ElementView) -> list[Stroke]:
    """Closed track is crossed out, flank points wear a diamond, and locked points a padlock."""
    strokes = []
    if state.closed:
        poses = [pose for line in lines for pose in spaced(line, 2.6)]
        bars = (shape(pose, (-0.4, -side), (0.4, side)) for pose in poses for side in (-0.45, 0.45))
        strokes.append(drawn(bars, colours.VIOLET, 0.18))
    if state.flank:
        strokes.append(drawn([diamond(centre, 0.85)], colours.GREEN, 0.15))
    if state.clamped:
        at = Pose(*centre, 1, 0)
        shackle = shape(
            at, (-0.24, -0.2), (-0.24, -0.6), (-0.1, -0.72), (0.1, -0.72), (0.24, -0.6), (0.24, -0.2)
        )
        strokes += [
            drawn([shackle], colours.VIOLET, 0.14),
            filled([oblong(at, -0.44, 0.44, 0.34)], colours.VIOLET),
            discs([centre], colours.PANEL, 0.11),
        ]
    return strokes


def element_strokes(plan: Plan, name: str, state: ElementView, lie: Lie | None, lit: bool) -> list[Stroke]:
    """``lit`` is the phase of the blinking, which only moving points heed."""
    junction = plan.layout.track.junctions.get(name)
    if junction is None:
        line = plan.way(state.passage) if state.passage else plan.blocks[name]
        lines = [trimmed(line, _JOINT, _JOINT)]
        return track_strokes(lines, state) + mark_strokes(lines, plan.centre(name), state)
    ways, idle = _junction_lines(plan, junction, state, None if state.moving and not lit else lie)
    if ways and state.occupancy is not Occupancy.UNKNOWN:
        strokes = [drawn(idle, colours.YELLOW, THIN)] if idle else []
        strokes += track_strokes(ways, state)
    else:
        strokes = track_strokes(ways + idle, state)
    if lie is None and junction.movable:
        gapped = (plan.legs[Port(name, port)] for port in junction.ports if port != "toe")
        strokes.insert(0, unknown_lie_stroke([part(leg, 0.0, _gap(leg) + _JOINT) for leg in gapped]))
    return strokes + mark_strokes(ways or idle, plan.centre(name), state)


def _junction_lines(
    plan: Plan, junction: Junction, state: ElementView, lie: Lie | None
) -> tuple[list[Polyline], list[Polyline]]:
    """The ways that are open, and the other legs with their gaps. In an unknown lie no way is open."""
    open_ways = [passage for passage in junction.passages()[::2] if passage.lie is lie]
    if state.passage and state.passage.lie is lie:
        open_ways = [state.passage]
    used = {port for passage in open_ways for port in (passage.enter, passage.leave)}
    idle = []
    for port in junction.ports:
        if port not in used:
            leg = plan.legs[Port(junction.name, port)]
            gap = 0.0 if port == "toe" else _gap(leg)
            idle.append(part(leg, gap, length(leg) - _JOINT))
    return [trimmed(plan.way(passage), _JOINT, _JOINT) for passage in open_ways], idle


def _gap(leg: Polyline) -> float:
    return min(_GAP, 0.52 * length(leg))


def unknown_lie_stroke(legs: Sequence[Polyline]) -> Stroke:
    """Shows through the gaps of points that have not been thrown yet, so that the track looks unbroken."""
    return drawn((trimmed(leg, 0.0, _JOINT) for leg in legs), colours.GREY, THIN * 0.8, (0.26, 0.14))


def buffer_stop(end: Pose) -> Polyline:
    return shape(end, (0.4, -0.55), (0, -0.55), (0, 0.55), (0.4, 0.55))


def border_stroke(end: Pose) -> Stroke:
    """The track goes on, under another box."""
    chevrons = (shape(end, (along, -0.45), (along + 0.45, 0), (along, 0.45)) for along in (0.05, 0.5))
    return drawn(chevrons, colours.FURNITURE, 0.14)


def platform_stroke(edge: Polyline) -> Stroke:
    return drawn([edge], colours.PLATFORM, 0.3)


def uncoupler_stroke(at: Pose) -> Stroke:
    jaws = (shape(at, (-0.35, 0.85 * side), (0.35, 0.85 * side), (0, 0.3 * side)) for side in (-1, 1))
    return filled(jaws, colours.ACCENT)


def one_way_stroke(at: Pose) -> Stroke:
    return drawn([shape(at, (-0.3, -0.5), (0.3, 0), (-0.3, 0.5))], colours.FURNITURE, 0.14)


def ends_stroke(buffers: Sequence[Pose], joints: Sequence[Pose]) -> Stroke:
    ticks = (shape(end, (0, -0.42), (0, 0.42)) for end in joints)
    return drawn((*map(buffer_stop, buffers), *ticks), colours.FURNITURE, 0.12)


def furniture_strokes(plan: Plan, name: str) -> list[Stroke]:
    """What never changes about an element: its ends, its platform, its one-way arrow, a slip's curves."""
    track = plan.layout.track
    element = track.elements[name]
    ends = {port: end_of(plan.outwards(port)) for port in (Port(name, p) for p in element.ports)}
    open_ends = [end for port, end in ends.items() if port not in track.links]
    buffers = [] if name in plan.layout.borders else open_ends
    joints = [end for port, end in ends.items() if port in track.links and port < track.links[port]]
    strokes = [ends_stroke(buffers, joints)] if buffers or joints else []
    if isinstance(element, Junction):
        if "toe" not in element.ports and element.movable:
            strokes.append(drawn(map(plan.way, element.passages()[::2]), colours.FAINT, 0.07))
        return strokes
    if name in plan.layout.borders:
        strokes.append(border_stroke(open_ends[0]))
    if name in plan.platforms:
        strokes.append(platform_stroke(plan.platforms[name]))
    if element.one_way:
        strokes.append(one_way_stroke(middle(longest_piece(plan.outwards(Port(name, element.one_way))))))
    return strokes


def glow_strokes(lines: Sequence[Polyline], glow: Glow) -> list[Stroke]:
    """A halo, which lies under the track so that the track's own state stays readable."""
    inner = [trimmed(line, 0.85, 0.85) for line in lines]
    match glow:
        case Glow.START:
            return [
                drawn(inner, colours.STARK, 1.36, rounded=True),
                drawn(inner, colours.TAG, 1.14, rounded=True),
            ]
        case Glow.FREE:
            return [
                drawn(inner, colours.HALO_EDGE, 1.24, rounded=True),
                drawn(inner, colours.HALO, 1.06, rounded=True),
            ]
        case Glow.LATER:
            return [
                drawn(inner, colours.HALO_EDGE, 1.24, (0.35, 0.45)),
                drawn(inner, colours.PANEL, 1.0, rounded=True),
            ]
        case Glow.WAY:
            return [drawn(lines, colours.ACCENT, 1.15), drawn(lines, colours.HALO, 0.8)]
        case Glow.OVERLAP:
            return [drawn(lines, colours.ACCENT, 1.15, (0.3, 0.3)), drawn(lines, colours.PANEL, 0.7)]
        case Glow.FLANK:
            return [drawn([diamond(lines[0][0], 1.15)], colours.ACCENT, 0.22)]
        case Glow.SPOT:
            return [discs(lines[0][:1], colours.HALO_EDGE, 1.08), discs(lines[0][:1], colours.HALO, 0.99)]
        case Glow.AREA:
            return [
                drawn(inner, colours.BLUE, 1.36, rounded=True),
                drawn(inner, colours.DARK_BLUE, 1.06, rounded=True),
            ]
