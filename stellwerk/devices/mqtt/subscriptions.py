"""The wired topics and, during commissioning, the trees that sensors are found in."""

from collections.abc import Iterable

from stellwerk.devices.mqtt.link import Link, Then
from stellwerk.model.units import Seconds

_USUAL_ROOT = "sensor"


def _tree(topic: str) -> str:
    return topic.partition("/")[0] + "/#"


class Subscriptions:
    """A tree replaces the topics in it, since a broker may send a message once for each filter it matches."""

    def __init__(self, link: Link, topics: Iterable[str], sensor_topics: Iterable[str]) -> None:
        self._link = link
        self._topics = tuple(sorted(set(topics)))
        self._trees = tuple(sorted({_tree(topic) for topic in (*sensor_topics, _USUAL_ROOT)}))
        self._in_trees = tuple(topic for topic in self._topics if _tree(topic) in self._trees)
        self._changes = 0

    def begin(self, now: Seconds, done: Then) -> None:
        def refused(now: Seconds) -> None:
            cause = "refuses a subscription. Check that this user may read every topic in the layout."
            self._link.give_up(now, cause, politely=True)

        if self._topics:
            self._link.request(now, "subscribe", self._topics, done=done, refused=refused)
        else:
            done(now)

    def widen(self, now: Seconds) -> None:
        self._swap(now, self._trees, self._in_trees)

    def narrow(self, now: Seconds) -> None:
        self._swap(now, self._in_trees, self._trees)

    def _swap(self, now: Seconds, new: tuple[str, ...], old: tuple[str, ...]) -> None:
        self._changes += 1
        change = self._changes

        def done(now: Seconds) -> None:
            if old and change == self._changes:
                self._link.request(now, "unsubscribe", old)

        def refused(now: Seconds) -> None:
            self._link.last_error = f"refuses a subscription to {', '.join(new)}. Check this user's rights."

        if new:
            self._link.request(now, "subscribe", new, done=done, refused=refused)
        else:
            done(now)
