"""Two classic ways to work a ring of stations, to measure the box against.

Each is a veto on the box's own grants, so all three share the driving, the reaction time and the dwell. The
deadlock check stays, as neither rule knows which tracks have a platform. Where rule and check together bring
every train to a stand, the rule gives way, so that no jam counts against a baseline.
"""

from math import inf

from stellwerk.model import traffic_notes
from tests.support.circuits import Day

_LAPSE = 300  # s after which a train gives up waiting for a whole journey, which may never come free


def _vetoing(day, veto):
    traffic = day.box.core.traffic
    obstacle = traffic.routing.obstacle

    def with_the_rule(train, hop):
        trains = day.box.core.plant.trains
        standstill = all(name in traffic.granting.wishes and not trains[name].journey for name in trains)
        vetoed = not standstill and veto(traffic.duties[train.name], hop)
        return traffic_notes.SWITCHED_OFF(train.name) if vetoed else obstacle(train, hop)

    traffic.routing.obstacle = with_the_rule
    traffic.granting._no_place_to_go = lambda *_: None
    traffic.granting._favour = lambda _: iter(())  # it would wait for moves that the rule forbids
    return day


def under_the_rule(layout, **options):
    """A train leaves only with a track in the next station, where one direction gets n - 1 of the n."""
    day, track = Day(layout, **options), layout.track
    core = day.box.core

    def end_of(duty):
        return duty.granted_end(core.plant.hold(duty.train).path)[-1]

    def station_from(passage):
        """That which it is in or heads for, and whether it runs up."""
        while not (block := track.blocks.get(passage.element)) or not block.station:
            passage = next(after for after in track.after(passage) if track.after(after))
        return block.station, passage.leave == "b"

    def veto(duty, hop):
        goal, up = station_from(hop.end)
        if station_from(end_of(duty))[0] == goal:
            return False
        others = map(station_from, map(end_of, core.traffic.duties.values()))
        bound, tracks = [way for station, way in others if station == goal], len(track.stations[goal])
        return len(bound) >= tracks or bound.count(up) >= tracks - 1

    return _vetoing(day, veto)


def whole_journeys(layout, **options):
    """A train leaves only when all the way to its next call is free, and then locks it at once."""
    day = Day(layout, **options)
    plant, traffic = day.box.core.plant, day.box.core.traffic

    def is_free(name, move):
        if any(plant.checks.route(name, passage) for passage in move.hop.passages):
            return False
        return bool(move.calls) or any(is_free(name, onward) for onward in move.to.moves)

    def veto(duty, hop):
        if (
            not duty.calling
            or duty.train.journey
            or plant.now > traffic.granting.wishes[duty.name].since + _LAPSE
        ):
            return False
        moves = traffic.foresight.outlooks[0].board.spots[duty.name].moves
        return not any(move.hop == hop and is_free(duty.name, move) for move in moves)

    traffic.routing.asks_at = lambda *_: -inf
    return _vetoing(day, veto)
