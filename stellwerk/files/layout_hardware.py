"""The devices of a layout file."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from stellwerk.files.layout_schema import LayoutEntry, SensorEntry
from stellwerk.files.wiring_schema import Hsi88Entry, MqttEntry
from stellwerk.model.wiring import Z21, DccEx, Endpoint, Gpio, Hardware, Hsi88, Mqtt, Relays

_MQTT_PORT = 1883
_MQTT_TLS_PORT = 8883


def read_hardware(layout: LayoutEntry, folder: Path) -> Hardware:
    """A relative ``ca_file`` is taken from ``folder``."""
    if not (entry := layout.hardware):
        return Hardware()
    z21 = entry.z21
    return Hardware(
        z21=Z21(Endpoint(z21.host, z21.port), z21.offset) if z21 else None,
        dccex=DccEx(**dict(entry.dccex)) if entry.dccex else None,
        hsi88=_hsi88(entry.hsi88, layout.sensors.values()) if entry.hsi88 else None,
        relays=Relays(**dict(entry.relays)) if entry.relays else None,
        gpio=Gpio(**dict(entry.gpio)) if entry.gpio else None,
        mqtt=_mqtt(entry.mqtt, folder) if entry.mqtt else None,
    )


def _hsi88(entry: Hsi88Entry, sensors: Iterable[SensorEntry]) -> Hsi88:
    last = max((s.input.s88[0] for s in sensors if s.input and s.input.s88), default=1)
    return Hsi88(entry.port, entry.modules or (last, 0, 0))


def _mqtt(entry: MqttEntry, folder: Path) -> Mqtt:
    tls = bool(entry.tls or entry.ca_file)
    at = Endpoint(entry.host, entry.port or (_MQTT_TLS_PORT if tls else _MQTT_PORT))
    ca_file = str(folder / entry.ca_file) if entry.ca_file else None
    mqtt = Mqtt(at, entry.username, entry.password_env, tls, ca_file)
    if topics := entry.topics:
        return replace(
            mqtt, start_topic=topics.start or mqtt.start_topic, stop_topic=topics.stop or mqtt.stop_topic
        )
    return mqtt
