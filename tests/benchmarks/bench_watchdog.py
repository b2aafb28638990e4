"""How soon the trains stand after ``run --hardware`` is killed or frozen, on the twin's z21 over loopback."""

import sys
import tempfile
from pathlib import Path
from statistics import median

from tests.runtime.loopback import MISHAPS, Loopback

ROUNDS = 5
MOST_SECONDS = 1.0


def time_to_stand(mishap, phase):
    """``phase`` moves the mishap about between two heartbeats."""
    with tempfile.TemporaryDirectory() as folder, Loopback(Path(folder)) as bench:
        box = bench.under_way()
        bench.wait(0.5 + phase)
        assert not bench.twin.standing
        struck = bench.now()
        mishap(box)
        bench.until(lambda: bench.twin.standing)
        return bench.now() - struck


def main():
    worst = 0.0
    for name, mishap in MISHAPS.items():
        times = [time_to_stand(mishap, 0.1 * n / ROUNDS) for n in range(ROUNDS)]
        worst = max(worst, *times)
        print(f"After a {name:20} {median(times):.3f} s median, {max(times):.3f} s at most, of {ROUNDS}")
    print(f"Target: at most {MOST_SECONDS} s")
    sys.exit(worst > MOST_SECONDS)


if __name__ == "__main__":
    main()
