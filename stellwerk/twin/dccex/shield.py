"""The motor shield: output A is the main track, and B the programming track. Both begin without power."""

from collections.abc import Callable

from stellwerk.twin.railway import Railway

OUTPUTS = {"": "AB", "MAIN": "A", "A": "A", "PROG": "B", "B": "B"}


class Shield:
    def __init__(self, railway: Railway, say: Callable[[str], None]) -> None:
        self._railway = railway
        self._say = say
        self._on: set[str] = set()
        self._shorts = 0
        self._cuts = 0
        self._paused = False
        self._supply()

    def switch(self, outputs: str, on: bool) -> None:
        wanted = self._on | set(outputs) if on and not self._cuts else self._on - set(outputs)
        if wanted != self._on:
            self._on = wanted
            self.announce(overloaded=False)
            self._supply()

    def pause(self, paused: bool) -> None:
        self._paused = paused
        self._say("!PAUSED" if paused else "!RESUMED")
        self._supply()

    def short(self, change: int) -> None:
        """Only a diagnostic tells of it. The power comes back by itself, unless it has been switched off."""
        self._shorts += change
        self._supply()

    def cut(self, change: int, switch_on: bool) -> None:
        self._cuts += change
        self.switch("AB", switch_on)

    def announce(self, *, overloaded: bool = True) -> None:
        live = self._on - {"A"} if overloaded and self._shorts else self._on
        for output in "AB":
            self._say(f"p{output in live:d} {output}")
        if len(live) != 1:
            self._say(f"p{bool(live):d}")
        for output, name in (("A", "MAIN"), ("B", "PROG")):
            if output in live:
                self._say(f"p1 {name}")

    def _supply(self) -> None:
        if self._shorts and "A" in self._on:
            self._say("* TRACK A POWER OVERLOAD 2310mA (max 1500mA) detected after 100msec. Pause 40msec *")
        voltage = "A" in self._on and not self._shorts
        self._railway.supply("dccex", voltage=voltage, driving=voltage and not self._paused)
