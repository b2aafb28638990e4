"""The start and stop topics: locos with one speed, and the track power. Only stops outlast a lost link."""

from collections import Counter
from collections.abc import Callable

from stellwerk.devices.mqtt.link import Link
from stellwerk.devices.mqtt.payloads import ALL, garbled, number
from stellwerk.model.events import Event, HandsetRead, Power, PowerRead, StopConfirmed
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Mqtt


class Traction:
    def __init__(self, layout: Layout, mqtt: Mqtt, link: Link, tell: Callable[[Event], None]) -> None:
        self._link = link
        self._tell = tell
        self._start, self._stop = self.topics = mqtt.start_topic, mqtt.stop_topic
        self.locos = {loco.address for loco in layout.locos.values() if loco.station == "mqtt"}
        self.started: set[int] = set()
        self.power: Power | None = None
        self._up = False
        self._stops_owed: Counter[int] = Counter()
        self._cut_owed = False
        self._latest: dict[bytes, object] = {}  # the last command for each loco, and for the power

    @property
    def stopping(self) -> bool:
        return self._cut_owed or bool(self._stops_owed)

    def start(self, now: Seconds, address: int) -> None:
        if self._up and address not in self.started:
            self.started.add(address)
            self._stops_owed.pop(address, None)
            self._publish(now, self._start, b"%d" % address)

    def stop(self, now: Seconds, address: int) -> None:
        self.started.discard(address)
        self._stops_owed[address] += 1
        self._publish(now, self._stop, b"%d" % address)

    def power_on(self, now: Seconds) -> None:
        if self._up:
            self._cut_owed = False
            self._publish(now, self._start, ALL)

    def stop_all(self, now: Seconds) -> None:
        self.started.clear()
        self._cut_owed = True
        self._publish(now, self._stop, ALL)

    def link_up(self, now: Seconds) -> None:
        self._up = True
        if self._cut_owed:
            self._publish(now, self._stop, ALL)
        for address in self._stops_owed:
            self._publish(now, self._stop, b"%d" % address)

    def link_lost(self) -> None:
        self._up, self.power = False, None
        self.started.clear()

    def read(self, now: Seconds, topic: str, payload: bytes) -> None:
        """Someone else's command. Other boxes' locos may share the topics."""
        starts, address = topic == self._start, number(payload)
        if payload == ALL:
            if not starts:
                self._report(now, Power.OFF)
            elif not self._link.awaits_echo(self._stop, ALL):
                self._report(now, Power.ON)
        elif address is None:
            self._tell(garbled(now, topic, payload, "a loco's id or *"))
        elif address in (self.locos if starts else self.started):
            self.started.discard(address)
            self._tell(HandsetRead(address, int(starts), True, time=now))

    def _publish(self, now: Seconds, topic: str, payload: bytes) -> None:
        order = self._latest[payload] = object()

        def taken(now: Seconds) -> None:
            if self._latest[payload] is not order:
                return
            if payload == ALL:
                self._cut_owed = False
                self._report(now, Power.ON if topic == self._start else Power.CUT)
            else:
                for _ in range(self._stops_owed.pop(int(payload), 0)):
                    self._tell(StopConfirmed(int(payload), time=now))

        if self._up:
            self._link.publish(now, topic, payload, taken)

    def _report(self, now: Seconds, power: Power) -> None:
        self.power = power
        self._tell(PowerRead(power, time=now))
