"""A conversation with one DCC-EX command station, with no port and no clock."""

from math import inf

from stellwerk.devices.contract import Status
from stellwerk.devices.dccex import decode, encode
from stellwerk.devices.dccex.decode import Word
from stellwerk.devices.dccex.errands import Errands
from stellwerk.devices.dccex.link import Link, Phase
from stellwerk.devices.dccex.locos import Locos
from stellwerk.devices.dccex.power import TrackPower
from stellwerk.devices.dccex.sensors import Sensors
from stellwerk.devices.serialport.session import AFTER_GARBAGE, SILENT, StreamSession
from stellwerk.model.commands import (
    Command,
    Drive,
    PowerOn,
    PulseUncoupler,
    SetAccessory,
    SetFunction,
    SetPoints,
    SetSignal,
    StopAll,
)
from stellwerk.model.events import LinkDown, LinkUp
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds

_FIRST_WITH_LATCH = (5, 5, 56)
_PATIENCE: Seconds = 15.0
_PATIENCE_WHILE_BOOTING: Seconds = 60.0  # it joins its network first, and talks about that
_REVIEW_EVERY: Seconds = 1.0


class DccExSession(StreamSession):
    def __init__(self, layout: Layout) -> None:
        super().__init__("dccex")
        assert layout.hardware.dccex
        self._port = layout.hardware.dccex.port
        self._networked = "://" in self._port
        self._parser = decode.Parser()
        self._link = Link(self.output)
        self._power = TrackPower(self, self._link)
        self._locos = Locos(self, layout.locos.values())
        self._errands = Errands(self, self._link, layout)
        self._sensors = Sensors(self, layout.sensors_on("dccex"))
        self._banner = ""
        self._stopping_all = False
        self._in_doubt = False  # an announcement may have been missed
        self._next_review = inf

    @property
    def settled(self) -> bool:
        return not (self._stopping_all or self._locos.stopping or self._errands.stopping)

    @property
    def patience(self) -> Seconds:
        return _PATIENCE_WHILE_BOOTING if self._parser.chatty else _PATIENCE

    @property
    def status(self) -> Status:
        facts = ("Port", self._port), ("Firmware", self._banner), ("Track power", self._power.state)
        details = tuple((name, str(value)) for name, value in facts if value)
        contacts = self._sensors.contacts
        return Status(self.state, self.last_error, details, contacts.inputs, contacts.changes)

    def start(self, now: Seconds) -> None:
        self._parser = decode.Parser()
        self._link.drop(now)
        self._knock(now, first=True)

    def lose(self, now: Seconds, cause: str) -> None:
        self.last_error = cause
        if self.state == "up":
            self.state = "down"
            self.events.append(LinkDown(cause, time=now))
            self._locos.link_lost(now)
            self._errands.link_lost()
        self._link.drop(now)
        self._power.forget()
        self._sensors.forget()

    def command(self, now: Seconds, command: Command) -> None:
        """Nothing that sets a train moving may lie in wait for the link."""
        up = self.state == "up"
        match command:
            case Drive() if command.address in self._locos and (up or not command.step):
                self._stopping_all &= not command.step
                self._locos.drive(now, command)
            case StopAll():
                self._power.stop_trying()
                self._locos.halt(now)
                self._stop_all(now)
            case PowerOn() if up:
                self._stopping_all = False
                self._power.switch_on(now)
            case SetFunction() if command.address not in self._locos:
                return
            case SetPoints() | SetSignal() | PulseUncoupler() | SetAccessory() | SetFunction():
                self._errands.add(command)
                if up:
                    self._errands.wake(now)

    def receive(self, now: Seconds, item: bytes) -> None:
        for message in self._parser.feed(item):
            if isinstance(message, decode.Garbage):
                self._garbage(now, message.data)
            elif isinstance(message, decode.Banner):
                self._greeted(now, message)
            elif self._link.phase is not Phase.KNOCKING:
                self._read(now, message)

    def wake(self, now: Seconds) -> None:
        if self._link.due <= now:  # first, since a lost link cancels repeats
            self._keep_in_touch(now)
        if self.state == "up":
            if self._next_review <= now and self._in_doubt:
                self._review(now)
            for part in (self._power, self._locos, self._errands):
                if part.due <= now:
                    part.wake(now)

    def next_wake(self) -> Seconds | None:
        if self._closed:
            return None
        if self.state != "up":
            return self._link.due
        review = self._next_review if self._in_doubt else inf
        return min(self._link.due, self._power.due, self._locos.due, self._errands.due, review)

    def _read(self, now: Seconds, message: decode.Message) -> None:
        match message:
            case Word.HEARTBEAT:
                if self._link.answered(now):
                    self._receipt(now)
            case decode.Sensor():
                self._sensors.read(now, message)
            case decode.Loco() if self.state == "up":
                self._locos.read(now, message)
            case decode.Track():
                self._power.track(now, message)
            case Word.OVERLOAD:
                self._power.overload(now)
            case Word.PAUSED | Word.RESUMED:
                self._power.latch(now, paused=message is Word.PAUSED)
            case Word.REFUSED:
                self.last_error = "it refused a command"
                self._errands.miscarried(now)

    def _knock(self, now: Seconds, *, first: bool = False) -> None:
        if not self.settled:
            self.output += encode.STOP_ALL
        self._link.knock(now, first=first)

    def _greeted(self, now: Seconds, banner: decode.Banner) -> None:
        self._banner = banner.text
        self._power.has_latch = banner.version >= _FIRST_WITH_LATCH
        if self.state == "up" and not self._link.take_banner():
            self.lose(now, "the station has restarted")
        elif self._link.phase is Phase.KNOCKING:
            self._link.phase = Phase.GREETED
            self._sensors.ask()
            self._link.ask_receipt(now)

    def _receipt(self, now: Seconds) -> None:
        if self.state == "up":
            self._stopping_all = False
            self._errands.receipt(now)
            self._sensors.receipt(now)
            return
        self.state, self._link.phase = "up", Phase.UP
        self._in_doubt, self._next_review = False, now
        self.events.append(LinkUp(time=now))
        self._power.report(now)
        self._sensors.report_first(now)
        if self._stopping_all:
            self._stop_all(now)

    def _stop_all(self, now: Seconds) -> None:
        self._stopping_all = True
        self.output += encode.STOP_ALL
        if self.state == "up":
            self._link.ask_receipt(now)

    def _keep_in_touch(self, now: Seconds) -> None:
        link, overdue = self._link, self._link.waiting
        if link.phase is Phase.KNOCKING:
            self._knock(now)
        elif overdue and link.missed():
            self.lose(now, SILENT)
        elif self.state != "up":
            link.ask_receipt(now)
        else:
            if overdue:
                self._errands.miscarried(now)
                self._doubt(now, 1)
            if self._stopping_all:
                self._stop_all(now)
            elif self._next_review <= now:
                self._review(now)
            else:
                link.ask_receipt(now)

    def _review(self, now: Seconds) -> None:
        """Reads again what is otherwise announced. A client on the network is not told of an overload."""
        if self._in_doubt or self._networked or self._power.state is None:
            self._link.ask_status(now)
            self._sensors.expect()
        else:
            self._sensors.ask()
        self._locos.ask_moving()
        self._link.ask_receipt(now)
        self._in_doubt = False
        self._next_review = now + _REVIEW_EVERY

    def _garbage(self, now: Seconds, data: bytes) -> None:
        self.skip(now, data)
        if self.state == "up":
            self._doubt(now, len(data))

    def _doubt(self, now: Seconds, skipped: int) -> None:
        if not self._in_doubt:
            self._in_doubt, self._next_review = True, now + AFTER_GARBAGE
        self._sensors.doubt(now, skipped)


def open_session(layout: Layout) -> DccExSession:
    return DccExSession(layout)
