"""Plays a scenario's steps on a railway, and knows when the run is over."""

import asyncio
import signal
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

from stellwerk.box.view import Mode
from stellwerk.model.errors import UserError
from stellwerk.model.faults import Fault
from stellwerk.model.notes import Note
from stellwerk.model.records import Kind
from stellwerk.model.requests import (
    Acknowledge,
    Auxiliary,
    Confirm,
    LoadTimetable,
    Order,
    PlaceTrain,
    Request,
    SetClock,
    Shutdown,
    SwitchAutomatic,
)
from stellwerk.model.scenario import Action, Counted, EndAlarms, PutBack, Repair, Scenario
from stellwerk.model.units import Seconds
from stellwerk.runtime.live import LiveRailway
from stellwerk.runtime.railway import Railway
from stellwerk.runtime.scenarios.results import Fate, Results, Warn
from stellwerk.runtime.virtual import VirtualRailway

_LOOK_EVERY: Seconds = 0.25
_AFTERMATH: Seconds = 3.0  # for the box to notice a fault or its end, and for a held train to be released


class Player:
    def __init__(self, scenario: Scenario, railway: Railway, warn: Warn | None = None) -> None:
        self.results = Results(railway, warn)
        self._railway = railway
        self._until = scenario.until
        steps = [
            (s.at, s.action, Fate(s.action) if isinstance(s.action, Order) else None) for s in scenario.steps
        ]
        self.results.fates = [fate for _, _, fate in steps if fate]
        self._steps = deque(sorted(steps, key=lambda step: step[0]))
        neighbours = any(block.neighbour for block in scenario.layout.track.blocks.values())
        # A neighbour may send a train at any time.
        self._not_before: Seconds = inf if neighbours or scenario.automatic else 0.0
        self._orders: list[Fate] = []  # those that are due
        self._opening = list(_opening(scenario))
        self._last_news: Seconds = 0.0
        railway.on_note(self._heard)

    def attend(self) -> Seconds | None:
        """Does the steps that are due. Gives the time to be called again, or None when the run is over."""
        now = self._railway.now()
        while self._opening:
            self._railway.request(self._opening.pop(0))
        while self._steps and self._steps[0][0] <= min(now, self._until):
            _, action, fate = self._steps.popleft()
            if fate:
                self._orders.append(fate)
                self._give_orders()
            else:
                self._do(now, action)
        self._give_orders()
        if now >= self._until or (not self._steps and now >= self._not_before and self._at_rest(now)):
            return None
        return min(now + _LOOK_EVERY, self._steps[0][0] if self._steps else inf, self._until)

    def _give_orders(self) -> None:
        """One for a train that a neighbour may yet send waits for it."""
        railway = self._railway
        for fate in list(self._orders):
            if railway.layout.borders and fate.order.train not in railway.box.core.plant.trains:
                fate.reason = f"No neighbour has sent {fate.order.train}."
                continue
            self._orders = [other for other in self._orders if other is not fate]
            self.results.given(fate)
            railway.request(fate.order)

    def _heard(self, _: Note) -> None:
        self._last_news = self._railway.now()

    def _at_rest(self, now: Seconds) -> bool:
        box, instructor = self._railway.box, self._railway.instructor
        if box.moving or (instructor and not instructor.twin.standing):
            self._last_news = now  # a train that has only just stopped has yet to arrive
            return False
        if box.troubled and not (box.mode is Mode.RUNNING and box.core.traffic.at_work):
            return box.mode is not Mode.STARTING and now >= self._last_news + _AFTERMATH
        return box.mode is Mode.RUNNING and not box.at_work

    def _do(self, now: Seconds, action: Action) -> None:
        match action:
            case Fault() | Repair():
                self._instruct(now, action)
            case EndAlarms():
                for alarm in self._railway.view().alarms:
                    self._ask(now, Acknowledge(alarm.number))
            case Counted(operation, target, reason):
                if self._ask(now, Auxiliary(operation, target)):
                    self._ask(now, Confirm(reason))
            case PutBack():
                self._put_back(now, action)
            case Request():
                self._ask(now, action)

    def _ask(self, now: Seconds, request: Request) -> bool:
        notes = self._railway.request(request)
        refused = [n for n in notes if n.code.kind is Kind.REFUSAL and "order" not in n.details]
        self.results.refusals += ((now, note.message) for note in refused)
        self._not_before = max(self._not_before, now + _AFTERMATH)
        return not refused

    def _put_back(self, now: Seconds, step: PutBack) -> None:
        present = self._railway.view().trains.get(step.train)
        known = present or self._railway.layout.trains.get(step.train)
        if known is None:
            self.results.refusals.append((now, f'There is no train "{step.train}" to place.'))
        else:
            request = PlaceTrain(known.train, step.block, step.facing)
            self._ask(now, replace(request, replaces=step.train if present else None))

    def _instruct(self, now: Seconds, action: Fault | Repair) -> None:
        instructor = self._railway.instructor
        assert instructor is not None  # a scenario with faults is refused on hardware
        lasts = action.duration or 0.0 if isinstance(action, Fault) else 0.0
        self._not_before = max(
            self._not_before, now + _AFTERMATH + (lasts if now + lasts < self._until else 0)
        )
        try:
            if isinstance(action, Fault):
                instructor.inject(action)
            else:
                instructor.repair(action.kind)
        except UserError as error:
            self.results.refusals.append((now, str(error)))


def _opening(scenario: Scenario) -> Iterator[Request]:
    clock = scenario.timetable.start if scenario.timetable and scenario.clock is None else scenario.clock
    if clock is not None:
        yield SetClock(clock)
    if scenario.timetable:
        yield LoadTimetable(scenario.timetable)
    if scenario.automatic:
        yield SwitchAutomatic(True)


def play(
    scenario: Scenario, *, state: Path | None = None, journal: Path | None = None, warn: Warn | None = None
) -> dict[str, Any]:
    """On the twin and a virtual clock."""
    railway = VirtualRailway(
        scenario.layout, seed=scenario.seed, disturbance=scenario.disturbance, state=state, journal=journal
    )
    try:
        player = Player(scenario, railway, warn)
        railway.start()
        while (again := player.attend()) is not None:
            railway.run_until(again)
        railway.flush()
        results = player.results.as_json()
        if state and railway.box.at_work:  # as in real time, so that the next run finds them standing
            railway.request(Shutdown())
        return results
    finally:
        railway.close()


async def play_live(
    scenario: Scenario,
    *,
    hardware: bool,
    state: Path | None = None,
    journal: Path | None = None,
    warn: Warn | None = None,
) -> dict[str, Any]:
    """In real time. Ctrl-C ends it early, with the trains stopped."""
    railway = LiveRailway(
        scenario.layout,
        hardware=hardware,
        seed=scenario.seed,
        disturbance=scenario.disturbance,
        state=state,
        journal=journal,
    )
    try:
        player = Player(scenario, railway, warn)
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            with suppress(NotImplementedError, AttributeError):  # Windows has only KeyboardInterrupt
                asyncio.get_running_loop().add_signal_handler(getattr(signal, name), player.results.interrupt)
        await railway.start()
        while not player.results.interrupted and (again := player.attend()) is not None:
            await asyncio.sleep(again - railway.now())
        if not railway.box.at_work:  # else the stop must not wait for a disk
            await railway.flush()
        return player.results.as_json()
    finally:
        await railway.close()
