import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QApplication

from stellwerk.box.view import Mode
from stellwerk.desk.panel.scene import PanelScene
from stellwerk.desk.sheets import KeySheet
from stellwerk.desk.widgets import SMALLEST_WINDOW
from stellwerk.dispatch.dispatcher import Dispatcher
from tests.desk.signaller import RIGHT

OPENERS = {
    "a menu of the bar": lambda desk: desk.from_menu("Instructor"),
    "a submenu": lambda desk: desk.from_menu("Instructor", "Stalled loco"),
    "a context menu": lambda desk: desk.click("W1", button=RIGHT),
    "a drop-down list": lambda desk: desk.click(desk.window.log.content.filters.level),
    "the train form": lambda desk: desk.press("Place…"),
    "the file chooser": lambda desk: desk.press("Export the whole log"),
    "a confirmation": lambda desk: desk.right_click("A", "Show Zs 1…"),
}


def set_running(desk):
    desk.send("Goods", "Line")
    desk.until(lambda: desk.twin.speed("Goods") > 0)


def fail(*_, **__):
    raise ZeroDivisionError("on purpose")


def test_the_emergency_stop_holds_trains_until_resume(desk):
    set_running(desk)
    desk.click(desk.window.header.stop)
    desk.until(lambda: desk.twin.standing)
    assert desk.view.mode is Mode.STOPPED and "Press Resume" in desk.hint
    assert desk.view.trains["Goods"].activity == "halted"

    desk.press("Resume")
    desk.until(lambda: desk.twin.speed("Goods") > 0)
    assert not desk.buttons("Resume") and not desk.view.alarms


def test_forms_fit_the_smallest_window_and_leave_the_stop_in_sight(desk):
    stop, window = desk.window.header.stop, desk.window
    window.setGeometry(window.screen().size().width() - SMALLEST_WINDOW[0], 0, *SMALLEST_WINDOW)
    for open_it in (
        OPENERS["the train form"],
        OPENERS["the file chooser"],
        lambda _: KeySheet(window).show(),
    ):
        open_it(desk)
        dialog = desk.dialog()
        assert not dialog.geometry().intersects(QRect(stop.mapToGlobal(QPoint()), stop.size()))
        assert dialog.height() <= SMALLEST_WINDOW[1]
        dialog.close()
        window.activateWindow()


def test_the_stop_takes_one_click_or_one_key_whatever_is_open(desk):
    stop = desk.window.header.stop
    desk.window.move(desk.window.screen().size().width() - desk.window.width(), 0)  # the screen is small
    ways = {"click": lambda: desk.click(stop), "key": lambda: desk.key(Qt.Key.Key_F12)}
    for opened, opener in OPENERS.items():
        for way, stopper in ways.items():
            before = len(desk.said("request.emergency_stop"))
            opener(desk)
            desk.until(lambda: QApplication.activePopupWidget() or desk.dialogs() or desk.view.pending)
            assert QApplication.activeModalWidget() is None
            assert QApplication.widgetAt(stop.mapToGlobal(stop.rect().center())) is stop
            stopper()
            assert len(desk.said("request.emergency_stop")) > before, (way, opened)
            while thing := QApplication.activePopupWidget() or next(iter(desk.dialogs()), None):
                thing.close()
            desk.window.activateWindow()
            desk.press("Resume")
            desk.await_service()


@pytest.mark.parametrize("size", [(960, 500), (1920, 1080)])
def test_the_stop_is_wholly_in_sight_at_any_size(desk, size):
    desk.window.resize(*size)
    desk.key(Qt.Key.Key_F12)
    desk.turn_to(desk.window.shunting)
    stop = desk.window.header.stop
    assert desk.window.size().toTuple() == size
    assert stop.visibleRegion().boundingRect() == stop.rect() and stop.width() >= stop.sizeHint().width()


def test_closing_the_window_stops_the_trains_before_it_goes(desk):
    set_running(desk)
    desk.window.close()
    assert desk.window.isVisible()
    desk.close_window()
    assert desk.twin.standing and not desk.window.isVisible()


def test_an_error_in_the_core_stops_the_trains_and_leaves_the_desk_usable(desk, monkeypatch):
    set_running(desk)
    with monkeypatch.context() as patch:
        patch.setattr(Dispatcher, "order", fail)
        desk.send("Railcar", "Yard")
    desk.until(lambda: desk.twin.standing)
    assert "ZeroDivisionError: on purpose" in desk.hint
    desk.press("Resume", desk.window.alarms)
    desk.until(lambda: desk.twin.speed("Goods") > 0)
    assert not desk.view.alarms


def test_an_error_in_the_desk_stops_the_trains_too(desk, monkeypatch, capsys):
    desk.expects_desk_errors = True
    set_running(desk)
    with monkeypatch.context() as patch:
        patch.setattr(PanelScene, "show_view", fail)
        desk.until(lambda: desk.twin.standing)
    assert len(desk.said("desk.error")) == 1 and "on purpose" in capsys.readouterr().err
    desk.press("Resume")
    desk.until(lambda: desk.twin.speed("Goods") > 0)
