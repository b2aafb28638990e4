import socket

import pytest
from PySide6.QtWidgets import QApplication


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
