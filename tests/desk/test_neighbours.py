"""Handing a train over with the mouse, to an old box on a plain socket."""

import asyncio

import pytest
from PySide6.QtWidgets import QApplication

from stellwerk.box.view import Activity
from stellwerk.devices.labnet.client import ask
from tests.support.neighbourhood import free_box
from tests.support.old_lab import Old, short_line


@pytest.fixture
def finish(loop, qtbot):
    def run(work):
        task = asyncio.ensure_future(work)
        qtbot.waitUntil(task.done, timeout=30_000)
        return task.result()

    return run


@pytest.fixture
def old(finish):
    """Plays the box and its unit."""
    old = finish(Old(list="Gleis 1;R&D", reserve="41", name="V 200", ma="0").__aenter__())
    yield old
    finish(old.__aexit__())


@pytest.fixture
def desk(old, open_desk):
    return open_desk(short_line(free_box(), old.port))


def menu(desk, entry):
    """All entries of the open menu, once it has this one."""

    def entries():
        popup = QApplication.activePopupWidget()
        return [action.text().strip() for action in popup.actions() if action.text()] if popup else []

    desk.until(lambda: entry in entries())
    return entries()


def test_a_train_is_sent_to_the_track_that_the_operator_picks(desk, old):
    desk.until(lambda: f"● localhost:{old.port}: 2 free" in desk.written())
    desk.click("Trip")
    desk.hover("Border")
    assert "choose the neighbour's track" in desk.hint
    desk.click("Border")
    assert menu(desk, "Gleis 1") == [f"Send Trip to localhost:{old.port}", "Gleis 1", "R&&D"]
    assert not old.got(b"reserve")
    desk.pick("R&&D")
    desk.until(lambda: "Handed over: Trip" in desk.written())
    assert b";R&D;" in old.got(b"reserve")[0] and not (desk.view.trains or desk.panel.tool)


def test_a_reservation_that_got_no_answer_is_shown_and_released(desk, old):
    old.replies["reserve"] = ""
    desk.send("Trip", "Border")
    menu(desk, "Gleis 1")
    desk.pick("Gleis 1")
    desk.until(lambda: "Gleis 1 may be reserved for Trip" in desk.written())
    assert "Release the reservation" in desk.hint and desk.truly_in("Trip") == ["Süd"]
    desk.click("Border")
    menu(desk, "To send a train there, click it first")
    desk.pick("Release the reservation")
    desk.until(lambda: desk.said("border.release_there"))
    assert "Gleis 1 may be reserved for Trip" not in desk.written()


def test_a_neighbour_that_is_gone_is_shown_as_such(desk, old):
    desk.until(lambda: desk.view.borders["Border"].tracks)
    old.server.close()
    desk.send("Trip", "Border")
    assert len(menu(desk, f"localhost:{old.port} cannot be asked: connection refused")) == 1
    assert f"○ localhost:{old.port}: no answer" in desk.written()
    assert not desk.view.trains["Trip"].orders


def test_an_expected_train_is_called_on_after_a_stop_and_can_be_released(old, open_desk, finish):
    number = free_box()
    desk = open_desk(short_line(number, old.port).partition("trains:")[0])
    desk.twin.visitors.speed = 0.01  # so that it does not come
    there = f"localhost:{old.port}"
    assert finish(ask(f"localhost:{35000 + number}", "reserve", there, "Süd", there, "2", timeout=20)) == "1"
    desk.until(lambda: any(text.endswith("is expected for Süd") for text in desk.written()))
    assert [train.activity for train in desk.view.trains.values()] == [Activity.COMING]
    desk.click(desk.window.header.stop)
    desk.press("Resume")
    desk.until(lambda: "call it on" in desk.hint)
    desk.right_click("Border", "Call the train on")
    desk.until(lambda: old.got(b"ma") == [b"ma;1;end", b"ma;2;end"])
    desk.right_click("Border", "Release the reservation")
    desk.until(lambda: old.got(b"ma")[2:] == [b"ma;1;end"] and not desk.view.trains)
