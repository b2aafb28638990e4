"""``stellwerk verify`` with its default bounds, as a process from start to exit.

The target is a complete search of ``oval`` in under a minute. The other layouts show how the search grows,
and that the bounds hold time and memory where it cannot finish.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from tests.support.networks import long_line
from tests.support.plans import BALLOON, GERMAN, layout_text

TARGET = 60.0  # s


def measure(*arguments):
    started = perf_counter()
    command = [sys.executable, "-m", "stellwerk", "verify", *map(str, arguments), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        report = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return report, perf_counter() - started, usage


def main():
    missed = False
    with TemporaryDirectory() as folder:
        loop, line = Path(folder, "loop.yaml"), Path(folder, "line.yaml")
        loop.write_text(layout_text(GERMAN + BALLOON))
        line.write_text(long_line(10_000))
        cases = {
            "oval": ["oval"],
            "halt with a second train": [Path(__file__).parents[1] / "data" / "halt.yaml", "--extra", 1],
            "reversing loop with overlaps": [loop],
            "demo": ["demo"],
            "10,000 elements": [line],
        }
        for name, arguments in cases.items():
            report, seconds, usage = measure(*arguments)
            extent = "complete" if report["complete"] else f"stopped by {report['stopped_by']}"
            print(
                f"{name}: {len(report['moving'])} moving trains, {report['states']:,} states, {extent}, "
                f"{len(report['violations'])} violations, {seconds:.1f} s "
                f"({usage.ru_utime + usage.ru_stime:.1f} s of CPU), {usage.ru_maxrss // 1024} MB"
            )
            missed |= bool(report["violations"])
            missed |= name == "oval" and not (report["complete"] and seconds < TARGET)
    return missed


if __name__ == "__main__":
    raise SystemExit(main())
