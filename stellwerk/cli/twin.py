"""``stellwerk twin``."""

import asyncio
import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from shlex import quote
from typing import get_args

import click

from stellwerk.cli.joint_twin import Seat, run_desks
from stellwerk.files.layout import load_layout
from stellwerk.model.layout import Layout
from stellwerk.model.scenario import Disturbance
from stellwerk.model.wiring import Input, Output
from stellwerk.twin import Twin, wire_to_z21
from stellwerk.twin.joining import join
from stellwerk.twin.server import HOST, serve

_LISTED = 40  # added connections; the rest are only counted


@click.command("twin")
@click.argument("names", metavar="LAYOUT...", nargs=-1, required=True)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=21105, show_default=True, help="0 picks a free port."
)
@click.option(
    "--disturbance",
    type=click.Choice(get_args(Disturbance), case_sensitive=False),
    default="none",
    show_default=True,
    help="How far locos and links stray from what the layout declares.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="Another seed gives other locos.")
@click.option("--desks", is_flag=True, help="Open a desk for each layout, and end with the last of them.")
def command(names: Sequence[str], port: int, disturbance: Disturbance, seed: int, desks: bool) -> None:
    """Serve the simulated railway as a z21 on 127.0.0.1. Several layouts are joined at their borders."""
    with suppress(KeyboardInterrupt):
        asyncio.run(_serve(names, port, disturbance, seed, desks))


async def _serve(names: Sequence[str], port: int, disturbance: Disturbance, seed: int, desks: bool) -> None:
    layouts = [load_layout(name) for name in names]
    joint = desks or len(layouts) > 1
    ended = asyncio.Event()
    with suppress(NotImplementedError):  # Windows has only Ctrl-C
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, ended.set)
    wired = join(layouts) if joint else wire_to_z21(layouts[0])
    twin = Twin(wired, wired.trains.values(), seed, disturbance=disturbance)
    start = time.monotonic()
    printed = 0

    def print_findings() -> None:
        nonlocal printed
        for finding in twin.findings[printed:]:
            click.echo(f"{finding.time:.1f} s, {finding.kind}: {finding.message}")
        printed = len(twin.findings)

    server = await serve(twin, lambda: time.monotonic() - start, port)
    server.on_sync = print_findings
    try:
        click.echo(f"The twin of {wired.name} is a z21 on {HOST}:{server.port}. Ctrl-C ends it.")
        if desks:
            await run_desks(names, server.port, ended)
        elif joint:
            for part, name in enumerate(names, 1):
                click.echo(f"Join it with: stellwerk desk {quote(name)} --twin {Seat(server.port, part)}")
        elif added := list(_added_wiring(layouts[0], wired)):
            more = f" and {len(added) - _LISTED} more" if len(added) > _LISTED else ""
            click.echo(f"Wiring added: {'; '.join(added[:_LISTED])}{more}.")
        await ended.wait()
    finally:
        server.close()


def _added_wiring(layout: Layout, wired: Layout) -> Iterator[str]:
    before = _connections(layout)
    for (kind, name), wire in _connections(wired).items():
        if wire and wire != before.get((kind, name)):
            address = list(wire.address) if isinstance(wire.address, tuple) else wire.address
            yield f'{kind} "{name}" {wire.bus} {address}'


def _connections(layout: Layout) -> dict[tuple[str, str], Input | Output | None]:
    return {
        **{("points", name): junction.drive for name, junction in layout.track.junctions.items()},
        **{("uncoupler", name): uncoupler.drive for name, uncoupler in layout.uncouplers.items()},
        **{("sensor", name): sensor.input for name, sensor in layout.sensors.items()},
    }
