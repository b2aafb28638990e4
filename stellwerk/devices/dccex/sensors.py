"""The station's own sensors. It announces a change and answers a poll in the same words."""

from collections.abc import Iterable

from stellwerk.devices.dccex import decode, encode
from stellwerk.devices.serialport.contacts import Address, Contacts
from stellwerk.devices.serialport.session import StreamSession
from stellwerk.model.events import DeviceFault
from stellwerk.model.layout import Sensor
from stellwerk.model.units import Seconds


class Sensors:
    def __init__(self, session: StreamSession, sensors: Iterable[Sensor]) -> None:
        self._session = session
        self.contacts = Contacts("dccex", sensors)
        self._first: dict[Address, bool] = {}  # read before the link is up
        self._polling = False
        self._clean = False  # no garbage has come since the poll began
        self._complained = False

    def ask(self) -> None:
        if self.contacts.names:
            self._session.output += encode.SENSORS
        self.expect()

    def expect(self) -> None:
        """All the levels are on their way, and a receipt after them."""
        self._polling = self._clean = True

    def read(self, now: Seconds, reading: decode.Sensor) -> None:
        if self._session.state == "up":
            levels: dict[Address, bool] = {reading.number: reading.active}
            self._session.events += self.contacts.read(now, levels, polled=self._polling)
        else:
            self._first[reading.number] = reading.active

    def report_first(self, now: Seconds) -> None:
        self._session.events += self.contacts.read(now, self._first, polled=False)
        self.contacts.trust(now)
        self._polling = self._complained = False

    def receipt(self, now: Seconds) -> None:
        if self._polling and self._clean:
            self.contacts.trust(now)
            if not self._complained and (unheard := self.contacts.unheard):
                self._complain(now, unheard)
        self._polling = False

    def doubt(self, now: Seconds, skipped: int) -> None:
        self._clean = False
        self._session.events += self.contacts.doubt(now, skipped)

    def forget(self) -> None:
        self._first.clear()
        self.contacts.forget()

    def _complain(self, now: Seconds, unheard: list[Address]) -> None:
        cause = (
            f"it has no sensor {', '.join(map(str, unheard))}. Define each on the station "
            "with <S NUMBER PIN PULLUP> and store them with <E>, or correct the layout."
        )
        self._complained, self._session.last_error = True, cause
        self._session.events.append(DeviceFault("The DCC-EX station", cause, time=now))
