"""Which vehicles each train's name stands for, and the hand that lifts them on and off."""

from collections.abc import Iterable
from math import inf

from stellwerk.model.errors import UserError, did_you_mean
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Placed, Train
from stellwerk.model.units import Metres
from stellwerk.twin.agenda import Agenda
from stellwerk.twin.outline import share_axles
from stellwerk.twin.parting import take_off
from stellwerk.twin.railway import Railway
from stellwerk.twin.rake import Rake
from stellwerk.twin.vehicles import Decoder, Vehicle


class Fleet:
    def __init__(self, layout: Layout, agenda: Agenda, railway: Railway) -> None:
        self.trains: dict[str, Train] = {}
        self._vehicles: dict[str, list[Vehicle]] = {}
        self.decoders = {name: railway.decoders[loco.address] for name, loco in layout.locos.items()}
        self._agenda = agenda
        self._railway = railway

    def lead(self, name: str) -> Vehicle:
        """The train's loco, or else its first vehicle, with its rake rolled to the present."""
        if name not in self.trains:
            raise UserError(f'There is no train "{name}" on the track.{did_you_mean(name, self.trains)}')
        vehicle = min(self._vehicles[name], key=lambda vehicle: (not vehicle.decoder, vehicle.lost))
        vehicle.rake.roll(self._agenda.now)
        return vehicle

    def put(self, placed: Placed) -> None:
        """Lift the train to this place, whole, and its loco from wherever that is."""
        train, spans = placed.train, placed.spans
        vehicles = [
            Vehicle(train.name, *built) for built in zip(train.vehicles, share_axles(train), strict=True)
        ]
        lifted = list(self._vehicles.get(train.name, ()))
        if decoder := self._decoder(train):
            if decoder.vehicle and decoder.vehicle not in lifted:
                lifted.append(decoder.vehicle)
            decoder.vehicle = vehicles[train.loco_index]
            decoder.vehicle.decoder = decoder
            decoder.authorise(None)
            if self._railway.unseen:
                self._railway.unseen.found(decoder)
            if decoder.motor:
                decoder.motor.halt()
        path = [span.passage for span in spans]
        for passage in path:
            if passage.lie:
                self._railway.blades[passage.element].set_by_hand(passage.lie)
        head = sum(passage.length for passage in path[:-1]) + spans[-1].end
        self.remove(lifted, Rake(vehicles[::-1], path, head, self._agenda.now))
        self.trains[train.name], self._vehicles[train.name] = train, vehicles

    def lift_off(self, name: str) -> None:
        self.remove(list(self._vehicles.get(name, ())))

    def remove(self, vehicles: list[Vehicle], *put_on: Rake) -> None:
        self._disown(vehicles)
        take_off(self._railway, vehicles, self._agenda.now, *put_on)

    def keep_with_its_train(self, wagon: Vehicle) -> None:
        """A lost wagon goes when its train is lifted."""
        vehicles = self._vehicles.get(wagon.train)
        if vehicles is not None and wagon not in vehicles:
            vehicles.append(wagon)

    def forget(self, name: str) -> None:
        """Vehicles that get no new name are still lifted under the old one."""
        self.trains.pop(name, None)

    def rename(self, placed: Placed) -> None:
        """Give the train's name to the vehicles that are meant. Nothing moves."""
        train = placed.train
        meant = self._meant(placed)
        if not meant:
            return
        self._disown(meant)
        lost = [vehicle for vehicle in self._vehicles.get(train.name, ()) if vehicle.lost]
        self.trains[train.name], self._vehicles[train.name] = train, meant + lost
        for vehicle in meant:
            vehicle.train = train.name
            if not vehicle.decoder and (found := _position(vehicle.rake, placed)):
                vehicle.forward = found[1] > 0

    def _decoder(self, train: Train) -> Decoder | None:
        return self.decoders.get(train.loco) if train.loco else None

    def _disown(self, vehicles: Iterable[Vehicle]) -> None:
        for vehicle in vehicles:
            owned = self._vehicles.get(vehicle.train, [])
            if vehicle in owned:
                owned.remove(vehicle)
                if not owned:
                    self.forget(vehicle.train)

    def _meant(self, placed: Placed) -> list[Vehicle]:
        """The train's loco and the wagons nearest the middle of the place, those of one rake first.

        The box may name a train just before it parts or joins, so the vehicles need not be a whole rake.
        """
        decoder = self._decoder(placed.train)
        loco = decoder.vehicle if decoder else None
        rakes = [rake for span in placed.spans for rake in self._railway.on[span.passage.element]]
        away: dict[Vehicle, Metres] = dict.fromkeys(loco.rake.vehicles if loco else (), inf)
        for rake in rakes:
            rake.roll(self._agenda.now)
            if found := _position(rake, placed):
                head, sense = found
                for vehicle, rear in zip(rake.vehicles, rake.joints(), strict=False):
                    middle = head - sense * (rake.head - rear - vehicle.length / 2)
                    away[vehicle] = abs(middle - placed.train.length / 2)
        wagons = [vehicle for vehicle in away if not vehicle.decoder and not vehicle.lost]
        anchor = loco or min(wagons, key=away.__getitem__, default=None)
        if anchor is None:
            return []
        near = [v for v in wagons if v.rake is anchor.rake or away[v] < placed.train.length / 2]
        near.sort(key=lambda vehicle: (vehicle.rake is not anchor.rake, away[vehicle]))
        return ([loco, *near] if loco else near)[: len(placed.train.vehicles)]


def _position(rake: Rake, placed: Placed) -> tuple[Metres, int] | None:
    """The rake's head measured from the rear of the place, and 1 if it heads for the front or else -1."""
    entry = -placed.spans[0].start
    for span in placed.spans:
        for head, sense in rake.seen_from(span.passage):
            return entry + head, sense
        entry += span.passage.length
    return None
