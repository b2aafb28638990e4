"""The editor, worked with the mouse on a desk that switches layouts as the product does."""

import asyncio
import os
import socket
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from stellwerk.desk.app import serve
from stellwerk.desk.editor.sheet import Lens, Sheet
from stellwerk.desk.opening import own_twin, to_edit
from stellwerk.desk.window import DeskWindow
from stellwerk.editing import rescue
from stellwerk.editing.plan import Thing
from stellwerk.files.layout import load_layout
from stellwerk.model.errors import UserError
from stellwerk.model.requests import Move
from stellwerk.model.track import Port
from stellwerk.runtime.folders import drafts_folder
from tests.desk.signaller import LEFT, PLAIN_CLICK, Signaller, junction

CTRL = Qt.KeyboardModifier.ControlModifier


class Builder(Signaller):
    """Follows the desk from one window to the next."""

    def __init__(self, qtbot, opening):
        self._qtbot, self.records, self.window = qtbot, [], None
        self._started = asyncio.Event()
        self._served = asyncio.ensure_future(serve(opening, self._started.set))
        self.expects_desk_errors = False
        self.follow()

    def follow(self):
        def shown():
            windows = QApplication.topLevelWidgets()
            return [
                w for w in windows if isinstance(w, DeskWindow) and w.isVisible() and w is not self.window
            ]

        self.until(lambda: self._served.done() or shown())
        assert not self._served.done(), self._served.exception()
        (self.window,) = shown()
        self.panel, self.railway = self.window.panel, self.window.link.railway
        self.twin = self.railway.instructor.twin
        self.window.link.recorded.connect(self.records.extend)
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 768)
        self.await_service()

    def leave(self):
        self.close_window()
        assert not self.said("desk.error")

    @property
    def editor(self):
        self.until(lambda: self.window.stage.editing)
        return self.window.stage.editing

    def pixel(self, point):
        QApplication.processEvents()
        return self.editor.canvas.lens.pixel(point).toPoint()

    def click_at(self, point):
        self.click(self.editor.canvas, self.pixel(point))

    def draw(self, *points):
        window = self._aim(self.editor.canvas, None)[0]
        first, *others = (self._aim(self.editor.canvas, self.pixel(point))[1] for point in points)
        QTest.mousePress(window, LEFT, PLAIN_CLICK, first)
        for pixel in others:
            QTest.mouseMove(window, pixel)
        QTest.mouseRelease(window, LEFT, PLAIN_CLICK, others[-1])

    def field(self, name):
        QApplication.processEvents()
        widgets = self.editor.side.form.findChildren(QWidget)
        return next(widget for widget in widgets if widget.accessibleName() == name and widget.isVisible())

    def fill(self, name, text):
        self.type(self.field(name), text)
        self.key(Qt.Key.Key_Return)

    def saved(self):
        self.until(lambda: self.editor.bench.draft.on_disk)
        return load_layout(self.editor.bench.draft.path)


@pytest.fixture
def edit(loop, qtbot, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("stellwerk.runtime.folders.user_state_path", lambda name: tmp_path / "state")
    opened = []

    def open_one(text=None, opener=own_twin, **changes):
        if text:
            (tmp_path / "plan.yaml").write_text(text, encoding="utf-8")
        opened.append(Builder(qtbot, replace(to_edit("plan.yaml", opener), **changes)))
        return opened[-1]

    yield open_one
    for builder in opened:
        if not builder._served.done():
            builder.leave()


def test_a_passing_loop_is_drawn_saved_and_run_through(edit):
    desk = edit()
    desk.draw((0, 0), (50, 0))
    desk.draw((12, 0), (25, 3), (38, 0))
    desk.fill("Name", "Loop")
    desk.fill("Length", "120cm")
    desk.press("Signal")
    desk.click_at((33, 3))
    desk.press("Train")
    desk.click_at((8, 0))
    desk.press("Save")
    layout = desk.saved()
    assert layout.track.blocks["Loop"].length == pytest.approx(104.4) and not layout.warnings
    assert layout.track.links[Port("Loop", "a")] == Port("W1", "diverging")
    assert layout.signals["S1"].at == Port("Loop", "b")
    desk.press("Try it on the twin")
    desk.follow()
    desk.railway.pace.set_speed(50)
    for block in ("Loop", "B3"):
        desk.send("Train 1", block)
        desk.await_arrival("Train 1", block)
    desk.press("Back to the editor")
    desk.press("Undo")
    assert not desk.editor.bench.plan.trains


def test_selecting_moving_copying_and_the_side_panel(edit):
    desk = edit()
    desk.draw((0, 0), (10, 0))
    desk.draw((10, 0), (20, 0))
    bench = desk.editor.bench
    desk.key(Qt.Key.Key_V)
    desk.draw((-2, -2), (22, 2))
    desk.fill("Speed limit", "60")
    desk.press("Copy")
    desk.key(Qt.Key.Key_V, CTRL)
    desk.click_at((10, 6))
    desk.draw((5, 6), (26, 0))
    desk.until(lambda: bench.settled and "nearly touch" in bench.verdict.problems[0].text)
    desk.key(Qt.Key.Key_Left)
    desk.click_at((5, 0))
    desk.choose(desk.field("Detector"), "R-BUS")
    desk.key(Qt.Key.Key_Escape)
    desk.press("Link")
    desk.draw((0, 0), (40, 0))
    desk.key(Qt.Key.Key_S, CTRL)
    layout = desk.saved()
    assert len(layout.track.links) == 8 and layout.sensors["D1"].input.address == (1, 1)
    assert [round(block.speed * 3.6) for block in layout.track.blocks.values()] == [60] * 4


def test_it_is_locked_while_a_train_moves_and_the_window_can_be_rebuilt_meanwhile(edit):
    desk = edit(junction(), editing=False)
    railway = desk.railway
    railway.pace.set_speed(10)  # on the virtual clock, a busy machine raises no alarm
    desk.until(lambda: railway.fast)
    desk.window.link.ask(Move("Goods", "Line"))
    desk.until(lambda: desk.view.trains["Goods"].speed)
    railway.pace.set_speed(0.01)
    desk.from_menu("File", "Edit the layout")
    assert desk.editor.bench.locked
    desk.window.rebuild()
    desk.follow()
    assert desk.railway is railway and desk.view.trains["Goods"].speed
    bench = desk.editor.bench
    desk.click_at(bench.plan.shapes["Line"].centre)
    desk.key(Qt.Key.Key_Delete)
    assert bench.selection == (Thing("blocks", "Line"),) and "locked" in desk.editor.banner.line.text()
    desk.press("Stop all trains")
    railway.pace.set_speed(10)
    desk.until(lambda: not bench.locked)
    desk.key(Qt.Key.Key_Delete)
    assert "Line" not in bench.plan.sections


def test_a_trial_reaches_no_device_and_stores_nothing(edit, tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as station:
        station.bind(("127.0.0.1", 0))
        station.setblocking(False)
        text = junction() + f"hardware:\n  z21: {{host: 127.0.0.1, port: {station.getsockname()[1]}}}\n"

        def unreachable(layout, file):
            raise UserError("The z21 does not answer.")

        desk = edit(text, unreachable, trial=True)
        desk.press("Try it on the twin")
        desk.follow()
        desk.send("Goods", "Line")
        desk.until(lambda: desk.view.trains["Goods"].speed)
        with pytest.raises(BlockingIOError):
            station.recv(100)
    first = desk.railway
    desk.window.layouts.open(tmp_path / "plan.yaml")
    desk.follow()
    assert "does not answer" in desk.window.layouts.notice.text() and desk.railway is not first
    assert not (tmp_path / "state").exists()


def test_work_outlasts_the_desk_and_a_file_changed_meanwhile_is_not_overwritten(edit, tmp_path):
    desk = edit(broken := "format: 1\nblocks:\n  A: {length: long}\n")
    desk.until(lambda: desk.editor.side.problems.count())
    desk.select(desk.editor.side.problems, 'Blocks > A > length must be a number, not "long".')
    desk.fill("Length", "200")
    desk.until(lambda: list((tmp_path / "state").rglob("draft-*.json")))
    desk.leave()
    desk = edit()
    desk.press("Restore it")
    (tmp_path / "plan.yaml").write_text(broken + "# theirs\n")
    desk.press("Save")
    desk.press("Overwrite it, and keep a backup")
    assert desk.saved().track.blocks["A"].length == 200
    assert "theirs" in (tmp_path / "plan.yaml.bak").read_text()
    desk.press("Put into service")
    desk.follow()
    assert list(desk.railway.layout.track.blocks) == ["A"] and desk.railway.journal_path


def test_a_file_that_cannot_be_edited_is_refused_by_name(tmp_path):
    (path := tmp_path / "torn.yaml").write_text("format: 1\nblocks: [A\n")
    for name, cause in (
        (path, "torn.yaml, line 3"),
        (tmp_path / "nowhere" / "new.yaml", "folder that exists"),
    ):
        with pytest.raises(UserError, match=cause):
            to_edit(str(name), own_twin)


def test_all_detectors_and_a_speed_table_need_no_text_editor(edit):
    desk = edit()
    desk.draw((0, 0), (50, 0))
    desk.draw((12, 0), (25, 3), (38, 0))
    desk.choose(desk.field("Detector"), "R-BUS")
    tabs = desk.editor.side.tabs
    desk.click(tabs, tabs.tabRect(2).center())
    desk.press("All detectors")
    desk.click(tabs, tabs.tabRect(1).center())
    desk.press("Loco")
    desk.fill("Speed table", "slow")
    desk.until(lambda: any(problem.key == "speed_table" for problem in desk.editor.bench.verdict.problems))
    desk.fill("Speed table", "10: 12,5, 60 = 36; 126:100")
    assert desk.field("Speed table").text() == "10: 12,5, 60: 36, 126: 100"
    desk.press("Save")
    layout = desk.saved()
    assert sorted(name for sensor in layout.sensors.values() for name in sensor.covers) == sorted(
        [*layout.track.blocks, *layout.track.junctions]
    )
    assert layout.locos["Loco 1"].speeds[60] == pytest.approx(10)


def test_two_crash_copies_of_the_same_second_are_offered_in_turn(edit):
    for length in (100, 200):
        copy = drafts_folder(Path("plan.yaml")) / f"draft-{length}.json"
        rescue.keep(copy, f"format: 1\nblocks: {{A: {{length: {length}}}}}\n", "")
        os.utime(copy, (length / 1000 + 1e9,) * 2)
    desk = edit()
    desk.press("Discard it")
    desk.press("Restore it")
    assert "100" in desk.editor.bench.draft.text


def test_a_name_at_the_edge_of_the_plan_goes_to_the_side_that_is_in_sight(qtbot):
    picture = QPixmap(200, 100)
    picture.fill(Qt.GlobalColor.black)
    with QPainter(picture) as painter:
        Sheet(painter, Lens(1, 0, 0)).label([(199, 50), (50, 50)], "Track 1", "white")
    image = picture.toImage()
    inked = [x for x in range(200) if image.pixelColor(x, 50).value()]
    assert inked and max(inked) < 100


def test_signals_are_named_beside_a_short_block_and_whatever_their_length(edit, monkeypatch):
    written, write = set(), Sheet._write
    monkeypatch.setattr(Sheet, "_write", lambda *given: (written.add(given[2]), write(*given)))
    desk = edit(
        "format: 1\nblocks: {Track 1: {length: 250}}\npanel: {blocks: {Track 1: [[0, 0], [10, 0]]}}\n"
        "signals: {P1: {at: Track 1.a}, Exit to the east: {at: Track 1.b}}\n"
    )
    desk.editor.canvas.grab()
    assert {"P1", "Exit to the east"} <= written


def test_the_side_panel_says_which_rules_go_with_a_train(edit):
    desk = edit(
        junction() + "rules:\n  - {rule: Shuttle, when: {enters: Line}, do: {move: Goods, to: Line}}\n"
    )
    side = desk.editor.side
    desk.click(side.tabs, side.tabs.tabRect(1).center())
    desk.select(side.listing, "Goods")
    desk.press("Delete", side)
    assert "went too: Shuttle" in desk.editor.banner.line.text()
