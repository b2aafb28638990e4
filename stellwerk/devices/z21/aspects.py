"""Signals on extended accessories. A value is a state and burns nothing, so it is repeated until it shows."""

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.accessories import accessory_number
from stellwerk.devices.z21.messages import AspectInfo
from stellwerk.devices.z21.outbox import NEVER, Outbox, repeat_after
from stellwerk.model.aspects import Main
from stellwerk.model.commands import SetSignal
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds

_RAW_OFFSET = 3  # from the number on a handset to the address on the wire


class Aspects:
    def __init__(self, out: Outbox, layout: Layout) -> None:
        self._out = out
        self.signals: dict[str, tuple[int, dict[str, int]]] = {}  # the address, and each aspect's value
        self._stop: dict[int, int] = {}  # these by address
        self._wanted: dict[int, int] = {}
        self._unconfirmed: dict[int, tuple[int, Seconds]] = {}  # the tries so far, and when the next is due
        self._paused = False
        self.due = NEVER
        for name, signal in layout.signals.items():
            number = accessory_number(layout.hardware, signal.drive)
            if number is not None and signal.drive and signal.drive.aspects:
                address = number + _RAW_OFFSET
                self.signals[name] = address, dict(signal.drive.aspects)
                self._stop[address] = self.signals[name][1].get(Main.HP0, 0)

    @property
    def stopping(self) -> bool:
        return any(self._wanted[address] == self._stop[address] for address in self._unconfirmed)

    def command(self, now: Seconds, command: SetSignal) -> None:
        address, values = self.signals[command.signal]
        value = values.get(command.aspect, self._stop[address])
        if value == self._stop[address] or not self._paused:
            self._wanted[address] = value
            self._send(now, address, 1)

    def link_lost(self) -> None:
        """Only stops are kept."""
        self._paused = True
        self._wanted = {address: v for address, v in self._wanted.items() if v == self._stop[address]}
        self._unconfirmed = {
            address: u for address, u in self._unconfirmed.items() if address in self._wanted
        }

    def link_up(self) -> None:
        self._paused = False

    def info(self, now: Seconds, info: AspectInfo) -> None:
        """Any other value, be it somebody else's or our own that was overtaken, is put right."""
        wanted = self._wanted.get(info.address)
        if info.value == wanted:
            self._unconfirmed.pop(info.address, None)
        elif wanted is not None:
            self._unconfirmed.setdefault(info.address, (0, now + repeat_after(1)))
        self._find_due()

    def wake(self, now: Seconds) -> None:
        for address, (tries, due) in list(self._unconfirmed.items()):
            if due <= now:
                self._send(now, address, tries + 1)
        self._find_due()

    def _send(self, now: Seconds, address: int, tries: int) -> None:
        self._out.parts.append(encode.set_aspect(address, self._wanted[address]) + encode.get_aspect(address))
        self._unconfirmed[address] = tries, now + repeat_after(tries)
        self.due = min(self.due, now + repeat_after(tries))

    def _find_due(self) -> None:
        self.due = min((due for _, due in self._unconfirmed.values()), default=NEVER)
