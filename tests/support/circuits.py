"""Layouts whose trains have circuits, and the figures of a run on them."""

import json
from collections import Counter
from dataclasses import replace
from random import Random

from stellwerk.model import news, traffic_notes
from stellwerk.model.records import Kind
from stellwerk.model.requests import SwitchAutomatic
from stellwerk.runtime.virtual import VirtualRailway
from tests.support.lab import layout_of
from tests.support.networks import random_layout


def with_circuits(layout, circuits, dwell=None):
    trains = {
        name: replace(placed, train=replace(placed.train, circuit=tuple(circuits[name]), dwell=dwell))
        if name in circuits
        else placed
        for name, placed in layout.trains.items()
    }
    return replace(layout, trains=trains)


def random_circuits(
    seed, *, sizes=((8, 2), (14, 3), (24, 4), (30, 6)), sensing="detectors", steps=None, **settings
):
    """Each train calls at two or three stations or blocks that hold it. They may well be unable to."""
    random = Random(seed)
    size, trains = random.choice(sizes)
    layout = layout_of(random_layout(seed, size=size, trains=trains, overlaps=seed % 3 == 0, sensing=sensing))
    circuits = {}
    for name, placed in layout.trains.items():
        blocks = [b for b in layout.track.blocks.values() if b.stop and b.length >= placed.train.length + 10]
        places = list(dict.fromkeys(block.station or block.name for block in blocks))
        if placed.train.loco:
            circuits[name] = random.sample(places, min(len(places), random.choice((2, 2, 3))))
    if steps:  # fewer speed steps make a test quicker
        speeds = {
            n: tuple(loco.max_speed * k / steps for k in range(steps + 1)) for n, loco in layout.locos.items()
        }
        locos = {
            n: replace(loco, steps=steps, speeds=speeds[n], max_step=steps)
            for n, loco in layout.locos.items()
        }
        layout = replace(layout, locos=locos)
    layout = replace(layout, settings=replace(layout.settings, **settings))
    return with_circuits(layout, circuits, dwell=random.choice((5, 20, 40)))


class Day(VirtualRailway):
    """Automatic traffic that keeps nothing but totals."""

    def __init__(self, layout, **options):
        super().__init__(layout, **options)
        self.calls = Counter()
        self.alarms = []
        self._last_call = {name: 0.0 for name, placed in layout.trains.items() if placed.train.circuit}
        self._last_joint = dict(self._last_call)
        self._longest = self._longest_halt = 0.0
        self.on_note(self._count)
        self.start()
        self.request(SwitchAutomatic(True))

    def _count(self, note):
        if note.code is traffic_notes.CALLS:
            self.calls[note.train] += 1
            self._longest = max(self._longest, self.now() - self._last_call[note.train])
            self._last_call[note.train] = self.now()
        elif note.code is news.ENTERED and note.train in self._last_joint:
            self._longest_halt = max(self._longest_halt, self.now() - self._last_joint[note.train])
            self._last_joint[note.train] = self.now()
        elif note.code.kind is Kind.ALARM or note.code.name.startswith("guard."):
            self.alarms.append(note.message)

    @property
    def longest_gap(self):
        """The longest that any train has gone without a call."""
        return max(self._longest, self.now() - min(self._last_call.values()))

    @property
    def longest_halt(self):
        """The longest that any train has stayed in one block."""
        return max(self._longest_halt, self.now() - min(self._last_joint.values()))

    @property
    def trouble(self):
        return self.alarms + [finding.message for finding in self.twin.findings]


def ring_of_stations(copies):
    """Like ``five-stations``, so many times over in one ring. Each train calls at every station."""
    tracks = [3, 2, 3, 2, 3] * copies
    names = [f"S{n}" for n in range(len(tracks))]
    blocks, points, links, locos, trains = {}, {}, [], {}, {}
    for n, (station, count) in enumerate(zip(names, tracks, strict=True)):
        blocks[f"L{n}"] = {"length": 360}
        blocks |= {f"{station}T{k}": {"length": 220, "station": station} for k in range(count)}
        for end, port in (("a", f"L{(n - 1) % len(names)}.b"), ("b", f"L{n}.a")):
            for k in range(count - 1):
                points[name := f"{station}{end}{k}"] = {}
                links += [[port, f"{name}.toe"], [f"{name}.straight", f"{station}T{k}.{end}"]]
                port = f"{name}.diverging"
            links.append([port, f"{station}T{count - 1}.{end}"])
        for k in range(count - 1):
            name, up = f"T{len(trains)}", len(trains) % 2 == 0
            locos[name] = {"address": len(trains) + 1, "max_speed": (60, 80, 100)[len(trains) % 3]}
            trains[name] = {"loco": name, "length": 90, "at": f"{station}T{k}", "facing": "b" if up else "a"}
            trains[name]["circuit"] = names if up else names[::-1]
    sections = {"blocks": blocks, "points": points, "links": links, "locos": locos, "trains": trains}
    lines = ["format: 1", "name: Ring", *(f"{key}: {json.dumps(value)}" for key, value in sections.items())]
    return layout_of("\n".join(lines) + "\n")
