"""A conversation with one z21, with no socket and no clock: the caller brings the time and moves the bytes.

After each call, send ``take_output()``, hand on ``take_events()``, and call ``wake`` at ``next_wake()``.
"""

from stellwerk.devices.contract import Status
from stellwerk.devices.z21 import encode, messages
from stellwerk.devices.z21.accessories import Accessories
from stellwerk.devices.z21.aspects import Aspects
from stellwerk.devices.z21.decode import decode
from stellwerk.devices.z21.feedback import Feedback
from stellwerk.devices.z21.framing import MAX_DATAGRAM
from stellwerk.devices.z21.functions import Functions
from stellwerk.devices.z21.health import Health
from stellwerk.devices.z21.link import Link
from stellwerk.devices.z21.locos import Locos
from stellwerk.devices.z21.outbox import DEVICE, NEVER, Outbox
from stellwerk.devices.z21.power import TrackPower
from stellwerk.devices.z21.pulses import Pulser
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
from stellwerk.model.events import Event, Garbled, Power
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds

_ANSWERS = (messages.Flags, messages.Status)  # never broadcast


class Z21Session:
    def __init__(self, layout: Layout) -> None:
        self._out = out = Outbox()
        own = [loco for loco in layout.locos.values() if loco.station == DEVICE]
        self._foreign = {loco.address for loco in layout.locos.values()} - {loco.address for loco in own}
        self._locos = Locos(out, own)
        self._functions = Functions(out)
        self._power = TrackPower(out, on_halt=self._locos.halt)
        self._feedback = Feedback(out, layout.sensors_on("z21"), self._power)
        self._pulser = Pulser(out)
        self._accessories = Accessories(out, layout, self._pulser)
        self._aspects = Aspects(out, layout)
        self._health = Health(out, self._feedback.needs_can, needs_aspects=bool(self._aspects.signals))
        self._link = Link(out, self._power, self._feedback, self._locos, self._health, self._link_lost)
        self._lost = False  # nothing that sets a train moving may lie in wait for the link
        self._closed = False

    @property
    def settled(self) -> bool:
        """No stop, of a loco, a signal or everything, is unconfirmed, and no accessory output may be on."""
        stopping = self._power.stopping or self._locos.stopping or self._accessories.stopping
        return self._pulser.settled and not (stopping or self._aspects.stopping)

    @property
    def refusals(self) -> list[str] | None:
        """Why this station cannot work the layout, each with its cure. None while that is still open."""
        return self._health.refusals if self._link.vetted else None

    @property
    def status(self) -> Status:
        return Status(
            "up" if self._link.up else "down" if self._lost else "connecting",
            self._out.last_error,
            self._health.details,
            self._feedback.inputs,
            self._feedback.edges,
        )

    def listen(self, now: Seconds, everywhere: bool) -> None:
        if not self._closed:
            self._link.listen(now, everywhere)

    def start(self, now: Seconds) -> None:
        self._link.log_on(now)

    def command(self, now: Seconds, command: Command) -> None:
        """Makes datagrams only, never an event."""
        if self._closed:
            return
        match command:
            case Drive():
                self._link.traffic(now, command)
                if command.address not in self._foreign and (command.step == 0 or not self._lost):
                    self._locos.drive(now, command)
            case StopAll():
                self._locos.halt()
                self._power.command(now, Power.STOPPED)
            case PowerOn() if not self._lost:
                self._power.command(now, Power.ON)
            case SetSignal() if command.signal in self._aspects.signals:
                self._aspects.command(now, command)
            case SetPoints() | SetSignal() | PulseUncoupler() | SetAccessory():
                self._accessories.command(now, command)
            case SetFunction() if command.address not in self._foreign:
                self._functions.switch(now, command)

    def receive(self, now: Seconds, datagram: bytes) -> None:
        if self._closed:
            return
        link = self._link
        for message in decode(datagram):
            kind = type(message)
            if kind in _ANSWERS or (kind is messages.SystemState and self._power.by_system_state):
                link.heard = now
                if link.unanswered:
                    link.unanswered = 0
                    link.plan()
                if not link.up:
                    self._link_up(now)
            if type(message) is messages.Malformed:
                self._out.last_error = f"Skipped {message.cause}."
                self._out.events.append(Garbled(DEVICE, message.cause, time=now))
            elif link.up:
                self._read(now, message)
        if self._feedback.dark:
            link.plan()
        if not self._feedback.reporting:
            link.report_first(now)
        elif self._feedback.pending:
            self._feedback.report(now)

    def wake(self, now: Seconds) -> None:
        """Does whatever is due. An early call does no harm."""
        if self._closed:
            return
        # The link comes first: if it is lost, that cancels repeats.
        for part in (self._link, self._power, self._locos, self._functions, self._aspects):
            if part.due <= now:
                part.wake(now)
        if self._pulser.due <= now:
            self._pulser.wake(now, self._link.heard)
            self._accessories.wake(now)
        elif self._accessories.due <= now:
            self._accessories.wake(now)

    def next_wake(self) -> Seconds | None:
        due = min(
            self._link.due,
            self._power.due,
            self._locos.due,
            self._functions.due,
            self._aspects.due,
            self._pulser.due,
            self._accessories.due,
        )
        return None if self._closed or due == NEVER else due

    def take_output(self) -> list[bytes]:
        parts = self._out.parts
        if not parts:
            return []
        self._out.parts = []
        return parts if len(parts) == 1 else encode.datagrams(parts)

    def take_events(self) -> list[Event]:
        events, self._out.events = self._out.events, []
        return events

    def close(self, now: Seconds) -> None:
        """Switch off every output that may be on, and log off. Nothing is sent or reported after that."""
        if not self._closed:
            self._closed = True
            self._out.parts.append(self._pulser.all_off() + encode.LOG_OFF)

    def panic(self) -> bytes:
        """One datagram that makes the railway safe as it is now, for someone else to send if we die.

        It has room for about 145 moving locos. Any more are halted by its stop-all, but keep their speed.
        """
        outputs = self._pulser.all_off()
        stops = self._locos.emergency_stops()
        if stops:
            del stops[max(0, MAX_DATAGRAM - len(encode.STOP_ALL) - len(outputs)) // len(stops[0]) :]
        return encode.STOP_ALL + b"".join(stops) + outputs

    def _read(self, now: Seconds, message: messages.Message) -> None:
        match message:
            case messages.LocoInfo():
                self._locos.info(now, message.address, message.speed)
                self._functions.info(message)
            case messages.RBus():
                self._feedback.rbus(now, message)
            case messages.Status():
                self._power.status(now, message.power)
            case messages.Flags():
                self._link.flags_read(now, message.flags)
            case messages.LocoNetDetector():
                self._feedback.loconet(now, message)
            case messages.CanDetector():
                self._feedback.can(now, message)
            case messages.CanLocos() | messages.Transponder():
                self._feedback.locos(now, message)
            case messages.AccessoryInfo():
                self._accessories.info(now, message)
            case _:
                self._read_rare(now, message)

    def _read_rare(self, now: Seconds, message: messages.Message) -> None:
        match message:
            case messages.SystemState():
                self._power.system_state(now, message.power)
                self._health.system(message)
            case messages.Serial():
                self._accessories.receipt()
                self._health.serial = message.number
            case messages.AspectInfo():
                self._aspects.info(now, message)
            case messages.PowerBroadcast():
                self._power.broadcast(now, message.power)
            case messages.LockState():
                self._health.lock(now, message.code)
            case messages.Hardware():
                self._health.hardware(now, message)
            case messages.RailCom() if message.address:
                self._health.railcom[message.address] = message

    def _link_up(self, now: Seconds) -> None:
        self._lost = False
        self._link.come_up(now)
        self._accessories.link_up(now)
        self._aspects.link_up()

    def _link_lost(self) -> None:
        self._lost = True
        for part in (
            self._power,
            self._locos,
            self._feedback,
            self._accessories,
            self._aspects,
            self._health,
        ):
            part.link_lost()


def open_session(layout: Layout) -> Z21Session:
    return Z21Session(layout)
