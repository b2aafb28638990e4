"""A shift with no mouse."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from stellwerk.box.view import Mode
from stellwerk.files.layout import find_layout
from stellwerk.model.faults import Fault, FaultKind

Key, Held = Qt.Key, Qt.KeyboardModifier
ARROWS = (Key.Key_Left, Key.Key_Right, Key.Key_Up, Key.Key_Down)


def keys(desk, *presses):
    for press in presses:
        QApplication.processEvents()
        desk.key(*press if isinstance(press, tuple) else (press,))
    QApplication.processEvents()


def find(desk, name):
    keys(desk, (Key.Key_F, Held.ControlModifier), *name, Key.Key_Return)


def from_the_menu(desk, text):
    keys(desk, Key.Key_Menu)
    menu = QApplication.activePopupWidget()
    for _ in menu.actions():
        if menu.activeAction() and menu.activeAction().text() == text:
            return keys(desk, Key.Key_Return)
        keys(desk, Key.Key_Down)
    raise AssertionError(f"{text} is not in the menu")


def test_a_move_a_cancel_and_an_emergency_stop(desk):
    view = desk.panel.view
    keys(desk, Key.Key_PageDown)
    assert view.spot[:2] == ("train", "Goods") and "Goods" in desk.hint
    keys(desk, Key.Key_Return)
    find(desk, "sou")
    keys(desk, *"455", Key.Key_Backspace)
    assert "send Goods to South" in desk.hint and desk.window.hint.pace.time.text() == "45"
    keys(desk, Key.Key_Backspace, Key.Key_Backspace, Key.Key_Return)
    desk.until(lambda: desk.view.trains["Goods"].speed)
    keys(desk, Key.Key_F12)
    desk.until(lambda: desk.view.mode is Mode.STOPPED)
    keys(desk, (Key.Key_R, Held.ControlModifier))
    desk.await_arrival("Goods", "South")

    keys(desk, Key.Key_F3)
    canvas = desk.window.stage.graph.graph.canvas
    desk.until(lambda: canvas.chart)
    before = canvas.chart
    keys(desk, Key.Key_PageDown)
    assert canvas.chart.start >= before.end
    keys(desk, Key.Key_F2, (Key.Key_Backtab, Held.ShiftModifier), (Key.Key_Backtab, Held.ShiftModifier))
    plot = desk.window.stage.study.plot
    low, high = plot.span
    keys(desk, Key.Key_Plus, Key.Key_Right)
    assert plot.hasFocus() and plot.span[0] > low + 0.15 * (high - low)

    find(desk, "railcar")
    keys(desk, Key.Key_Return)
    find(desk, "South")
    keys(desk, Key.Key_Return)
    desk.until(lambda: desk.view.trains["Railcar"].orders)
    find(desk, "railcar")
    from_the_menu(desk, "Cancel its orders")
    desk.until(lambda: not desk.view.trains["Railcar"].orders)


def test_an_alarm_is_cleared_by_tab_and_space(desk):
    desk.railway.instructor.inject(Fault(FaultKind.GHOST, element="W1"))
    desk.until(lambda: desk.view.alarms)
    alarms = desk.window.alarms.content

    keys(desk, (Key.Key_7, Held.ControlModifier), Key.Key_Space)
    desk.until(lambda: not desk.railway.instructor.faults and desk.element("W1").occupancy == "free")
    assert alarms.hasFocus()
    keys(desk, Key.Key_Tab, Key.Key_Space)
    desk.until(lambda: desk.in_service() and not desk.view.alarms)
    assert desk.panel.view.hasFocus()


def test_the_search_tells_kinds_apart_and_esc_keeps_the_selection(desk):
    find(desk, "Goods")
    keys(desk, Key.Key_Return, (Key.Key_F, Held.ControlModifier), *"nowhere", Key.Key_Return)
    assert desk.panel.search.none.isVisible()
    keys(desk, Key.Key_Escape)
    assert desk.panel.tool and not desk.panel.search.isVisible()
    find(desk, "Line")
    keys(desk, (Key.Key_Return, Held.ShiftModifier))
    assert desk.panel.tool.via == ["Line"]
    keys(desk, Key.Key_Escape)
    find(desk, "A")
    assert desk.panel.view.spot[:2] == ("signal", "A")
    from_the_menu(desk, "Hold the signal at stop")
    desk.until(lambda: "A" in desk.view.held_signals)


def test_the_arrows_reach_every_element_and_signal_and_keep_it_in_sight(open_desk):
    desk = open_desk(find_layout("five-stations").read_text(encoding="utf-8"))
    view, layout = desk.panel.view, desk.railway.layout
    names = {label.text for label in view.labels()}
    assert names >= layout.track.blocks.keys(), "no train's tag hides a block's name"
    keys(desk, Key.Key_F6, *[Key.Key_Plus] * 4)
    reached = [view.spot]
    for start in reached:  # grows
        for arrow in ARROWS:
            view.spot = start
            desk.key(arrow)
            reached += [view.spot] if view.spot not in reached else []
    assert {spot.name for spot in reached} >= {*layout.track.elements, *layout.signals}
    find(desk, "Station C")
    assert view.spot.name == "C1"
    assert view.spot.name in desk.written()
    keys(desk, *[(Key.Key_Left, Held.ShiftModifier)] * 12)
    assert view.spot.name not in desk.written()
    keys(desk, Key.Key_Home)
    assert {label.text for label in view.labels()} == names
