"""Two classic ways to work a ring of stations whose trains call at every one, to measure the box against."""

from stellwerk.model import news, traffic_notes
from stellwerk.model.requests import Move
from stellwerk.runtime.virtual import VirtualRailway
from tests.support.circuits import Day


def _has_room(tracks, up, bound):
    """The n - 1 rule. ``bound`` has the direction of each train that is in the station or on its way there."""
    return len(bound) < len(tracks) and bound.count(up) < len(tracks) - 1


def under_the_rule(layout, seconds, **options):
    """The box's own block working, but a train leaves only when the n - 1 rule lets it. Gives the calls made."""
    day = Day(layout, **options)
    traffic, track = day.box.core.traffic, layout.track
    obstacle = traffic.routing.obstacle

    def station_of(duty):
        """That it is in, or heads for."""
        end = duty.granted_end(day.box.core.plant.hold(duty.train).path)[-1]
        return track.blocks[end.element].station or duty.call(duty.granted).place, end.leave == "b"

    def with_the_rule(train, hop):
        duty = traffic.duties[train.name]
        (here, up), goal = station_of(duty), duty.call(duty.granted).place
        bound = [way for station, way in map(station_of, traffic.duties.values()) if station == goal]
        if here != goal and not _has_room(track.stations[goal], up, bound):
            return traffic_notes.SWITCHED_OFF(train.name)
        return obstacle(train, hop)

    traffic.routing.obstacle = with_the_rule
    traffic.granting._favour = lambda _: iter(())  # it would wait for moves that the rule forbids
    day.run_until(seconds)
    assert not day.trouble, day.trouble
    return day.calls.total()


def whole_journeys(layout, seconds, **options):
    """Each run to the next call is an operator's move, which locks all of it. Gives the calls made.

    The n - 1 rule keeps it from deadlock, and the trains are spared the driver's reaction time.
    """
    railway, track = VirtualRailway(layout, **options), layout.track
    trains = {name: placed.train for name, placed in layout.trains.items()}
    up = {name: placed.spans[-1].passage.leave == "b" for name, placed in layout.trains.items()}
    at = {name: placed.spans[-1].passage.element for name, placed in layout.trains.items()}
    ready, calls = dict.fromkeys(trains, 0.0), []

    def arrived(note):
        if note.code is news.ARRIVED:
            dwell = trains[note.train].dwell
            ready[note.train] = note.details["at"] + (layout.settings.dwell if dwell is None else dwell)
            calls.append(note.train)

    def send(name):
        circuit = trains[name].circuit
        tracks = track.stations[circuit[(circuit.index(track.blocks[at[name]].station) + 1) % len(circuit)]]
        if not _has_room(tracks, up[name], [up[other] for other in trains if at[other] in tracks]):
            return
        for block in (b for b in tracks if track.blocks[b].platform or trains[name].kind == "goods"):
            way = railway.preview(Move(name, block)) if block not in at.values() else None
            if way and not way.obstacle and len(way.passages) < len(track.elements) / 4:
                railway.request(Move(name, block))
                at[name] = block
                del ready[name]
                return

    railway.on_note(arrived)
    railway.start()
    while railway.now() < seconds:
        railway.run_until(railway.now() + 1.0)
        for name in sorted(ready, key=ready.get):
            if ready[name] <= railway.now() + 1.0:
                send(name)
    assert not railway.twin.findings
    return len(calls)
