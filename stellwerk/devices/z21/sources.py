"""The three feedback buses: which sensors hang on what, and how often each bus can bear to be polled."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import field
from functools import lru_cache
from typing import NamedTuple

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.outbox import LONG_AGO
from stellwerk.model.layout import Sensor
from stellwerk.model.units import Seconds
from stellwerk.model.value import entity
from stellwerk.model.wiring import Input, InputBus

CONTACTS = 8  # of an R-BUS module
MODULES_IN_GROUP = 10
GROUPS = 2
UHLENBROCK_REPORT = 1017  # the address that its detectors answer to, unless they were programmed otherwise

Key = int | tuple[int, int]  # as on the wire: an R-BUS group, a LocoNet address, or a CAN module and port


class Wired(NamedTuple):
    mask: int
    invert: bool
    sensor: Sensor


@entity
class Source:
    """What one report describes: an R-BUS group, a CAN port or a LocoNet detector."""

    key: Key
    answers: bool  # it is known to answer a poll
    wired: list[Wired] = field(default_factory=list)
    levels: int | None = None  # a bit for each input
    heard: Seconds = LONG_AGO
    poll: int = 0  # the number of the last poll before it was heard
    silent: bool = False  # it has been given up until it is heard again
    query: bytes = b""  # if it must be asked by its address


class Bus:
    """``calm`` and ``hurried`` are the least times between polls, for each source that answers them."""

    def __init__(self, name: InputBus, flag: int, calm: Seconds, hurried: Seconds) -> None:
        self.name = name
        self.flag = flag
        self.sources: dict[Key, Source] = {}
        self.wired: dict[Key, Source] = {}
        self.edges: Counter[Input] = Counter()
        self.polls = 0
        self.polled = LONG_AGO
        self._calm = calm
        self._hurried = hurried

    def source(self, key: Key) -> Source:
        return self.sources.get(key) or self.sources.setdefault(key, Source(key, self.name != "loconet"))

    def rested(self, now: Seconds, hurry: bool) -> bool:
        return now >= self.polled + len(self.sources) * (self._hurried if hurry else self._calm)

    def poll(self, now: Seconds, everywhere: bool) -> list[bytes]:
        self.polls, self.polled = self.polls + 1, now
        if self.name == "rbus":
            return [encode.get_rbus(group) for group in range(GROUPS) if everywhere or group in self.wired]
        if self.name == "can":
            return [encode.GET_CAN_DETECTORS]
        by_address = (source.query for source in self.wired.values() if source.query)
        return [encode.GET_LOCONET_DETECTORS + encode.get_uhlenbrock(UHLENBROCK_REPORT), *by_address]

    def forget(self) -> None:
        self.sources, self.polls = dict(self.wired), 0
        for source in self.sources.values():
            source.levels, source.heard, source.poll, source.silent = None, LONG_AGO, 0, False

    def count_edges(self, source: Source, changed: int) -> None:
        while changed:
            bit = changed.bit_length() - 1
            self.edges[_input(self.name, source.key, bit)] += 1
            changed ^= 1 << bit

    def inputs(self) -> Iterator[tuple[Input, int]]:
        for key, source in self.sources.items():
            if source.levels is not None:
                for bit in range(MODULES_IN_GROUP * CONTACTS if self.name == "rbus" else 1):
                    yield _input(self.name, key, bit), source.levels >> bit & 1


@lru_cache(maxsize=8192)  # the desk asks for all of them every second
def _input(bus: InputBus, key: Key, bit: int) -> Input:
    if isinstance(key, tuple):
        return Input(bus, (key[0], key[1] + 1))
    if bus == "loconet":
        return Input(bus, key + 1)
    module, contact = divmod(bit, CONTACTS)
    return Input(bus, (key * MODULES_IN_GROUP + module + 1, contact + 1))


def buses(sensors: Iterable[Sensor]) -> tuple[Bus, Bus, Bus]:
    """The R-BUS, which the station answers for from memory; CAN; and LocoNet, which is by far the slowest."""
    rbus = Bus("rbus", encode.FLAG_RBUS, 0.0, 0.0)
    can = Bus("can", encode.FLAG_CAN_DETECTORS, 0.02, 0.001)
    loconet = Bus("loconet", encode.FLAG_LOCONET_DETECTORS, 0.05, 0.006)
    key: Key
    for sensor in sensors:
        match sensor.input:
            case Input("rbus", (int(module), int(contact)), invert):
                bus = rbus
                key, bit = divmod((module - 1) * CONTACTS + contact - 1, MODULES_IN_GROUP * CONTACTS)
            case Input("can", (int(module), int(contact)), invert):
                bus, key, bit = can, (module, contact - 1), 0
            case Input("loconet", int(number), invert):
                bus, key, bit = loconet, number - 1, 0
            case _:
                continue
        bus.wired.setdefault(key, bus.source(key)).wired.append(Wired(1 << bit, invert, sensor))
    return rbus, can, loconet
