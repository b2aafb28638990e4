"""The desk under Xvfb on 2,016 elements with 32 trains in automatic traffic, its twin in the same process.

A frame is one view of the railway, drawn. The pointer moves to a place, and at a random moment after that
another thread posts the click. It counts as answered when the panel has next been painted after taking it:
with the train marked, or with the order given to the box and the selection gone. The frame that shows what
has become of the order is timed apart. The arguments select the parts.
"""

import asyncio
import random
import re
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import mean, median, quantiles
from threading import Timer

from tests.support.screens import launch, run_desk, with_a_screen
from tests.support.sprawl import sprawl

SECONDS, CLICKS, HOURS = 20, 100, 8
LEAST_FRAMES, LEAST_MOVING, MOST_CLICK, MOST_IDLE, MOST_MEGABYTES, MOST_GROWTH = 30, 30, 50, 3, 400, 5
WARM_UP = 900  # simulated seconds, by which every train has made a call and the log is full
_DESK = "from tests.benchmarks.bench_large_desk import open_desk; open_desk()"


def moving(window):
    return [name for name, train in window.link.view.trains.items() if train.speed]


async def until(condition):
    while not condition():
        await asyncio.sleep(0.05)


async def set_going(window):
    from stellwerk.model.requests import SwitchAutomatic

    window.link.ask(SwitchAutomatic(True))
    await until(lambda: len(moving(window)) >= LEAST_MOVING)


async def idle(window):
    await asyncio.sleep(3)
    began = time.process_time()
    await asyncio.sleep(SECONDS)
    share = 100 * (time.process_time() - began) / SECONDS
    print(f"Nothing moves: {share:.1f} % of a core (target: under {MOST_IDLE})")
    return share < MOST_IDLE


async def frames(window):
    await set_going(window)
    view, good, counts = window.panel.view, True, []
    window.link.changed.connect(lambda _: counts.append(len(moving(window))))
    for zoom in (view.zoom, 10, 30):
        view.zoom_by(zoom / view.zoom)
        window.panel.show_element(window.link.view.trains[moving(window)[12]].block)
        await asyncio.sleep(1)
        counts.clear()
        began, used = time.perf_counter(), time.process_time()
        await asyncio.sleep(SECONDS)
        taken = time.perf_counter() - began
        rate, share = len(counts) / taken, 100 * (time.process_time() - used) / taken
        print(
            f"At {zoom:2.0f} pixels a unit: {rate:.1f} frames a second (target: {LEAST_FRAMES}), "
            f"with {mean(counts):.1f} trains moving, on {share:.0f} % of a core"
        )
        good &= rate >= LEAST_FRAMES and mean(counts) >= LEAST_MOVING
    view.fit()
    return good


async def time_a_click(window, place, delay):
    from PySide6.QtCore import QEvent, QObject, QPointF, Qt
    from PySide6.QtGui import QMouseEvent
    from PySide6.QtWidgets import QApplication

    view, left, stamps = window.panel.view, Qt.MouseButton.LeftButton, []
    at = QPointF(view.mapFromScene(QPointF(*place)))
    plain = Qt.KeyboardModifier.NoModifier
    kinds = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease)
    events = [QMouseEvent(kind, at, at, left, left, plain) for kind in kinds]

    pointing = QMouseEvent(
        QEvent.Type.MouseMove, at, at, Qt.MouseButton.NoButton, Qt.MouseButton.NoButton, plain
    )

    def post():
        for event in events:
            QApplication.postEvent(view.viewport(), event)

    class Watcher(QObject):
        taken = painted = False

        def eventFilter(self, widget, event):
            self.taken |= event.type() is kinds[1]
            self.painted |= self.taken and event.type() is QEvent.Type.Paint and widget is view.viewport()
            if event.type() is not QEvent.Type.UpdateRequest:
                return False
            widget.event(event)  # paints the window, and puts it on the screen
            stamps.extend([time.perf_counter()] * self.painted)
            self.painted = False
            return True

    watcher = Watcher()
    for widget in (window, view.viewport()):
        widget.installEventFilter(watcher)
    QApplication.postEvent(view.viewport(), pointing)
    due = time.perf_counter() + delay
    Timer(delay, post).start()
    await until(lambda: len(stamps) > 1)
    watcher.deleteLater()
    return [1000 * (stamp - due) for stamp in stamps[:2]]


async def clicks(window):
    """A train, and then a station track a few stations ahead of it, with the whole plan in sight."""
    from stellwerk.model.requests import Cancel

    await set_going(window)
    chance, panel, firsts, seconds = random.Random(0), window.panel, [], []
    while len(seconds) < CLICKS // 2:
        label = chance.choice([label for label in panel.view.labels() if label.text.startswith("RB")])
        firsts.append(await time_a_click(window, label.box.centre, chance.uniform(0.1, 0.2)))
        train = panel.tool.train
        station = int(window.link.view.trains[train].block[1:].partition("/")[0].rstrip("ab"))
        goal = panel.scene.plan.centre(f"S{(station + chance.randint(2, 5)) % 336}/2")
        seconds.append(await time_a_click(window, goal, chance.uniform(0.6, 1.0)))
        panel.drop_selection()
        for order in window.link.view.trains[train].orders[1:]:
            window.link.ask(Cancel(train, order.number))
        await asyncio.sleep(0.5)
    answers = [[at for at, _ in times] for times in (firsts, seconds)]
    names = ("First click", "Second click", "The frame with its order")
    for name, times in zip(names, (*answers, [at for _, at in seconds]), strict=True):
        print(f"{name}: {median(times):.0f} ms median, {max(times):.0f} ms at most")
    late = quantiles(answers[0] + answers[1], n=100, method="inclusive")[98]
    print(f"Clicks: {late:.0f} ms at the 99th percentile (target: {MOST_CLICK})")
    return late <= MOST_CLICK


def megabytes():
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def own_megabytes():
    """Without the libraries' pages, which Linux takes back in time, so that the peak can hide a growth."""
    if sys.platform != "linux":
        return megabytes()
    status = Path("/proc/self/status").read_text()
    return sum(map(int, re.findall(r"(?:RssAnon|VmSwap):\s*(\d+)", status))) * 1024 / 1e6


async def memory(window):
    """The twin runs as fast as it can. The growth counts from the end of the warm-up."""
    link, peaks, own = window.link, [], []
    await set_going(window)
    link.railway.pace.set_speed(1000)
    for hour in range(HOURS + 1):
        await until(lambda hour=hour: link.view.time >= WARM_UP + 3600 * hour or link.view.alarms)
        assert not link.view.alarms, link.view.alarms[0].note.message
        peaks.append(megabytes())
        own.append(own_megabytes())
        print(f"After {hour} h: {peaks[-1]:.0f} MB, {own[-1]:.1f} of its own", file=sys.stderr, flush=True)
    growth = 100 * max(peaks[-1] - peaks[0], max(own) - own[0]) / peaks[0]
    print(f"Peak memory hour by hour: {' '.join(f'{peak:.0f}' for peak in peaks)} MB", end=" ")
    print(f"(target: under {MOST_MEGABYTES}), {growth:.1f} % more (target: under {MOST_GROWTH})")
    return peaks[-1] < MOST_MEGABYTES and growth < MOST_GROWTH


PARTS = {part.__name__: part for part in (idle, frames, clicks, memory)}


def open_desk():
    sys.exit(not run_desk([sys.argv[1]], PARTS[sys.argv[2]]))


def main():
    missed = 0
    for part in sys.argv[1:] or PARTS:
        with ExitStack() as held:
            folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
            (file := folder / "sprawl.yaml").write_text(sprawl(), encoding="utf-8")
            desk = launch(held, sys.executable, "-c", _DESK, file, part, env=with_a_screen(held, folder))
            print(desk.stdout.read(), end="", flush=True)
            missed += desk.wait() != 0
    sys.exit(missed > 0)


if __name__ == "__main__":
    main()
