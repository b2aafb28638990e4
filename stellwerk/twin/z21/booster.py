"""Track power and the emergency stop."""

from struct import pack

from stellwerk.model.events import Power
from stellwerk.twin.railway import Railway
from stellwerk.twin.z21.feedback import Feedback
from stellwerk.twin.z21.network import DRIVING, SYSTEM_STATE, Client, Network
from stellwerk.twin.z21.packets import dataset, x_bus

_NEWS = {
    Power.ON: x_bus(0x61, 0x01),
    Power.STOPPED: x_bus(0x81, 0x00),
    Power.OFF: x_bus(0x61, 0x00),
    Power.SHORT: x_bus(0x61, 0x08),
}
_STATE_BITS = {Power.ON: 0x00, Power.STOPPED: 0x01, Power.OFF: 0x02, Power.SHORT: 0x06}
_LIVE = (Power.ON, Power.STOPPED)


def _system_state(power: Power) -> bytes:
    """Currents in mA, 35 °C, voltages in mV, the state bits and the capabilities."""
    current, smoothed, voltage = (500, 480, 18000) if power in _LIVE else (0, 0, 0)
    extended = 0x08 if power is Power.SHORT else 0x00
    values = (current, 0, smoothed, 35, 20000, voltage, _STATE_BITS[power], extended, 0, 0x7B)
    return dataset(0x84, pack("<hhhhHHBBBB", *values))


_SYSTEM_STATE = {power: _system_state(power) for power in _NEWS}


class Booster:
    def __init__(self, network: Network, railway: Railway, feedback: Feedback) -> None:
        self._network = network
        self._railway = railway
        self._feedback = feedback
        self._power = Power.ON
        self._shorts = 0
        self._cuts = 0

    def switch(self, asker: Client | None, wanted: Power) -> None:
        """Always announces the outcome. A fault overrules the wish, and a stop-all never brings power."""
        if self._shorts:
            wanted = Power.SHORT
        elif self._cuts or (wanted is Power.STOPPED and self._power not in _LIVE):
            wanted = Power.OFF
        self._network.broadcast(DRIVING, _NEWS[wanted], asker)
        if wanted is not self._power:
            self._power = wanted
            self._network.broadcast(SYSTEM_STATE, _SYSTEM_STATE[wanted])
            before, self._feedback.voltage = self._feedback.voltage, wanted in _LIVE
            self._railway.supply("z21", voltage=wanted in _LIVE, driving=wanted is Power.ON)
            if before != self._feedback.voltage:
                self._feedback.announce_voltage()

    def short(self, change: int) -> None:
        """A short circuit begins (1) or ends (-1)."""
        self._shorts += change
        self.switch(None, Power.OFF)

    def cut(self, change: int, switch_on: bool = False) -> None:
        """A power cut begins (1) or ends (-1)."""
        self._cuts += change
        self.switch(None, Power.ON if switch_on else Power.OFF)

    def query_status(self, client: Client) -> None:
        self._network.send(client, x_bus(0x62, 0x22, _STATE_BITS[self._power]))

    def query_system_state(self, client: Client) -> None:
        self._network.send(client, _SYSTEM_STATE[self._power])
