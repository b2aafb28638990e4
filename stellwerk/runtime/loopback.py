"""The twin's z21 on a loopback port, with the box's real driver at the other end."""

import asyncio
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, cast

from stellwerk.devices.contract import Rim
from stellwerk.devices.z21.driver import Z21Driver, connect
from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Endpoint
from stellwerk.twin import Twin
from stellwerk.twin.server import HOST, TwinServer


class Loopback(TwinServer):
    """It knows whether a datagram is under way, and can leave the twin to someone else for a while."""

    def __init__(self, twin: Twin, clock: Callable[[], Seconds]) -> None:
        super().__init__(twin, clock)
        self.driver: Z21Driver | None = None  # None if the layout has no z21
        self._sent = self._received = 0
        self._resting = False

    async def open(self, layout: Layout, rim: Rim) -> None:
        await self.listen()
        if z21 := layout.hardware.z21:
            hardware = replace(layout.hardware, z21=replace(z21, at=Endpoint(HOST, self.port)))
            try:
                self.driver = await connect(replace(layout, hardware=hardware), rim)
            except (UserError, asyncio.CancelledError):
                self.close()
                raise

    @property
    def drained(self) -> bool:
        """All that either end has sent has arrived."""
        driver = self.driver
        return driver is None or (driver.sent, driver.received) == (self._received, self._sent)

    def rest(self) -> None:
        self._resting = True
        self._stop_timer()

    def resume(self) -> None:
        self._resting = False
        self.sync()

    def datagram_received(self, data: bytes, addr: Any) -> None:
        self._received += self._is_box(addr)
        if not self._resting:
            super().datagram_received(data, addr)

    def sync(self) -> None:
        if self._resting or self._transport.is_closing():
            return
        for client, datagram in self._twin.take_outgoing():
            self._sent += self._is_box(client)
            self._transport.sendto(datagram, cast(tuple[str, int], client))
        super().sync()

    def _is_box(self, client: Hashable) -> bool:
        return self.driver is not None and client == self.driver.address
