"""Awkward layouts, and an operator who asks the real box for anything that the desk offers."""

from random import Random

import yaml

from stellwerk.interlocking.routes import routes_from
from stellwerk.model import requests as ask
from stellwerk.model.track import Lie
from stellwerk.model.units import from_kmh
from tests.support.lab import Lab
from tests.support.networks import random_layout


def awkward_layout(seed, sensing="detectors"):
    """A random layout whose settings, speeds, lengths and sensors are pushed to their extremes."""
    random = Random(seed)
    choose = random.choice
    size, trains = choose((6, 10, 14)), choose((2, 3, 4))
    plan = yaml.safe_load(random_layout(seed, size=size, trains=trains, sensing=sensing))
    margin, stretch, haste = choose((0, 0.5, 3, 10, 10, 40)), choose((0.3, 1, 1, 3)), choose((1, 1, 2.5))
    plan["settings"] = {
        "stop_margin": margin,
        "overlaps": choose(("none", "german")),
        "hold_time": choose((0.5, 1, 1, 3)),
    }
    for block in plan["blocks"].values():
        block["length"] = block["length"] * stretch + margin
        block["speed"] *= haste
        if "platform" in block:
            block["platform"] = [end * stretch for end in block["platform"]]
    for loco in plan["locos"].values():
        loco["max_speed"] *= haste
        loco["acceleration"], loco["deceleration"] = choose((0.3, 0.8, 4)), choose((0.2, 0.8, 2, 8))
    for train in plan["trains"].values():
        room = plan["blocks"][train["at"]]["length"] - margin
        train["length"] = min(room, choose((6, train["length"] * stretch, 40, room)))
    if random.random() < 0.4:
        del plan["trains"]["T1"]["loco"]
    plan["uncouplers"] = {f"U{name}": {"at": f"{name}.{choose('ab')}"} for name in plan["blocks"]}
    if sensing == "detectors":
        plan["sensors"] = _detectors(plan, random)
    return yaml.safe_dump(plan)


def _detectors(plan, random):
    """Each block has one, or nearly each. Points have their own, or none, or that of a neighbour."""
    sparse, bare, shared = random.choice(((0, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0.3, 0.5), (0.2, 0.3, 0.5)))
    owner = {name: name for name in plan["blocks"] if random.random() >= sparse}
    neighbours = [[port.split(".")[0] for port in link] for link in plan["links"]]
    for name in (*plan.get("points", ()), *plan.get("crossings", ())):
        beside = [owner[other] for pair in neighbours if name in pair for other in pair if other in owner]
        if random.random() >= bare:
            owner[name] = random.choice(beside) if beside and random.random() < shared else name
    return {
        f"D{sensor}": {"covers": [name for name in owner if owner[name] == sensor]}
        for sensor in owner.values()
    }


class Shift:
    def __init__(self, layout, seed, **options):
        self.lab = Lab(layout, seed=seed, **options)
        self.layout, self.random = self.lab.layout, Random(seed)

    def work(self, turns, deeds):
        """Each turn is one of the deeds, for a random train, and then a pause."""
        for _ in range(turns):
            self.pause(self.random.choice((0.3, 3, 15, 40)))
            train = self.random.choice([t for t in self.lab.box.core.plant.trains.values() if t.loco])
            self.random.choice(deeds)(self, train)
        self.pause(60)

    def pause(self, about):
        self.lab.wait(self.random.uniform(0, 2 * about))

    def any_of(self, names):
        return self.random.choice(list(names) or [""])

    def move(self, train):
        if train.orders and not train.journey:
            self.cancel(train)
        if train.throttle is not None:
            self.lab.request(ask.EndShunting(train.name))
        free = [block for block, is_free in self.lab.reachable(train.name).items() if is_free]
        self.lab.request(ask.Move(train.name, self.any_of(free or self.layout.track.blocks)))

    def cancel(self, train):
        self.lab.request(ask.Cancel(train.name))

    def stop_and_resume(self, _):
        self.lab.request(ask.EmergencyStop())
        self.pause(2)
        self.lab.request(ask.Resume())

    def throw(self, _):
        self.lab.request(ask.Throw(self.any_of(self.layout.track.junctions), self.any_of(Lie)))

    def flicker(self, _):
        self.lab.fault("flicker", sensor=self.any_of(self.layout.sensors), duration=200)

    def substitute_signal(self, train):
        """A detector beyond the train's signal fails. Code 9 is the right answer to that."""
        lab, track = self.lab, self.layout.track
        body = lab.box.core.plant.hold(train).body
        signal = next((s for s in self.layout.signals.values() if s.at.element == body[-1].element), None)
        beyond = signal and track.links.get(signal.at)
        if (
            any(t.journey for t in lab.box.core.plant.trains.values())
            or not beyond
            or beyond.element not in self.layout.detector
        ):
            return
        heard = len(lab.notes)
        lab.fault("ghost", element=beyond.element)
        lab.notes[heard:] = [n for n in lab.notes[heard:] if n.code.name not in ("guard.9", "alarm.ghost")]
        lab.request(ask.Resume())
        lab.wait(5)
        lab.auxiliary(ask.Operation.SUBSTITUTE_SIGNAL, signal.name)
        route = self.any_of(routes_from(track, track.blocks[signal.at.element].towards(signal.at.name)))
        lab.move(train.name, route.passages[-1].element if route else "")
        lab.run(limit=3600)
        self.cancel(train)
        lab.instructor.repair()

    def carry(self, train):
        block = self.any_of(self.layout.track.blocks)
        self.lab.request(ask.PlaceTrain(train.train, block, self.any_of("ab"), train.name))

    def shunt(self, train):
        """On the whole layout, or near the train while the others run."""
        request, plant = self.lab.request, self.lab.box.core.plant
        links, area = self.layout.track.links, {plant.hold(train).body[-1].element}
        for _ in range(self.any_of((3, 100))):
            area |= {far.element for near, far in links.items() if near.element in area}
        for other in list(plant.trains.values()):
            if other is train or len(area) == len(self.layout.track.elements):
                self.cancel(other)
        request(ask.BeginShunting(train.name, tuple(sorted(area))))
        for _ in range(8):
            self.pause(self.random.choice((1, 10, 60)))
            behind = self.random.randint(1, len(train.train.vehicles))
            request(
                self.any_of(
                    (
                        ask.Throttle(train.name, from_kmh(self.any_of((-25, -12, -5, 0, 5, 12, 25)))),
                        ask.Throttle(train.name, from_kmh(self.any_of((-25, 25)))),
                        ask.Couple(train.name, self.any_of(n for n, t in plant.trains.items() if not t.loco)),
                        ask.Uncouple(train.name, self.any_of(self.layout.uncouplers), behind),
                        ask.Move(train.name, self.any_of(self.layout.track.blocks)),
                        ask.Throw(self.any_of(self.layout.track.junctions), self.any_of(Lie)),
                    )
                )
            )
        request(ask.EndShunting(train.name))


EVERYTHING = (
    *[Shift.move] * 8,
    Shift.cancel,
    Shift.throw,
    Shift.cancel,
    Shift.stop_and_resume,
    Shift.flicker,
    Shift.carry,
    Shift.shunt,
    Shift.substitute_signal,
    Shift.substitute_signal,
)
