"""The track of ``layout.json``."""

from stellwerk.files.document import Document, Where
from stellwerk.files.legacy.schema import PlanEntry
from stellwerk.files.text import fold
from stellwerk.model.errors import did_you_mean
from stellwerk.model.track import Port

_BLOCK_PORTS = {"Begin": "a", "End": "b"}
_POINTS_PORTS = {"Entry": "toe", "OutStraight": "straight", "OutDiverging": "diverging"}


def read_links(plan: PlanEntry, document: Document) -> list[tuple[Port, Port]]:
    """A connection that is also given from its other side counts once."""
    _check_repeats(plan, document)
    ports = {b.name: _BLOCK_PORTS for b in plan.blocks} | {p.name: _POINTS_PORTS for p in plan.points}

    def port(name: str, direction: str, index: int, key: str) -> Port | None:
        if document.in_doubt(("Connections", index, key)):
            return None
        if name not in ports:
            document.unknown(
                ("Connections", index, key), name, ports, f'there is no block or points "{name}".'
            )
            return None
        if found := [ours for theirs, ours in ports[name].items() if fold(theirs) == fold(direction)]:
            return Port(name, found[0])
        cause = f'"{name}" has no end "{direction}", only {", ".join(ports[name])}.'
        document.problem(("Connections", index, f"{key}_dir"), cause + did_you_mean(direction, ports[name]))
        return None

    links = []
    joined: dict[Port, tuple[Port, int]] = {}
    for index, entry in enumerate(plan.connections):
        where = ("Connections", index)
        one, other = (
            port(entry.src, entry.src_dir, index, "src"),
            port(entry.dest, entry.dest_dir, index, "dest"),
        )
        if not one or not other:
            continue
        if one == other:
            document.problem(where, f'{entry.src_dir} of "{entry.src}" is connected to itself.')
        if one not in joined:
            links.append((one, other))
        for near, far, direction in (one, other, entry.src_dir), (other, one, entry.dest_dir):
            earlier, line = joined.setdefault(near, (far, document.line(where)))
            if earlier != far:
                cause = (
                    f'{direction} of "{near.element}" already leads to "{earlier.element}", on line {line}.'
                )
                document.problem(where, cause)
    return links


def _check_repeats(plan: PlanEntry, document: Document) -> None:
    given: list[tuple[str, Where]] = [
        *((f'the name "{block.name}"', ("Blocks", n, "Name")) for n, block in enumerate(plan.blocks)),
        *((f'the name "{points.name}"', ("Points", n, "Name")) for n, points in enumerate(plan.points)),
        *((f"the Id {points.relay}", ("Points", n, "Id")) for n, points in enumerate(plan.points)),
    ]
    first: dict[str, Where] = {}
    for what, where in given:
        if not document.in_doubt(where) and first.setdefault(what, where) != where:
            document.problem(where, f"{what} is already used on line {document.line(first[what])}.")
