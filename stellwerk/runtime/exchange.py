"""The box's sockets: its own port, its questions to others, and the units that it offers for its locos."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable
from functools import partial
from itertools import count
from typing import Any

from stellwerk.devices.labnet.client import Unanswered, ask
from stellwerk.devices.labnet.codec import REFUSED
from stellwerk.devices.labnet.hosts import is_loopback, split_address
from stellwerk.devices.labnet.server import RequestServer
from stellwerk.devices.labnet.unit import DONE, Motion, TrainUnit
from stellwerk.devices.labnet.units import Units
from stellwerk.devices.pump import until
from stellwerk.model import border, border_notes
from stellwerk.model.commands import Command
from stellwerk.model.errors import UserError
from stellwerk.model.events import Event
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import FIRST_BOX_PORT

_START_UP: Seconds = 2.0  # for which a request may wait for the box to check its track

Hear = Callable[[Event], list[Note] | None]  # None once the box has closed


class OwnUnit(TrainUnit):
    """Also takes ``step;D;N;end``: run at speed step N."""

    def __init__(self, loco: str, hear: Hear) -> None:
        super().__init__(loco, partial(self._tell, None))
        self._loco = loco
        self._hear = hear

    def _reply(self, fields: tuple[str, ...]) -> str:
        match fields:
            case ("step", "0" | "2" as motion, step) if step.isascii() and step.isdigit() and len(step) < 4:
                return DONE if self._tell(int(step), Motion(motion)) else REFUSED
        return super()._reply(fields)

    def _tell(self, step: int | None, motion: Motion) -> bool:
        step = 0 if motion is Motion.STOP else step
        notes = self._hear(border.UnitTold(self._loco, step, motion is not Motion.BACKWARDS))
        if notes is None:
            return step == 0  # closing has stopped it
        return not any(note.code is border_notes.UNIT_REFUSES for note in notes)


class Exchange:
    def __init__(self, layout: Layout, hear: Hear, in_service: Callable[[], bool]) -> None:
        self.units = Units(self._unit_failed)
        self._layout = layout
        self._hear = hear
        self._in_service = in_service
        self._started = False
        neighbours = (layout.track.blocks[name].neighbour or "" for name in layout.borders)
        hosts = (split_address(address)[0] for address in neighbours)
        # On loopback nobody else can call, so no name is looked up for it.
        self._allowed = set() if is_loopback(layout.network.listen) else {layout.network.host, *hosts}
        self._server = RequestServer(self._answer, self._allowed)
        self._calls = count(1)
        self._waiting: dict[int, asyncio.Future[str]] = {}
        self._own: dict[str, tuple[OwnUnit, RequestServer]] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    async def start(self) -> None:
        """Raises UserError."""
        await self._server.start(self._layout.network.listen, FIRST_BOX_PORT + (self._layout.box or 0))
        self._hear(border.Listening())

    def send(self, commands: Iterable[Command]) -> None:
        """Never calls back at once."""
        for command in commands:
            if isinstance(command, border.NetCommand):
                self._carry_out(command)

    async def close(self) -> None:
        servers = [self._server, *(self._shut(loco) for loco in list(self._own))]
        for task in (tasks := list(self._tasks)):
            task.cancel()
        closing = (server.close() for server in servers)
        await asyncio.gather(self.units.close(), *closing, *tasks, return_exceptions=True)

    def _carry_out(self, command: border.NetCommand) -> None:
        match command:
            case border.Reply(call, text):
                if (reply := self._waiting.get(call)) and not reply.done():
                    reply.set_result(text)
            case border.Ask():
                self._run(self._ask(command))
            case border.DriveUnit() | border.MindUnit():
                self.units.send(command)
            case border.OpenUnit(call, loco):
                unit = OwnUnit(loco, self._hear)
                self._own[loco] = unit, RequestServer(unit.answer, self._allowed)
                self._run(self._open(call, loco, self._own[loco][1]))
            case border.CloseUnit(loco) if loco in self._own:
                self._run(self._close(self._shut(loco)))

    def _run(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.ensure_future(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _answer(self, fields: tuple[str, ...], _: str) -> str:
        if not self._started:
            self._started = await until(self._in_service, _START_UP)
        call = next(self._calls)
        reply = self._waiting[call] = asyncio.get_running_loop().create_future()
        try:
            return REFUSED if self._hear(border.Asked(call, fields)) is None else await reply
        finally:
            del self._waiting[call]

    async def _ask(self, command: border.Ask) -> None:
        try:
            reply = await ask(command.address, *command.fields, timeout=command.timeout)
        except Unanswered as error:
            self._hear(border.Answered(command.call, None, error.cause))
        else:
            self._hear(border.Answered(command.call, reply))

    async def _open(self, call: int, loco: str, server: RequestServer) -> None:
        network = self._layout.network
        try:
            await server.start(network.listen, 0)
        except UserError as error:
            self._hear(border.Answered(call, None, str(error)))
            return
        if self._own.get(loco, (None, None))[1] is not server:  # it was closed meanwhile
            await server.close()
        self._hear(border.Answered(call, f"{network.host}:{server.port}"))

    def _shut(self, loco: str) -> RequestServer:
        unit, server = self._own.pop(loco)
        unit.close()
        return server

    async def _close(self, server: RequestServer) -> None:
        try:
            await asyncio.sleep(0.05)  # for a reply that is on its way
        finally:
            await server.close()

    def _unit_failed(self, unit: str, cause: str) -> None:
        self._hear(border.UnitFailed(unit, cause))
