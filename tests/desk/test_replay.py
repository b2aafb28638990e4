"""The replay window, by mouse and keys."""

import shutil
import sys

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from stellwerk.box.view import Mode
from stellwerk.desk.plot.canvas import CurvePlot
from stellwerk.desk.replay.window import ReplayWindow
from stellwerk.journal.reel import shelf_of
from stellwerk.language import set_language
from tests.support.replays import FORMAT_1, change, lesson, without_extras

Key, LEFT, CTRL = Qt.Key, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier


class Onlooker:
    def __init__(self, qtbot, window):
        self._qtbot, self.window = qtbot, window
        window.resize(1366, 768)
        window.show()
        qtbot.waitActive(window).__enter__()
        self.settle()

    @property
    def page(self):
        return self.window.page

    @property
    def view(self):
        return self.page.moment.view

    @property
    def log(self):
        return [line.message for line in self.page.log.model.shown][: self.page.log.model.past]

    def until(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=40_000)

    def settle(self):
        self._qtbot.wait(5)
        self.until(
            lambda: not self.page.busy and (not self.page.moment or self.view.time == self.page.playhead.time)
        )

    def press(self, *key):
        self._qtbot.keyClick(QApplication.focusWidget(), *key)

    def drag(self, *times):
        slider = self.page.transport.timeline
        first, *rest = (QPoint(round(slider.place_of(time)), 21) for time in times)
        self._qtbot.mousePress(slider, LEFT, pos=first)
        for place in rest:
            self._qtbot.mouseMove(slider, place)
        self._qtbot.mouseRelease(slider, LEFT, pos=[first, *rest][-1])
        self.settle()


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    lesson(path := tmp_path_factory.mktemp("lesson") / "journal.db", every=10)
    return path


@pytest.fixture
def path(original, tmp_path):
    return shutil.copy(original, tmp_path / "journal.db")


@pytest.fixture
def watch(loop, qtbot, request):
    def open_one(path):
        opened = shelf_of(path)
        window = ReplayWindow(opened.__enter__())
        request.addfinalizer(
            lambda: (window.close(), window.deleteLater(), opened.__exit__(None, None, None))
        )
        return Onlooker(qtbot, window)

    return open_one


def test_dragging_shows_panel_trains_plot_and_log_as_they_were(watch, path):
    onlooker = watch(path)
    page = onlooker.page
    assert "Stellwerk replay" in onlooker.window.windowTitle()
    onlooker.drag(10, 125)
    assert "Goods has arrived in Track 2." in onlooker.log
    onlooker.drag(125, 80, 35)
    assert page.playhead.time == pytest.approx(35, abs=0.2)
    assert page.panel.shown.trains["Goods"].block == page.trains.topLevelItem(0).text(1) == "West"
    assert "Goods leaves Track 1 for Track 2." in onlooker.log
    assert "Goods has arrived in Track 2." not in onlooker.log
    onlooker.until(lambda: page.plot.plot and page.plot.plot.run and not page.plot.plot.run.finished)
    assert page.plot.caption.text().startswith("Goods to Track 2")


def test_a_line_of_the_log_a_mark_and_a_key_each_go_to_the_alarm(watch, path, qtbot):
    onlooker = watch(path)
    log, slider = onlooker.page.log, onlooker.page.transport.timeline
    log.filters.level.setCurrentText("Alarms")
    onlooker.settle()
    line = log.table.visualRect(log.model.index(0, 2)).center()
    mark = QPoint(round(slider.place_of(slider.alarms[0][0])) - 3, 6)
    for act in (
        lambda: qtbot.mouseClick(log.table.viewport(), LEFT, pos=line),
        lambda: qtbot.mouseClick(slider, LEFT, pos=mark),
        lambda: onlooker.press(Key.Key_Right, CTRL),
    ):
        onlooker.press(Key.Key_Home, CTRL)
        onlooker.settle()
        assert not onlooker.page.moment.alarms
        act()
        onlooker.settle()
        assert onlooker.view.mode is Mode.STOPPED
        assert onlooker.page.moment.alarms[0].message == onlooker.log[0]


def test_it_plays_at_any_speed_and_stops_at_the_end(watch, path, qtbot):
    onlooker = watch(path)
    head, field = onlooker.page.playhead, onlooker.page.transport.speed.lineEdit()
    for typed, speed in (("0,02", 0.02), ("fast", 0.02), ("0", 0.02), ("x 750.5", 750.5)):
        field.setFocus()
        field.selectAll()
        qtbot.keyClicks(field, typed)
        onlooker.press(Key.Key_Return)
        assert head.speed == speed
    onlooker.press(Key.Key_Minus)
    onlooker.press(Key.Key_Space)
    assert (head.playing, field.text()) == (True, "× 300")
    onlooker.until(lambda: not head.playing)
    assert onlooker.view.time == head.end
    onlooker.press(Key.Key_Left)
    assert head.time == head.end - 5


def test_a_journal_from_before_the_replay_shows_either_run(watch):
    onlooker = watch(FORMAT_1)
    assert (onlooker.window.runs.currentData(), round(onlooker.page.playhead.end)) == (2, 5)
    onlooker.window.runs.setCurrentIndex(0)
    onlooker.page.playhead.seek(125)
    onlooker.page.playhead.moved.emit()
    assert onlooker.page.veil.isVisibleTo(onlooker.page) and onlooker.window.progress.isVisible()
    onlooker.settle()
    assert onlooker.view.trains["Goods"].block == "Track 2"
    assert not (onlooker.page.veil.isVisible() or onlooker.window.progress.isVisible())
    assert onlooker.page.transport.timeline.alarms


def test_a_sketch_says_that_it_is_one_and_still_has_the_plot(watch, path):
    change(
        without_extras(path), "UPDATE records SET data = json_set(data, '$.new', 1) WHERE kind = 'command'"
    )
    onlooker = watch(path)
    onlooker.drag(35)
    assert "sketched from the log" in onlooker.window.footer.text()
    assert onlooker.view.trains["Goods"].block == "West"
    plot = onlooker.page.plot
    onlooker.until(lambda: plot.plot and plot.plot.run)
    assert not plot.plot.run.finished and plot.plot.run.distance > 100


def test_a_damaged_frame_is_veiled_and_the_log_goes_on(watch, path):
    change(path, "UPDATE frames SET data = '{' WHERE time > 50")
    onlooker = watch(path)
    onlooker.drag(125)
    assert onlooker.page.veil.isVisible() and "damaged" in onlooker.page.veil.words[1]
    assert not (onlooker.page.trains.topLevelItemCount() or onlooker.window.mode.isVisible())
    assert "Goods has arrived in Track 2." in onlooker.log
    onlooker.drag(10)
    assert not onlooker.page.veil.isVisible()


def test_the_live_desk_starts_a_process_for_its_own_journal_and_refuses_another_file(
    desk, tmp_path, monkeypatch
):
    program, heard = tmp_path / "python", tmp_path / "arguments"
    program.write_text(f'#!/bin/sh\necho "$@" > "{heard}"\n')
    program.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(program))
    link, journal = desk.window.link, desk.railway.journal_path
    folder = link.folder
    for name, said in ((str(program), "is not a Stellwerk journal"), (None, "opens in a window of its own")):
        desk.from_menu("File", "Replay a journal…")
        dialog = desk.dialog()
        desk.until(lambda dialog=dialog: dialog.folder.text() == str(journal.parent))
        dialog.name.setText(name or dialog.name.text())
        desk._qtbot.keyClick(dialog.name, Key.Key_Return)
        desk.until(lambda said=said: said in desk.hint)
    desk.until(lambda: heard.exists() and heard.read_text())
    assert heard.read_text() == f"-P -m stellwerk replay --desk --from-a-desk -- {journal}\n"
    assert link.folder == folder


def test_the_emergency_stop_of_a_replay_reaches_the_desk_that_opened_it(desk, tmp_path, monkeypatch):
    program, python = tmp_path / "python", sys.executable
    pulling = "from stellwerk.desk.replay.lifeline import pull; pull()"
    program.write_text(f'#!/bin/sh\nexec "{python}" -c "{pulling}"\n')
    program.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(program))
    desk.from_menu("File", "Replay a journal…")
    dialog = desk.dialog()
    desk.until(lambda: dialog.folder.text() == str(desk.railway.journal_path.parent))
    assert desk.view.mode is Mode.RUNNING
    desk._qtbot.keyClick(dialog.name, Key.Key_Return)
    desk.until(lambda: desk.view.mode is Mode.STOPPED)


def test_a_replay_says_whether_its_emergency_stop_found_the_desk(qtbot):
    found = [False, True]
    with shelf_of(FORMAT_1) as shelf:
        qtbot.addWidget(window := ReplayWindow(shelf, stop=found.pop))
        Onlooker(qtbot, window)
        qtbot.mouseClick(window.stop, LEFT)
        assert "has gone to the live desk" in window.footer.text()
        qtbot.keyClick(window, Key.Key_F12)
        assert "nothing was stopped" in window.footer.text()
        window.close()


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("size", [(960, 500), (1200, 700)])
def test_a_small_window_cuts_nothing_in_its_header_and_leaves_room_for_the_curve(qtbot, language, size):
    set_language(language)
    try:
        with shelf_of(FORMAT_1) as shelf:
            qtbot.addWidget(window := ReplayWindow(shelf, stop=lambda: True))
            onlooker = Onlooker(qtbot, window)
            window.resize(*size)
            onlooker.press(Key.Key_End, CTRL)
            onlooker.settle()
            for part in (window.runs, window.when, window.lab_clock, window.mode, window.stop):
                onlooker.until(lambda part=part: part.isVisible() and part.width() >= part.sizeHint().width())
            onlooker.until(lambda: window.findChild(CurvePlot))
            chart = window.findChild(CurvePlot)
            onlooker.until(lambda: chart.figure and chart.box.height() >= 45)
            window.close()
    finally:
        set_language("en")
