"""SI inside, km/h only at the edges."""

Metres = float
Seconds = float
MetresPerSecond = float
MetresPerSecond2 = float


def from_kmh(speed: float) -> MetresPerSecond:
    return speed / 3.6


def to_kmh(speed: MetresPerSecond) -> float:
    return speed * 3.6
