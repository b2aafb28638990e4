"""Whether a railway publishes at all. One that does not loads nothing of MQTT."""

import logging
from typing import TYPE_CHECKING

from stellwerk.runtime.railway import Railway

if TYPE_CHECKING:
    from stellwerk.runtime.displays.publisher import Publisher, Tell


class DisplayService:
    """``start`` and ``close`` may each be called more than once."""

    def __init__(self, railway: Railway) -> None:
        self.tell: Tell = lambda text, bad: logging.getLogger(__name__).warning(text)
        self._railway = railway
        self._publisher: Publisher | None = None

    def start(self) -> None:
        """Call it before the devices are started, since loading holds up the loop. Raises UserError."""
        displays = self._railway.layout.hardware.displays
        if displays and not self._publisher and (displays.on_twin or not self._railway.simulated):
            from stellwerk.runtime.displays.publisher import Publisher

            self._publisher = Publisher(self._railway, displays, self.tell)

    async def close(self) -> None:
        publisher, self._publisher = self._publisher, None
        if publisher:
            await publisher.close()
