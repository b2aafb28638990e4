"""What a loco can pull, what wagons weigh, and the forces on the train that they make up."""

from __future__ import annotations

from stellwerk.model.units import Metres, MetresPerSecond, from_kmh
from stellwerk.model.value import value

Kilograms = float
Newtons = float
EffortTable = tuple[tuple[MetresPerSecond, Newtons], ...]  # by rising speed; the first and last are held

GRAVITY = 9.80665
LOCO_ROTATING_MASS = 1.09
WAGON_ROTATING_MASS = 1.06

_REFERENCE_SPEED = from_kmh(100)
_HEAD_WIND = from_kmh(15)


@value
class Resistance:
    """Coefficients in ‰ of the weight."""

    base: float
    rolling: float
    air: float


@value
class Traction:
    """A loco or a multiple unit."""

    mass: Kilograms  # empty
    effort: EffortTable
    load: Kilograms = 0.0
    driven_share: float = 1.0  # of the empty mass
    rotating_mass: float = LOCO_ROTATING_MASS
    resistance: Resistance = Resistance(2.5, 1.5, 6.0)


@value
class Wagons:
    """For each metre of wagons, so that the figures stay true when a train is split."""

    mass: Kilograms = 2000.0  # empty
    load: Kilograms = 0.0
    rotating_mass: float = WAGON_ROTATING_MASS
    resistance: Resistance = Resistance(1.5, 0.5, 4.0)


@value
class Physics:
    """A whole train."""

    mass: Kilograms  # loaded
    rotating_mass: float
    effort: EffortTable
    drag: tuple[float, float, float]  # on the level it is a + b·v + c·v² newtons


def train_physics(unit: Traction, wagons: Wagons, length: Metres, coaches: bool) -> Physics:
    """The unit with ``length`` of wagons. Goods wagons feel no head wind and have no rolling term."""
    empty, loaded = wagons.mass * length, (wagons.mass + wagons.load) * length
    own, hauled = unit.resistance, wagons.resistance
    on_axles = own.base * unit.driven_share + own.rolling * (1 - unit.driven_share)
    in_wind = unit.mass * own.air + (loaded * hauled.air if coaches else 0.0)
    rolling = loaded * hauled.rolling if coaches else 0.0
    wind, weight = _HEAD_WIND / _REFERENCE_SPEED, GRAVITY / 1000
    return Physics(
        mass=unit.mass + unit.load + loaded,
        rotating_mass=(unit.rotating_mass * unit.mass + wagons.rotating_mass * empty) / (unit.mass + empty),
        effort=unit.effort,
        drag=(
            weight * (unit.mass * on_axles + loaded * hauled.base + in_wind * wind**2),
            weight * (rolling + 2 * in_wind * wind) / _REFERENCE_SPEED,
            weight * (unit.mass * own.air + loaded * hauled.air) / _REFERENCE_SPEED**2,
        ),
    )


def mixed(rakes: list[tuple[Wagons, Metres]], weights: list[float] | None = None) -> Wagons:
    """Rakes of these lengths as one. Resistances are averaged by ``weights``, or else by length."""
    lengths = [length for _, length in rakes]
    masses = [wagons.mass * length for wagons, length in rakes]
    resistances = [wagons.resistance for wagons, _ in rakes]

    def mean(values: list[float], by: list[float]) -> float:
        return sum(value * weight for value, weight in zip(values, by, strict=True)) / sum(by)

    return Wagons(
        sum(masses) / sum(lengths),
        mean([wagons.load for wagons, _ in rakes], lengths),
        mean([wagons.rotating_mass for wagons, _ in rakes], masses),
        Resistance(
            mean([each.base for each in resistances], weights or lengths),
            mean([each.rolling for each in resistances], weights or lengths),
            mean([each.air for each in resistances], weights or lengths),
        ),
    )
