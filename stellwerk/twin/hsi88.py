"""An HSI-88 with its s88 modules, written apart from the box's client. Items are bytes, cut anywhere."""

from collections import defaultdict
from collections.abc import Iterable

from stellwerk.model.wiring import Input
from stellwerk.twin.counterpart import Bench, Counterpart

_VERSION = b"Ver. 0.62 / 08.07.02 / HSI-88 / (c) LDT \r"
_MOST_MODULES = 31
_FALLBACK = 6  # two modules on each chain


class Interface(Counterpart):
    """It reports nothing by itself before ``s``, and passes over all that is not exactly a command."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._words: dict[int, int] = defaultdict(int)
        self._unread = b""
        self._snapshot = b""  # the answer to ``m``, while it holds
        self._switch_on()
        self.levels([(sensor.input, False) for sensor in bench.layout.sensors_on("hsi88") if sensor.input])

    def receive(self, item: bytes) -> None:
        unread = self._unread + item
        while unread:
            size = 2 if unread[0] != ord("s") else 8 if self._terminal else 5
            if len(unread) < size:
                break
            obeyed = unread[size - 1] == ord("\r") and self._obey(unread[:1], unread[1 : size - 1])
            unread = unread[size if obeyed else 1 :]
        self._unread = unread

    def levels(self, changes: list[tuple[Input, bool]]) -> None:
        before: dict[int, int] = {}
        for wire, active in changes:
            assert isinstance(wire.address, tuple)
            module, bit = wire.address[0], 1 << wire.address[1] - 1
            word = self._words[module]
            before.setdefault(module, word)
            self._words[module] = word | bit if active != wire.invert else word & ~bit
        self._snapshot = b""
        changed = [m for m in sorted(before) if m <= self._modules and before[m] != self._words[m]]
        if changed and self._registered:
            self.outgoing.append(self._report(b"i", changed))

    def reboot(self, change: int) -> None:
        self._switch_on()

    def _switch_on(self) -> None:
        self._terminal = self._registered = False
        self._modules = _FALLBACK
        self._unread = self._snapshot = b""

    def _obey(self, command: bytes, argument: bytes) -> bool:
        if command == b"m":
            self._snapshot = self._snapshot or self._report(b"m", range(1, self._modules + 1))
            self.outgoing.append(self._snapshot)
        elif command == b"v":
            self.outgoing.append(_VERSION)
        elif command == b"t":
            self._terminal, self._snapshot = not self._terminal, b""
            self.outgoing.append(b"t%d\r" % self._terminal)
        elif command == b"s":
            return self._register(argument)
        else:
            return False
        return True

    def _register(self, argument: bytes) -> bool:
        try:
            total = sum(bytes.fromhex(argument.decode()) if self._terminal else argument)
        except ValueError:
            return False
        self._modules = total if total <= _MOST_MODULES else _FALLBACK
        self._registered, self._snapshot = True, b""
        self.outgoing.append(self._frame(b"s", bytes((self._modules,))))
        self.outgoing.append(self._report(b"i", range(1, self._modules + 1)))
        return True

    def _report(self, kind: bytes, modules: Iterable[int]) -> bytes:
        entries = [bytes((module, *divmod(self._words[module], 256))) for module in modules]
        return self._frame(kind, bytes((len(entries),)) + b"".join(entries))

    def _frame(self, kind: bytes, values: bytes) -> bytes:
        return kind + (values.hex().upper().encode() if self._terminal else values) + b"\r"


def open_counterpart(bench: Bench) -> Interface:
    return Interface(bench)
