"""Requests that the box has put to others, and keeping watch on a neighbour."""

from collections.abc import Callable
from ipaddress import ip_address
from math import inf

from stellwerk.dispatch.plant import Plant
from stellwerk.model.border import Answered, Ask, OpenUnit
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import FIRST_BOX_PORT

REFUSED = "-1"
POLL_EVERY: Seconds = 0.2
SILENCE: Seconds = 0.8  # from the last answer; the rest of a second is for the stop to reach the loco

Then = Callable[[Answered], None]


def parts(address: str) -> tuple[str, int] | None:
    """Of ``HOST:PORT``, with one name for loopback. None if it is no such thing."""
    host, _, port = address.rpartition(":")
    if not (host and port.isascii() and port.isdigit() and len(port) <= 5 and 0 < int(port) < 65536):
        return None
    return host_key(host), int(port)


def host_key(host: str) -> str:
    host = host.removeprefix("[").removesuffix("]").casefold()
    try:
        return "localhost" if ip_address(host).is_loopback else host
    except ValueError:
        return host


class Wire:
    def __init__(self, plant: Plant) -> None:
        layout = plant.layout
        self.listening = False
        self.source = "" if layout.box is None else f"{layout.network.host}:{FIRST_BOX_PORT + layout.box}"
        self._plant = plant
        self._calls = 0
        self._open: dict[int, Then] = {}

    def neighbour(self, border: str) -> str:
        return self._plant.layout.track.blocks[border].neighbour or ""

    def ask(self, address: str, *fields: str, timeout: Seconds, then: Then = lambda _: None) -> None:
        self._plant.send(Ask(self._call(then), address, fields, timeout))

    def open_unit(self, loco: str, then: Then) -> None:
        self._plant.send(OpenUnit(self._call(then), loco))

    def answered(self, event: Answered) -> None:
        if then := self._open.pop(event.call, None):
            then(event)

    def _call(self, then: Then) -> int:
        self._calls += 1
        self._open[self._calls] = then
        return self._calls


class Vigil:
    """Polls a neighbour. ``silent`` is told once for each silence, and the polling goes on."""

    def __init__(
        self,
        plant: Plant,
        wire: Wire,
        address: str,
        fields: tuple[str, ...],
        heard: Callable[[str], None],
        silent: Callable[[str], None],
    ) -> None:
        self.on = False
        self._plant = plant
        self._wire = wire
        self._request = address, *fields
        self._heard = heard
        self._silent = silent
        self._asking = False
        self._cause = ""
        self._deadline: Seconds = inf

    def keep(self, on: bool) -> None:
        if on != self.on:
            self.on, self._cause = on, ""
            self._expect(self._plant.now + SILENCE if on else inf)
            self._plant.agenda.set(self._plant.now if on else inf, self._poll)

    def relieve(self, other: "Vigil") -> None:
        """A silence that has begun under the other counts."""
        self.keep(True)
        self._expect(min(self._deadline, other._deadline))

    def _expect(self, deadline: Seconds) -> None:
        self._deadline = deadline
        self._plant.agenda.set(deadline, self._give_up)

    def _poll(self, _: str) -> None:
        if not self._asking:
            self._asking = True
            self._wire.ask(*self._request, timeout=SILENCE, then=self._answered)

    def _answered(self, answer: Answered) -> None:
        plant, self._asking, self._cause = self._plant, False, answer.cause
        if self.on:
            plant.agenda.set(plant.now + POLL_EVERY, self._poll)
            if answer.reply is not None:
                self._expect(plant.now + SILENCE)
                self._heard(answer.reply)

    def _give_up(self, _: str) -> None:
        self._silent(self._cause or f"no answer within {SILENCE:g} s")
