"""``stellwerk twin``."""

import asyncio
import signal
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import get_args

import click

from stellwerk.files.layout import load_layout
from stellwerk.model.layout import Layout
from stellwerk.model.scenario import Disturbance
from stellwerk.model.wiring import Input, Output
from stellwerk.twin import Twin, wire_to_z21
from stellwerk.twin.server import HOST, serve

_LISTED = 40  # added connections; the rest are only counted


@click.command("twin")
@click.argument("name", metavar="LAYOUT")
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
def command(name: str, port: int, disturbance: Disturbance, seed: int) -> None:
    """Serve the simulated railway as a z21 on 127.0.0.1."""
    layout = load_layout(name)
    with suppress(KeyboardInterrupt):
        asyncio.run(_serve(layout, port, disturbance, seed))


async def _serve(layout: Layout, port: int, disturbance: Disturbance, seed: int) -> None:
    ended = asyncio.Event()
    with suppress(NotImplementedError):  # Windows has only Ctrl-C
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, ended.set)
    wired = wire_to_z21(layout)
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
        click.echo(f"The twin of {layout.name} is a z21 on {HOST}:{server.port}. Ctrl-C ends it.")
        if added := list(_added_wiring(layout, wired)):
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
