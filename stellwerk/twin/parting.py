"""The ways in which a rake comes apart: at an uncoupler, by losing a wagon, or by hand."""

from collections.abc import Collection, Mapping
from itertools import groupby
from math import inf

from stellwerk.model.layout import Uncoupler
from stellwerk.model.units import Metres, Seconds
from stellwerk.twin.railway import Railway
from stellwerk.twin.rake import Rake
from stellwerk.twin.vehicles import Vehicle

_UNCOUPLER_REACH: Metres = 2.0
_LOST_PART: Metres = 15.0  # of a train that is one vehicle, and at most a third of it


def uncouple(railway: Railway, uncoupler: Uncoupler, now: Seconds) -> None:
    """Part the coupling over the uncoupler. One that is being pushed closes again at once."""
    block, end = uncoupler.at
    for rake in railway.on[block]:
        rake.roll(now)
        places = [
            entry + (uncoupler.inset if passage.enter == end else passage.length - uncoupler.inset)
            for entry, passage in rake.entries()
            if passage.element == block
        ]
        couplings = enumerate(rake.joints()[1:-1], start=1)
        miss, index = min(((abs(at - place), i) for i, at in couplings for place in places), default=(inf, 0))
        if miss <= _UNCOUPLER_REACH:
            if not (rake.speed and rake.loco in rake.vehicles[:index]):
                _part(railway, rake, index)
            return


def lose_wagon(railway: Railway, rake: Rake, detector: Mapping[str, str]) -> Vehicle | None:
    """Leave the last wagon standing, if the head is on the track of a detector that it is clear of."""
    vehicles = rake.vehicles
    wagon = next((vehicle for vehicle in vehicles if vehicle is not rake.loco), None)
    length = wagon.length if wagon else min(_LOST_PART, rake.length / 3)
    behind = {detector.get(passage.element) for _, passage in rake.under(rake.tail, rake.tail + length)}
    if detector.get(rake.path[-1].element) in (None, *behind):
        return None
    if wagon:
        vehicles.remove(wagon)  # it changes places with a loco that pushes
    else:
        wagon = Vehicle(rake.name, length)
        vehicles[0].length -= length
    vehicles.insert(0, wagon)
    wagon.lost = True
    _part(railway, rake, 1)
    return wagon


def take_off(railway: Railway, vehicles: Collection[Vehicle], now: Seconds, *put_on: Rake) -> None:
    """Lift vehicles off the track. Those that they were coupled to stay."""
    rakes = list(dict.fromkeys(vehicle.rake for vehicle in vehicles))
    staying = []
    for rake in rakes:
        rake.roll(now)
        first = 0
        for lifted, run in groupby(vehicle in vehicles for vehicle in rake.vehicles):
            stop = first + len(list(run))
            if not lifted:
                staying.append(rake.section(first, stop))
            first = stop
    for vehicle in vehicles:
        if vehicle.decoder and vehicle.decoder.vehicle is vehicle:
            vehicle.decoder.vehicle = None
    railway.exchange(rakes, [*staying, *put_on])


def _part(railway: Railway, rake: Rake, index: int) -> None:
    railway.exchange((rake,), (rake.section(0, index), rake.section(index, len(rake.vehicles))))
