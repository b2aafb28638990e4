"""Several boxes on one twin: the option by which ``desk`` and ``run`` join it, and starting their desks."""

import asyncio
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import click

from stellwerk.model.errors import UserError
from stellwerk.model.layout import Layout


class Seat(NamedTuple):
    port: int
    part: int

    def __str__(self) -> str:
        return f"{self.port}:{self.part}"

    def wire(self, layout: Layout) -> Layout:
        from stellwerk.twin.joining import as_part

        return as_part(layout, self.part, self.port)


def _seat(context: click.Context, _option: click.Parameter, text: str | None) -> Seat | None:
    if text is None:
        return None
    from stellwerk.twin.joining import MOST_PARTS

    port, _, part = text.partition(":")
    with suppress(ValueError):
        seat = Seat(int(port), int(part))
        if 0 < seat.port < 65536 and 0 < seat.part <= MOST_PARTS:
            return seat
    raise click.BadParameter("write PORT:PART as `stellwerk twin` prints it, such as 21105:1.")


twin_option = click.option(
    "--twin",
    "seat",
    metavar="PORT:PART",
    callback=_seat,
    help="Run this part of the railway that `stellwerk twin` serves for several layouts.",
)


async def run_desks(names: Sequence[str], port: int, ended: asyncio.Event) -> None:
    """Until the last is closed, or ``ended``. The twin outlives them, so that they can stop their trains."""
    from stellwerk.cli import BAD_INPUT

    command = (sys.executable, "-m", "stellwerk", "desk", "--twin")
    desks: list[asyncio.subprocess.Process] = []

    async def attend(desk: asyncio.subprocess.Process) -> None:
        if await desk.wait() == BAD_INPUT or all(each.returncode is not None for each in desks):
            ended.set()

    try:
        for part, name in enumerate(names, 1):
            desks.append(await asyncio.create_subprocess_exec(*command, str(Seat(port, part)), "--", name))
        attending = asyncio.gather(*map(attend, desks))
        await ended.wait()
    finally:
        for desk in desks:
            with suppress(ProcessLookupError):
                desk.terminate()
    await attending
    for name, desk in zip(names, desks, strict=True):
        if desk.returncode == BAD_INPUT:
            raise UserError(f"The desk of {name} could not be opened.")
