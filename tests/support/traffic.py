"""Random traffic with random faults, and an operator who recovers from each as the desk says."""

from collections import Counter
from random import Random

from stellwerk.box.view import Activity
from stellwerk.model import news
from stellwerk.model.faults import FAULT_SUBJECT, Fault, FaultKind
from stellwerk.model.requests import Cancel
from tests.support.lab import Lab
from tests.support.networks import random_layout


def random_fault(random, lab, kind=None):
    """It strikes track that a train holds if there is any, since a fault far from all trains tests little."""
    kind = kind or random.choice(list(FaultKind))
    view, track = lab.view(), lab.layout.track
    duration = random.choice((None, None, random.uniform(0.05, 1.5), random.uniform(1, 20)))
    subject = FAULT_SUBJECT.get(kind)
    if subject == "train":
        trains = [name for name, train in view.trains.items() if train.train.loco]
        return Fault(kind, train=random.choice(trains), duration=duration) if trains else None
    if subject is None:
        return Fault(kind, duration=duration)
    movable = [name for name, junction in track.junctions.items() if junction.movable]
    if subject == "points":
        anywhere = {name: Fault(kind, element=name, duration=duration) for name in movable}.items()
    else:
        sensors = lab.layout.reporting.values()
        anywhere = [(s.element, Fault(kind, sensor=s.name, duration=duration)) for s in sensors]
    near = [choice for choice in anywhere if choice[0] in view.elements]
    choices = near if near and random.random() < 0.7 else list(anywhere)
    return random.choice(choices)[1] if choices else None


class Traffic:
    """One layout. A fault comes only after the last has been mended. An accident ends the run."""

    def __init__(
        self, seed, *, fault_every=None, kind=None, sensing="detectors", disturbance="none", lab=None
    ):
        self.random = random = Random(seed)
        size, trains = random.choice(((8, 2), (14, 3), (24, 4)))
        text = random_layout(seed, size=size, trains=trains, overlaps=seed % 3 == 0, sensing=sensing)
        self.lab = lab or Lab(text, seed=seed, disturbance=disturbance)
        self.faults = Counter()
        self.last_fault = None
        self.moves = 0
        self._fault_every = fault_every
        self._kind = kind
        self.lab.on_note(self._count)

    def run(self, moves):
        lab, random = self.lab, self.random
        mend_at = None
        end = lab.now() + 600 * moves
        while self.moves < moves and lab.now() < end and not lab.twin.findings:
            self._give_orders()
            pause = random.uniform(2, 12)
            lab.wait(pause)
            if lab.box.troubled or (mend_at and lab.now() > mend_at):
                lab.wait(random.uniform(0, 8))
                mend_at = None
                if not lab.twin.findings:
                    lab.recover()
            elif self._fault_every and not mend_at and random.random() < pause / self._fault_every:
                fault = random_fault(random, lab, self._kind)
                if fault:
                    lab.instructor.inject(fault)
                    self.faults[fault.kind] += 1
                    self.last_fault = fault
                    mend_at = lab.now() + 90
        return self

    def _count(self, note):
        self.moves += note.code is news.ARRIVED

    def _give_orders(self):
        lab, random = self.lab, self.random
        for name, train in lab.view().trains.items():
            if train.activity is Activity.STANDING and (reachable := lab.reachable(name)):
                free = [block for block, is_free in reachable.items() if is_free]
                lab.move(name, random.choice(free if free and random.random() < 0.8 else list(reachable)))
            elif train.orders and random.random() < (0.15 if train.activity is Activity.WAITING else 0.01):
                lab.request(Cancel(name))
