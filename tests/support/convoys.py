"""Layouts on which trains follow each other, and random traffic on them."""

import json
from random import Random

from stellwerk.model import news
from stellwerk.model.notes import Note
from stellwerk.model.requests import EmergencyStop, Move, Resume
from tests.support.circuits import with_circuits
from tests.support.lab import Lab, layout_of
from tests.support.networks import random_layout
from tests.support.traffic import Traffic


def _text(settings, **sections):
    lines = ["format: 1", f"settings: {json.dumps(settings)}"]
    return "\n".join(
        [*lines, *(f"{key}: {json.dumps(value)}" for key, value in sections.items() if value), ""]
    )


def _stock(homes, length=80, **keys):
    locos = {f"L{n}": {"address": n, "max_speed": 100} | keys for n in range(1, len(homes) + 1)}
    train = {"length": length, "vehicles": 4, "facing": "b"}
    return {
        "locos": locos,
        "trains": {f"T{n}": train | {"loco": f"L{n}", "at": home} for n, home in enumerate(homes, 1)},
    }


def plain_line(*lengths, trains=2, moving_block=True, settings=None, loco=None, **sections):
    """Blocks B1, B2 and so on in a row. The trains stand in the first ones, T1 foremost."""
    return _text(
        {"moving_block": moving_block} | (settings or {}),
        blocks={f"B{n}": {"length": length} for n, length in enumerate(lengths, 1)},
        links=[[f"B{n}.b", f"B{n + 1}.a"] for n in range(1, len(lengths))],
        **_stock([f"B{n}" for n in range(trains, 0, -1)], **loco or {}),
        **sections,
    )


def two_stations(line=2000, *, trains=3, moving_block=True, settings=None, **sections):
    """Tracks A1 to A3, one long block ``Line``, and tracks Z1 to Z3. T1 stands in A1, and so on."""
    tracks = {f"{s}{n}": {"length": 200, "station": s} for s in "AZ" for n in (1, 2, 3)}
    links = [["WA1.toe", "Line.a"], ["WZ1.toe", "Line.b"]]
    for s, end in ("Ab", "Za"):
        links += [[f"W{s}1.straight", f"{s}1.{end}"], [f"W{s}1.diverging", f"W{s}2.toe"]]
        links += [[f"W{s}2.straight", f"{s}2.{end}"], [f"W{s}2.diverging", f"{s}3.{end}"]]
    return _text(
        {"moving_block": moving_block} | (settings or {}),
        blocks=tracks | {"Line": {"length": line}},
        points={f"W{s}{n}": {"length": 25} for s in "AZ" for n in (1, 2)},
        links=links,
        **_stock([f"A{n}" for n in range(1, trains + 1)]),
        **sections,
    )


def busy_ring(seed):
    """Long and short blocks and passing loops in a ring, mostly one-way, with unlike trains."""
    random = Random(seed)
    blocks, points, links, groups = {}, {}, [], []
    one_way = {"one_way": "b"} if seed % 4 else {}

    def block():
        name = f"B{len(blocks) + 1}"
        length = random.choice((140, 200, 300, 500, 900))
        blocks[name] = {"length": length, "speed": random.choice((40, 60, 80, 120))} | one_way
        return name

    for number in range(random.randint(6, 9)):
        if random.random() < 0.3:
            facing, trailing, one, other = f"F{number}", f"W{number}", block(), block()
            points |= {facing: {"length": 25}, trailing: {"length": 25}}
            for leg, name in (("straight", one), ("diverging", other)):
                links += [[f"{facing}.{leg}", f"{name}.a"], [f"{name}.b", f"{trailing}.{leg}"]]
            groups.append((f"{facing}.toe", f"{trailing}.toe"))
        else:
            name = block()
            groups.append((f"{name}.a", f"{name}.b"))
    links += [[groups[n - 1][1], groups[n][0]] for n in range(len(groups))]
    stock = _stock(random.sample(sorted(blocks), random.randint(3, 4)))
    for loco, train in zip(stock["locos"].values(), stock["trains"].values(), strict=True):
        loco |= {"max_speed": random.choice((50, 80, 120)), "steps": random.choice((14, 28, 128))}
        loco |= {key: random.choice((0.6, 0.8, 1.2)) for key in ("acceleration", "deceleration")}
        train["length"] = random.randint(20, 120)
    covers = {name: [name] for name in (*blocks, *points)}
    for near, far in links if seed % 5 == 0 else ():  # some points lie under a neighbour's detector
        first, second = near.split(".")[0], far.split(".")[0]
        if second in points and second in covers and first in covers and random.random() < 0.5:
            covers[first] += covers.pop(second)
    settings = {"moving_block": True} | ({"overlaps": "german"} if seed % 3 == 0 else {})
    sensors = {f"D {name}": {"covers": elements} for name, elements in covers.items()}
    signals = {f"S {name}": {"at": f"{name}.b"} for name in blocks}
    return _text(
        settings, blocks=blocks, points=points, links=links, sensors=sensors, signals=signals, **stock
    )


def ring_with_circuits(seed):
    layout, random = layout_of(busy_ring(seed)), Random(seed)
    circuits = {name: random.sample(sorted(layout.track.blocks), 2) for name in layout.trains}
    return with_circuits(layout, circuits, dwell=10)


class Convoys(Traffic):
    """Random traffic on a ``busy_ring`` or on any network. It may have emergency ``stops``."""

    def __init__(self, seed, *, ring=True, sensing="detectors", disturbance="none", stops=False, **options):
        self._ring, self._stops = ring, stops
        if ring:
            text = busy_ring(seed)
        else:
            text = random_layout(seed, size=14, trains=4, overlaps=seed % 3 == 0, sensing=sensing)
            text = text.replace("settings:\n", "").replace('  overlaps: "german"\n', "")
            text += f"settings: {{moving_block: true{', overlaps: german' * (seed % 3 == 0)}}}\n"
        super().__init__(seed, lab=Lab(text, seed=seed, disturbance=disturbance), **options)
        self.followed = 0  # routes that were locked over track that another train held
        self.misplaced = []  # arrivals of trains that are not wholly in their destination
        self.lab.on_note(self._count_following)

    def _give_orders(self):
        """On a ring most trains are sent as far as they can get at once, which is up to the next one."""
        lab, random = self.lab, self.random
        for name, train in lab.box.core.plant.trains.items() if self._ring else ():
            if (
                not train.orders
                and not train.journey
                and random.random() < 0.8
                and (to := self._furthest(train))
            ):
                lab.move(name, to)
        super()._give_orders()
        if self._stops and random.random() < 0.04:
            lab.request(EmergencyStop())
            lab.wait(random.uniform(0.2, 5))
            lab.request(Resume())

    def _furthest(self, train):
        planner, frame, ways = self.lab.box.core.planner, self.lab.box.core.plant.frame(train), []
        for block in self.lab.layout.track.blocks:
            best = planner.best_way(train, frame, move := Move(train.name, block))
            way = best if isinstance(best, Note) else planner.free_way(train, frame, move, best)
            if not isinstance(way, Note) and not way.reversals and way.passages[1:]:
                ways.append((len(way.passages), block))
        return max(ways)[1] if ways else None

    def _count_following(self, note):
        if note.code is news.ROUTE_LOCKED:
            paths = self.lab.box.core.plant.locks.paths
            self.followed += any(len(paths.get(e, ())) > 1 for e in note.details["elements"].split(", "))
        elif note.code is news.ARRIVED:
            goal = self.lab.box.core.plant.trains[note.train].last_journey.plan.goal
            self.misplaced += [note.message] * (self.lab.under(note.train) != [goal])
