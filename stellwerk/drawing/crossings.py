"""Which legs of points and crossings slant."""

from collections.abc import Sequence

from stellwerk.drawing.grid import SPACING, STEP, Lines, sign
from stellwerk.model.track import JunctionKind, Port, Track

_WAYS = (("a2", "b2"), ("a1", "b1"))


def bent_ports(track: Track, names: Sequence[str]) -> set[Port]:
    """Of a crossing's two ways, that one slants which continues the slanting legs of its neighbours."""
    crossings = _crossings(track, names)
    bent = {Port(name, "diverging") for name in names if name in track.junctions and name not in crossings}
    undecided = set(crossings)

    def pull(port: Port) -> int:
        far = track.links.get(port)
        return 0 if far is None else 2 if far in bent else int(far.element in undecided)

    for name in crossings:
        ways = ([Port(name, port) for port in way] for way in _WAYS)
        bent.update(max(ways, key=lambda way: sum(map(pull, way))))
        undecided.remove(name)
    return bent


def straighten_scissors(track: Track, names: Sequence[str], lines: Lines) -> None:
    """Makes an X of each scissors crossover, by moving the two points of its level way inwards."""
    for name in _crossings(track, names):
        x, y = lines[name, "a1"][0]
        ends = {port: track.links.get(Port(name, port)) for way in _WAYS for port in way}
        points = {port: far.element for port, far in ends.items() if far and far.name == "diverging"}
        if len(set(points.values())) < 4:
            continue
        centres = {each: lines[each, "toe"][0] for each in points.values()}
        corners = {each: (sign(px - x), sign(py - y)) for each, (px, py) in centres.items()}
        at = {corner: each for each, corner in corners.items()}
        if len(at) < 4 or not all(
            abs(centres[each][1] - y) == SPACING
            and SPACING <= abs(centres[each][0] - x) <= SPACING + STEP
            and (lines[each, "toe"][1][0] - centres[each][0]) * across > 0
            and track.links.get(Port(each, "straight")) == (at.get((-across, down)), "straight")
            for each, (across, down) in corners.items()
        ):
            continue
        for port, each in points.items():
            across, down = corners[each]
            centre = (x + across * SPACING, y + down * SPACING)
            joint = (x + across * STEP, y + down * STEP)
            lines[name, port] = ((x, y), joint)
            lines[each, "diverging"] = (centre, joint)
            lines[each, "straight"] = (centre, (x, centre[1]))
            lines[each, "toe"] = (centre, *lines[each, "toe"][1:])


def _crossings(track: Track, names: Sequence[str]) -> dict[str, None]:
    junctions = (track.junctions[name] for name in names if name in track.junctions)
    return dict.fromkeys(each.name for each in junctions if each.kind is not JunctionKind.POINTS)
