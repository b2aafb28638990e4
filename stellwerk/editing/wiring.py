"""Proposes an address that nothing in the draft uses yet."""

from collections.abc import Iterator
from itertools import count

from stellwerk.editing.plan import Plan, some
from stellwerk.files.text import fold
from stellwerk.files.values import whole_number

_WIRED = ("points", "crossings", "signals", "sensors", "uncouplers", "accessories")
_CONTACTS = {"rbus": 8, "can": 8, "s88": 16}
_SPARE = {"pin": (7, 11, 13, 15, 16, 18, 22, 29, 31), "bcm": (4, 17, 27, 22, 23, 24, 25, 5, 6)}


def free_address(plan: Plan, bus: str) -> str | list[str]:
    wires = (
        keys.get("drive") or keys.get("input") for section in _WIRED for _, keys in plan.entries(section)
    )
    keys = (pair for wire in wires if isinstance(wire, dict) for pair in wire.items())
    used = {tuple(map(plain_address, some(address))) for key, address in keys if fold(key) == bus}
    address = next(address for address in _addresses(bus) if address not in used)
    return list(address) if address[1:] else address[0]


def _addresses(bus: str) -> Iterator[tuple[str, ...]]:
    yield from ((str(pin),) for pin in _SPARE.get(bus, ()))
    for number in count(1):
        if bus in _CONTACTS:
            yield from ((str(number), str(contact + 1)) for contact in range(_CONTACTS[bus]))
        else:
            yield (f"track/{number}" if bus == "mqtt" else str(number),)


def plain_address(typed: str) -> str:
    """``01`` and ``0x1`` are the address 1."""
    try:
        return str(whole_number(typed))
    except ValueError:
        return typed
