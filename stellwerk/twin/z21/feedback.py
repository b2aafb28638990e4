"""Detector readings as R-BUS, CAN and LocoNet messages."""

from collections.abc import Iterable
from dataclasses import field
from struct import pack

from stellwerk.model.layout import Layout
from stellwerk.model.value import mutable
from stellwerk.model.wiring import Input
from stellwerk.twin.z21.network import CAN_DETECTORS, LOCONET_DETECTORS, R_BUS, Client, Network
from stellwerk.twin.z21.packets import NOT_UNDERSTOOD, bundled, dataset

_MODULES = 10  # in each of the two R-BUS groups
_ALL_DETECTORS = 0x80  # the type of LocoNet query that these detectors answer
_ALL_MODULES = 0xD000  # the CAN network id that stands for every module
_FIRST_MODULE = 0xD122  # plus its address: a module's own network id
_PAGES = 15  # of two locos each
_CAN_PLACING = {True: 0x8000, False: 0xC000, None: 0}

Heard = list[tuple[int, bool | None]]  # loco addresses, and whether each is placed forward


@mutable
class _Detector:
    level: bool = False
    locos: Heard = field(default_factory=list)


def _can(module: int, contact: int, kind: int, first: int, second: int = 0) -> bytes:
    return dataset(0xC4, pack("<HHBBHH", _network_id(module), module, contact - 1, kind, first, second))


def _network_id(module: int) -> int:
    return (_FIRST_MODULE + module) & 0xFFFF


def _can_locos(module: int, contact: int, locos: Heard) -> bytes:
    values = [address | _CAN_PLACING[forward] for address, forward in locos] + [0]
    pages = range(min(_PAGES, len(locos) // 2 + 1))
    return b"".join(_can(module, contact, 0x11 + page, *values[2 * page : 2 * page + 2]) for page in pages)


def _loconet(number: int, kind: int, layout: str, *info: int) -> bytes:
    return dataset(0xA4, pack("<BH" + layout, kind, number - 1, *info))


def _loconet_locos(number: int, locos: Heard) -> bytes:
    """The entry has no room for the orientation, which goes before it in a LISSY message."""
    return b"".join(
        (b"" if forward is None else _loconet(number, 0x10, "HB", address, 0x40 if forward else 0x60))
        + _loconet(number, 0x02, "H", address)
        for address, forward in locos
    )


class Feedback:
    def __init__(self, layout: Layout, network: Network) -> None:
        self._network = network
        self._groups = (bytearray(_MODULES), bytearray(_MODULES))
        self._can: dict[tuple[int, int], _Detector] = {}
        self._loconet: dict[int, _Detector] = {}
        self.voltage = True
        self.report((sensor.input, False) for sensor in layout.sensors_on("z21") if sensor.input)

    def report(self, changes: Iterable[tuple[Input, bool]]) -> None:
        groups, can, loconet = set(), [], []
        for wire, occupied in changes:
            level, address = occupied != wire.invert, wire.address
            if isinstance(address, int):
                self._loconet.setdefault(address, _Detector()).level = level
                loconet.append(_loconet(address, 0x01, "B", level))
            elif isinstance(address, tuple) and wire.bus == "can":
                self._can.setdefault(address, _Detector()).level = level
                can.append(self._can_state(address))
            elif isinstance(address, tuple):
                group, module = divmod(address[0] - 1, _MODULES)
                modules, bit = self._groups[group], 1 << address[1] - 1
                modules[module] = modules[module] | bit if level else modules[module] & ~bit
                groups.add(group)
        for group in sorted(groups):
            self._network.broadcast(R_BUS, self._snapshot(group))
        for flag, reports in ((CAN_DETECTORS, can), (LOCONET_DETECTORS, loconet)):
            for datagram in bundled(reports) if reports else ():
                self._network.broadcast(flag, datagram)

    def name(self, wire: Input, locos: Heard) -> None:
        """The R-BUS carries no addresses."""
        address = wire.address
        if isinstance(address, int):
            before, self._loconet[address].locos = self._loconet[address].locos, locos
            gone = b"".join(
                _loconet(address, 0x03, "H", loco) for loco, _ in before if loco not in dict(locos)
            )
            if news := gone + _loconet_locos(address, [loco for loco in locos if loco not in before]):
                self._network.broadcast(LOCONET_DETECTORS, news)
        elif isinstance(address, tuple) and wire.bus == "can":
            self._can[address].locos = locos
            self._network.broadcast(CAN_DETECTORS, _can_locos(*address, locos))

    def announce_voltage(self) -> None:
        for datagram in bundled(map(self._can_state, self._can)):
            self._network.broadcast(CAN_DETECTORS, datagram)

    def query_r_bus(self, client: Client, group: int) -> None:
        self._network.send(client, self._snapshot(group) if group < len(self._groups) else NOT_UNDERSTOOD)

    def query_can(self, client: Client, network_id: int) -> None:
        for datagram in bundled(
            self._can_state(address) + (_can_locos(*address, detector.locos) if detector.level else b"")
            for address, detector in self._can.items()
            if network_id in (_ALL_MODULES, _network_id(address[0]))
        ):
            self._network.send(client, datagram)

    def query_loconet(self, client: Client, kind: int) -> None:
        if kind == _ALL_DETECTORS:
            for datagram in bundled(
                _loconet(number, 0x01, "B", detector.level) + _loconet_locos(number, detector.locos)
                for number, detector in self._loconet.items()
            ):
                self._network.send(client, datagram)

    def _snapshot(self, group: int) -> bytes:
        return dataset(0x80, bytes((group,)) + self._groups[group])

    def _can_state(self, address: tuple[int, int]) -> bytes:
        return _can(*address, 0x01, 0x1000 * self._can[address].level | 0x0100 * self.voltage)
