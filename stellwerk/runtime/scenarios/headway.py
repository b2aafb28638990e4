"""Plays a scenario under fixed and under moving block, and measures how closely the trains follow."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from stellwerk.model.scenario import Scenario
from stellwerk.model.track import Passage
from stellwerk.model.units import Seconds
from stellwerk.runtime.scenarios.player import Player
from stellwerk.runtime.scenarios.results import Warn
from stellwerk.runtime.virtual import VirtualRailway
from stellwerk.twin import Twin

MODES = ("fixed_block", "moving_block")


class Stopwatch:
    """The times between two trains' heads at every joint that they pass one after the other, the same way."""

    def __init__(self, twin: Twin) -> None:
        self.intervals: defaultdict[tuple[str, str], list[Seconds]] = defaultdict(list)  # by train and leader
        self._twin = twin
        self._under: dict[str, set[str]] = {}
        self._last: dict[Passage, tuple[str, Seconds]] = {}  # who last came onto it, and when

    def look(self, now: Seconds) -> None:
        """Between two looks a train is taken to keep its speed."""
        for train in self._twin.trains:
            spans, speed = self._twin.spans(train), self._twin.speed(train)
            before = self._under.get(train)
            self._under[train] = {span.passage.element for span in spans}
            if before is None or not speed:
                continue
            backwards = spans[0].passage.element not in before
            run = 0.0
            for span in spans if backwards else reversed(spans):
                if span.passage.element in before:
                    break
                run += span.end - span.start
                self._passes(train, span.passage.reversed() if backwards else span.passage, now - run / speed)

    def _passes(self, train: str, passage: Passage, time: Seconds) -> None:
        leader, earlier = self._last.get(passage, (train, time))
        self._last[passage] = train, time
        if leader != train:
            self.intervals[train, leader].append(time - earlier)


def compare(scenario: Scenario, *, journal: Path | None = None, warn: Warn | None = None) -> dict[str, Any]:
    """The results of the run in the layout's own mode, with ``headway`` and the ``other_mode``'s results."""
    layout = scenario.layout
    other = replace(layout, settings=replace(layout.settings, moving_block=not layout.settings.moving_block))
    results, own_watch = _timed(scenario, journal, warn)
    other_results, other_watch = _timed(replace(scenario, layout=other), None, None)
    runs = [(own_watch, results), (other_watch, other_results)]
    by_mode = dict(zip(MODES, runs[::-1] if layout.settings.moving_block else runs, strict=True))
    watches = {mode: watch.intervals for mode, (watch, _) in by_mode.items()}
    pairs = dict.fromkeys(pair for intervals in watches.values() for pair in intervals)
    headway: dict[str, Any] = {
        mode: _mean([time for times in intervals.values() for time in times])
        for mode, intervals in watches.items()
    }
    headway["pairs"] = [
        {"train": pair[0], "behind": pair[1]} | {mode: _mean(watches[mode].get(pair, [])) for mode in MODES}
        for pair in pairs
    ]
    headway["seconds"] = {mode: run["seconds"] for mode, (_, run) in by_mode.items()}
    headway["ok"] = {mode: run["ok"] for mode, (_, run) in by_mode.items()}
    return results | {"ok": all(headway["ok"].values()), "headway": headway, "other_mode": other_results}


def _timed(scenario: Scenario, journal: Path | None, warn: Warn | None) -> tuple[dict[str, Any], Stopwatch]:
    railway = VirtualRailway(
        scenario.layout, seed=scenario.seed, disturbance=scenario.disturbance, journal=journal
    )
    try:
        player, watch = Player(scenario, railway, warn), Stopwatch(railway.twin)
        railway.start()
        while (again := player.attend()) is not None:
            railway.run_until(again)
            watch.look(railway.now())
        railway.flush()
        return player.results.as_json(), watch
    finally:
        railway.close()


def _mean(times: list[Seconds]) -> Seconds | None:
    return round(fmean(times), 1) if times else None
