"""What devices, inputs and drives are called on the desk."""

from stellwerk.desk.words import listed
from stellwerk.language import later, tr
from stellwerk.model.layout import Sensor
from stellwerk.model.wiring import Device, Input, Output

DEVICES: dict[Device, str] = {
    "z21": "z21",
    "dccex": "DCC-EX",
    "hsi88": "HSI-88",
    "relays": later("Relay card"),
    "gpio": later("GPIO header"),
    "mqtt": later("MQTT broker"),
}
BUSES = {
    "rbus": "R-BUS",
    "can": "CAN",
    "s88": "s88",
    "loconet": "LocoNet",
    "dccex": "DCC-EX",
    "pin": "Pin",
    "bcm": "BCM",
    "mqtt": "MQTT",
    "dcc": "DCC",
    "relay": later("Relay"),
}


def wire_text(wire: Input | Output) -> str:
    """Module 2, contact 5 is "R-BUS 2.5"."""
    address = ".".join(map(str, wire.address)) if isinstance(wire.address, tuple) else wire.address
    text = f"{tr(BUSES[wire.bus])} {address}"
    return tr("{wire}, inverted", wire=text) if wire.invert else text


def sensor_place(sensor: Sensor) -> str:
    return str(sensor.at) if sensor.at else listed(sensor.covers)
