"""What a train unit answers, whatever drives its loco.

``name;end``            the loco's name
``ma;D;end``            ``0``. D is 0 for backwards, 1 for stop, 2 for forwards
``watch;SECONDS;end``   ``0``. Ours alone; an old unit answers ``-1``. The unit stops its loco once no request
                        of any kind has come for so long, and that ends the watch. So does ``watch;0;end``.
"""

import asyncio
import re
from collections.abc import Callable
from enum import StrEnum

from stellwerk.devices.labnet.codec import REFUSED
from stellwerk.model.units import Seconds

DONE = "0"
SHORTEST_WATCH: Seconds = 0.1
LONGEST_WATCH: Seconds = 3600.0

_DECIMAL = re.compile(r"[0-9]+(\.[0-9]+)?")


class Motion(StrEnum):
    """The D of ``ma``."""

    BACKWARDS = "0"
    STOP = "1"
    FORWARDS = "2"


class TrainUnit:
    """Give ``answer`` to a RequestServer.

    ``drive`` returns whether it takes the order. ``on_silence`` is told after a watch has stopped the loco.
    """

    def __init__(
        self, name: str, drive: Callable[[Motion], bool], on_silence: Callable[[], None] = lambda: None
    ) -> None:
        self._name = name
        self._drive = drive
        self._on_silence = on_silence
        self._watch: Seconds = 0.0
        self._timer: asyncio.TimerHandle | None = None

    async def answer(self, fields: tuple[str, ...], peer: str = "") -> str:
        reply = self._reply(fields)
        self._wind_up()
        return reply

    def close(self) -> None:
        """Ends the watch, and leaves the loco as it is."""
        self._watch = 0.0
        self._wind_up()

    def _reply(self, fields: tuple[str, ...]) -> str:
        match fields:
            case ("name",):
                return self._name
            case ("ma", "0" | "1" | "2" as motion):
                return DONE if self._drive(Motion(motion)) else REFUSED
            case ("watch", text) if _DECIMAL.fullmatch(text):
                seconds = float(text)
                if seconds == 0 or SHORTEST_WATCH <= seconds <= LONGEST_WATCH:
                    self._watch = seconds
                    return DONE
        return REFUSED

    def _wind_up(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(self._watch, self._ring) if self._watch else None

    def _ring(self) -> None:
        self.close()
        self._drive(Motion.STOP)
        self._on_silence()
