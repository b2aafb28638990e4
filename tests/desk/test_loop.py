import socket

import pytest
from PySide6.QtWidgets import QApplication

from stellwerk.desk.loop import give_way, giving_way
from tests.desk.signaller import junction


@pytest.mark.skipif(not hasattr(socket, "AF_UNIX"), reason="Windows has another kind of loop")
def test_all_that_has_come_is_read_in_one_turn_until_the_reader_is_removed(loop):
    def read():
        heard.append(near.recv(1)[0])
        if heard[-1] == 7:
            loop.remove_reader(near)

    heard = []
    near, far = socket.socketpair(type=socket.SOCK_DGRAM)
    with near, far:
        for number in range(9):
            far.send(bytes([number]))
        loop.add_reader(near, read)
        while not heard:
            QApplication.processEvents()
        assert heard == list(range(8))
        QApplication.processEvents()
        assert near.recv(1) == b"\x08"


def test_a_datagram_is_answered_in_the_middle_of_painting_the_panel(open_desk, loop, monkeypatch):
    view, heard = open_desk(junction()).window.panel.view, []
    monkeypatch.setattr(loop, "_next_look", 0.0)
    near, far = socket.socketpair(type=socket.SOCK_DGRAM)
    with near, far:
        loop.add_reader(near, lambda: heard.append((near.recv(1), giving_way())))
        far.send(b"!")
        view.viewport().repaint()
        loop.remove_reader(near)
    assert heard == [(b"!", True)]
    assert not giving_way()


def test_the_desk_is_not_redrawn_from_inside_giving_way(open_desk, loop, qtbot, monkeypatch):
    link, frames = open_desk(junction()).window.link, []
    link.changed.connect(lambda _: frames.append(giving_way()))
    monkeypatch.setattr(loop, "_next_look", 0.0)
    near, far = socket.socketpair(type=socket.SOCK_DGRAM)
    with near, far:
        loop.add_reader(near, lambda: near.recv(1) and link.catch_up())
        far.send(b"!")
        give_way()
        loop.remove_reader(near)
    assert not frames
    qtbot.waitUntil(lambda: bool(frames))
    assert not any(frames)
