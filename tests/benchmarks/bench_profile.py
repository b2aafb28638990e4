"""The cost of one profile, from the request to the plan.

Timed: the CPU time of ``plan`` on seeded random lines, the least of a few rounds for each line. Paced styles
get 2 to 50 % more time than the fastest run, and a ``min_hold`` of 10 s. The target is for the worst line.
"""

from dataclasses import replace
from random import Random
from statistics import median
from time import process_time

from stellwerk.dynamics.plan import plan
from tests.support.profiles import GOODS, TRAIN, line

LINES = 40
ROUNDS = 5

# name, train, sections, their lengths in m, the targets in ms for fastest and for paced
CASES = (
    ("10 sections", TRAIN, 10, (100, 1500), 0.3, 3),
    ("240 sections", TRAIN, 240, (100, 1500), None, 70),
    ("20 sections, physics", GOODS, 20, (25, 175), 5, 30),
)


def cost(request):
    best = float("inf")
    for _ in range(ROUNDS):
        began = process_time()
        plan(request)
        best = min(best, process_time() - began)
    return best * 1000


def lines(train, count, lengths):
    for seed in range(LINES):
        random = Random(seed)
        sections = [
            (random.randint(*lengths), 10 * random.randint(3, 12), random.uniform(-12, 12))
            for _ in range(count)
        ]
        request = line(*sections, train=train, min_hold=10)
        yield replace(request, time=plan(request).profile.time * random.uniform(1.02, 1.5))


def main():
    print(f"{'':22}{'style':10}{'median ms':>10}{'worst ms':>10}{'target':>8}")
    missed = False
    for name, train, count, lengths, *targets in CASES:
        requests = list(lines(train, count, lengths))
        for style in "fastest", "stepped", "economic":
            costs = [cost(replace(request, style=style)) for request in requests]
            target = targets[style != "fastest"]
            missed |= target is not None and max(costs) > target
            print(f"{name:22}{style:10}{median(costs):10.2f}{max(costs):10.2f}{target or '':>8}")
    return missed


if __name__ == "__main__":
    raise SystemExit(main())
