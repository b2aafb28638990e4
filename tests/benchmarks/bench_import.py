"""``stellwerk import`` refusing Rocrail plans that are over the limits, as a process from start to exit.

The target for each is 2 s and 500 MB.
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

SECONDS, MEGABYTES = 2.0, 500
LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
FAT_TILE = "<tk " + " ".join(f'a{n}="12"' for n in range(37)) + "/>"
CASES = {  # a beginning, and what follows it so many times
    "over 20 MB": ("<plan>", " ", 21_000_000),
    "60,000 tiles in 20 MB": ("<plan><tklist>", FAT_TILE, 60_000),
    "millions of tags": ("<plan>", "<a/>", 4_900_000),
    "deep nesting": ("", "<plan>", 100_000),
    "one endless tag": ("<plan", ' a=""', 3_900_000),
    "entity bomb": (f'<!DOCTYPE plan [<!ENTITY e0 "ha">{LAUGHS}]><plan>', "&e9;", 1),
}


def main():
    missed = False
    with TemporaryDirectory() as folder:
        path = Path(folder, "plan.xml")
        for name, (beginning, piece, count) in CASES.items():
            path.write_text(beginning + piece * count)
            started = perf_counter()
            command = [sys.executable, "-m", "stellwerk", "import", path, "-o", path.with_suffix(".yaml")]
            with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
                _, status, usage = os.wait4(process.pid, 0)
            seconds, megabytes = perf_counter() - started, usage.ru_maxrss / 1024
            print(f"{name}: {seconds:.2f} s, {megabytes:.0f} MB")
            missed |= os.waitstatus_to_exitcode(status) != 2 or seconds > SECONDS or megabytes > MEGABYTES
    return missed


if __name__ == "__main__":
    raise SystemExit(main())
