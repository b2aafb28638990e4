"""Random traffic under moving block, with cancels and emergency stops. The target is no alarm or accident.

Each seed is one layout: three of four are rings with trains close behind each other.
"""

import sys
from argparse import ArgumentParser
from collections import Counter
from itertools import count

from tests.support.convoys import Convoys

PER_LAYOUT = 25


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("moves", nargs="?", type=int, default=3000)
    parser.add_argument("--disturbance", default="reference", choices=("none", "reference", "harsh"))
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    tally = Counter(troubled=0)
    for seed in count(options.first):
        traffic = Convoys(seed, ring=seed % 4 != 3, disturbance=options.disturbance, stops=seed % 2 == 0)
        lab = traffic.run(PER_LAYOUT).lab
        tally.update(layouts=1, moves=traffic.moves, routes_behind_a_train=traffic.followed)
        if trouble := lab.accidents + lab.objections + lab.alarms + traffic.misplaced:
            tally["troubled"] += 1
            print(f"seed {seed}: {trouble[0]}", flush=True)
        if tally["moves"] >= options.moves:
            break
    print(", ".join(f"{name.replace('_', ' ')}: {number}" for name, number in tally.items()))
    sys.exit(bool(tally["troubled"]))


if __name__ == "__main__":
    main()
