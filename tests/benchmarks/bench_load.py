"""Loading 10,000 elements against 1,000, and refusing files that are beyond the limits.

``load_layout`` is timed in this process, after a first call that has built the schemas. Each command is timed
as a whole process, from its start to its end. Times are the least of a few rounds.
"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from stellwerk.files.layout import load_layout
from tests.support import large_files as large

ROUNDS = 3
LOAD, GROWTH = 3.0, 13  # s for 10,000 elements, and times that for 1,000
REFUSAL, MEMORY = 2.0, 500  # s, MB
SHAPES = {
    "track and signals": {},
    "with sensors": {"sensors": True},
    "with sensors and a panel": {"sensors": True, "panel": True},
}
# A child's peak memory starts from that of its parent, so a small process stands between.
MEASURE = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen([sys.executable, "-m", "stellwerk", *sys.argv[1:]], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6, os.waitstatus_to_exitcode(status))
"""


def command(*arguments):
    """Seconds, peak MB, exit status and standard error."""
    run = [sys.executable, "-c", MEASURE, *map(str, arguments)]
    results = [subprocess.run(run, capture_output=True, text=True, check=True) for _ in range(ROUNDS)]
    seconds, peaks, statuses = zip(*(map(float, result.stdout.split()) for result in results), strict=True)
    return min(seconds), max(peaks), statuses[0], results[0].stderr


def load(path):
    start = perf_counter()
    layout = load_layout(path)
    seconds = perf_counter() - start
    assert not layout.warnings
    return seconds


def check(path):
    seconds, _, status, error = command("check", path)
    assert status == 0, error
    return seconds


def loading(folder):
    missed = False
    small, big = folder / "small.yaml", folder / "big.yaml"
    for shape, keys in SHAPES.items():
        for path, elements in (small, 1000), (big, 10_000):
            path.write_text(large.as_yaml(large.loops(elements, **keys)))
        load(small)
        print(f"{shape}, {big.stat().st_size / 1e6:.1f} MB")
        for name, timed in (
            ("load_layout", lambda path: min(load(path) for _ in range(ROUNDS))),
            ("check", check),
        ):
            few, many = timed(small), timed(big)
            missed |= many >= LOAD or many > GROWTH * few
            print(
                f"  {name}: 1,000 elements {few:.2f} s, 10,000 {many:.2f} s, ratio {many / few:.1f} "
                f"(targets: under {LOAD:g} s, at most {GROWTH})"
            )
    big.write_text(large.as_yaml(large.loops(10_000)).replace("[Line ", "[Lne ").replace("[West ", "[Wxyt "))
    seconds, _, _, error = command("check", big)
    print(f"10,000 elements with {error.count('Did you mean'):,} misspelt names: {seconds:.2f} s")
    return missed


def beyond_the_limits():
    """What it is, the file's name, its content, and a part of the refusal."""
    yield "over 20 MB", "a.yaml", b"#" * 20_000_001, "larger than 20 MB"
    for style in ("block", "lines", "flow"):
        yield f"50,001 elements, {style}", "a.yaml", large.crowded(style).encode(), "50,000 elements"
        yield (
            f"50,001 elements alone, {style}",
            "a.yaml",
            large.crowded(style, size=0).encode(),
            "50,000 elements",
        )
    odd = ("# Süd\n" + large.crowded("block", size=17_000_000)).replace("\n", "\r\n").encode("cp1252")
    yield "50,001 elements, Windows-1252", "a.yaml", odd, "50,000 elements"
    long = large.crowded("lines", elements=1000).encode()
    for what, bomb, refusal in (
        ("deep brackets", b"a: " + b"[" * 10_000, "nested"),
        ("deep lists", b"a:\n" + b"- " * 5000, "nested"),
        ("alias bomb", large.ALIASES.encode(), "aliases repeat"),
    ):
        yield what, "a.yaml", bomb, refusal
        yield f"{what} below 20 MB", "a.yaml", long + bomb, refusal
    flow = large.crowded("flow", elements=1000)[:-1] + ", " + large.ALIASES.replace("\n", ", ") + "}"
    yield "alias bomb at the end of 20 MB of JSON", "a.yaml", flow.encode(), "aliases repeat"
    yield "10 million values", "a.yaml", b"a: [" + b"1," * 9_900_000 + b"]", "values"
    heads = ",".join(large.HEADS).encode()
    yield "CSV, 100,001 rows", "a.csv", heads + (b"\n" + b"ab," * 64) * 100_001, "100,000 rows"
    row = b"<row>" + b"<c><v>1</v></c>" * 15 + b"</row>"
    yield "XLSX, 100,001 rows", "a.xlsx", large.with_rows(row * 100_001), "100,000 rows"
    yield "XLSX, zip bomb", "a.xlsx", large.with_rows(b" " * 60_000_000), "when unpacked"
    yield "XLSX, zip bomb that hides its size", "a.xlsx", large.understated(900_000_000), "no calls"
    yield "XLSX, entity bomb", "a.xlsx", large.entity_bomb(), "entities"
    yield "XLSX, deep nesting", "a.xlsx", large.with_rows(b"<a>" * 3_000_000 + b"</a>" * 3_000_000), "nested"
    yield "XLSX, 12 million tags", "a.xlsx", large.with_rows(b"<a/>" * 12_000_000), "values"
    yield "legacy JSON, deep nesting", "layout.json", b'{"a":' * 90_000, "nested"


def refusing(folder):
    missed = False
    (folder / "sensors.json").write_text("{}")
    for what, name, content, refusal in beyond_the_limits():
        (path := folder / name).write_bytes(content)
        (scenario := folder / "run.yaml").write_text(
            json.dumps({"format": 1, "layout": "demo", "timetable": name})
        )
        commands = {".yaml": ("check", path), ".json": ("import", folder, "-o", folder / "out.yaml")}
        seconds, peak, status, error = command(*commands.get(path.suffix, ("run", scenario)))
        assert status == 2 and refusal in error, (what, error[:500])
        missed |= seconds > REFUSAL or peak > MEMORY
        print(f"{what}: refused in {seconds:.2f} s and {peak:.0f} MB (targets: {REFUSAL:g} s, {MEMORY} MB)")
    return missed


def main():
    with TemporaryDirectory() as folder:
        return any([loading(Path(folder)), refusing(Path(folder))])


if __name__ == "__main__":
    raise SystemExit(main())
