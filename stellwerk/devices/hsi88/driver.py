"""An HSI-88 session on its port."""

from stellwerk.devices.contract import Rim
from stellwerk.devices.hsi88.session import Hsi88Session
from stellwerk.devices.serialport.driver import SerialDriver
from stellwerk.devices.serialport.port import Line
from stellwerk.model.layout import Layout


async def connect(layout: Layout, rim: Rim) -> SerialDriver:
    assert layout.hardware.hsi88
    line = Line("hsi88", "HSI-88", layout.hardware.hsi88.port, 9600, rtscts=True)
    driver = SerialDriver(Hsi88Session(layout), line, rim)
    await driver.start()
    return driver
