"""CommandStation-EX 5.6.0 on its USB port. Items are bytes, cut anywhere; what is not exact gets ``<X>``."""

import re

from stellwerk.model.stock import Loco
from stellwerk.model.track import Lie
from stellwerk.model.wiring import Input, Output
from stellwerk.twin.counterpart import Bench, Counterpart
from stellwerk.twin.dccex.cabs import SLOTS, Cabs
from stellwerk.twin.dccex.shield import OUTPUTS, Shield
from stellwerk.twin.parting import uncouple

_BANNER = "iDCC-EX V-5.6.0 / MEGA / STANDARD_MOTOR_SHIELD G-twin"
_FRAME = re.compile(rb"<([^>]*)>")
_NUMBER = re.compile(r"-?[0-9]{1,5}")
_BUFFER = 100  # bytes
_CABS = range(1, 10240)


class Station(Counterpart):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        assert bench.layout.hardware.dccex
        self._settings = bench.layout.hardware.dccex
        self._unread = b""
        self._breaks = self._reboots = 0
        self._cabs = Cabs(bench.railway, self._say)
        self._shield = Shield(bench.railway, self._say)
        wires = (sensor.input for sensor in bench.layout.sensors_on("dccex") if sensor.input)
        self._sensors = {wire.address: wire.invert for wire in wires}
        self.aspects: dict[int, int] = {}  # the last value sent to each extended accessory

    def receive(self, item: bytes) -> None:
        if self._breaks or self._reboots:
            return
        whole, end, rest = (self._unread + item).rpartition(b">")
        self._unread = rest[-_BUFFER:]
        for frame in _FRAME.findall(whole + end):
            text = frame.decode("latin-1").strip()
            words = [int(word) if _NUMBER.fullmatch(word) else word for word in text[1:].split()]
            if not self._obey([text[:1], *words]):
                self._say("X")

    def levels(self, changes: list[tuple[Input, bool]]) -> None:
        for wire, active in changes:
            self._sensors[wire.address] = active != wire.invert
            self._tell_sensor(wire.address)

    def break_link(self, change: int) -> None:
        self._breaks += change

    def reboot(self, change: int) -> None:
        """It comes back with its banner, no loco and no power."""
        self._reboots += change
        if self._reboots:
            self._unread = b""
            self._shield.switch("AB", False)
            self._shield.pause(False)
            self._cabs.forget()
        self._say("* License GPLv3 fsf.org (c) dcc-ex.com *")
        self._say(_BANNER)
        self._shield.announce()

    def short(self, change: int) -> None:
        self._shield.short(change)

    def cut(self, change: int, switch_on: bool = False) -> None:
        self._shield.cut(change, switch_on)

    def drive_by_handset(self, loco: Loco) -> None:
        if not self._reboots:
            self._cabs.drive_by_handset(loco.address)

    def _obey(self, words: list[int | str]) -> bool:
        match words:
            case ["#"]:
                self._say(f"# {SLOTS}")
            case ["t", int(cab), int(speed), int(forward)] if cab in _CABS and forward in (0, 1):
                return -1 <= speed <= 126 and self._cabs.drive(cab, speed, forward)
            case ["t", int(cab)] if cab in _CABS:
                self._cabs.tell(cab)
            case ["F", int(cab), int(number), int(on)] if cab in _CABS and on in (0, 1):
                return number >= 0 and self._cabs.switch_function(cab, number, on)
            case ["Q"]:
                for sensor in self._sensors:
                    self._tell_sensor(sensor)
            case ["s"]:
                self._say(_BANNER)
                self._shield.announce()
                self._obey(["Q"])
            case ["0" | "1" as state, *names] if (name := " ".join(map(str, names))) in OUTPUTS:
                self._shield.switch(OUTPUTS[name], state == "1")
            case ["!"]:
                self._cabs.stop_all()
            case ["!", "P" | "R" as latch]:
                self._shield.pause(latch == "P")
            case ["a", int(number), 0 | 1 as output] if 1 <= number <= 2044:
                self._pulse(number + 3, bool(output))
            case ["a", int(decoder), int(port), 0 | 1 as output] if 0 <= decoder < 512 and 0 <= port < 4:
                self._pulse(4 * decoder + port, bool(output))
            case ["A", int(number), int(value)] if -3 <= number <= 2044 and 0 <= value < 32:
                self.aspects[number] = value
            case _:
                return False
        return True

    def _pulse(self, on_track: int, output: bool) -> None:
        """``on_track`` counts from 0, at the first port of decoder 0."""
        layout, railway = self.bench.layout, self.bench.railway
        number = on_track - 3 if self._settings.own_numbers else on_track + 1
        second = output != self._settings.swap

        def hears(drive: Output) -> bool:
            return (drive.bus, drive.address, layout.hardware.dcc_station) == ("dcc", number, "dccex")

        for name, junction in layout.track.junctions.items():
            if junction.movable and junction.drive and hears(junction.drive):
                railway.throw(name, Lie.STRAIGHT if second != junction.drive.invert else Lie.DIVERGING)
        for uncoupler in layout.uncouplers.values():
            if uncoupler.drive and hears(uncoupler.drive) and second != uncoupler.drive.invert:
                uncouple(railway, uncoupler, self.bench.agenda)
        for name, drive in layout.accessories.items():
            if hears(drive):
                self.bench.accessories[name] = second != drive.invert

    def _tell_sensor(self, number: tuple[int, int] | int | str) -> None:
        self._say(f"{'Q' if self._sensors[number] else 'q'} {number}")

    def _say(self, frame: str) -> None:
        if not (self._breaks or self._reboots):
            self.outgoing.append(f"<{frame}>\n".encode())
