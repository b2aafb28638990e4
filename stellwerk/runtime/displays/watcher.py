"""The display's side: it subscribes, and chooses the box to show. It has no way to publish."""

from collections.abc import Callable, Sequence
from math import inf
from time import monotonic

from stellwerk.devices.mqtt.access import prepare
from stellwerk.devices.mqtt.channel import Channel
from stellwerk.model.wiring import Mqtt
from stellwerk.runtime.displays.feed import Feed, Health
from stellwerk.runtime.displays.topics import ROOT, topic

_MOST_BOXES = 64


class Watcher:
    """Follows the first of ``boxes`` that is alive, or any box if none is named. Raises UserError.

    It leaves one only for a box that is named earlier, or one that dies would quietly be replaced.
    """

    def __init__(self, broker: Mqtt, boxes: Sequence[str]) -> None:
        self.broker = broker
        self.boxes = boxes
        self.changed: Callable[[], None] = lambda: None
        self.trouble: str | None = None  # with the broker, as a sentence
        self.feeds = {box: Feed() for box in boxes}
        self._chosen: str | None = None
        self._channel = Channel(
            prepare(broker), on_open=self._opened, on_loss=self._lost, on_message=self._heard
        )

    @property
    def box(self) -> str | None:
        return self._chosen or next((box for box, feed in self.feeds.items() if feed.picture), None)

    @property
    def feed(self) -> Feed:
        return self.feeds[box] if (box := self.box) else Feed()

    @property
    def health(self) -> Health:
        return Health.NO_BROKER if self.trouble else self.feed.health(monotonic())

    async def close(self) -> None:
        await self._channel.close()

    def _opened(self) -> None:
        self.trouble = None
        self._channel.subscribe(topic(box, "+") for box in self.boxes or ["+"])
        self.changed()

    def _lost(self, cause: str) -> None:
        self.trouble = f"The MQTT broker at {self.broker.at} {cause.partition(' Check ')[0]}"
        self.changed()

    def _heard(self, name: str, raw: bytes, retained: bool) -> None:
        box, _, kind = name.removeprefix(f"{ROOT}/").partition("/")
        if box not in self.feeds and not self._make_room():
            return
        feed = self.feeds.setdefault(box, Feed())
        feed.receive(monotonic(), kind, raw, retained)
        if feed.confirmed > -inf and (self._chosen is None or self._rank(box) < self._rank(self._chosen)):
            self._chosen = box
        self.changed()

    def _rank(self, box: str) -> int:
        return self.boxes.index(box) if box in self.boxes else len(self.boxes)

    def _make_room(self) -> bool:
        """At the cost of a box that has never been seen alive."""
        if len(self.feeds) >= _MOST_BOXES:
            self.feeds.pop(
                next((box for box, feed in self.feeds.items() if feed.confirmed == -inf), ""), None
            )
        return len(self.feeds) < _MOST_BOXES
