"""What the guard adds to the core's time per event. The target is less than 25 %."""

import gc
from itertools import product
from time import process_time
from unittest.mock import patch

from stellwerk.box import signalbox
from stellwerk.guard import Guard
from tests.guard.shifts import Shift
from tests.support.guarded import NoGuard
from tests.support.networks import random_layout

TARGET = 0.25
ROUNDS = 10
SLICE = 100
LAYOUTS = {
    "demo": "demo",
    "60 blocks, 10 trains": random_layout(1, size=60, trains=10, overlaps=True),
    "terminus": "terminus",
    "axle-ring": "axle-ring",
    "60 blocks, 10 trains, every kind of sensor": random_layout(1, size=60, trains=10, sensing="mixed"),
}


def record(source, disturbance):
    """The layout, and every event that the box got while trains were sent to random free blocks."""
    events = []

    def handle(box, event, handle=signalbox.SignalBox.handle):
        events.append(event)
        return handle(box, event)

    with patch.object(signalbox.SignalBox, "handle", handle):
        shift = Shift(source, seed=1, disturbance=disturbance)
        shift.work(300, (Shift.move,))
    assert not shift.lab.objections
    return shift.lab.layout, events


def new_box(layout, guard):
    with patch.object(signalbox, "Guard", guard):
        return signalbox.SignalBox(layout)


def replay(layout, events, order):
    """Seconds without and with the guard for each slice. Taking turns puts both under the same load."""
    boxes = [new_box(layout, guard) for guard in (NoGuard, Guard)]
    gc.collect()
    for first in range(0, len(events), SLICE):
        times, answers = [], []
        for box in boxes[::order]:
            started = process_time()
            answers.append([box.handle(event).commands for event in events[first : first + SLICE]])
            times.append(process_time() - started)
        assert answers[0] == answers[1]
        yield times[::order]


def main():
    missed = False
    for (name, source), disturbance in product(LAYOUTS.items(), ("none", "reference")):
        layout, events = record(source, disturbance)
        replays = (list(replay(layout, events, order=(-1) ** n)) for n in range(ROUNDS))
        slices = list(zip(*replays, strict=True))
        bare, guarded = (sum(min(times[n] for times in rounds) for rounds in slices) for n in (0, 1))
        added = guarded / bare - 1
        missed |= added >= TARGET
        print(
            f"{name}, {disturbance}: {len(events)} events, "
            f"{bare / len(events) * 1e6:.1f} µs each without the guard and "
            f"{guarded / len(events) * 1e6:.1f} µs with it: {added:+.0%} (target: under {TARGET:.0%})"
        )
    return missed


if __name__ == "__main__":
    raise SystemExit(main())
