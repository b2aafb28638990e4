"""Rocrail's addresses as drives and inputs."""

from stellwerk.files.quoting import input_text
from stellwerk.files.rocrail.nodes import Node
from stellwerk.files.rocrail.shapes import has_motor
from stellwerk.files.rocrail.sheet import Part
from stellwerk.files.rocrail.source import Source
from stellwerk.files.wiring_schema import ACCESSORIES, S88_MODULES
from stellwerk.model.track import JunctionKind
from stellwerk.model.wiring import Input, InputBus

_HIGHEST: dict[InputBus, int] = {"rbus": 160, "s88": S88_MODULES * 16, "loconet": 65536, "dccex": 65535}
_CONTACTS: dict[InputBus, int] = {"rbus": 8, "s88": 16}
_HINTS: dict[str, InputBus] = {
    "loconet": "loconet",
    "hsi": "s88",
    "s88": "s88",
    "dccex": "dccex",
    "dccpp": "dccex",
}


class Wiring:
    """Gives out each address once. The methods return a key with its value, or nothing."""

    def __init__(self, source: Source) -> None:
        self._remarks = source.remarks
        self._drivers = source.drivers
        self._used: set[object] = set()
        addresses = [(node.whole("bus"), node.whole("addr")) for node in source.plan.entries("fb")]
        fits = all(address <= _HIGHEST["rbus"] for bus, address in addresses if not bus)
        self._usual: InputBus = "rbus" if fits else "loconet"

    def junction(self, part: Part) -> str:
        node, motor = part.node, part.shape.motor
        if part.shape.kind is JunctionKind.DIAMOND:
            return ""
        if not motor and has_motor(node, 1):
            double = part.shape.kind is JunctionKind.DOUBLE_SLIP and has_motor(node, 2)
            advice = "Import with --split-slips to make two points of each" if double else "Give each a drive"
            self._remarks.note(
                f"One drive cannot work these slips as Rocrail does. {advice}: {{}}.", part.name
            )
            return ""
        return self.switch(node, part.name, motor or 1)

    def switch(self, node: Node, name: str, motor: int = 1) -> str:
        if node.flag("singlegate") and has_motor(node, motor):
            self._remarks.note("These are worked by a single output, and got no drive: {}.", name)
            return ""
        return self._drive(node, name, motor, node.flag("inv" if motor == 1 else "inv2"))

    def signal(self, node: Node, name: str) -> str:
        """Only where red and green are the two outputs of one accessory."""
        if not has_motor(node, 1):
            return ""
        paired = not has_motor(node, 2) or _number(node, 1) == _number(node, 2)
        if node.whole("usepatterns") or node.flag("usepatterns") or not paired:
            self._remarks.note(
                "These signals are not worked by one pair of outputs, and got no drive: {}.", name
            )
            return ""
        swapped = not node.flag("asswitch") and node.whole("gate1") == 1
        return self._drive(node, name, 1, swapped != node.flag("inv"))

    def sensor(self, node: Node, name: str) -> str:
        address, bus = node.whole("addr"), self._bus(node)
        if address <= 0:
            self._remarks.note("These sensors have no address, and got no input: {}.", name)
        elif self._claim(name, (bus, address), address <= _HIGHEST[bus]):
            self._remarks.filled_in(f"The feedback bus, {bus}, for {{}}.", name)
            module, contact = divmod(address - 1, _CONTACTS.get(bus, 1))
            place = (module + 1, contact + 1) if bus in _CONTACTS else address
            return f"input: {input_text(Input(bus, place, node.flag('activelow')))}"
        return ""

    def _bus(self, node: Node) -> InputBus:
        interface = node.word("iid")
        words = f"{self._drivers.get(interface, '')} {interface}".replace("-", "").replace("+", "p")
        usual = "loconet" if node.whole("bus") == 1 else self._usual  # as a z21 numbers its buses
        return next((bus for hint, bus in _HINTS.items() if hint in words), usual)

    def _drive(self, node: Node, name: str, motor: int, invert: bool) -> str:
        number = _number(node, motor)
        if not has_motor(node, motor):
            self._remarks.note("These have no address, and got no drive: {}.", name)
        elif self._claim(name, number, number <= ACCESSORIES):
            if node.whole(f"port{motor}") <= 0:
                self._remarks.note("An address with no port was read as the accessory number. Try {}.", name)
            return f"drive: {{dcc: {number}{', invert: true' if invert else ''}}}"
        return ""

    def _claim(self, name: str, line: object, in_range: bool) -> bool:
        if not in_range:
            self._remarks.note("The address is out of range, and was left out, for {}.", name)
        elif line in self._used:
            self._remarks.note("The address is also used by something else, and was left out, for {}.", name)
        else:
            self._used.add(line)
            return True
        return False


def _number(node: Node, motor: int) -> int:
    """As a handset shows it, from a module and its port, or from either alone."""
    address, port = max(node.whole(f"addr{motor}"), 0), max(node.whole(f"port{motor}"), 0)
    return (address - 1) * 4 + port if address and port else address or port
