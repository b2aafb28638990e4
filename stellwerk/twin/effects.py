"""What each kind of fault does to the railway and the station. Faults that overlap are counted."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from stellwerk.model.faults import FaultKind
from stellwerk.model.layout import Layout
from stellwerk.twin.detectors import Detectors
from stellwerk.twin.fleet import Fleet
from stellwerk.twin.judge import Judge
from stellwerk.twin.parting import lose_wagon
from stellwerk.twin.railway import Railway
from stellwerk.twin.vehicles import Decoder
from stellwerk.twin.z21.station import Station

Undo = Callable[[bool], None]  # is told whether the fault ran out, as opposed to being repaired


@dataclass(frozen=True, slots=True)
class Effects:
    layout: Layout
    railway: Railway
    detectors: Detectors
    fleet: Fleet
    station: Station
    judge: Judge

    def strike(self, kind: FaultKind, subject: str) -> Undo | None:
        """None if the fault cannot strike yet."""
        booster = self.station.booster
        match kind:
            case FaultKind.LOSE_WAGON:
                return self._lose_wagon(subject)
            case FaultKind.STALL:
                decoder = self.fleet.lead(subject).decoder
                return _counted(partial(self._stall, decoder)) if decoder else None
            case FaultKind.HANDSET:
                if decoder := self.fleet.lead(subject).decoder:
                    self.station.drive_by_handset(decoder.loco)
                return lambda expired: None
            case FaultKind.GHOST | FaultKind.FLICKER | FaultKind.DEAD_SENSOR:
                return _counted(partial(self._disturb, kind, subject))
            case FaultKind.STUCK_POINTS:
                return _counted(partial(self._jam, subject))
            case FaultKind.SHORT_CIRCUIT:
                return _counted(booster.short)
            case FaultKind.POWER_OFF:
                booster.cut(1)
                return lambda expired: booster.cut(-1, switch_on=expired)
            case FaultKind.LINK_LOSS:
                return _counted(self._cut_link)
            case FaultKind.STATION_REBOOT:
                return _counted(self.station.reboot)

    def _lose_wagon(self, train: str) -> Undo | None:
        rake = self.fleet.lead(train).rake
        wagon = lose_wagon(self.railway, rake, self.layout.detector) if rake.speed else None
        if wagon is None:
            return None
        self.fleet.keep_with_its_train(wagon)

        def take_off(expired: bool) -> None:
            if wagon.lost and wagon.rake in self.railway.on[wagon.rake.path[0].element]:
                self.fleet.remove([wagon])

        return take_off

    def _stall(self, decoder: Decoder, change: int) -> None:
        decoder.stalls += change
        self.railway.obey(decoder)

    def _disturb(self, kind: FaultKind, sensor: str, change: int) -> None:
        detector = self.detectors.named[sensor]
        if kind is FaultKind.GHOST:
            detector.ghosts += change
        elif kind is FaultKind.FLICKER:
            detector.flickers += change
        else:
            detector.deaths += change
        self.detectors.refresh(detector)

    def _jam(self, points: str, change: int) -> None:
        self.railway.blades[points].jams += change

    def _cut_link(self, change: int) -> None:
        self.station.network.breaks += change
        self.judge.link_changed(lost=self.station.network.breaks > 0)


def _counted(change: Callable[[int], None]) -> Undo:
    change(1)
    return lambda expired: change(-1)
