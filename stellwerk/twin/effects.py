"""What each kind of fault does to the railway and the station. Faults that overlap are counted."""

from collections.abc import Callable, Mapping
from functools import partial

from stellwerk.model.faults import FaultKind
from stellwerk.model.layout import Layout
from stellwerk.model.value import value
from stellwerk.model.wiring import Device
from stellwerk.twin.counterpart import Counterpart
from stellwerk.twin.counters import Counters
from stellwerk.twin.detectors import Detectors
from stellwerk.twin.fleet import Fleet
from stellwerk.twin.judge import Judge
from stellwerk.twin.parting import lose_wagon
from stellwerk.twin.railway import Railway
from stellwerk.twin.vehicles import Decoder

Undo = Callable[[bool], None]  # is told whether the fault ran out, as opposed to being repaired


@value
class Effects:
    layout: Layout
    railway: Railway
    detectors: Detectors
    counters: Counters
    fleet: Fleet
    counterparts: Mapping[Device, Counterpart]
    judge: Judge

    def strike(self, kind: FaultKind, subjects: tuple[str, ...]) -> Undo | None:
        """None if the fault cannot strike yet."""
        subject = subjects[0] if subjects else ""
        match kind:
            case FaultKind.LOSE_WAGON:
                return self._lose_wagon(subject)
            case FaultKind.STALL:
                decoder = self.fleet.lead(subject).decoder
                return _counted(partial(self._stall, decoder)) if decoder else None
            case FaultKind.HANDSET:
                if decoder := self.fleet.lead(subject).decoder:
                    self.counterparts[decoder.loco.station].drive_by_handset(decoder.loco)
                return lambda expired: None
            case FaultKind.GHOST | FaultKind.FLICKER | FaultKind.DEAD_SENSOR:
                return _counted(partial(self._disturb, kind, subjects))
            case FaultKind.STUCK_POINTS:
                return _counted(partial(self._jam, subject))
            case FaultKind.SHORT_CIRCUIT:
                return self._at_stations(lambda station, change, _: station.short(change))
            case FaultKind.POWER_OFF:
                return self._at_stations(lambda station, change, expired: station.cut(change, expired))
            case FaultKind.LINK_LOSS:
                return _counted(self._cut_link)
            case FaultKind.STATION_REBOOT:
                return self._at_stations(lambda station, change, _: station.reboot(change))

    def sensors_for(self, kind: FaultKind, train: str) -> tuple[str, ...]:
        """For a fault that names only a train: all flicker, or the next one fails once the train runs."""
        if kind is FaultKind.FLICKER:
            return tuple(self.layout.reporting)
        if train not in self.fleet.trains or not (rake := self.fleet.lead(train).rake).speed:
            return ()
        layout, way = self.layout, [rake.path[-1]]
        under = {layout.detector.get(passage.element) for passage in rake.path}
        for passage in way:  # grows
            if counters := layout.counters.get(passage.exit):
                return (counters[0].name,)
            for onward in layout.track.after(passage):
                if onward not in way and (
                    not onward.lie or self.railway.blades[onward.element].lie is onward.lie
                ):
                    if (detector := layout.detector.get(onward.element)) and detector not in under:
                        return (detector,)
                    way.append(onward)
        return ()

    def _at_stations(self, act: Callable[[Counterpart, int, bool], None]) -> Undo:
        def at_each(change: int, expired: bool) -> None:
            for station in self.layout.stations:
                act(self.counterparts[station], change, expired)

        at_each(1, False)
        return partial(at_each, -1)

    def _lose_wagon(self, train: str) -> Undo | None:
        rake = self.fleet.lead(train).rake
        wagon = lose_wagon(self.railway, rake, self.layout) if rake.speed else None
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

    def _disturb(self, kind: FaultKind, sensors: tuple[str, ...], change: int) -> None:
        for name in sensors:
            if counter := self.counters.named.get(name):
                self.counters.disturb(counter, kind, change)
            else:
                self.detectors.disturb(self.detectors.named[name], kind, change)

    def _jam(self, points: str, change: int) -> None:
        self.railway.blades[points].jams += change

    def _cut_link(self, change: int) -> None:
        for station in self.layout.stations:
            self.counterparts[station].break_link(change)
        self.judge.link_changed(change)


def _counted(change: Callable[[int], None]) -> Undo:
    change(1)
    return lambda expired: change(-1)
