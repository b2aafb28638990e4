"""Layouts whose ports are joined at random, and a search that tries every way on them."""

import json
from fractions import Fraction
from itertools import pairwise
from random import Random

from stellwerk.model.track import Port

_PORTS = {
    "blocks": ("a", "b"),
    "points": ("toe", "straight", "diverging"),
    "crossings": ("a1", "a2", "b1", "b2"),
}


def tangle(seed, *, blocks=5, overlaps=False):
    """Few lengths and speeds, so that times often tie. Most such plans could never be built."""
    random = Random(seed)
    choice = random.choice
    rules = [{}] * 6 + [{"stop": False}, {"reverse": False}, {"one_way": choice("ab")}]
    plan = {
        "blocks": {
            f"B{n}": {"length": choice((60, 120, 120, 240)), "speed": choice((40, 80, 80))} | choice(rules)
            for n in range(blocks)
        },
        "points": {f"W{n}": {"diverging_speed": choice((40, 80))} for n in range(random.randint(1, 4))},
        "crossings": {
            f"X{n}": {"kind": choice(("diamond", "single_slip", "double_slip"))}
            for n in range(choice((0, 1)))
        },
    }
    ports = [f"{name}.{port}" for kind, names in plan.items() for name in names for port in _PORTS[kind]]
    random.shuffle(ports)
    ports = ports[choice((0, 0, 2, 4)) :]
    plan["links"] = list(zip(ports[::2], ports[1::2], strict=False))
    plan["settings"] = {"overlaps": "german" if overlaps else "none"}
    return "format: 1\n" + "".join(f"{key}: {json.dumps(value)}\n" for key, value in plan.items())


def onward(track, passage):
    far = track.links.get(Port(passage.element, passage.leave))
    ways = track.elements[far.element].passages() if far else ()
    return [way for way in ways if way.enter == far.name and runnable(track, way)]


def runnable(track, passage):
    return getattr(track.elements[passage.element], "one_way", None) in (None, passage.leave)


def rank(way):
    """Reversals, time and diverging points of a way that begins with its start."""
    entered = [p for before, p in pairwise(way) if p != before.reversed()]
    time = sum(Fraction(round(p.length * 1000), round(p.speed * 3600)) for p in entered)
    return len(way) - 1 - len(entered), time, sum(p.lie == "diverging" for p in entered)


def may_follow(track, leg, passage, length):
    """An element may come again once the train can wait at a block's end with its tail clear of it."""
    used = [n for n, p in enumerate(leg) if p.element == passage.element]
    if not used:
        return True
    since = leg[used[-1] + 1 :]
    waits = [n for n, p in enumerate(since) if track.is_stop(p.element)]
    return bool(waits) and sum(p.length for p in since[: waits[-1] + 1]) >= length + 10


def every_way(track, start, length, avoid=()):
    """All that the rules allow, short of running through one passage twice."""

    def holds(passage):
        return track.is_stop(passage.element) and passage.length >= length + 10

    todo = [
        ((passage,), (passage,)) for passage in track.blocks[start].passages() if runnable(track, passage)
    ]
    while todo:
        way, leg = todo.pop()
        last, back = way[-1], way[-1].reversed()
        if holds(last):
            yield way
            if track.blocks[last.element].reverse and runnable(track, back) and back not in way:
                todo.append(((*way, back), (back,)))
        for passage in onward(track, last):
            if (
                passage not in way
                and passage.element not in avoid
                and may_follow(track, leg, passage, length)
            ):
                todo.append(((*way, passage), (*leg, passage)))
