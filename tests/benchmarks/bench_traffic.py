"""Automatic traffic. Arguments name the parts to run: days, networks, flow, scale, oracle."""

import sys
import time
from collections import Counter
from multiprocessing import Pool
from resource import RUSAGE_SELF, getrusage
from statistics import median

from tests.support.baselines import under_the_rule, whole_journeys
from tests.support.circuits import Day, random_circuits, ring_of_stations, with_circuits
from tests.support.jams import judge
from tests.support.lab import layout_of

HOUR = 3600


def is_starved(day):
    """A train has stayed half an hour in one block, or has made fewer than two calls."""
    calls = (day.calls[name] for name, placed in day.layout.trains.items() if placed.train.circuit)
    return day.longest_halt > HOUR / 2 or min(calls) < 2


def megabytes():
    return getrusage(RUSAGE_SELF).ru_maxrss / 1024


def one_day(job):
    name, seed = job
    began, memory = time.process_time(), []
    day = Day(layout_of(name), seed=seed, disturbance="reference")
    for hour in (2, 12, 24):
        day.run_until(hour * HOUR)
        memory.append(megabytes())
    speed = day.now() / (time.process_time() - began)
    line = (
        f"{name}, seed {seed}: {day.calls.total()} calls, fewest by one train {min(day.calls.values())}, "
        f"longest without a call {day.longest_gap:.0f} s, {speed:.0f} times real time, "
        f"MB after 2, 12 and 24 h: {[round(mb, 1) for mb in memory]}, trouble: {day.trouble or 'none'}"
    )
    flat = memory[2] < 1.03 * memory[1]  # in the first hours, the bounded store of known jams fills
    return line, not day.trouble and not is_starved(day) and speed >= 100 and flat


def days():
    jobs, good = [(name, seed) for seed in range(5) for name in ("five-stations", "yard")], True
    with Pool(maxtasksperchild=1) as pool:
        for line, met in pool.imap(one_day, jobs):
            print(line, flush=True)
            good &= met
    return good


def one_network(seed):
    day = Day(random_circuits(seed), seed=seed, disturbance="reference")
    day.run_until(10)
    if cuts := day.box.core.traffic.foresight.concessions[0].cuts:
        return seed, None, f"left out: the box finds no order for {', '.join(cuts)} at the start"
    day.run_until(HOUR)
    starved = is_starved(day) and ["a train is starved"]
    return seed, (day.longest_halt, day.longest_gap), day.trouble[:1] or starved


def networks(wanted=200):
    waits, failed = [], 0
    with Pool() as pool:
        for seed, wait, trouble in pool.imap(one_network, range(2 * wanted)):
            if trouble:
                print(f"seed {seed}: {trouble}", flush=True)
            if wait:
                waits.append(wait)
                failed += bool(trouble)
            if len(waits) == wanted:
                break
    print(f"{len(waits)} networks for an hour each: {failed} failed")
    for what, times in zip(("in one block", "without a call"), zip(*waits, strict=True), strict=True):
        print(f"longest {what}: {median(times):.0f} s in the median network, {max(times):.0f} s in the worst")
    return not failed


def one_flow(job):
    policy, everywhere, seed = job
    layout = layout_of("five-stations")
    if everywhere:
        ups = {name: placed.spans[-1].passage.leave == "b" for name, placed in layout.trains.items()}
        layout = with_circuits(
            layout, {name: "ADCBE" if up else "EBCDA" for name, up in ups.items()}, dwell=15
        )
    day = policy(layout, seed=seed, disturbance="reference")
    day.run_until(2 * HOUR)
    assert not day.trouble and not is_starved(day), (policy, seed, day.trouble)
    return day.calls.total() / 2


def flow():
    good, policies = True, (Day, under_the_rule, whole_journeys)
    with Pool() as pool:
        for everywhere, seeds in ((False, range(3)), (True, range(1))):
            ours, rule, whole = (
                sum(pool.map(one_flow, [(policy, everywhere, seed) for seed in seeds])) / len(seeds)
                for policy in policies
            )
            circuits = "every train calling everywhere" if everywhere else "as shipped"
            print(
                f"calls an hour, {circuits}: {ours:.0f}; "
                f"n - 1 rule {rule:.0f} ({ours / rule:.2f}); whole journeys {whole:.0f} ({ours / whole:.2f})"
            )
            good &= everywhere or (ours >= rule and ours >= 1.2 * whole)
    return good


def scale():
    """The two run in turns, so that whatever else loads the machine slows both alike."""
    layouts, runs, costs = {copies: ring_of_stations(copies) for copies in (1, 10)}, {}, Counter()
    for until in range(100, 1201, 100):
        for copies, layout in layouts.items():
            began = time.process_time()
            runs[copies] = runs.get(copies) or Day(layout)
            runs[copies].run_until(until)
            costs[copies] += time.process_time() - began
    for copies, day in runs.items():
        print(f"{len(day.calls)} trains: {costs[copies]:.1f} s for {day.calls.total()} calls")
        assert not day.trouble and len(day.calls) == len(day.layout.trains)
    print(f"ten times the railway costs {costs[10] / costs[1]:.1f} times as much (target: 13)")
    return costs[10] <= 13 * costs[1]


def oracle():
    verdicts = sum((judge(seed, most=4000) for seed in range(300)), start=Counter())
    print(*(f"{what}: {count}" for what, count in sorted(verdicts.items())), sep="\n")
    return not verdicts["granted into a jam"]


def main():
    parts = {part.__name__: part for part in (oracle, scale, flow, networks, days)}
    return sum(not parts[name]() for name in sys.argv[1:] or parts)


if __name__ == "__main__":
    raise SystemExit(main())
