"""A DCC-EX session on its port."""

from collections.abc import Mapping
from typing import Any

from stellwerk.devices.contract import Rim
from stellwerk.devices.dccex import encode
from stellwerk.devices.dccex.session import DccExSession
from stellwerk.devices.serialport.driver import SerialDriver
from stellwerk.devices.serialport.port import Line
from stellwerk.model.layout import Layout

_BAUD = 115200


class DccExDriver(SerialDriver):
    @property
    def rescue(self) -> Mapping[str, Any]:
        """It changes as the port closes and opens, so that the watchdog never keeps a dead descriptor."""
        config = {"port": self._port.line.url, "baud": _BAUD}
        fd = self._port.descriptor
        return config if fd is None else config | {"fd": fd, "opening": self._port.openings}

    def panic(self) -> str:
        return encode.STOP_ALL.decode()


async def connect(layout: Layout, rim: Rim) -> DccExDriver:
    assert layout.hardware.dccex
    line = Line("dccex", "DCC-EX station", layout.hardware.dccex.port, _BAUD)
    driver = DccExDriver(DccExSession(layout), line, rim)
    await driver.start()
    return driver
