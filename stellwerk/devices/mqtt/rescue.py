"""What the watchdog does with MQTT stations.

It uses paho, on which aiomqtt is built: aiomqtt needs a thread pool, which Python refuses to a process
whose main thread has ended, as the watchdog's has after a kill.
"""

import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode

from stellwerk.devices.mqtt.access import prepare
from stellwerk.devices.mqtt.payloads import QOS
from stellwerk.model.wiring import Endpoint, Mqtt

_KEEP_TRYING = 5.0  # s
_EACH_STEP = 2  # s to connect, and again to be done
_PAUSE = 0.1  # s


class Rescue:
    def __init__(self, config: Mapping[str, Any]) -> None:
        mqtt = Mqtt(**{**config, "at": Endpoint(**config["at"])})
        self._topic = mqtt.stop_topic
        self._access = prepare(mqtt)

    def fire(self, panic: str) -> None:
        """``panic`` holds the payloads for the stop topic, with spaces between them."""
        give_up = time.monotonic() + _KEEP_TRYING
        while time.monotonic() < give_up:
            with suppress(OSError):
                if self._publish(panic.split()):
                    return
            time.sleep(_PAUSE)

    def _publish(self, payloads: list[str]) -> bool:
        access = self._access
        client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        client.connect_timeout = _EACH_STEP
        client.username_pw_set(access.username, access.password)
        if access.tls:
            client.tls_set_context(access.tls)
        taken: list[object] = []
        client.on_publish = lambda *answer: taken.append(answer)

        def publish(*_: object) -> None:
            for payload in payloads:
                client.publish(self._topic, payload, QOS)

        client.on_connect = publish
        client.connect(access.host, access.port, keepalive=_EACH_STEP)
        give_up = time.monotonic() + _EACH_STEP
        while len(taken) < len(payloads) and time.monotonic() < give_up:
            if client.loop(_PAUSE) != MQTTErrorCode.MQTT_ERR_SUCCESS:
                break
        client.disconnect()
        return len(taken) == len(payloads)
