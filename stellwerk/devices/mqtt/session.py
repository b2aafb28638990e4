"""A conversation with one broker, with no socket and no clock. ``link`` describes the items."""

from math import inf

from stellwerk.devices.contract import Status
from stellwerk.devices.mqtt.actuators import Accessories, Points, Signals
from stellwerk.devices.mqtt.link import Item, Link
from stellwerk.devices.mqtt.payloads import ALL, trimmed
from stellwerk.devices.mqtt.sensors import Sensors
from stellwerk.devices.mqtt.subscriptions import Subscriptions
from stellwerk.devices.mqtt.traction import Traction
from stellwerk.model.commands import Command, Drive, PowerOn, SetAccessory, SetPoints, SetSignal, StopAll
from stellwerk.model.events import Event, LinkDown, LinkUp
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds


class MqttSession:
    def __init__(self, layout: Layout) -> None:
        mqtt = layout.hardware.mqtt
        assert mqtt
        self._broker = f"The MQTT broker at {mqtt.at}"
        self._events: list[Event] = []
        self._drives_locos = "mqtt" in layout.stations
        will = (mqtt.stop_topic, ALL) if self._drives_locos else None
        self._link = link = Link(will, self._opened, self._lost)
        self._sensors = Sensors(layout, self._events.append)
        self._points = Points(layout, link, self._events.append)
        self._signals = Signals(layout, link)
        self._accessories = Accessories(layout, link)
        self._traction = Traction(layout, mqtt, link, self._events.append)
        self._commands = {*self._points.topics, *self._signals.topics, *self._accessories.topics}
        self._commands.update(self._traction.topics if self._drives_locos else ())
        self._subscriptions = Subscriptions(
            link, {*self._sensors.topics, *self._commands}, self._sensors.topics
        )
        self._early: list[Item] = []  # messages that overtook the answer to the subscription
        self._up = False
        self._listening = False
        self._closed = False

    @property
    def settled(self) -> bool:
        return not (self._traction.stopping or self._signals.stopping)

    @property
    def status(self) -> Status:
        error, traction = self._link.last_error, self._traction
        details = [("Topics", f"{len(self._sensors.topics)} in, {len(self._commands)} out")]
        if self._drives_locos:
            details.append(("Track power, as last ordered", traction.power or "unknown"))
            details.append(("Locos started", ", ".join(map(str, sorted(traction.started))) or "none"))
        return Status(
            "up" if self._up else "down" if error else "connecting",
            error and f"{self._broker} {error}",
            tuple(details),
            self._sensors.inputs,
            self._sensors.changes,
        )

    def start(self, now: Seconds) -> None:
        self._link.connect()

    def command(self, now: Seconds, command: Command) -> None:
        if self._closed:
            return
        match command:
            case Drive() if command.address in self._traction.locos:
                (self._traction.start if command.step else self._traction.stop)(now, command.address)
            case StopAll() if self._drives_locos:
                self._traction.stop_all(now)
            case PowerOn() if self._drives_locos:
                self._traction.power_on(now)
            case SetPoints(points, lie) if points in self._points.drives:
                if self._up:
                    self._points.throw(now, points, lie)
                else:
                    self._points.fail(now, points)
            case SetSignal(signal, proceed) if signal in self._signals.drives:
                self._signals.show(now, signal, proceed, self._up)
            case SetAccessory(accessory, on) if accessory in self._accessories.drives and self._up:
                self._accessories.switch(now, accessory, on)

    def receive(self, now: Seconds, item: Item) -> None:
        if self._closed:
            return
        match item:
            case ("done" | "refused") as answer, ticket:
                self._link.answered(now, ticket, answer == "done")
            case "message", topic, payload, retained if self._up:
                self._read(now, topic, trimmed(payload), retained)
            case "message", *_ if self._link.open:
                self._early.append(item)
            case "closed", connection, cause:
                self._link.closed(now, connection, cause)

    def wake(self, now: Seconds) -> None:
        if self._link.due <= now and not self._closed:
            self._link.wake(now)

    def next_wake(self) -> Seconds | None:
        due = self._events[0].time if self._events else self._link.due
        return None if self._closed or due == inf else due

    def listen(self, now: Seconds, everywhere: bool) -> None:
        if everywhere != self._listening and not self._closed:
            self._listening = everywhere
            self._sensors.forget_unwired()
            if self._up:
                (self._subscriptions.widen if everywhere else self._subscriptions.narrow)(now)

    def take_output(self) -> list[Item]:
        output, self._link.output = self._link.output, []
        return output

    def take_events(self) -> list[Event]:
        events = self._events.copy()
        self._events.clear()
        return events

    def close(self, now: Seconds) -> None:
        """With a stop unconfirmed it takes no leave, so that the broker publishes the will."""
        if not self._closed:
            self._closed = True
            self._link.output.append(("disconnect",) if self.settled else ("drop",))

    def panic(self) -> str:
        """The payloads for the stop topic: the power first, then the locos, which would run on with it."""
        return " ".join([ALL.decode(), *map(str, sorted(self._traction.locos))])

    def _read(self, now: Seconds, topic: str, payload: bytes, retained: bool) -> None:
        if not payload:  # someone has cleared a retained value
            return
        if topic in self._sensors.topics:
            self._sensors.read(now, topic, payload, retained)
        elif retained or self._link.take_echo(topic, payload):
            return
        elif topic in self._points.topics:
            self._points.read(now, topic, payload)
        elif topic in self._traction.topics:
            if self._drives_locos:
                self._traction.read(now, topic, payload)
        elif self._listening:
            self._sensors.overhear(topic, payload)

    def _opened(self, now: Seconds) -> None:
        self._early.clear()
        self._subscriptions.begin(now, self._subscribed)

    def _subscribed(self, now: Seconds) -> None:
        self._up = True
        self._events.append(LinkUp(time=now))
        self._sensors.link_up(now)
        for item in self._early:
            self.receive(now, item)
        self._traction.link_up(now)
        self._signals.link_up(now)
        if self._listening:
            self._subscriptions.widen(now)

    def _lost(self, now: Seconds, cause: str) -> None:
        if self._up:
            self._up = False
            self._events.append(LinkDown(f"{self._broker} {cause}", time=now))
            self._sensors.link_lost(now)
            self._points.link_lost(now)
            self._traction.link_lost()


def open_session(layout: Layout) -> MqttSession:
    return MqttSession(layout)
