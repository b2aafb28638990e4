"""Which station this is, how it is doing, and whether it can work the layout at all."""

from collections.abc import Iterator

from stellwerk.devices.z21 import encode, messages
from stellwerk.devices.z21.outbox import DEVICE, Outbox
from stellwerk.model.events import DeviceFault
from stellwerk.model.units import Seconds

_MODELS = {
    0x200: "Z21 (black)",
    0x201: "Z21 (black)",
    0x203: "z21 (white)",
    0x204: "z21 start",
    0x211: "Z21 XL",
}
_WITHOUT_CAN = (0x203, 0x204)
_CAN_SINCE = 0x130  # firmware, in BCD
_ASPECTS_SINCE = 0x140
_LOCKED = 1
_LOCKS = {0: "none", _LOCKED: "locked", 2: "unlocked"}
_STATES = {0x01: "emergency stop", 0x02: "track voltage off", 0x04: "short circuit", 0x20: "programming mode"}
_TROUBLES = {
    0x01: "too hot",
    0x02: "supply voltage too low",
    0x04: "short circuit at an external booster",
    0x08: "short circuit on the main or programming track",
}
_RCN_213 = 0x20

_UNLOCK = (
    "This z21 start is locked and refuses to drive or switch over the network. "
    "Enter its unlock code (Roco 10814 or 10818) in the Z21 Maintenance Tool."
)


def _version(firmware: int) -> str:
    return f"{firmware >> 8:x}.{firmware & 0xFF:02x}"


def _words(bits: int, names: dict[int, str]) -> list[str]:
    return [name for bit, name in names.items() if bits & bit]


class Health:
    def __init__(self, out: Outbox, needs_can: bool, needs_aspects: bool) -> None:
        self._out = out
        self._needs_can = needs_can
        self._needs_aspects = needs_aspects
        self._hardware: messages.Hardware | None = None
        self._lock: int | None = None
        self._system: messages.SystemState | None = None
        self.serial: int | None = None
        self.railcom: dict[int, messages.RailCom] = {}
        self.refusals: list[str] = []  # why it cannot work the layout, each with its cure

    @property
    def known(self) -> bool:
        return self._hardware is not None and self._lock is not None

    @property
    def details(self) -> tuple[tuple[str, str], ...]:
        return tuple(self._details())

    def questions(self) -> bytes:
        open_questions = (
            (encode.GET_LOCK, self._lock),
            (encode.GET_HARDWARE, self._hardware),
            (encode.GET_SERIAL, self.serial),
        )
        return b"".join(question for question, answer in open_questions if answer is None)

    def link_lost(self) -> None:
        """Another station may answer next."""
        self._hardware = self._lock = self._system = self.serial = None
        self.railcom, self.refusals = {}, []

    def lock(self, now: Seconds, code: int) -> None:
        self._lock = code
        if code == _LOCKED:
            self._refuse(now, _UNLOCK)

    def hardware(self, now: Seconds, hardware: messages.Hardware) -> None:
        self._hardware = hardware
        if self._needs_can and hardware.model in _WITHOUT_CAN:
            self._refuse(
                now,
                f"The layout has sensors on CAN, but a {_MODELS[hardware.model]} has no CAN bus. Connect "
                "the detectors to the R-BUS and write input: {rbus: [MODULE, CONTACT]}, or use a black Z21.",
            )
        elif self._needs_can:
            self._require(now, hardware, _CAN_SINCE, "CAN detectors")
        if self._needs_aspects:
            self._require(now, hardware, _ASPECTS_SINCE, "signals with aspects")

    def system(self, state: messages.SystemState) -> None:
        before, self._system = self._system.extended if self._system else 0, state
        if state.extended != before and (troubles := _words(state.extended & ~before, _TROUBLES)):
            self._out.last_error = f"The station reports: {', '.join(troubles)}."

    def _require(self, now: Seconds, hardware: messages.Hardware, firmware: int, what: str) -> None:
        if hardware.model in _MODELS and hardware.firmware < firmware:
            self._refuse(
                now,
                f"The layout's {what} need firmware {_version(firmware)}, but this z21 has "
                f"{_version(hardware.firmware)}. Update it with the Z21 Maintenance Tool.",
            )

    def _refuse(self, now: Seconds, cause: str) -> None:
        if cause not in self.refusals:
            self.refusals.append(cause)
            self._out.last_error = cause
            self._out.events.append(DeviceFault(DEVICE, cause, time=now))

    def _details(self) -> Iterator[tuple[str, str]]:
        if hardware := self._hardware:
            yield "Model", _MODELS.get(hardware.model, f"type {hardware.model:#x}")
            yield "Firmware", _version(hardware.firmware)
        if self.serial is not None:
            yield "Serial number", str(self.serial)
        if self._lock is not None:
            yield "Lock", _LOCKS.get(self._lock, f"code {self._lock}")
        if system := self._system:
            words = _words(system.state, _STATES) + _words(system.extended, _TROUBLES)
            yield "State", ", ".join(words) or "normal"
            yield "Main track", f"{system.smoothed_current} mA"
            yield "Programming track", f"{system.programming_current} mA"
            yield "Track voltage", f"{system.track_voltage / 1000:.1f} V"
            yield "Supply voltage", f"{system.supply_voltage / 1000:.1f} V"
            yield "Temperature", f"{system.temperature} °C"
            if system.extended & _RCN_213:
                yield "Accessory numbers", "as in RCN-213"
        for address, record in sorted(self.railcom.items()):
            yield f"RailCom of loco {address}", f"{record.received} received, {record.errors} errors"
