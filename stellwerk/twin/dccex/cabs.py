"""What the station remembers of each loco. Like the firmware, it announces only a change."""

from collections.abc import Callable

from stellwerk.model.value import mutable
from stellwerk.twin.railway import Railway
from stellwerk.twin.vehicles import handset_share

SLOTS = 50

_FORWARD = 0x80
_EMERGENCY = 0x01


@mutable
class _Slot:
    speed_byte: int = _FORWARD
    functions: int = 0  # bit n is Fn


class Cabs:
    def __init__(self, railway: Railway, say: Callable[[str], None]) -> None:
        self._railway = railway
        self._say = say
        self._slots: dict[int, _Slot] = {}

    def drive(self, address: int, speed: int, forward: int) -> bool:
        """False if every slot is taken."""
        slot = self._slot(address)
        speed_byte = forward * _FORWARD | (_EMERGENCY if speed < 0 else speed and speed + 1)
        if slot and slot.speed_byte != speed_byte:
            self._store(address, slot, speed_byte)
        return slot is not None

    def drive_by_handset(self, address: int) -> None:
        """In the direction that the loco has."""
        byte = self._slots.get(address, _Slot()).speed_byte
        self.drive(address, int(126 * handset_share(byte % _FORWARD / 127)), byte >= _FORWARD)

    def switch_function(self, address: int, number: int, on: int) -> bool:
        slot = self._slot(address)
        if slot and number < 32 and slot.functions >> number & 1 != on:
            slot.functions ^= 1 << number
            self.tell(address)
        return slot is not None

    def stop_all(self) -> None:
        for address, slot in self._slots.items():
            self._store(address, slot, slot.speed_byte & _FORWARD | _EMERGENCY)

    def tell(self, address: int) -> None:
        slot = self._slots.get(address)
        self._say(f"l {address} 0 {slot.speed_byte} {slot.functions}" if slot else f"l {address} -1 128 0")

    def forget(self) -> None:
        self.stop_all()
        self._slots.clear()

    def _slot(self, address: int) -> _Slot | None:
        if len(self._slots) < SLOTS:
            self._slots.setdefault(address, _Slot())
        return self._slots.get(address)

    def _store(self, address: int, slot: _Slot, speed_byte: int) -> None:
        slot.speed_byte = speed_byte
        self.tell(address)
        decoder = self._railway.decoders.get(address)
        if decoder and decoder.loco.station == "dccex":
            code = speed_byte % _FORWARD
            speed = decoder.speed_at(max(0, code - 1), 128)
            self._railway.drive(decoder, speed, speed_byte >= _FORWARD, emergency=code == _EMERGENCY)
