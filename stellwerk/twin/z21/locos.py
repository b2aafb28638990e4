"""What the station remembers of each loco, and tells its clients about it."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import cycle
from struct import pack

from stellwerk.model.stock import TOP_STEP, Loco
from stellwerk.model.value import mutable
from stellwerk.twin.railway import Railway
from stellwerk.twin.vehicles import handset_share
from stellwerk.twin.z21.network import ALL_LOCOS, DRIVING, Client, Network
from stellwerk.twin.z21.packets import dataset, x_bus

_FORWARD = 0x80
_EMERGENCY = 0x01
_HELD_BY_ANOTHER = 0x08
_MODE_BITS = {14: 0, 28: 2, 128: 4}
_SUBSCRIPTIONS = 16
_HANDSET = object()


def _step(steps: int, speed_byte: int) -> int:
    """0 for both kinds of stop. With 28 steps, bit 4 is the lowest bit."""
    if steps == 28:
        return max(0, ((speed_byte & 0x0F) << 1 | speed_byte >> 4 & 1) - 3)
    return max(0, (speed_byte & (0x0F if steps == 14 else 0x7F)) - 1)


_STEPS = {steps: [_step(steps, byte) for byte in range(256)] for steps in TOP_STEP}


@mutable
class _Slot:
    steps: int = 128
    speed_byte: int = _FORWARD
    functions: int = 0  # bit n is Fn
    function_bytes: tuple[int, ...] = (0, 0, 0, 0, 0)
    driver: Hashable = None


class Locos:
    def __init__(self, network: Network, railway: Railway) -> None:
        self._network = network
        self._railway = railway
        self._decoders = {a: d for a, d in railway.decoders.items() if d.loco.station == "z21"}
        self._slots = defaultdict(_Slot, {a: _Slot(d.loco.steps) for a, d in self._decoders.items()})
        self._in_turn = cycle(self._decoders)

    def drive(self, client: Client, address: int, steps: int, speed_byte: int) -> None:
        self._store(client.address, address, steps, speed_byte)

    def stop(self, client: Client, address: int) -> None:
        slot = self._slots[address]
        self._store(client.address, address, slot.steps, slot.speed_byte & _FORWARD | _EMERGENCY)

    def drive_by_handset(self, loco: Loco) -> None:
        """In the direction that the loco has."""
        slot = self._slots[loco.address]
        present = _STEPS[slot.steps][slot.speed_byte] / TOP_STEP[slot.steps]
        speed = _STEPS[loco.steps].index(int(TOP_STEP[loco.steps] * handset_share(present)))
        self._store(
            _HANDSET, loco.address, loco.steps, self._slots[loco.address].speed_byte & _FORWARD | speed
        )

    def switch_function(self, client: Client, address: int, code: int) -> None:
        """The code's top two bits are 0 off, 1 on or 2 toggle; the rest is the function's number."""
        slot = self._slots[address]
        bit = 1 << (code & 0x3F) & 0xFFFFFFFF
        old = slot.functions
        new = slot.functions = (old & ~bit, old | bit, old ^ bit, old)[code >> 6]
        slot.function_bytes = ((new & 1) << 4 | new >> 1 & 0x0F, *(new >> 5).to_bytes(4, "little"))
        self._announce(address, slot)

    def subscribe(self, client: Client, address: int) -> None:
        if address not in client.locos:
            client.locos = [*client.locos, address][-_SUBSCRIPTIONS:]
        self._tell(client, address, self._slots[address])

    def query_railcom(self, client: Client, address: int) -> None:
        """Address 0 asks for the next loco in turn. The record has no counts and no options."""
        if (address := address or next(self._in_turn, 0)) in self._decoders:
            self._network.send(client, dataset(0x88, pack("<H11x", address)))

    def forget(self) -> None:
        """Only the step modes outlast a restart."""
        for address, slot in self._slots.items():
            self._slots[address] = _Slot()
            self._store(None, address, slot.steps, _FORWARD)

    def _store(self, driver: Hashable, address: int, steps: int, speed_byte: int) -> None:
        slot = self._slots[address]
        slot.driver, slot.steps, slot.speed_byte = driver, steps, speed_byte
        self._announce(address, slot)
        if decoder := self._decoders.get(address):
            step = _STEPS[steps][speed_byte]
            emergency = not step and speed_byte & _EMERGENCY > 0
            self._railway.drive(decoder, decoder.speed_at(step, steps), speed_byte >= _FORWARD, emergency)

    def _announce(self, address: int, slot: _Slot) -> None:
        for client in self._network.clients.values():
            if client.flags & DRIVING and (client.flags & ALL_LOCOS or address in client.locos):
                self._tell(client, address, slot)

    def _tell(self, client: Client, address: int, slot: _Slot) -> None:
        mode = _MODE_BITS[slot.steps]
        if slot.driver is not None and slot.driver != client.address:
            mode |= _HELD_BY_ANOTHER
        high = address >> 8 | 0xC0 if address >= 128 else 0
        self._network.send(
            client, x_bus(0xEF, high, address & 0xFF, mode, slot.speed_byte, *slot.function_bytes)
        )
