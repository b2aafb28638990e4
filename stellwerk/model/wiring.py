"""How sensors and drives are connected to devices."""

from typing import Literal, get_args

from stellwerk.model.units import Seconds
from stellwerk.model.value import value

Device = Literal["z21", "dccex", "hsi88", "relays", "gpio", "mqtt"]
Station = Literal["z21", "dccex", "mqtt"]  # the devices that drive locos
InputBus = Literal["rbus", "can", "s88", "loconet", "dccex", "pin", "bcm", "mqtt"]
OutputBus = Literal["dcc", "relay", "mqtt"]


@value
class Input:
    """``address`` is (module, contact) for rbus, can and s88, a topic for mqtt, and otherwise a number."""

    bus: InputBus
    address: tuple[int, int] | int | str
    invert: bool = False


@value
class Output:
    """For dcc, ``address`` is the number on a Roco handset, and P=1 is straight unless inverted."""

    bus: OutputBus
    address: int | str
    invert: bool = False
    straight: str | None = None  # the mqtt payload that sets the points straight
    aspects: tuple[
        tuple[str, int], ...
    ] = ()  # for a signal on an extended accessory: each main aspect's value


@value
class Endpoint:
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


@value
class Z21:
    at: Endpoint
    offset: int = 0  # added to every accessory number
    twin_part: int = 0  # which part of a joint twin the layout is; 0 for a station that is taken to be real


@value
class DccEx:
    port: str  # a serial device, or a pyserial URL
    swap: bool = False  # its firmware was built with accessory outputs 0 and 1 swapped
    own_numbers: bool = False  # ``dcc`` drives go by its numbers, which are 4 below those of a Roco handset


@value
class Hsi88:
    port: str
    modules: tuple[int, int, int]  # of 16 inputs, on the left, middle and right chain


@value
class Relays:
    bus: int = 1
    addresses: tuple[int, int] = (0x20, 0x21)  # relays 1–8 and 9–16
    pulse: Seconds = 0.3


@value
class Gpio:
    chip: str | None = None  # a path; found by its label if not given
    chatter: Seconds = 0.004  # shorter pulses are no vehicle and no gap


@value
class Mqtt:
    at: Endpoint
    username: str | None = None
    password_env: str | None = None  # the variable that holds it: a layout's text goes into journals
    tls: bool = False
    ca_file: str | None = None
    start_topic: str = "cmd/start"
    stop_topic: str = "cmd/stop"


@value
class Displays:
    """Where the box publishes its state. No device: nothing on the railway depends on it."""

    broker: Mqtt
    name: str
    on_twin: bool = False


FIRST_BOX_PORT = 35000


@value
class Network:
    """How the box meets its neighbours."""

    listen: str = "localhost"
    host: str = "localhost"  # what they call this machine
    units: tuple[str, ...] = ()  # the hosts, besides loopback, whose train units it may connect to


@value
class Hardware:
    """The devices that a layout names."""

    z21: Z21 | None = None
    dccex: DccEx | None = None
    hsi88: Hsi88 | None = None
    relays: Relays | None = None
    gpio: Gpio | None = None
    mqtt: Mqtt | None = None
    displays: Displays | None = None

    @property
    def names(self) -> tuple[Device, ...]:
        return tuple(name for name in get_args(Device) if getattr(self, name))

    @property
    def dcc_station(self) -> Station:
        """Which one works the ``dcc`` drives."""
        return "dccex" if self.dccex and not self.z21 else "z21"

    @property
    def default_station(self) -> Station:
        """Which one drives a loco that names none."""
        return "mqtt" if self.mqtt and not (self.z21 or self.dccex) else self.dcc_station


INPUT_DEVICE: dict[InputBus, Device] = {
    "rbus": "z21",
    "can": "z21",
    "loconet": "z21",
    "s88": "hsi88",
    "dccex": "dccex",
    "pin": "gpio",
    "bcm": "gpio",
    "mqtt": "mqtt",
}
