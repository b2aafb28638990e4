"""Made-up layouts, as the text of a layout file, for property tests and benchmarks."""

import json
from random import Random

SENSING = ("detectors", "barriers", "contacts", "axles", "mixed")
_STOP_MARGIN = 10


class _Plan:
    """A layout under construction. Each piece is added at open ports and returns the ports it leaves open."""

    def __init__(self):
        self.blocks, self.points, self.crossings, self.signals = {}, {}, {}, {}
        self.links = []

    def link(self, one, other):
        if one and other:
            self.links.append([one, other])

    def block(self, port, name=None, enter="a", **keys):
        name = name or f"B{len(self.blocks) + 1}"
        self.blocks[name] = keys
        self.link(port, f"{name}.{enter}")
        return f"{name}.{'b' if enter == 'a' else 'a'}"

    def new_points(self):
        name = f"W{len(self.points) + 1}"
        self.points[name] = {"length": 25}
        return name

    def split(self, port):
        name = self.new_points()
        self.link(port, f"{name}.toe")
        return f"{name}.straight", f"{name}.diverging"

    def merge(self, straight, diverging):
        name = self.new_points()
        self.link(straight, f"{name}.straight")
        self.link(diverging, f"{name}.diverging")
        return f"{name}.toe"

    def crossover(self, leaving, joining):
        straight, diverging = self.split(leaving)
        return straight, self.merge(joining, diverging)

    def text(self, name, **sections):
        track = {key: getattr(self, key) for key in ("blocks", "points", "crossings", "signals")}
        lines = ["format: 1", f"name: {name}"]
        for section, entries in (track | sections).items():
            if entries:
                lines += [f"{section}:", *(f"  {key}: {json.dumps(value)}" for key, value in entries.items())]
        if self.links:
            lines += ["links:", *(f"  - {json.dumps(link)}" for link in self.links)]
        return "\n".join(lines) + "\n"


class _RandomPlan(_Plan):
    """Restrictions go only where every block stays within reach of a short enough train."""

    def __init__(self, seed):
        super().__init__()
        self.random = Random(seed)

    def chance(self, probability):
        return self.random.random() < probability

    def new_points(self):
        name = super().new_points()
        choice = self.random.choice
        self.points[name] = {"length": choice((20, 25, 35)), "diverging_speed": choice((30, 40, 40, 60))}
        return name

    def track(self, port, *, one_way=False, **keys):
        choice = self.random.choice
        keys = {"length": self.random.randrange(140, 410, 10), "speed": choice((40, 60, 80, 120))} | keys
        if "station" in keys and self.chance(0.6):
            keys["platform"] = [15, keys["length"] - 15]
        far = self.block(port, enter=choice("aab"), **keys)
        name, end = far.split(".")
        if one_way:
            self.blocks[name]["one_way"] = end
        for side in "ab":
            if keys.get("stop", True) and self.chance(0.5):
                self.signals[f"S{len(self.signals) + 1}"] = {"at": f"{name}.{side}"}
        return far

    def line(self, port):
        if self.chance(0.15):
            port = self.track(port, length=self.random.choice((30, 45, 60)), stop=False)
        return self.track(port, reverse=False) if self.chance(0.15) else self.track(port)

    def station_tracks(self, port):
        station = f"Station {len(self.blocks) + 1}"
        ports = list(self.split(port))
        if self.chance(0.3):
            ports += self.split(ports.pop())
        return [self.track(start, station=station) for start in ports]

    def station(self, port):
        *others, port = self.station_tracks(port)
        for other in reversed(others):
            port = self.merge(port, other) if self.chance(0.15) else self.merge(other, port)
        return port

    def siding(self, port):
        length = self.random.choice((60, 100, 150, 200))
        if self.chance(0.5):
            return self.merge(port, self.track(None, length=length, speed=30))
        port, branch = self.split(port)
        self.track(branch, length=length, speed=30)
        return port

    def double_line(self, port):
        one, other = self.split(port)
        one, other = self.track(one), self.track(other, one_way=self.chance(0.5))
        if self.chance(0.5):
            one, other = self.crossover(one, other)
        else:
            other, one = self.crossover(other, one)
        return self.merge(self.track(one), self.track(other))

    def crossing(self, port):
        name = f"X{len(self.crossings) + 1}"
        self.crossings[name] = {"kind": self.random.choice(("diamond", "single_slip", "double_slip"))}
        straight, diverging = self.split(port)
        self.link(self.track(straight), f"{name}.a1")
        self.link(self.track(diverging), f"{name}.a2")
        if self.chance(0.5):
            return self.merge(self.track(f"{name}.b1"), self.track(f"{name}.b2"))
        self.track(f"{name}.b2")
        return f"{name}.b1"

    def end(self, port):
        if self.chance(0.3):
            straight, diverging = self.split(port)
            self.link(self.track(self.track(straight)), diverging)
        elif self.chance(0.5):
            self.station_tracks(port)
        else:
            self.track(port)

    def sensors(self, sensing):
        """Counters at most block ends; "mixed" has every kind, and detectors on some of the track."""
        kinds = {"barriers": "vehicles", "axles": "axles", "contacts": "axles"}
        found, joints = {}, set()
        linked = {near: far for link in self.links for near, far in (link, link[::-1])}
        for name in (*self.blocks, *self.points, *self.crossings):
            if sensing == "mixed" and self.chance(0.35):
                found[f"D {name}"] = {"covers": [name]}
        for port in (f"{name}.{end}" for name in self.blocks for end in "ab"):
            if port in linked and (linked[port] not in joints or self.chance(0.15)) and self.chance(0.9):
                kind = self.random.choice(list(kinds)) if sensing == "mixed" else sensing
                found[port] = {"at": port, "counts": kinds[kind]}
                if kind == "contacts":
                    found[port]["input"] = {"rbus": [1 + len(joints) // 8, 1 + len(joints) % 8]}
                joints.add(port)
        return found

    def homes(self):
        """The blocks in which a train may start."""
        return [name for name, keys in self.blocks.items() if keys.get("stop", True)]

    def stock(self, count):
        choice = self.random.choice
        locos, trains = {}, {}
        for number, home in enumerate(self.random.sample(self.homes(), count), 1):
            block = self.blocks[home]
            length = self.random.randint(20, min(120, block["length"] - _STOP_MARGIN))
            locos[f"L{number}"] = {
                "address": number if number < 100 else number + 100,
                "max_speed": choice((60, 80, 100, 140)),
                "steps": choice((14, 28, 128)),
                "acceleration": choice((0.6, 0.8, 1.2)),
                "deceleration": choice((0.6, 0.8, 1.2)),
            }
            trains[f"T{number}"] = {
                "loco": f"L{number}",
                "kind": choice(("goods", "passenger")),
                "length": length,
                "vehicles": max(2, length // 18),
                "at": home,
                "facing": block.get("one_way") or choice("ab"),
            }
        return {"locos": locos, "trains": trains}


def random_layout(seed, *, size=12, trains=3, overlaps=False, sensing="detectors"):
    """A connected layout of about ``size`` blocks, and always more blocks than trains.

    It is a ring, or a line that ends in buffers, termini or reversing loops. Blocks are B1, B2 and so
    on, points W1, crossings X1, signals S1, and train T1 has loco L1. ``sensing`` is one of ``SENSING``.
    """
    plan = _RandomPlan(seed)
    ring = plan.chance(0.35)
    port = plan.track(None)
    start = "B1.a" if port == "B1.b" else "B1.b"
    if not ring and size > 5:
        plan.end(start)
    pieces = (plan.station, plan.station, plan.siding, plan.siding, plan.double_line, plan.crossing)
    while (room := size - len(plan.blocks)) > 2 or len(plan.homes()) < trains:
        port = plan.random.choice(pieces if room > 5 else pieces[:4])(port)
        if plan.chance(0.75):
            port = plan.line(port)
    if ring:
        plan.link(plan.track(port), start)
    else:
        plan.end(port)
    settings = {"overlaps": "german"} if overlaps else {}
    stock = plan.stock(trains)
    sensors = {} if sensing == "detectors" else plan.sensors(sensing)
    return plan.text(f"Random {seed}", settings=settings, sensors=sensors, **stock)


def long_line(elements):
    """A double line of about so many elements from ``First`` to ``Last``, open both ways, with no trains."""
    plan = _Plan()
    lines = plan.split(plan.block(None, "First", length=400))
    for number in range(1, max(1, round((elements - 4) / 20)) + 1):
        down, up = (plan.block(plan.block(port, length=600), length=500, speed=120) for port in lines)
        down, up = plan.crossover(down, up)
        up, down = plan.crossover(up, down)
        keys = {"length": 300, "station": f"Station {number}", "platform": [50, 250]}
        lines = [
            plan.block(plan.merge(*(plan.block(leg, **keys) for leg in plan.split(port))), length=400)
            for port in (down, up)
        ]
        lines = [plan.block(port, length=700, speed=100) for port in lines]
    plan.block(plan.merge(*lines), "Last", length=400)
    return plan.text("Long line")
