"""One accessory output at a time, and making sure that it goes off again: a coil left on burns out."""

from typing import NamedTuple

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.outbox import ECHO_TIME, LONG_AGO, NEVER, Outbox
from stellwerk.model.units import Seconds

DEACTIVATES = 3
SPACING: Seconds = 0.02  # after each deactivate, so the next pulse begins 60 ms after the first
RESEND_EVERY: Seconds = 0.06
RESENDS = 10  # to a station that is heard, but does not answer for the accessory


class Coil(NamedTuple):
    address: int  # on the wire
    output: int  # P

    @property
    def other(self) -> "Coil":
        return Coil(self.address, 1 - self.output)

    def off(self) -> bytes:
        return encode.switch(self.address, self.output, active=False)


class Pulser:
    """Nothing confirms a deactivate, but an answer to the query that travels with it shows that it came.

    Without that answer the output counts as still on. Its deactivate is then sent again between pulses,
    never during one, which it could cut short.
    """

    def __init__(self, out: Outbox) -> None:
        self._out = out
        self._coil: Coil | None = None
        self._deactivates = 0
        self._maybe_on: dict[Coil, int] = {}  # with the number of resends left
        self._resent = NEVER
        self._last_sent: dict[Coil, Seconds] = {}
        self.due = NEVER

    @property
    def busy(self) -> bool:
        return self._coil is not None

    @property
    def settled(self) -> bool:
        return not self._maybe_on

    def is_on(self, coil: Coil) -> bool:
        return coil == self._coil and not self._deactivates

    def echoes_until(self, coil: Coil) -> Seconds:
        return self._last_sent.get(coil, LONG_AGO) + ECHO_TIME

    def all_off(self) -> bytes:
        return b"".join(coil.off() for coil in self._maybe_on)

    def begin(self, now: Seconds, coil: Coil, length: Seconds) -> None:
        """The serial number is asked for here and nowhere else: its answer is the activate's receipt."""
        self._out.parts += self._resend(now)
        self._out.parts.append(
            encode.switch(*coil, active=True) + encode.get_accessory(coil.address) + encode.GET_SERIAL
        )
        self._coil, self._deactivates, self.due = coil, 0, now + length
        self._maybe_on[coil] = RESENDS
        self._last_sent[coil] = now

    def answered(self, address: int) -> None:
        for coil in (Coil(address, 0), Coil(address, 1)):
            if coil != self._coil or self._deactivates == DEACTIVATES:
                self._maybe_on.pop(coil, None)

    def wake(self, now: Seconds, heard: Seconds) -> None:
        if self._coil is not None and self._deactivates < DEACTIVATES:
            self._deactivates += 1
            query = encode.get_accessory(self._coil.address) if self._deactivates == DEACTIVATES else b""
            # An answer speaks for both outputs of an address, so no deactivate travels without the others.
            self._out.parts.append(self.all_off() + query)
            self._last_sent[self._coil] = now
            self.due = now + SPACING
            return
        if self._coil is not None:
            self._coil, self._resent = None, NEVER
        else:
            if heard >= self._resent:
                self._maybe_on = {coil: left - 1 for coil, left in self._maybe_on.items() if left > 1}
            if self._maybe_on:
                self._out.parts += [*self._resend(now), encode.GET_STATUS]
                self._resent = now
        self.due = now + RESEND_EVERY if self._maybe_on else NEVER

    def _resend(self, now: Seconds) -> list[bytes]:
        self._last_sent.update(dict.fromkeys(self._maybe_on, now))
        return [coil.off() + encode.get_accessory(coil.address) for coil in self._maybe_on]
