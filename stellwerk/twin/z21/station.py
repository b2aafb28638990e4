"""A black Z21 with firmware 1.43: decodes each request and hands it to the part that answers it."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from struct import pack
from typing import Any

from stellwerk.model.events import Power
from stellwerk.model.stock import Loco
from stellwerk.model.wiring import Input
from stellwerk.twin.counterpart import Bench, Counterpart
from stellwerk.twin.z21.accessories import Accessories
from stellwerk.twin.z21.booster import Booster
from stellwerk.twin.z21.feedback import Feedback, Heard
from stellwerk.twin.z21.locos import Locos
from stellwerk.twin.z21.network import Client, Network
from stellwerk.twin.z21.packets import NOT_UNDERSTOOD, X_BUS, dataset, split, x_bus

_Call = tuple[Callable[..., None], tuple[Any, ...]]  # a handler, and its arguments after the client

_IDENTITY = {
    0x10: dataset(0x10, pack("<I", 123456)),  # serial number
    0x18: dataset(0x18, b"\x00"),  # not locked
    0x1A: dataset(0x1A, pack("<II", 0x201, 0x143)),  # hardware type and firmware
}
_FIRMWARE = x_bus(0xF3, 0x0A, 0x01, 0x43)
_VERSION = x_bus(0x63, 0x21, 0x30, 0x12)  # X-Bus 3.0 on a Z21
_STEP_MODES = {0x10: 14, 0x12: 28, 0x13: 128}


class Station(Counterpart):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.network = network = Network(bench.agenda, bench.random)
        self._feedback = Feedback(bench.layout, network)
        self.booster = Booster(network, bench.railway, self._feedback)
        self._locos = Locos(network, bench.railway)
        self._accessories = Accessories(bench, network)
        self._reboots = 0
        # A box sends the same datagrams again and again: each loco's steps, both ways, and a few more.
        self._calls = lru_cache(maxsize=8192 + 256 * len(bench.layout.locos))(self._decode)

    def receive(self, item: bytes, address: Hashable = "box") -> None:
        if self._reboots or not self.network.carries():
            return
        client = self.network.heard(address)
        for handler, arguments in self._calls(item):
            handler(client, *arguments)

    def take(self) -> list[bytes]:
        return [datagram for _, datagram in self.network.take()]

    def levels(self, changes: list[tuple[Input, bool]]) -> None:
        self._feedback.report(changes)

    def locos(self, wire: Input, locos: Heard) -> None:
        self._feedback.name(wire, locos)

    def break_link(self, change: int) -> None:
        self.network.breaks += change
        self._accessories.link_changed()

    def short(self, change: int) -> None:
        self.booster.short(change)

    def cut(self, change: int, switch_on: bool = False) -> None:
        self.booster.cut(change, switch_on)

    def drive_by_handset(self, loco: Loco) -> None:
        if not self._reboots:
            self._locos.drive_by_handset(loco)

    def reboot(self, change: int) -> None:
        """A restart begins (1) or ends (-1)."""
        self._reboots += change
        self.network.clients.clear()
        self._locos.forget()
        self._accessories.forget()
        self.booster.cut(change, switch_on=True)

    def _decode(self, datagram: bytes) -> list[_Call]:
        return [
            self._decode_x_bus(data) if header == X_BUS else self._decode_lan(header, data)
            for header, data in split(datagram)
        ]

    def _decode_lan(self, header: int, data: bytes) -> _Call:
        match header, *data:
            case [0x30, *_]:
                return self.network.log_off, ()
            case [0x50, _, _, _, _, *_]:
                return self._set_flags, (int.from_bytes(data[:4], "little"),)
            case [0x51, *_]:
                return self._query_flags, ()
            case [0x81, group, *_]:
                return self._feedback.query_r_bus, (group,)
            case [0x85, *_]:
                return self.booster.query_system_state, ()
            case [0x89, 0x01, low, high, *_]:
                return self._locos.query_railcom, (high << 8 | low,)
            case [0xC4, 0x00, low, high, *_]:
                return self._feedback.query_can, (high << 8 | low,)
            case [0xA4, kind, _, _, *_]:
                return self._feedback.query_loconet, (kind,)
        return self.network.send, (_IDENTITY.get(header, NOT_UNDERSTOOD),)

    def _decode_x_bus(self, message: bytes) -> _Call:
        match list(message):
            case [0x21, 0x21, *_]:
                return self.network.send, (_VERSION,)
            case [0x21, 0x24, *_]:
                return self.booster.query_status, ()
            case [0x21, 0x80, *_]:
                return self.booster.switch, (Power.OFF,)
            case [0x21, 0x81, *_]:
                return self.booster.switch, (Power.ON,)
            case [0x43, high, low, *_]:
                return self._accessories.query, (high << 8 | low,)
            case [0x44, high, low, *_]:
                return self._accessories.query_aspect, (high << 8 | low,)
            case [0x54, high, low, value, *_]:
                return self._accessories.set_aspect, (high << 8 | low, value)
            case [0x53, high, low, code, *_]:
                return self._accessories.switch, (high << 8 | low, code)
            case [0x80, *_]:
                return self.booster.switch, (Power.STOPPED,)
            case [0x92, high, low, *_]:
                return self._locos.stop, (_loco(high, low),)
            case [0xE3, 0xF0, high, low, *_]:
                return self._locos.subscribe, (_loco(high, low),)
            case [0xE4, 0xF8, high, low, code, *_]:
                return self._locos.switch_function, (_loco(high, low), code)
            case [0xE4, mode, high, low, speed, *_] if mode in _STEP_MODES:
                return self._locos.drive, (_loco(high, low), _STEP_MODES[mode], speed)
            case [0xF1, 0x0A, *_]:
                return self.network.send, (_FIRMWARE,)
        return self.network.send, (NOT_UNDERSTOOD,)

    def _set_flags(self, client: Client, flags: int) -> None:
        client.flags = flags

    def _query_flags(self, client: Client) -> None:
        self.network.send(client, dataset(0x51, pack("<I", client.flags)))


def _loco(high: int, low: int) -> int:
    return (high & 0x3F) << 8 | low
