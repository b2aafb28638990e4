"""Follows each rake over the counting sensors that it is astride of."""

from bisect import bisect
from math import inf

from stellwerk.model.faults import FaultKind
from stellwerk.model.track import Port
from stellwerk.model.units import Metres
from stellwerk.model.value import mutable
from stellwerk.twin.counters import Counter, Counters
from stellwerk.twin.outline import marks
from stellwerk.twin.rake import HAIR, Rake


@mutable
class _Pass:
    side: Port  # the port by which the rake runs over the joint
    marks: list[Metres]
    done: int  # how many of them have passed
    covering: bool = False
    approaching: bool = False


class Passing:
    def __init__(self, counters: Counters) -> None:
        self._counters = counters
        self._passes: dict[Rake, dict[Counter, _Pass]] = {}

    def follow(self, rake: Rake) -> Metres:
        before, astride = self._passes.pop(rake, {}), {}
        room, depth = inf, rake.head
        for passage in rake.path[:-1]:
            depth -= passage.length
            for counter in self._counters.at.get(passage.exit, ()):
                astride[counter] = now = self._move(
                    rake, counter, passage.exit, depth, before.pop(counter, None)
                )
                if now.done < len(now.marks):
                    room = min(room, now.marks[now.done] - depth)
        for counter, ended in before.items():
            self._show(counter, ended, covering=False, approaching=False)
        if astride:
            self._passes[rake] = astride
        return room

    def forget(self, rake: Rake) -> None:
        for counter, ended in self._passes.pop(rake, {}).items():
            self._show(counter, ended, covering=False, approaching=False)

    def crossed(self, rake: Rake, port: Port) -> None:
        """The head has just left by this port."""
        for counter in self._counters.at.get(port, ()):
            counter.misled = rake.vehicles[-1] if rake.misled_until == inf else None

    def _move(self, rake: Rake, counter: Counter, side: Port, depth: Metres, known: _Pass | None) -> _Pass:
        """A rake that is new here has counted nothing: it has only just come, or it was put there."""
        if known is None:
            places = marks(rake.vehicles[::-1], counter.sensor)
            known = _Pass(side, places, bisect(places, depth + HAIR))
        elif known.side != side:
            known.side, known.done = side, len(known.marks) - known.done
            known.marks = [rake.length - mark for mark in reversed(known.marks)]
        done = max(known.done, bisect(known.marks, depth + HAIR))
        if counter.sensor.totals and not counter.suffers(FaultKind.DEAD_SENSOR):
            counter.axles += done - known.done
        known.done = done
        covering = done % 2 == (counter.sensor.counts == "axles")
        self._show(counter, known, covering, approaching=rake.speed > 0 and done < len(known.marks))
        return known

    def _show(self, counter: Counter, known: _Pass, covering: bool, approaching: bool) -> None:
        counter.covered += covering - known.covering
        counter.approached += approaching - known.approaching
        known.covering, known.approaching = covering, approaching
        self._counters.refresh(counter)
