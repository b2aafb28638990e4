"""One loco on a ring, making ordinary trips, and how well it stops and keeps time."""

from dataclasses import replace
from functools import partial
from random import Random
from typing import NamedTuple

from stellwerk.model import news
from stellwerk.model.requests import Move
from tests.support.lab import Lab

BLOCKS = 8
SCALE = 87


class Result(NamedTuple):
    error_mm: float | None  # None if it never arrived
    lateness: float | None  # s against the plan at its departure
    timed: bool


def ring(seed, *, barriers=False, learning=True, steps=None):
    """Blocks of 120–260 m at 40–80 km/h, and a loco and train that differ with the seed."""
    random = Random(seed)
    lines = ["format: 1", f"settings: {{learning: {str(learning).lower()}}}", "blocks:"]
    for n in range(BLOCKS):
        lines.append(
            f"  B{n}: {{length: {random.randint(120, 260)}, speed: {random.choice((40, 50, 60, 70, 80))}}}"
        )
    lines += ["links:", *(f"  - [B{n}.b, B{(n + 1) % BLOCKS}.a]" for n in range(BLOCKS))]
    if barriers:
        lines += ["sensors:", *(f"  S{n}: {{at: B{n}.b, counts: vehicles}}" for n in range(BLOCKS))]
    rate, top = random.choice((0.6, 0.8, 1.0)), random.choice((80, 100, 120, 140))
    steps = steps or random.choice((28, 128, 128))
    rates = f"acceleration: {rate}, deceleration: {rate}"
    lines += [
        f"locos: {{L: {{address: 3, max_speed: {top}, steps: {steps}, {rates}}}}}",
        f"trains: {{T: {{loco: L, length: {random.randint(20, 100)}, vehicles: 3, at: B0, facing: b}}}}",
    ]
    return "\n".join(lines) + "\n"


def next_move(random, railway, furthest=4):
    """A few blocks on, now and then backwards, and half of them with 10–40 % of time to spare."""
    train = railway.view().trains["T"]
    onward = 1 if train.spans[-1].passage.leave == "b" else -1
    way = onward * random.choice((1, 1, 1, -1))
    blocks = [
        f"B{(int(train.block[1:]) + way * n) % BLOCKS}" for n in range(1, random.randint(1, furthest) + 1)
    ]
    ahead = f"B{(int(train.block[1:]) + onward) % BLOCKS}"
    move = Move("T", blocks[-1], avoid=() if way == onward else (ahead,))
    if random.random() < 0.5:
        return move
    time = railway.preview(move).curve.time * random.uniform(1.1, 1.4)
    return replace(move, running_time=time, style=random.choice(("economic", "stepped")))


def result_of(move, notes, departed, twin):
    arrival = next((note for note in notes if note.code is news.ARRIVED), None)
    if arrival is None:
        return Result(None, None, False)
    planned = next(note.details["planned"] for note in notes if note.code is news.DEPARTED)
    lateness = arrival.details["at"] - departed - (move.running_time or planned)
    return Result(twin.stop_error("T") * 1000 / SCALE, lateness, move.running_time is not None)


class Trial:
    def __init__(self, seed, disturbance="reference", state=None, **layout):
        self.random = Random(seed)
        self.accidents = 0
        self._departed = None
        self._open = partial(Lab, ring(seed, **layout), seed=seed, disturbance=disturbance, state=state)
        self.start()

    def start(self, **options):
        self.lab = self._open(**options)
        self.lab.on_note(self._heard)

    def trip(self):
        """After an alarm or an accident the trip has no result, and all begins anew."""
        lab, move = self.lab, next_move(self.random, self.lab)
        heard = len(lab.notes)
        lab.request(move)
        lab.run_to(lambda: not lab.box.at_work or lab.box.troubled, every=2.0, limit=900)
        if lab.box.troubled or lab.accidents:
            lab.run()
            self.accidents += bool(lab.accidents)
            lab.close()
            self.start()
            return Result(None, None, False)
        return result_of(move, lab.notes[heard:], self._departed, lab.twin)

    def _heard(self, note):
        if note.code is news.DEPARTED:
            self._departed = self.lab.now()
