"""Stop errors and timekeeping on the twin's disturbances, in H0, with learning on and off.

With ``--realtime`` it drives one loco instead, over UDP in real time, which takes about a quarter of an hour.
"""

import asyncio
from argparse import ArgumentParser
from multiprocessing import Pool
from random import Random

import numpy as np

from stellwerk.box.view import Mode
from stellwerk.model import news
from stellwerk.runtime.live import LiveRailway
from tests.support.lab import layout_of
from tests.support.trials import Trial, next_move, result_of, ring

LOCOS, TRIPS, LEARNING = 50, 25, 10
MEDIAN, P95, ON_TIME = 8.0, 20.0, 1.0
CASES = {
    "reference": {},
    "reference, light barriers": {"barriers": True},
    "harsh": {"disturbance": "harsh"},
    "reference, learning off": {"learning": False},
}


def trial(job):
    seed, options = job
    run = Trial(seed, **options)
    return [run.trip() for _ in range(TRIPS)], run.accidents


def spread(values):
    return np.percentile(np.abs([value for value in values if value is not None]), (50, 95, 100))


def report(name, trials):
    """True if it meets every target."""
    accidents = sum(count for _, count in trials)
    stopped = sum(result.error_mm is None for results, _ in trials for result in results)
    later = [result for results, _ in trials for result in results[LEARNING:]]
    errors = spread(result.error_mm for result in later)
    first = spread(results[0].error_mm for results, _ in trials)
    late = spread(result.lateness for result in later)
    timed = spread(result.lateness for result in later if result.timed)
    print(f"{name}: {len(trials)} locos, {accidents} accidents, {stopped} trips ended by an alarm")
    for label, figures, unit in (
        ("stop error, first trip", first, "mm"),
        (f"stop error from trip {LEARNING + 1}", errors, "mm"),
        ("arrival against the plan", late, "s"),
        ("  of moves with a time", timed, "s"),
    ):
        print(f"  {label}: median {figures[0]:.2f}, 95 % {figures[1]:.2f}, most {figures[2]:.2f} {unit}")
    return not accidents and errors[0] <= MEDIAN and errors[1] <= P95 and late[1] <= ON_TIME


async def in_real_time(seed=1, trips=LEARNING + 6):
    railway = LiveRailway(layout_of(ring(seed, steps=128)), seed=seed, disturbance="reference")
    random, notes, results = Random(seed), [], []
    railway.on_note(lambda note: notes.append((railway.now(), note)))
    await railway.start()
    try:
        while railway.box.mode is not Mode.RUNNING:
            await asyncio.sleep(0.1)
        while len(results) < trips and not railway.box.troubled:
            notes.clear()
            railway.request(move := next_move(random, railway, furthest=2))
            while railway.box.at_work and not railway.box.troubled:
                await asyncio.sleep(0.2)
            departed = next(time for time, note in notes if note.code is news.DEPARTED)
            results.append(result_of(move, [note for _, note in notes], departed, railway.instructor.twin))
            print(results[-1], flush=True)
        return results, len(railway.instructor.findings)
    finally:
        await railway.close()


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--realtime", action="store_true")
    parser.add_argument("--processes", type=int, help="default: one for each core")
    options, met = parser.parse_args(), True
    if options.realtime:
        return not report("reference, in real time", [asyncio.run(in_real_time())])
    with Pool(options.processes) as pool:
        for name, case in CASES.items():
            trials = pool.map(trial, [(seed, case) for seed in range(LOCOS)])
            good = report(name, trials)
            safe = not any(accidents for _, accidents in trials)
            met &= {"harsh": safe, "reference, learning off": True}.get(name, good)
    print(f"Targets: no accident; {MEDIAN:g} mm median, {P95:g} mm and {ON_TIME:g} s at the 95th percentile.")
    return not met


if __name__ == "__main__":
    raise SystemExit(main())
