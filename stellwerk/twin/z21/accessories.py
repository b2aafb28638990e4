"""Turnout commands, and the points and uncouplers that listen to them."""

from collections import defaultdict

from stellwerk.model.layout import Layout, Uncoupler
from stellwerk.model.track import Lie
from stellwerk.twin.agenda import Agenda
from stellwerk.twin.parting import uncouple
from stellwerk.twin.railway import Railway
from stellwerk.twin.z21.network import DRIVING, Client, Network
from stellwerk.twin.z21.packets import x_bus

_ACTIVATE = 0x08
_SECOND_OUTPUT = 0x01


class Accessories:
    """Addresses are those on the wire: one less than the number on a handset."""

    def __init__(self, layout: Layout, agenda: Agenda, network: Network, railway: Railway) -> None:
        self._agenda = agenda
        self._network = network
        self._railway = railway
        self._outputs: dict[int, bool] = {}  # the last one activated at each address
        self._points: dict[int, list[tuple[str, bool]]] = defaultdict(list)
        self._uncouplers: dict[int, list[Uncoupler]] = defaultdict(list)
        for junction in layout.track.junctions.values():
            if junction.movable and junction.drive:
                self._points[int(junction.drive.address) - 1].append((junction.name, junction.drive.invert))
        for uncoupler in layout.uncouplers.values():
            if uncoupler.drive:
                self._uncouplers[int(uncoupler.drive.address) - 1].append(uncoupler)

    def switch(self, client: Client, address: int, code: int) -> None:
        """The echo repeats the last activation, and says nothing of the blades."""
        if code & _ACTIVATE:
            second = self._outputs[address] = bool(code & _SECOND_OUTPUT)
            for points, inverted in self._points.get(address, ()):
                self._railway.throw(points, Lie.STRAIGHT if second != inverted else Lie.DIVERGING)
            for uncoupler in self._uncouplers.get(address, ()):
                uncouple(self._railway, uncoupler, self._agenda.now)
        self._network.broadcast(DRIVING, self._info(address))

    def query(self, client: Client, address: int) -> None:
        self._network.send(client, self._info(address))

    def forget(self) -> None:
        self._outputs.clear()

    def _info(self, address: int) -> bytes:
        output = self._outputs.get(address)
        return x_bus(0x43, address >> 8, address & 0xFF, 0 if output is None else 1 + output)
