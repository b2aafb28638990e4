"""A broker as its one client, the box, sees it. The items are those of the box's MQTT session."""

from collections.abc import Callable
from typing import Any


def _matches(pattern: str, topic: str) -> bool:
    return pattern == topic or (pattern.endswith("/#") and f"{topic}/".startswith(pattern[:-1]))


class Broker:
    def __init__(self, send: Callable[[Any], None], to_stations: Callable[[str, bytes, bool], None]) -> None:
        self.outages = 0  # while there is one, nobody reaches the broker
        self._send = send
        self._to_stations = to_stations
        self._connection: int | None = None
        self._will: tuple[str, bytes] | None = None
        self._filters: set[str] = set()
        self._behind = False  # something was lost on the connection, which then carries nothing more

    def receive(self, item: Any) -> None:
        match item:
            case "connect", ticket, _ if self.outages:
                self._send(("closed", ticket, "cannot be reached. Check that it runs, and the network."))
            case "connect", ticket, will:
                self._end()
                self._connection, self._will = ticket, will
                self._send(("done", ticket))
            case _ if not self._carries():
                pass
            case "subscribe", ticket, filters:
                self._filters.update(filters)
                self._send(("done", ticket))
            case "unsubscribe", ticket, filters:
                self._filters.difference_update(filters)
                self._send(("done", ticket))
            case "publish", ticket, topic, payload, retain:
                self._send(("done", ticket))
                self.publish(topic, payload, retain)
            case ("disconnect",):
                self._will = None
                self._end()
            case ("drop",):
                self._end()

    def publish(self, topic: str, payload: bytes, retain: bool = False) -> None:
        """The box gets a copy for each of its filters that match, as MQTT allows."""
        for _ in (pattern for pattern in self._filters if _matches(pattern, topic)):
            if self._carries():
                self._send(("message", topic, payload, False))
        if not self.outages:
            self._to_stations(topic, payload, retain)

    def restart(self) -> None:
        if self._connection is not None:
            self._send(("closed", self._connection, "has closed the connection. Check that it runs."))
        self._will = None
        self._end()

    def _carries(self) -> bool:
        self._behind = self._behind or self.outages > 0
        return self._connection is not None and not self._behind

    def _end(self) -> None:
        will, self._will, self._connection, self._behind = self._will, None, None, False
        self._filters.clear()
        if will:
            self.publish(*will)
