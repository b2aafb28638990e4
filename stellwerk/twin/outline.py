"""A rake as a counting sensor sees it: the distances behind its head at which something passes."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from stellwerk.model.layout import Sensor
from stellwerk.model.stock import Train
from stellwerk.model.units import Metres
from stellwerk.twin.vehicles import Vehicle

_GAP: Metres = 1.0  # between two bodies
_WHEEL: Metres = 0.4  # how far a wheel holds a contact
_OVERHANG: Metres = 2.0  # from a vehicle's end to its outer axle


def share_axles(train: Train) -> list[int]:
    """For each vehicle, as evenly as the numbers allow."""
    axles, vehicles = train.count("axles"), len(train.vehicles)
    upto = [(2 * axles * n + vehicles) // (2 * vehicles) for n in range(vehicles + 1)]
    return [after - before for before, after in pairwise(upto)]


def marks(vehicles: Sequence[Vehicle], sensor: Sensor) -> list[Metres]:
    """Each axle for a counter that gives totals, and otherwise each change of level between head and tail.

    ``vehicles`` run from the head. A barrier is active from the head on, a contact from the first mark on.
    """
    ends = list(accumulate((vehicle.length for vehicle in vehicles), initial=0.0))
    if sensor.counts == "vehicles":
        return _around(ends[1:-1], _GAP, ends[-1])
    axles = [front + axle for front, vehicle in zip(ends, vehicles, strict=False) for axle in _axles(vehicle)]
    if len(axles) > 1:
        axles[0], axles[-1] = min(axles[0], _OVERHANG), max(axles[-1], ends[-1] - _OVERHANG)
    return axles if sensor.totals else _around(axles, _WHEEL, ends[-1])


def _axles(vehicle: Vehicle) -> list[Metres]:
    if vehicle.axles == 1:
        return [vehicle.length / 2]
    overhang = min(_OVERHANG, vehicle.length / 4)
    return [
        overhang + n * (vehicle.length - 2 * overhang) / (vehicle.axles - 1) for n in range(vehicle.axles)
    ]


def _around(places: list[Metres], width: Metres, length: Metres) -> list[Metres]:
    """Narrower where the places are so close that they would run into one another."""
    half = min(width / 2, *((far - near) / 3 for near, far in pairwise([0.0, *places, length])))
    return [edge for place in places for edge in (place - half, place + half)]
