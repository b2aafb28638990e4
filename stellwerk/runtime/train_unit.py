"""The stand-alone train unit: one loco on a z21, driven by requests over TCP.

The z21 is shared, so all that is ever commanded is this loco's speed and functions, by the watchdog too.
"""

import asyncio
from collections.abc import Callable, Collection
from contextlib import AsyncExitStack, suppress
from time import monotonic

from stellwerk.devices.contract import Rim
from stellwerk.devices.labnet.hosts import look_up
from stellwerk.devices.labnet.server import RequestServer
from stellwerk.devices.labnet.unit import Motion, TrainUnit
from stellwerk.devices.pump import until
from stellwerk.devices.z21 import encode
from stellwerk.devices.z21.driver import Z21Driver, connect
from stellwerk.devices.z21.framing import Speed
from stellwerk.files.loco_file import UnitLoco
from stellwerk.model.commands import Drive, SetFunction
from stellwerk.model.errors import UserError
from stellwerk.model.events import Event, HandsetRead, LinkDown, LinkUp
from stellwerk.model.layout import Layout
from stellwerk.model.stock import Loco
from stellwerk.model.track import Track
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Z21, Endpoint, Hardware
from stellwerk.runtime.clock import BEAT
from stellwerk.runtime.heartbeat import Heartbeat

_LOOK_UP_WITHIN: Seconds = 1.5
_LINK_WITHIN: Seconds = 2.0
_WATCHDOG_WITHIN: Seconds = 20.0

Tell = Callable[[str], None]


class Cab:
    """Drives the loco. Nothing but a request ever starts it."""

    _driver: Z21Driver

    def __init__(self, loco: UnitLoco, z21: Endpoint, tell: Tell) -> None:
        self._loco = loco
        self._z21 = z21
        self._tell = tell
        self._heartbeat = Heartbeat()
        self._forward = not loco.turned  # as the decoder has it; a stop must keep it
        self._running = False
        self._in_charge = False

    async def connect(self) -> None:
        """Only asks questions. Raises UserError."""
        at = Endpoint(await self._address(), self._z21.port)
        # The client reads nothing of a loco but its address and mode.
        loco = Loco(self._loco.name, self._loco.address, 0.0, self._loco.steps, (), self._loco.step)
        layout = Layout(loco.name, 1.0, Track((), ()), locos={loco.name: loco}, hardware=Hardware(Z21(at)))
        self._driver = await connect(layout, Rim(monotonic, self._heard))
        try:
            await self._driver.wait_for_link(_LINK_WITHIN)
        except UserError:
            status = self._driver.status
            await self._driver.close()
            if status.state == "up":
                raise UserError(f"The z21 at {self._z21} cannot drive. {status.last_error}") from None
            raise UserError(
                f"No z21 answers at {self._z21}. Check that it is switched on, that this computer is on its "
                "network, and --z21."
            ) from None

    async def start_watchdog(self) -> None:
        self._heartbeat.start({"z21": self._driver.rescue})
        if not await until(lambda: self._heartbeat.listening, _WATCHDOG_WITHIN):
            raise UserError("The watchdog did not start, so nothing could stop the loco after a crash.")

    def take_charge(self) -> None:
        self._in_charge = True
        self._switch_functions_on()

    def drive(self, motion: Motion) -> bool:
        """False while the z21 is away. A stop is then sent until it lands, and a start is forgotten."""
        linked = self._driver.status.state == "up"
        if motion is Motion.STOP:
            self._send(0)
        elif linked:
            self._forward = (motion is Motion.FORWARDS) != self._loco.turned
            self._send(self._loco.step)
        return linked

    def beat(self) -> None:
        """Call it every ``BEAT``, or the watchdog stops the loco."""
        if self._heartbeat.attend(monotonic(), {"z21": self._driver.rescue}):
            self._tell("The watchdog does not run, so nothing would stop the loco after a crash.")
        self._inform_watchdog()

    async def close(self) -> None:
        """Raises UserError if a loco that was running is not known to have stopped."""
        at_stake = self._running or not self._driver.settled
        if self._in_charge:
            self._send(0)
        self._in_charge = stopped = False
        try:
            stopped = await self._driver.close()
        finally:
            self._heartbeat.close(safe=stopped)
        if at_stake and not stopped:
            name = self._loco.name
            raise UserError(f'The z21 at {self._z21} has not confirmed the stop. "{name}" may still run.')

    async def _address(self) -> str:
        with suppress(TimeoutError):
            for address in await asyncio.wait_for(look_up(self._z21.host), _LOOK_UP_WITHIN):
                if ":" not in address:
                    return address
        raise UserError(f'No IPv4 address is known for the z21 "{self._z21.host}". Check --z21.')

    def _send(self, step: int) -> None:
        self._running = self._running or step > 0
        self._inform_watchdog()
        self._driver.send([Drive(self._loco.address, self._loco.steps, step, self._forward)])
        self._running = step > 0

    def _inform_watchdog(self) -> None:
        stop = encode.drive(self._loco.address, Speed(self._loco.steps, 0, self._forward), True)
        self._heartbeat.send({"z21": stop.hex()} if self._running or not self._driver.settled else {})

    def _switch_functions_on(self) -> None:
        self._driver.send(SetFunction(self._loco.address, number, True) for number in self._loco.functions_on)

    def _heard(self, events: list[Event]) -> None:
        for event in events if self._in_charge else ():
            match event:
                case HandsetRead():
                    self._forward = event.forward
                case LinkDown():
                    if self._running:
                        self._send(0)
                    self._tell(f"The z21 is lost: {event.cause}.")
                case LinkUp():
                    self._switch_functions_on()
                    self._tell("The z21 is back.")


async def serve_unit(
    loco: UnitLoco, z21: Endpoint, at: Endpoint, allowed: Collection[str], tell: Tell, ended: asyncio.Event
) -> None:
    """Until ``ended``. A unit that cannot have its port leaves the loco alone: another may be driving it."""
    cab = Cab(loco, z21, tell)
    unit = TrainUnit(loco.name, cab.drive, lambda: tell("The box has fallen silent, so the loco is stopped."))
    server = RequestServer(unit.answer, allowed)
    await cab.connect()
    async with AsyncExitStack() as ending:
        ending.push_async_callback(cab.close)
        ending.callback(unit.close)
        ending.push_async_callback(server.close)
        await cab.start_watchdog()
        await server.start(at.host, at.port)
        cab.take_charge()
        tell(f'The unit for "{loco.name}" listens on {at.host}:{server.port}. Ctrl-C ends it.')
        while not ended.is_set():
            cab.beat()
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), BEAT)
