"""How soon the desk is usable beside a bare PySide6 and pyqtgraph window, and its memory on ``demo``.

Usable means that the window is painted and the twin has answered, so that two clicks are taken. The plot
loads behind that, during the layout's hold time, and is timed apart. Without a display, Qt draws off screen.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from statistics import median

ROUNDS = 31
DRIVING_FOR = 45  # s
MOST_RATIO, MOST_MEGABYTES = 1.5, 300
MOVES = (("Railbus", "Birkwalde 3"), ("Express", "Birkwalde 2"), ("Goods", "Korntann 3"))

# Each program prints a line at each of its stages. Qt is imported only where the program itself would.
_WATCH = """
import os

def watch(app, *stages, then=lambda window: os._exit(0)):
    from PySide6.QtCore import QTimer

    def look():
        for window in app.topLevelWidgets():
            if window.isVisible() and window.windowHandle().isExposed() and to_come[0](window):
                window.repaint()
                print(to_come.pop(0), flush=True)
                if not to_come:
                    timer.stop()
                    return then(window)

    to_come, timer = list(stages), QTimer(app, interval=5, timeout=look)
    timer.start()
    return app
"""
_BARE = """
import pyqtgraph
app = watch(pyqtgraph.mkQApp(), lambda window: True)
window = pyqtgraph.PlotWidget()
window.plot([0, 1, 2], [0, 1, 4])
window.resize(app.primaryScreen().availableSize())
window.show()
app.exec()
"""
_DESK = """
from stellwerk.cli import main
from stellwerk.desk import display
stages = (lambda window: window.link.view.mode != "offline", lambda window: window.plot.content.plot)
application = display.application
display.application = lambda: watch(application(), *stages{})
main(["desk", "demo"])
"""
_DRIVING = "from tests.benchmarks.bench_desk import drive" + _DESK.format(", then=drive")


def drive(window):
    """Runs three trains and opens every dock, then prints the process's peak memory in MB."""
    from PySide6.QtCore import QTimer

    from stellwerk.desk.docks.dock import Dock
    from stellwerk.model.requests import Move

    def finish():
        unit = 1 if sys.platform == "darwin" else 1024
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6, flush=True)
        window.close()

    for train, to in MOVES:
        window.link.ask(Move(train, to))
    for dock in (*window.findChildren(Dock), window.plot):
        dock.reveal()
    QTimer.singleShot(DRIVING_FOR * 1000, finish)


def _run(program, environment):
    """Each line that it printed, with the seconds since its launch."""
    command = [sys.executable, "-c", _WATCH + program]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, text=True) as process:
        lines = [(time.perf_counter() - start, line) for line in process.stdout]
    if process.returncode:
        sys.exit("A window failed.")
    return lines


def start_times(environment):
    """The medians for the bare window, the usable desk and its plot. The first round fills the caches."""
    programs = (_BARE, _DESK.format(""))
    rounds = [[at for program in programs for at, _ in _run(program, environment)] for _ in range(ROUNDS + 1)]
    return [median(times) for times in zip(*rounds[1:], strict=True)]


def main():
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | dict.fromkeys(
            ("XDG_STATE_HOME", "XDG_CONFIG_HOME", "PYTHONPYCACHEPREFIX"), folder
        )
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program is compiled
        if not environment.get("DISPLAY"):
            environment.setdefault("QT_QPA_PLATFORM", "offscreen")
        bare, desk, plot = start_times(environment)
        megabytes = float(_run(_DRIVING, environment)[-1][1])
    print(f"Bare window  {bare:.2f} s, median of {ROUNDS}")
    print(f"Desk usable  {desk:.2f} s, {desk / bare:.2f} times that (target: at most {MOST_RATIO})")
    print(f"Plot loaded  {plot:.2f} s, {plot / bare:.2f} times that")
    print(
        f"Peak memory  {megabytes:.0f} MB after {DRIVING_FOR} s of traffic (target: under {MOST_MEGABYTES})"
    )
    sys.exit(desk / bare > MOST_RATIO or megabytes >= MOST_MEGABYTES)


if __name__ == "__main__":
    main()
