"""What lies beyond a border: trains vanish into it, and the neighbours' come out of it."""

from dataclasses import replace

from stellwerk.model.border import DeclareArrival, DeclareExit, DeclareGuest, DeclareLeft, DriveUnit
from stellwerk.model.commands import Command
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Loco, Placed, Span, Train, turned
from stellwerk.model.track import Block, Port, Track
from stellwerk.model.units import Metres, MetresPerSecond, from_kmh
from stellwerk.twin.fleet import Fleet
from stellwerk.twin.railway import Railway
from stellwerk.twin.vehicles import Decoder

_BEYOND: Metres = 250_000.0
_RUN_UP: Metres = 60.0


def with_beyond(layout: Layout) -> Layout:
    """With a block past each border, for a train that is longer than the border block."""
    if not layout.borders:
        return layout
    track = layout.track
    blocks = {way.exit: Block(f"beyond {name} ", _BEYOND, way.speed) for name, way in layout.borders.items()}
    links = [*track.links.items(), *((port, Port(block.name, "a")) for port, block in blocks.items())]
    return replace(layout, track=Track([*track.elements.values(), *blocks.values()], links))


class Visitors:
    """An old box says nothing of its train. The attributes say what the next such train is really like."""

    def __init__(self, layout: Layout, railway: Railway, fleet: Fleet) -> None:
        self.speed: MetresPerSecond = from_kmh(70)
        self.vehicle: Metres | None = None  # the length of each; None for what the box assumes
        self.forward = True  # the direction that its unit has been given
        self._track = layout.track
        self._railway = railway
        self._fleet = fleet
        self._guests: dict[int, Decoder] = {}

    def observe(self, command: Command) -> None:
        match command:
            case DeclareExit(train, port) if port and (known := self._fleet.trains.get(train)):
                if decoder := self._fleet.decoders.get(known.loco or ""):
                    decoder.exit = port
            case DeclareLeft(train):
                self._fleet.lift_off(train)
            case DeclareArrival():
                self._arrive(command)
            case DriveUnit() if decoder := self._guests.get(command.address):
                self._railway.drive(decoder, decoder.loco.speeds[command.step], command.forward)
            case DeclareGuest(loco, False) if decoder := self._guests.pop(loco.address, None):
                del self._fleet.decoders[loco.name]
                if decoder.vehicle:  # its reservation was released, so the neighbour takes it back
                    self._fleet.remove(list(decoder.vehicle.rake.vehicles))

    def _arrive(self, arrival: DeclareArrival) -> None:
        train, loco, forward = arrival.train, arrival.loco, arrival.forward
        if arrival.guessed:
            loco, forward = replace(loco, speeds=(0.0, self.speed)), self.forward
            train = replace(train, vehicles=tuple(self.vehicle or each for each in train.vehicles))
        elif loco.guest and loco.stepless:
            loco = replace(loco, speeds=(0.0, loco.max_speed))
        if loco.guest:
            self._guests[loco.address] = self._fleet.decoders[loco.name] = Decoder(loco)
        self._fleet.put(self._placed(arrival.border, train, forward))
        if loco.guest:
            self._set_off(loco, arrival.step, forward)

    def _set_off(self, loco: Loco, step: int, forward: bool) -> None:
        self._railway.drive(self._guests[loco.address], loco.speeds[step], forward)

    def _placed(self, border: str, train: Train, forward: bool) -> Placed:
        """With its head a little short of the box's own track."""
        far = self._track.links[Port(f"beyond {border} ", "a")]
        outside, (inward,) = self._track.blocks[f"beyond {border} "].towards("a"), self._track.entering(far)
        head = max(inward.length - _RUN_UP, inward.length / 2)
        spans: tuple[Span, ...] = (Span(inward, max(0.0, head - train.length), head),)
        if head < train.length:
            spans = (Span(outside, _BEYOND - (train.length - head), _BEYOND), *spans)
        return Placed(train, spans if forward else turned(spans))
