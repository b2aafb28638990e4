"""Tells a fault, which puts out one edge, from a loco that has changed, which puts out one after another."""

from stellwerk.model.units import Metres

SHORTEST_RUN: Metres = 60.0  # a shorter one says less about the speed, in proportion
_MOST_WARY = 0.4
_LEAST_WARY = 0.005
_EARLY = 2.0  # a loco that is faster than believed overruns, so such a miss counts for more
_CALMING = 0.3  # what an edge that fits leaves of the wariness
_FORGIVEN = 0.5  # of a misfit, by such an edge
_CHANGED = 2.5  # misfits


class Suspicion:
    def __init__(self) -> None:
        self.wary = 0.0  # the share by which the speeds are out, if the last misfit was no fault
        self._misfits = 0.0
        self._last_miss: Metres = 0.0

    def beware(self, miss: Metres, run: Metres) -> None:
        share = abs(miss) / max(run, SHORTEST_RUN)
        self.wary = max(self.wary, min(share * (_EARLY if miss > 0 else 1.0), _MOST_WARY))

    def fits(self, run: Metres) -> None:
        weight = min(max(run / SHORTEST_RUN, 0.0), 1.0)
        self._misfits = max(0.0, self._misfits - _FORGIVEN * weight)
        self._last_miss *= weight < 1.0
        self.wary *= _CALMING**weight
        self.wary *= self.wary >= _LEAST_WARY

    def misfits(self, miss: Metres, *, young: bool) -> bool:
        """True if the table must be wrong. A ``young`` one rests on few edges, so two that agree undo it."""
        again, self._last_miss = miss * self._last_miss > 0, miss
        self._misfits += 1
        return self._misfits >= _CHANGED or (young and again)
