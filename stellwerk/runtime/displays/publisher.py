"""The box's side. It looks at the box on a timer, so no event waits for it, and it subscribes to nothing."""

import logging
import secrets
from collections.abc import Callable
from math import inf
from time import monotonic, thread_time
from typing import Any

from stellwerk.devices.mqtt.access import prepare
from stellwerk.devices.mqtt.channel import Channel
from stellwerk.devices.timer import Timer
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Displays
from stellwerk.runtime.displays.plan import layout_id, layout_payload
from stellwerk.runtime.displays.state import state_of
from stellwerk.runtime.displays.topics import Kind, Word, box_level, payload, topic
from stellwerk.runtime.railway import Railway

LOOK_EVERY: Seconds = 0.1
HEARTBEAT_EVERY: Seconds = 1.0
RENEW_EVERY: Seconds = 60.0  # what is retained, in case someone has overwritten it
_SHARE = 0.01  # of the loop's time; a large layout or a slow computer is looked at less often

_log = logging.getLogger(__name__)

Tell = Callable[[str, bool], None]  # a sentence, and whether it is bad news


class Publisher:
    """Making one raises UserError for a missing password or certificate. A missing broker is only told."""

    def __init__(self, railway: Railway, displays: Displays, tell: Tell) -> None:
        self._railway = railway
        self._broker = displays.broker
        self._tell = tell
        self._twin = railway.simulated
        self._box = box_level(displays.name, twin=self._twin)
        self._layout = layout_payload(railway.layout)
        self._layout_id = layout_id(self._layout)
        self._run = secrets.token_hex(4)
        self._number = 0
        self._state: dict[str, Any] | None = None
        self._next_heartbeat = self._next_renewal = -inf
        self._troubled = False
        # The railway itself says so if it cannot reach its own broker at the start.
        self._quiet = not self._twin and displays.broker == railway.layout.hardware.mqtt
        self._timer = Timer(monotonic, self._look)
        access = prepare(displays.broker)
        will = topic(self._box, "status"), self._status("lost")
        self._channel = Channel(access, on_open=self._opened, on_loss=self._lost, will=will)

    async def close(self) -> None:
        self._timer.cancel()
        if self._channel.open:
            self._publish()
            self._send("status", self._status("closed"))
        await self._channel.close()

    def _opened(self) -> None:
        self._next_renewal, self._quiet = -inf, False
        self._timer.by(monotonic())
        if self._troubled:
            self._troubled = False
            self._tell("The remote displays are served again.", False)

    def _lost(self, cause: str) -> None:
        self._timer.cancel()
        if not (self._troubled or self._quiet):
            self._troubled = True
            what = cause.partition(" Check ")[0]
            self._tell(f"The remote displays get nothing: the MQTT broker at {self._broker.at} {what}", True)

    def _look(self) -> None:
        began = thread_time()
        if self._channel.ready:
            self._publish()
        self._timer.by(monotonic() + min(HEARTBEAT_EVERY, max(LOOK_EVERY, (thread_time() - began) / _SHARE)))

    def _publish(self) -> None:
        """An error on the desk's loop stops the trains, and a display is not worth that."""
        try:
            self._publish_news()
        except Exception:
            if not self._troubled:
                _log.exception("The state cannot be published.")
            self._troubled = True

    def _publish_news(self) -> None:
        now, view = monotonic(), self._railway.view()
        if now >= self._next_renewal:
            self._next_renewal, self._next_heartbeat, self._state = now + RENEW_EVERY, now, None
            self._send("layout", self._layout)
            self._send("status", self._status("online"))
        if (state := state_of(view)) != self._state:
            self._state, self._number = state, self._number + 1
            head = {"run": self._run, "number": self._number, "layout": self._layout_id, "twin": self._twin}
            self._send("state", payload(head | state))
        if now >= self._next_heartbeat:
            self._next_heartbeat = now + HEARTBEAT_EVERY
            clock = round(view.traffic.clock, 1)
            self._send("heartbeat", payload({"run": self._run, "number": self._number, "clock": clock}))

    def _status(self, word: Word) -> bytes:
        return payload({"run": self._run, "status": word})

    def _send(self, kind: Kind, message: bytes) -> None:
        self._channel.publish(topic(self._box, kind), message, retain=kind != "heartbeat")
