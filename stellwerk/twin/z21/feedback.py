"""Detector readings as R-BUS and LocoNet messages."""

from collections.abc import Iterable
from struct import pack

from stellwerk.model.layout import Layout
from stellwerk.model.wiring import Input
from stellwerk.twin.z21.network import LOCONET_DETECTORS, R_BUS, Client, Network
from stellwerk.twin.z21.packets import NOT_UNDERSTOOD, bundled, dataset

_MODULES = 10  # in each of the two R-BUS groups
_ALL_DETECTORS = 0x80  # the type of LocoNet query that occupancy detectors answer


class Feedback:
    def __init__(self, layout: Layout, network: Network) -> None:
        self._network = network
        self._groups = (bytearray(_MODULES), bytearray(_MODULES))
        self._loconet: dict[int, bytes] = {}
        self.report((sensor.input, False) for sensor in layout.sensors.values() if sensor.input)

    def report(self, changes: Iterable[tuple[Input, bool]]) -> None:
        groups, loconet = set(), []
        for wire, occupied in changes:
            level = occupied != wire.invert
            if wire.bus == "rbus" and isinstance(wire.address, tuple):
                group, module = divmod(wire.address[0] - 1, _MODULES)
                modules, bit = self._groups[group], 1 << wire.address[1] - 1
                modules[module] = modules[module] | bit if level else modules[module] & ~bit
                groups.add(group)
            elif wire.bus == "loconet" and isinstance(wire.address, int):
                self._loconet[wire.address] = dataset(0xA4, pack("<BHB", 0x01, wire.address - 1, level))
                loconet.append(self._loconet[wire.address])
        for group in sorted(groups):
            self._network.broadcast(R_BUS, self._snapshot(group))
        for datagram in bundled(loconet):
            self._network.broadcast(LOCONET_DETECTORS, datagram)

    def query_r_bus(self, client: Client, group: int) -> None:
        self._network.send(client, self._snapshot(group) if group < len(self._groups) else NOT_UNDERSTOOD)

    def query_loconet(self, client: Client, kind: int) -> None:
        if kind == _ALL_DETECTORS:
            for datagram in bundled(self._loconet.values()):
                self._network.send(client, datagram)

    def _snapshot(self, group: int) -> bytes:
        return dataset(0x80, bytes((group,)) + self._groups[group])
