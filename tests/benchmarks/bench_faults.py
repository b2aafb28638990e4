"""Moves with random faults on random layouts. The target is no avoidable accident in 100,000 moves.

Each seed is one layout. To look into a failure, call ``shift`` with its seed.
"""

import sys
from argparse import ArgumentParser
from collections import Counter
from itertools import count
from multiprocessing import Pool

from tests.support.traffic import Traffic

MOVES = 100_000
PER_LAYOUT = 40
FAULT_EVERY = 240  # s
SENSING = ("detectors", "barriers", "detectors", "axles", "detectors", "mixed", "detectors", "contacts")


def shift(seed, disturbance):
    sensing = SENSING[seed % len(SENSING)]
    traffic = Traffic(seed, fault_every=FAULT_EVERY, sensing=sensing, disturbance=disturbance)
    try:
        traffic.run(PER_LAYOUT)
        failures = [note.message for note in traffic.lab.notes if note.code.name == "alarm.core_error"]
    except AssertionError as error:  # the desk's steps did not clear a fault
        failures = [str(error)]
    tally = Counter(layouts=1, moves=traffic.moves, faults=traffic.faults.total())
    for finding in traffic.lab.twin.findings[:1]:  # what then runs into the wreck is the same accident
        if finding.avoidable:
            failures.append(finding.message)
        else:
            cause = "with the link lost" if traffic.last_fault.kind == "link_loss" else "at stuck points"
            tally[f"unavoidable {finding.kind}s {cause}"] += 1
    return tally, [f"seed {seed}, {sensing}: {failure}" for failure in failures]


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("moves", nargs="?", type=int, default=MOVES)
    parser.add_argument("disturbance", nargs="?", default="none", choices=("none", "reference", "harsh"))
    parser.add_argument("--processes", type=int, help="default: one for each core")
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    wanted, disturbance = options.moves, options.disturbance
    total, failed, seeds = Counter(), 0, count(options.first_seed)
    with Pool(options.processes) as pool:
        while total["moves"] < wanted:
            jobs = [(next(seeds), disturbance) for _ in range(64)]
            for tally, failures in pool.starmap(shift, jobs, chunksize=1):
                total += tally
                failed += len(failures)
                print(*(f"{failure}\n" for failure in failures), sep="", end="", flush=True)
            print(
                f"{total['moves']} moves on {total['layouts']} layouts", end="\r", file=sys.stderr, flush=True
            )
    for name, number in sorted(total.items()):
        print(f"{name}: {number}")
    print(f"avoidable accidents, errors in the core and failed recoveries: {failed} (target: 0)")
    return failed > 0


if __name__ == "__main__":
    raise SystemExit(main())
