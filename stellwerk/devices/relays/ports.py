"""Which relay is which, and the bytes that switch them."""

from collections.abc import Iterable

from stellwerk.model.units import Seconds

IDLE = 0xFF
RELEASE: Seconds = 0.02  # for the pulse relay to open before the direction relays drop


def pulse_relay(direction_relay: int) -> int:
    """Shared by a pair: 16 for points 1 and 2, 12 for points 9 and 10."""
    return 16 - (direction_relay - 1) // 2


def port_bytes(relays_on: Iterable[int]) -> tuple[int, int]:
    """For relays 1–8 and 9–16. A 0 bit is on, so relays 1 and 16 give FE, 7F."""
    bits = sum(1 << (relay - 1) for relay in set(relays_on))
    return ~bits & IDLE, ~bits >> 8 & IDLE
