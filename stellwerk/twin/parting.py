"""The ways in which a rake comes apart: at an uncoupler, by losing a wagon, or by hand."""

from collections.abc import Collection
from itertools import groupby
from math import ceil, inf

from stellwerk.model.layout import Layout, Uncoupler
from stellwerk.model.units import Metres, Seconds
from stellwerk.twin.agenda import Agenda
from stellwerk.twin.railway import Railway
from stellwerk.twin.rake import Rake
from stellwerk.twin.vehicles import Vehicle

_UNCOUPLER_REACH: Metres = 2.0
_LOST_PART: Metres = 15.0  # of a train that is one vehicle, and at most a third of it


def uncouple(railway: Railway, uncoupler: Uncoupler, agenda: Agenda) -> None:
    """A station's order."""
    railway.commands.send(lambda: _raise_ramp(railway, uncoupler, agenda.now))


def _raise_ramp(railway: Railway, uncoupler: Uncoupler, now: Seconds) -> None:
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


def lose_wagon(railway: Railway, rake: Rake, layout: Layout) -> Vehicle | None:
    """Leave the last wagon standing, once a sensor tells its place from that of the head."""
    vehicles = rake.vehicles
    wagon = next((vehicle for vehicle in vehicles if vehicle is not rake.loco), None)
    length = wagon.length if wagon else min(_LOST_PART, rake.length / 3)
    if not _told_apart(layout, rake, length, whole=wagon is not None):
        return None
    if wagon:
        vehicles.remove(wagon)  # it changes places with a loco that pushes
    else:
        wagon = Vehicle(rake.name, length, ceil(vehicles[0].axles * length / rake.length))
        vehicles[0].length -= length
        vehicles[0].axles -= wagon.axles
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


def _told_apart(layout: Layout, rake: Rake, length: Metres, whole: bool) -> bool:
    """For the rearmost ``length``. A barrier misses nothing unless that is a ``whole`` vehicle."""
    front = rake.tail + length
    between = [
        sensor
        for entry, passage in rake.entries()
        if entry >= front
        for sensor in layout.counters.get(passage.entry, ())
    ]
    if any(whole or sensor.counts == "axles" for sensor in between):
        return True
    behind = {layout.detector.get(passage.element) for _, passage in rake.under(rake.tail, front)}
    unseen = bool(layout.counters) and None in behind
    return not unseen and layout.detector.get(rake.path[-1].element) not in (None, *behind)


def _part(railway: Railway, rake: Rake, index: int) -> None:
    railway.exchange((rake,), (rake.section(0, index), rake.section(index, len(rake.vehicles))))
