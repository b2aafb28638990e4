"""Which values the side panel offers for each kind of thing."""

from typing import Literal, NamedTuple

from stellwerk.desk.commissioning.names import BUSES
from stellwerk.language import later
from stellwerk.model.wiring import INPUT_DEVICE

Kind = Literal["text", "list", "table", "span", "choice", "flag", "names", "input", "drive", "detector"]


class Field(NamedTuple):
    key: str
    label: str
    default: str = ""  # shown while there is no value
    unit: str = ""
    kind: Kind = "text"
    choices: tuple[tuple[str, str], ...] = ()  # value and label; the value "" leaves the key out
    among: str = ""  # the section whose names it offers


def _choice(key: str, label: str, *choices: tuple[str, str]) -> Field:
    return Field(key, label, kind="choice", choices=choices)


def _same(*values: str) -> tuple[tuple[str, str], ...]:
    return tuple((value, value) for value in values)


_ENDS = (("a", later("Towards end a")), ("b", later("Towards end b")))
_SPEED = Field("speed", later("Speed limit"), later("as the layout"), "km/h")
_DETECTOR = Field("detector", later("Detector"), kind="detector")
_DRIVE = Field("drive", later("Drive"), kind="drive")
_JUNCTION = (
    Field("length", later("Length"), "25", "m"),
    _SPEED,
    Field("diverging_speed", later("Diverging limit"), "40", "km/h"),
    Field("throw_time", later("Throw time"), "0.5", "s"),
    _DRIVE,
    _DETECTOR,
)

TITLES = {
    "blocks": later("Block"),
    "points": later("Points"),
    "crossings": later("Crossing"),
    "signals": later("Signal"),
    "sensors": later("Sensor"),
    "locos": later("Loco"),
    "trains": later("Train"),
    "captions": later("Caption"),
}

FIELDS = {
    "blocks": (
        Field("length", later("Length"), "", "m"),
        _SPEED,
        Field("station", later("Station")),
        Field("platform", later("Platform"), unit="m", kind="span"),
        _DETECTOR,
        _choice("one_way", later("Direction"), ("", later("Both ways")), *_ENDS),
        Field("stop", later("Trains may stop here"), "true", kind="flag"),
        Field("reverse", later("Trains may reverse here"), "true", kind="flag"),
        Field("gradient", later("Gradient"), "0", "‰"),
        Field("max_vehicles", later("Most vehicles")),
        Field("neighbour", later("Neighbour"), "HOST:PORT"),
    ),
    "points": _JUNCTION,
    "crossings": (
        _choice(
            "kind",
            later("Kind of crossing"),
            ("diamond", later("Diamond")),
            ("single_slip", later("Single slip")),
            ("double_slip", later("Double slip")),
        ),
        *_JUNCTION,
    ),
    "signals": (Field("at", later("Block end")), _DRIVE),
    "sensors": (
        Field("covers", later("Covers"), kind="list"),
        Field("at", later("Counts at")),
        _choice(
            "counts", later("Counts"), ("", "–"), ("axles", later("Axles")), ("vehicles", later("Vehicles"))
        ),
        Field("input", later("Input"), kind="input"),
    ),
    "locos": (
        Field("address", later("Address")),
        Field("max_speed", later("Top speed"), "", "km/h"),
        _choice("steps", later("Speed steps"), ("", "128"), *_same("28", "14")),
        Field("acceleration", later("Acceleration"), "0.8", "m/s²"),
        Field("deceleration", later("Braking"), "0.8", "m/s²"),
        Field("speed_table", later("Speed table"), later("step: km/h, step: km/h"), kind="table"),
        Field("max_step", later("Highest step")),
        Field("functions_on", later("Functions on"), "0, 1", kind="list"),
        _choice(
            "station", later("Driven by"), ("", later("The first device")), *_same("z21", "dccex", "mqtt")
        ),
    ),
    "trains": (
        Field("loco", later("Loco"), later("None: loose wagons"), kind="names", among="locos"),
        Field("length", later("Length"), "", "m"),
        Field("at", later("Stands in"), kind="names", among="blocks"),
        _choice("facing", later("Facing"), *_ENDS),
        _choice("kind", later("Kind"), ("", later("Goods")), ("passenger", later("Passenger"))),
        Field("vehicles", later("Vehicles"), "1"),
        Field("axles", later("Axles")),
        Field("priority", later("Priority"), "0"),
        Field("circuit", later("Circuit"), later("places, with commas"), kind="list"),
        Field("dwell", later("Dwell"), later("as the layout"), "s"),
    ),
    "captions": (Field("text", later("Text")),),
}

LAYOUT = (
    Field("name", later("Title"), later("the file's name")),
    _choice(
        "scale", later("Scale"), *_same("H0", "Z", "N", "TT", "0", "1", "1:22.5", "1:43.5", "1:76", "1:148")
    ),
    Field("box", later("Box number"), later("for neighbours")),
)

SETTINGS = (
    Field("speed", later("Speed limit"), "80", "km/h"),
    Field("stop_margin", later("Stop margin"), "10", "m"),
    _choice("overlaps", later("Overlaps"), ("", later("None")), ("german", later("German rules"))),
    _choice("signalling", later("Signalling"), ("", "H/V"), ("ks", "Ks")),
    _choice(
        "style",
        later("Driving style"),
        ("", later("Economic")),
        ("stepped", later("Stepped")),
        ("fastest", later("Fastest")),
    ),
    Field("dwell", later("Dwell"), "20", "s"),
    Field("hold_time", later("Detector hold time"), "1", "s"),
    Field("learning", later("Learn the locos' speeds"), "true", kind="flag"),
    Field("moving_block", later("Moving block"), "false", kind="flag"),
)

_HOST, _SERIAL = Field("host", later("Host")), Field("port", later("Serial port"))
DEVICES = {
    "z21": (
        later("z21 command station"),
        (_HOST, Field("port", later("Port"), "21105"), Field("offset", later("Address offset"), "0")),
    ),
    "dccex": (later("DCC-EX command station"), (_SERIAL,)),
    "hsi88": (later("HSI-88 feedback"), (_SERIAL, Field("modules", later("Modules")))),
    "relays": (
        later("Relay card"),
        (
            Field("bus", later("I²C bus"), "1"),
            Field("addresses", later("Addresses"), "0x20, 0x21", kind="list"),
        ),
    ),
    "gpio": (later("Raspberry Pi inputs"), (Field("chip", later("Chip")),)),
    "mqtt": (
        later("MQTT broker"),
        (
            _HOST,
            Field("port", later("Port"), "1883"),
            Field("username", later("User name")),
            Field("password_env", later("Password variable")),
            Field("tls", "TLS", "false", kind="flag"),
        ),
    ),
}

INPUTS = {bus: name for bus, name in BUSES.items() if bus in INPUT_DEVICE}
INPUTS |= {"pin": later("Pi pin"), "bcm": "Pi BCM"}
DRIVES = {bus: BUSES[bus] for bus in ("dcc", "relay", "mqtt")}
