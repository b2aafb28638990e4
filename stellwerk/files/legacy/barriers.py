"""The light barriers of ``sensors.json``."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from stellwerk.files.document import Document
from stellwerk.files.legacy.schema import Pins, PlanEntry
from stellwerk.files.schema import salvage_value
from stellwerk.model.header import I2C_PINS, POWER_PINS
from stellwerk.model.track import Port

_ENDS = {"_b": "a", "_e": "b"}

Joint = frozenset[Port]


class Barrier(NamedTuple):
    names: tuple[str, ...]
    pin: int
    at: Port
    moved: bool  # points lie between it and a block end that names it


def read_barriers(
    document: Document, plan: PlanEntry, links: Iterable[tuple[Port, Port]] | None
) -> list[Barrier]:
    """One for each pin. With no ``links``, since those have problems, it only checks. Raises UserError."""
    blocks = {block.name for block in plan.blocks}
    ends: dict[int, dict[str, Port]] = {}
    for name, pin in salvage_value(document, Pins).items():
        block, end = name[:-2], _ENDS.get(name[-2:].lower())
        if not end:
            document.problem([name], f'"{name}" must be the name of a block followed by _b or _e.')
        elif block not in blocks:
            document.unknown([name], block, blocks, f'there is no block "{block}".')
        elif pin in POWER_PINS:
            document.problem([name], f'"{name}" cannot use pin {pin}: it is a {POWER_PINS[pin]} pin.')
        elif pin in I2C_PINS and plan.points:
            document.problem([name], f'"{name}" cannot use pin {pin}: the relay card needs it for I²C.')
        else:
            ends.setdefault(pin, {})[name] = Port(block, end)
    joined = {near: far for link in links or () for near, far in (link, link[::-1])}
    barriers = [_place(pin, named, joined, document) for pin, named in ends.items() if links is not None]
    document.raise_problems()
    return [barrier for barrier in barriers if barrier]


def _place(
    pin: int, ends: dict[str, Port], joined: Mapping[Port, Port], document: Document
) -> Barrier | None:
    """A shared barrier can only stand where every train passes that passes any of its block ends."""
    ways = {name: _passed_beyond(end, joined) for name, end in ends.items()}
    first, *others = ends
    common = ways[first]
    for name in others:
        if not (common := [joint for joint in common if joint in ways[name]]):
            cause = f'pin {pin} is given for both "{first}" and "{name}", but no one barrier can serve both.'
            document.problem([name], f"{cause} Correct the pin, or remove one of them.")
            return None
    at = next((end for end in ends.values() if end in common[0]), None)
    moved = any(end not in common[0] for end in ends.values())
    return Barrier(tuple(ends), pin, at or max(common[0], key=lambda port: (port.name == "toe", port)), moved)


def _passed_beyond(end: Port, joined: Mapping[Port, Port]) -> list[Joint]:
    """The joints from a block end outwards, as far as a train has no choice."""
    joints = []
    while True:
        far = joined.get(end, end)
        joints.append(frozenset((end, far)))
        if far.name not in ("straight", "diverging") or joints[-1] in joints[:-1]:
            return joints
        end = Port(far.element, "toe")
