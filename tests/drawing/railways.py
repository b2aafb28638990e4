"""Track plans of the kinds that a lab builds, written as links."""

from stellwerk.model.layout import Layout
from stellwerk.model.track import Block, Junction, JunctionKind, Port, Track


def plan(links, **stations):
    """From links such as "A.b W.toe, W.straight B.a". Names with W are points, with X double slips."""
    pairs = [[Port(*port.split(".")) for port in link.split()] for link in links.split(",")]
    kinds = {"W": JunctionKind.POINTS, "X": JunctionKind.DOUBLE_SLIP}
    station = {track: name for name, tracks in stations.items() for track in tracks.split()}
    names = dict.fromkeys([*station, *(port.element for pair in pairs for port in pair)])
    elements = [
        Junction(name, kinds[name[0]], 25, 20, 10)
        if name[0] in kinds
        else Block(name, 100, 20, station=station.get(name))
        for name in names
    ]
    return Layout("plan", 87, Track(elements, pairs))


def run(start, name, count, end=None):
    """So many blocks in a row, between two ports."""
    ports = [start, *(f"{name}{n}.{side}" for n in range(count) for side in "ab"), end]
    return ",".join(f"{a} {b}" for a, b in zip(ports[::2], ports[1::2], strict=True) if a and b)


def ladder(port, tracks, end, track="straight"):
    """A row of points that leads to this end of each track, by the leg named ``track``."""
    links, onward = [], "diverging" if track == "straight" else "straight"
    *others, last = tracks.split()
    for name in others:
        links += [f"{port} W{name}{end}.toe", f"W{name}{end}.{track} {name}.{end}"]
        port = f"W{name}{end}.{onward}"
    return ",".join([*links, f"{port} {last}.{end}"])


def through(west, tracks, east, track="straight"):
    return f"{ladder(west, tracks, 'a', track)},{ladder(east, tracks, 'b', track)}"


def crossover(name, west, east, other_west, other_east):
    """Facing on the first line, trailing on the other."""
    one, two = f"W{name}1", f"W{name}2"
    return (
        f"{west} {one}.toe, {one}.straight {east}, {one}.diverging {two}.diverging,"
        f"{other_west} {two}.straight, {two}.toe {other_east}"
    )


def loop(port, name):
    return f"{port} W{name}.toe,{run(f'W{name}.straight', name, 2, f'W{name}.diverging')}"


def joined(*links, **stations):
    return plan(",".join(links), **stations)


SIX, THREE, OTHERS = "T1 T2 T3 T4 T5 T6", "T1 T2 T3", "U1 U2 U3"
SCISSORS = (
    "A.b W1.toe, W1.straight W2.straight, W2.toe T1.a, B.b W3.toe, W3.straight W4.straight, W4.toe T2.a,"
    "W1.diverging X.a1, X.b1 W4.diverging, W3.diverging X.a2, X.b2 W2.diverging"
)

RAILWAYS = {
    "terminus": joined(ladder("L.b", SIX, "a"), Town=SIX),
    "terminus, diverging": joined(ladder("L.b", SIX, "a", "diverging"), Town=SIX),
    "through ladder": joined(through("A.b", SIX, "B.a"), Town=SIX),
    "through ladder, diverging": joined(through("A.b", SIX, "B.a", "diverging"), Town=SIX),
    "parallelogram": joined(
        ladder("A.b", SIX, "a"), ladder("B.a", " ".join(SIX.split()[::-1]), "b"), Town=SIX
    ),
    "fan": joined(
        "L.b W.toe",
        ladder("W.straight", THREE, "a"),
        ladder("W.diverging", OTHERS, "a"),
        Town=f"{THREE} {OTHERS}",
    ),
    "run-round": joined(
        "L.b W1.toe, W1.straight T1.a, W1.diverging W2.toe, W2.straight T2.a, T1.b W3.straight",
        "T2.b W3.diverging, W3.toe Head.a, W2.diverging W4.diverging, W4.straight Shed.b, W4.toe Goods.a",
        Town="T1 T2 Head Goods Shed",
    ),
    "scissors": joined(SCISSORS, Town="T1 T2"),
    "double line": joined(
        crossover("a", "A0.b", "A1.a", "B0.b", "B1.a"),
        crossover("b", "B2.b", "B3.a", "A2.b", "A3.a"),
        through("A1.b", "T2 T1", "A2.a"),
        through("B1.b", "T3 T4", "B2.a"),
        Town="T1 T2 T3 T4",
    ),
    "slip ladder": joined(
        "A.b W1.toe, W1.straight T1.a, W1.diverging X1.a2, B.b X1.a1, X1.b1 T2.a, X1.b2 X2.a2",
        "C.b X2.a1, X2.b1 T3.a, X2.b2 W2.diverging, D.b W2.straight, W2.toe T4.a",
        Town="T1 T2 T3 T4",
    ),
    "slip ladder, other legs": joined(
        "A.b W1.toe, W1.straight T1.a, W1.diverging X1.a1, B.b X1.a2, X1.b2 T2.a, X1.b1 X2.a1",
        "C.b X2.a2, X2.b2 T3.a, X2.b1 W2.diverging, D.b W2.straight, W2.toe T4.a",
        Town="T1 T2 T3 T4",
    ),
    "double junction": joined(
        "A.b W1.toe, W1.straight A1.a, W1.diverging X.a2, B.b W2.toe, W2.straight X.a1, X.b1 B1.a",
        "X.b2 C.a, W2.diverging D.a",
    ),
    "ring": joined(
        through("A2.b", THREE, "B0.a"),
        through("B2.b", OTHERS, "A0.a"),
        run(None, "A", 3),
        run(None, "B", 3),
        Town=THREE,
        Field=OTHERS,
    ),
    "small ring": joined(through("L.b", THREE, "L.a"), Town=THREE),
    "dog bone": joined(loop("A.a", "P"), through("A.b", THREE, "B.a"), loop("B.b", "Q"), Town=THREE),
    "ring with a reversing line": joined(
        run("W1.straight", "A", 3, "W2.toe"),
        run("W2.straight", "B", 3, "W1.toe"),
        run("W1.diverging", "R", 1, "W2.diverging"),
    ),
    "wye": joined(
        "A.b W1.toe, W1.straight M.a, M.b W2.straight, W2.toe B.a, W1.diverging P.a, W2.diverging Q.a",
        "P.b W3.straight, Q.b W3.diverging, W3.toe C.a",
    ),
    "figure of eight": joined(run("X.b1", "A", 3, "X.b2"), run("X.a2", "B", 3, "X.a1")),
    "crossing rings": joined(run("X.b1", "A", 4, "X.a2"), run("X.b2", "B", 4, "X.a1")),
    "ring with a branch": joined(
        through("A2.b", THREE, "W.toe"),
        run("W.straight", "A", 3),
        run("W.diverging", "B", 2),
        ladder("B1.b", OTHERS, "a"),
        Town=THREE,
        Hill=OTHERS,
    ),
    "two blocks a track": joined(
        "A.b W1.toe, W1.straight T1.a, T1.b U1.a, U1.b W2.straight, W1.diverging T2.a, T2.b U2.a",
        "U2.b W2.diverging, W2.toe B.a",
        Town="T1 T2 U1 U2",
    ),
    "parts": joined(ladder("L.b", THREE, "a"), run(None, "A", 2), run("R3.b", "R", 4), Town=THREE),
    "long names": joined(
        through("Line_from_Upper_Netherton_to_Hindley.b", "Platform_1_by_the_booking_hall 2", "B.a"),
        through("B.b", "U1 U2", "C.a"),
        **{
            "Upper Netherton on the Water Central": "Platform_1_by_the_booking_hall 2",
            "Hindley and Little Waterbury South": "U1 U2",
        },
    ),
}
