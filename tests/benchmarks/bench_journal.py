"""A journal of a million records from automatic traffic: opening it in the replay window, seeking in it, and
the memory of an export beside that of a tenth of it. Also what the frames cost the loop that records them.

Making the journal takes minutes. With a path as the argument it is kept there, and used again.
"""

import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from random import Random
from statistics import median

RECORDS = 1_000_000
COPIES = 4  # of five stations, with 32 trains
ROUNDS, SEEKS = 3, 30
MOST_OPENING, MOST_SEEKING, MOST_GROWTH = 2.0, 0.5, 1.1

_WINDOW = """
from stellwerk.cli import main
from stellwerk.desk import display
from tests.benchmarks.bench_journal import operate
import sys
application = display.application
display.application = lambda: operate(application())
main(["replay", "--desk", sys.argv[1]])
"""


def make(path):
    """Gives the CPU seconds of each view for a frame, and the railway's seconds."""
    from tests.support.circuits import Day, ring_of_stations

    day, costs, counts = Day(ring_of_stations(COPIES), journal=path, disturbance="reference"), [], []
    camera = day._storage.camera
    finish = camera.finish

    def timed():
        start = time.thread_time()
        finish()
        costs.append(time.thread_time() - start)

    camera.finish = timed
    day.subscribe(lambda records: counts.append(len(records)))
    while (records := sum(counts)) < RECORDS:
        counts[:] = [records]
        day.run_until(day.now() + 60)
    day.close()
    return sorted(costs), day.now()


def operate(app):
    """Prints a line once the window has its panel and takes a click, and then the time of each seek."""
    from PySide6.QtCore import QPoint, Qt, QTimer
    from PySide6.QtTest import QTest

    sys.excepthook = lambda *error: (sys.__excepthook__(*error), os._exit(1))  # Qt would carry on

    def seek(window, share):
        page, start = window.page, time.perf_counter()
        slider = page.transport.timeline
        at = QPoint(round(slider.place_of(share * page.playhead.end)), slider.height() - 10)
        QTest.mouseClick(slider, Qt.MouseButton.LeftButton, pos=at)
        while not settled(page):
            app.processEvents()
            time.sleep(0.001)
        window.repaint()
        assert abs(page.playhead.time / page.playhead.end - share) < 0.01
        return time.perf_counter() - start

    def settled(page):
        shown = page.moment and page.moment.view.time == page.playhead.time
        return shown and page.plot.plot and not (page.busy or page.plot._soon.isActive())

    def look():
        for window in app.topLevelWidgets():
            if window.isVisible() and window.windowHandle().isExposed() and settled(window.page):
                timer.stop()
                window.repaint()
                print(flush=True)
                random = Random(1)
                shares = [0.99, *(random.uniform(0.02, 0.99) for _ in range(SEEKS - 1))]
                print(*(seek(window, share) for share in shares), flush=True)
                window.close()

    timer = QTimer(app, interval=5, timeout=look)
    timer.start()
    return app


def open_and_seek(path, environment):
    start = time.perf_counter()
    command = [sys.executable, "-c", _WINDOW, str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, text=True) as process:
        process.stdout.readline()
        opening = time.perf_counter() - start
        seeks = [float(word) for word in process.stdout.read().split()]
    if process.returncode or len(seeks) != SEEKS:
        sys.exit("The window failed.")
    return opening, seeks


def export_megabytes(path, target):
    command = [sys.executable, "-m", "stellwerk", "export", str(path), "-o", str(target)]
    launcher = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True)"
    launcher += "; print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"  # a child inherits the peak
    output = subprocess.check_output([sys.executable, "-c", launcher, *command], text=True)
    target.unlink()
    return int(output.split()[-1]) * (1 if sys.platform == "darwin" else 1024) / 1e6


def tenth_of(path, target):
    from stellwerk.journal import store

    with closing(sqlite3.connect(target, isolation_level=None)) as database:
        store.create(database)
        database.execute("ATTACH ? AS whole", (str(path),))
        database.execute("INSERT INTO runs SELECT * FROM whole.runs")
        database.execute("INSERT INTO records SELECT * FROM whole.records LIMIT ?", (RECORDS // 10,))
    return target


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = Path(sys.argv[1]) if sys.argv[1:] else folder / "journal.sqlite"
        if not path.exists():
            costs, seconds = make(path)
            print(
                f"Frames       {median(costs) * 1e3:.1f} ms of the loop each, 99th percentile"
                f" {costs[len(costs) * 99 // 100] * 1e3:.1f} ms; {sum(costs) / seconds:.2%} of real time"
            )
        print(f"Journal      {RECORDS:,} records, {path.stat().st_size / 1e6:.0f} MB")
        environment = os.environ | {"XDG_STATE_HOME": name, "PYTHONPYCACHEPREFIX": name}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program is compiled
        if not environment.get("DISPLAY"):
            environment.setdefault("QT_QPA_PLATFORM", "offscreen")
        rounds = [open_and_seek(path, environment) for _ in range(ROUNDS + 1)][1:]  # the first fills caches
        opening, seeks = median(at for at, _ in rounds), [each for _, times in rounds for each in times]
        print(
            f"Opening      {opening:.2f} s from launch to panel, plot and log (target: under {MOST_OPENING})"
        )
        print(
            f"Seeking      first {max(times[0] for _, times in rounds):.2f} s, median {median(seeks):.2f} s,"
            f" longest {max(seeks):.2f} s (target: under {MOST_SEEKING})"
        )
        tenth, growths = tenth_of(path, folder / "tenth.sqlite"), []
        for ending in (".csv", ".jsonl", ".xlsx"):
            small, large = (export_megabytes(each, folder / f"export{ending}") for each in (tenth, path))
            growths.append(large / small)
            print(
                f"Export {ending:6} {large:.0f} MB, {growths[-1]:.2f} times that of a tenth of the records"
                f" (target: at most {MOST_GROWTH})"
            )
    sys.exit(opening >= MOST_OPENING or max(seeks) >= MOST_SEEKING or max(growths) > MOST_GROWTH)


if __name__ == "__main__":
    main()
