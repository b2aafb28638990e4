"""What a watcher knows of one box, and how far that can be trusted. No I/O and no clock."""

from enum import Enum, auto
from math import inf

from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.runtime.displays.plan import layout_id, parse_layout
from stellwerk.runtime.displays.state import Picture, State, picture_of
from stellwerk.runtime.displays.topics import LONGEST_PAYLOAD, Heartbeat, Status, parse

STALE_AFTER: Seconds = 3.0


class Health(Enum):
    WAITING = auto()  # no sign of life yet; what is retained may be of any age
    LIVE = auto()
    STALE = auto()
    CLOSED = auto()
    LOST = auto()  # the broker has published the box's will
    NO_BROKER = auto()


class Feed:
    def __init__(self) -> None:
        self.picture: Picture | None = None
        self.confirmed: Seconds = -inf  # when the box last vouched for the picture
        self.clock: Seconds | None = None  # the lab's, by the last heartbeat
        self.skipped = 0
        self._layout: tuple[bytes, Layout] | None = None
        self._early: State | None = None  # it has come before its layout
        self._status: Status | None = None

    def health(self, now: Seconds) -> Health:
        status, picture = self._status, self.picture
        if status and picture and status.run == picture.state.run and status.status != "online":
            return Health.CLOSED if status.status == "closed" else Health.LOST
        if self.confirmed == -inf:
            return Health.WAITING
        return Health.LIVE if now < self.confirmed + STALE_AFTER else Health.STALE

    def receive(self, now: Seconds, kind: str, raw: bytes, retained: bool) -> None:
        """What cannot be read changes nothing."""
        try:
            if len(raw) > LONGEST_PAYLOAD:
                raise ValueError("too long")
            match kind:
                case "layout":
                    self._take_layout(raw)
                case "state":
                    if self._take_state(parse(State, raw)) and not retained:
                        self.confirmed = now
                case "status":
                    self._status = parse(Status, raw)
                case "heartbeat" if not retained:
                    self._take_heartbeat(now, parse(Heartbeat, raw))
        except ValueError:
            self.skipped += 1

    def _take_layout(self, raw: bytes) -> None:
        if self._layout is None or self._layout[0] != raw:
            self._layout = raw, parse_layout(raw)
            if early := self._early:
                self._take_state(early)

    def _take_state(self, state: State) -> bool:
        shown, self._early = self.picture, None
        if shown and shown.state.layout == state.layout:
            self.picture = picture_of(state, shown.layout)
        elif self._layout and layout_id(self._layout[0]) == state.layout:
            self.picture = picture_of(state, self._layout[1])
        else:
            self._early = state
        return self._early is None

    def _take_heartbeat(self, now: Seconds, beat: Heartbeat) -> None:
        """It vouches for one state. A watcher that has missed that one is not live."""
        if self.picture and (beat.run, beat.number) == (self.picture.state.run, self.picture.state.number):
            self.confirmed, self.clock, self._status = now, beat.clock, None
