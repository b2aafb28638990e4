"""The editor, worked with keys only."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from stellwerk.editing.lines import on_grid
from stellwerk.editing.plan import Thing
from stellwerk.model.track import Port
from tests.desk.test_editor import edit

__all__ = ["edit"]

_HELD = {"Shift": Qt.KeyboardModifier.ShiftModifier, "Ctrl": Qt.KeyboardModifier.ControlModifier}


def strike(desk, keys):
    """Such as "Space Shift+Right*4 Ctrl+S"."""
    for word in keys.split():
        chord, _, times = word.partition("*")
        held, _, key = chord.rpartition("+")
        for _ in range(int(times or 1)):
            desk.key(Qt.Key[f"Key_{key}"], _HELD.get(held, Qt.KeyboardModifier.NoModifier))


def begin(edit):
    desk = edit()
    desk.until(desk.editor.canvas.hasFocus)
    strike(desk, "Right")
    return desk


def test_a_passing_loop_with_a_signal_and_a_train_is_drawn_and_saved(edit):
    desk = begin(edit)
    strike(desk, "Space Shift+Right*10 Space Shift+Left*8 Space")
    assert "let go" in desk.editor.banner.keys.text()
    strike(desk, "PageDown*3 Shift+Right*4 PageUp*3 Space Tab Tab")
    QTest.keyClicks(QApplication.focusWidget(), "Loop")
    strike(desk, "Return Escape S End*3 Left*2 Return N Up*3 Shift+Left*5 Right Space Ctrl+S")
    layout = desk.saved()
    links = layout.track.links
    assert [links[Port("Loop", end)] for end in "ab"] == [Port("W1", "diverging"), Port("W2", "diverging")]
    assert len(layout.track.blocks) == 4 and not layout.warnings
    assert layout.signals["S1"].at == Port("Loop", "b")
    (span,) = layout.trains["Train 1"].spans
    assert links[span.passage.exit] == Port("W1", "toe")


def test_selecting_pasting_moving_and_linking(edit):
    desk = begin(edit)
    bench = desk.editor.bench
    strike(desk, "Return Shift+Right*2 Return V Escape PageUp Space Shift+Left*3 Down*2 Space")
    assert bench.selection == (Thing("blocks", "B1"),)
    strike(desk, "Ctrl+C Ctrl+V Shift+Right*2 Left Down*4 Return")
    assert bench.plan.shapes["B2"].box == (0, 5, 10, 5)
    strike(desk, "Space Right*2 Space Ctrl+Down")
    assert bench.plan.shapes["B2"].box == (2, 6, 12, 6)
    strike(desk, "Shift+Up Shift+Return")
    assert len(bench.selection) == 2
    strike(desk, "L Right*3 Return PageDown*2 Down*4 Return")
    assert bench.plan.links[Port("B1", "b")] == Port("B2", "b")


def test_the_view_follows_and_a_drag_does_not_outlast_its_block(edit):
    desk = begin(edit)
    canvas = desk.editor.canvas
    strike(desk, "Space Shift+PageDown*20 Space")
    assert canvas.spot == (100, 100) and canvas.rect().contains(desk.pixel(canvas.spot))
    strike(desk, "Shift+Home Space Shift+Right Ctrl+Z Return")
    assert not desk.editor.bench.plan.sections
    desk.click_at((100, 100))
    assert not canvas.keyed and not desk.editor.banner.keys.isVisible()


def test_tab_leads_through_the_fields_to_the_problems(edit):
    desk = begin(edit)
    bench, side, canvas = desk.editor.bench, desk.editor.side, desk.editor.canvas
    strike(desk, "Space Shift+Right Space Shift+Right Space Shift+Right Space Ctrl+Left*4 Shift+Down")
    desk.until(lambda: bench.settled and side.problems.isVisible())
    stops = []
    while not side.problems.hasFocus() and len(stops) < 30:
        strike(desk, "Tab")
        stops.append(QApplication.focusWidget())
    assert stops[0] is side.tabs and all(map(side.form.isAncestorOf, stops[1:-1]))
    assert [stop.accessibleName() for stop in stops[1:4]] == ["Name", "Length", "Speed limit"]
    assert side.problems.selectedItems()
    strike(desk, "Return")
    assert canvas.spot == on_grid(bench.verdict.problems[0].spots[0]) != (15, 5)
