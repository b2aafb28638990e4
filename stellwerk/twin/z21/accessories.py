"""Turnout and extended accessory commands, and all that listens to them."""

from collections import defaultdict
from functools import partial

from stellwerk.model.layout import Uncoupler
from stellwerk.model.track import Lie
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Output
from stellwerk.twin.agenda import Timer, cancel
from stellwerk.twin.counterpart import Bench
from stellwerk.twin.parting import uncouple
from stellwerk.twin.z21.network import DRIVING, Client, Network
from stellwerk.twin.z21.packets import x_bus

COIL_LIMIT: Seconds = 1.5

_ACTIVATE = 0x08
_SECOND_OUTPUT = 0x01


class Accessories:
    """Addresses are those on the wire: one less than the number on a handset."""

    def __init__(self, bench: Bench, network: Network) -> None:
        self._bench = bench
        self._network = network
        self._outputs: dict[int, bool] = {}  # the last one activated at each address
        self._active: dict[tuple[int, bool], Timer] = {}
        self._points: dict[int, list[tuple[str, bool]]] = defaultdict(list)
        self._uncouplers: dict[int, list[Uncoupler]] = defaultdict(list)
        self._switched: dict[int, tuple[str, bool]] = {}  # an accessory, and whether it is inverted
        self._names: dict[int, str] = {}
        self._aspects: dict[int, int] = {}  # by raw address, which is three more than the number
        layout = bench.layout
        for junction in layout.track.junctions.values():
            if junction.drive and (address := self._claim(junction.name, junction.drive)) is not None:
                self._points[address].append((junction.name, junction.drive.invert))
        for uncoupler in layout.uncouplers.values():
            if (address := self._claim(uncoupler.name, uncoupler.drive)) is not None:
                self._uncouplers[address].append(uncoupler)
        for name, drive in layout.accessories.items():
            if (address := self._claim(name, drive)) is not None:
                self._switched[address] = name, drive.invert
        for signal in layout.signals.values():
            if signal.drive and not signal.drive.aspects:
                self._claim(signal.name, signal.drive)

    def switch(self, client: Client, address: int, code: int) -> None:
        """The echo repeats the last activation, and says nothing of the blades."""
        bench, second = self._bench, bool(code & _SECOND_OUTPUT)
        if code & _ACTIVATE:
            self._outputs[address] = second
            if address in self._names and (address, second) not in self._active:
                self._time(address, second)
            for points, inverted in self._points.get(address, ()):
                bench.railway.throw(points, Lie.STRAIGHT if second != inverted else Lie.DIVERGING)
            for uncoupler in self._uncouplers.get(address, ()):
                uncouple(bench.railway, uncoupler, bench.agenda)
            if address in self._switched:
                name, inverted = self._switched[address]
                bench.accessories[name] = second != inverted
        else:
            cancel(self._active.pop((address, second), None))
        self._network.broadcast(DRIVING, self._info(address))

    def query(self, client: Client, address: int) -> None:
        self._network.send(client, self._info(address))

    def set_aspect(self, client: Client, address: int, value: int) -> None:
        self._aspects[address] = value
        self._network.broadcast(DRIVING, self._aspect(address))

    def query_aspect(self, client: Client, address: int) -> None:
        self._network.send(client, self._aspect(address))

    def link_changed(self) -> None:
        """No deactivate can come through a broken link, so the time begins anew when it is back."""
        for output, timer in self._active.items():
            cancel(timer)
            if not self._network.breaks:
                self._time(*output)

    def forget(self) -> None:
        for timer in self._active.values():
            cancel(timer)
        for memory in (self._outputs, self._active, self._aspects):
            memory.clear()

    def _claim(self, name: str, drive: Output | None) -> int | None:
        """The address, if the drive is on this station's track."""
        hardware = self._bench.layout.hardware
        if not (drive and drive.bus == "dcc" and hardware.z21 and hardware.dcc_station == "z21"):
            return None
        address = int(drive.address) + hardware.z21.offset - 1
        self._names[address] = name
        return address

    def _time(self, address: int, second: bool) -> None:
        name = self._names[address]
        message = f'The coil of "{name}" has been on for {COIL_LIMIT:g} s with no deactivate.'
        burn = partial(self._bench.judge.misuse, "coil", name, message)
        self._active[address, second] = self._bench.agenda.after(COIL_LIMIT, burn)

    def _info(self, address: int) -> bytes:
        output = self._outputs.get(address)
        return x_bus(0x43, address >> 8, address & 0xFF, 0 if output is None else 1 + output)

    def _aspect(self, address: int) -> bytes:
        known = address in self._aspects
        return x_bus(0x44, address >> 8, address & 0xFF, self._aspects.get(address, 0), 0 if known else 0xFF)
