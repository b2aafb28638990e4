"""The link, the track power, and the order in which the railway starts.

Power-on resumes the speeds that a station has stored, and unpowered detectors read free. So the box sets
every loco to 0 and has that confirmed, switches the power on, waits the hold time, and only then checks the
trains. Resuming after an emergency stop does the same.
"""

from enum import Enum, auto
from math import inf

from stellwerk.box.view import Mode
from stellwerk.dispatch.fleet import Fleet
from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.pointsman import Pointsman
from stellwerk.dispatch.survey import Survey
from stellwerk.model import alarms, news, refusals
from stellwerk.model.commands import Drive, PowerOn
from stellwerk.model.events import Power
from stellwerk.model.notes import Note
from stellwerk.model.units import Seconds

_PATIENCE = 3.0  # s for each answer during the start
_WATCHDOG_STOPS_WITHIN = 0.7  # s


class _Step(Enum):
    ZEROING = auto()
    POWERING = auto()
    HOLDING = auto()


class Supply:
    def __init__(self, plant: Plant, survey: Survey, fleet: Fleet, pointsman: Pointsman) -> None:
        self._plant = plant
        self._survey = survey
        self._fleet = fleet
        self._pointsman = pointsman
        self.linked = False
        self.powered = False
        self._linked_since: Seconds = 0.0
        self._step: _Step | None = None
        self._unconfirmed: set[int] = set()

    @property
    def mode(self) -> Mode:
        if not self.linked:
            return Mode.OFFLINE
        return Mode.STOPPED if self._plant.stopped else Mode.RUNNING if self._plant.running else Mode.STARTING

    def link_up(self) -> None:
        self.linked, self._linked_since = True, self._plant.now
        if self._plant.stopped:
            self.zero_all_locos()
        else:
            self._start()

    def link_down(self, cause: str, sensors: tuple[str, ...]) -> None:
        plant = self._plant
        self.linked = self.powered = False
        plant.vacancy.go_stale(sensors)
        plant.agenda.set(inf, self._held_long_enough)
        for train in plant.trains.values():
            # One that has only just stopped may never have got that command.
            if train.driver and (train.step or plant.now - train.odometer.stood_since < _PATIENCE / 2):
                train.lost_touch = train.lost_touch or (plant.now, train.odometer.speed)
        plant.alarm(alarms.LINK_LOST(cause=cause))
        plant.stop_everything()

    def thawed(self, gap: Seconds) -> None:
        """The watchdog stopped the trains a moment after the program froze, while the reckoning ran on."""
        plant = self._plant
        for train in plant.trains.values():
            if speed := train.odometer.speed:
                unrun = speed * max(0.0, gap - _WATCHDOG_STOPS_WITHIN)
                train.odometer.move_to(plant.now, train.odometer.position(plant.now) - unrun)
                train.odometer.slack += speed * _WATCHDOG_STOPS_WITHIN
                train.lost_touch = (plant.now, 0.0)
        plant.alarm(alarms.FROZEN(gap=round(gap, 2)))
        plant.stop_everything()
        plant.vacancy.live = False  # the reports that have piled up say nothing about when
        self._hold()

    def resume(self) -> Note | None:
        if not self.linked:
            return refusals.OFFLINE()
        if not self._plant.stopped:
            return refusals.NOT_STOPPED()
        self._plant.stopped = False
        self._start()
        return None

    def zero_all_locos(self) -> None:
        plant = self._plant
        hauling = {train.train.loco: train for train in plant.trains.values()}
        for loco in plant.layout.locos.values():
            if train := hauling.get(loco.name):
                plant.drive(train, 0)
            else:
                plant.send(Drive(loco.address, loco.steps, 0, True))

    def stop_confirmed(self, address: int) -> None:
        self._unconfirmed.discard(address)
        if self._at(_Step.ZEROING) and not self._unconfirmed:
            self._step = _Step.POWERING
            self._plant.send(PowerOn())
            self._plant.agenda.set(self._plant.now + _PATIENCE, self._no_answer)

    def power_read(self, power: Power) -> None:
        plant = self._plant
        was_powered, self.powered = self.powered, power in (Power.ON, Power.STOPPED)
        if not self.powered:
            plant.vacancy.live = False
            plant.agenda.set(inf, self._held_long_enough)
        if power is Power.ON and self._at(_Step.POWERING):
            self._step = _Step.HOLDING
            self._hold()
        elif self._at(_Step.ZEROING) or (self._at(_Step.POWERING) and power is not Power.SHORT):
            return  # as the station was found
        elif power is Power.SHORT or (power is Power.OFF and was_powered):
            plant.alarm(alarms.SHORT_CIRCUIT() if power is Power.SHORT else alarms.POWER_OFF())
            plant.stop_everything(broadcast=False)  # a stop-all would put power back on the track
        elif power in (Power.STOPPED, Power.CUT) and not plant.stopped:
            plant.alarm(alarms.STATION_STOP())
            plant.stop_everything(broadcast=False)
        elif self.powered and not was_powered:
            self._hold()

    def _at(self, step: _Step) -> bool:
        return self._step is step and not self._plant.stopped

    def _start(self) -> None:
        plant = self._plant
        self._step = _Step.ZEROING
        self._unconfirmed = {loco.address for loco in plant.layout.locos.values() if not loco.guest}
        plant.agenda.set(inf, self._held_long_enough)
        plant.agenda.set(plant.now + _PATIENCE, self._no_answer)
        self.zero_all_locos()
        self.stop_confirmed(0)  # there may be no loco at all

    def _no_answer(self, _: str) -> None:
        if self._at(_Step.ZEROING):
            addresses = ", ".join(map(str, sorted(self._unconfirmed)))
            self._plant.alarm(alarms.NO_ZERO(addresses=addresses))
        elif self._at(_Step.POWERING):
            self._plant.alarm(alarms.NO_POWER())
        else:
            return
        self._plant.stop_everything(broadcast=self.powered)

    def _hold(self) -> None:
        plant = self._plant
        plant.agenda.set(plant.now + plant.layout.settings.hold_time, self._held_long_enough)

    def _held_long_enough(self, _: str) -> None:
        plant = self._plant
        plant.vacancy.go_live(plant.now)
        self._survey.check(self._linked_since)
        if self._at(_Step.HOLDING):
            self._step = None
            plant.running = True
            plant.tell(news.RUNNING())
            plant.signals.repeat_all()
            self._pointsman.repeat_unconfirmed()
            for train in plant.trains.values():
                self._fleet.switch_functions_on(train)
