"""``stellwerk train-unit``."""

import asyncio
import signal
from contextlib import suppress

import click

from stellwerk.devices.labnet.hosts import is_loopback, split_address
from stellwerk.files.loco_file import load_loco
from stellwerk.model.wiring import Endpoint
from stellwerk.runtime.train_unit import serve_unit

_Z21_PORT = 21105


@click.command("train-unit")
@click.argument("file", metavar="LOCO_FILE")
@click.argument("port", type=click.IntRange(0, 65535))
@click.option("--z21", "station", required=True, metavar="HOST[:PORT]", help="The command station.")
@click.option("--loco", "name", metavar="NAME", help="Which one, if the file holds several.")
@click.option(
    "--listen", default="127.0.0.1", show_default=True, metavar="HOST", help="This machine's address."
)
@click.option("--allow", multiple=True, metavar="HOST", help="Also obey this machine. May be repeated.")
def command(
    file: str, port: int, station: str, name: str | None, listen: str, allow: tuple[str, ...]
) -> None:
    """Let signal boxes drive one loco over TCP.

    LOCO_FILE is a legacy JSON file, a loco entry in YAML, or a layout. PORT 0 picks a free one.
    """
    try:
        z21 = Endpoint(*split_address(station, _Z21_PORT))
    except ValueError as error:
        raise click.BadParameter(f"{error}.", param_hint="--z21") from None
    if with_port := next((host for host in allow if host.count(":") == 1), None):
        raise click.BadParameter(f'"{with_port}" must be a host without a port.', param_hint="--allow")
    if allow and is_loopback(listen) and not all(map(is_loopback, allow)):
        raise click.UsageError("No other machine can reach loopback, so --allow needs --listen too.")
    loco = load_loco(file, name)

    async def main() -> None:
        ended = asyncio.Event()
        for ending in ("SIGINT", "SIGTERM", "SIGHUP"):
            with suppress(NotImplementedError, AttributeError):  # Windows has only KeyboardInterrupt
                asyncio.get_running_loop().add_signal_handler(getattr(signal, ending), ended.set)
        await serve_unit(loco, z21, Endpoint(listen, port), allow, _tell, ended)

    asyncio.run(main())


def _tell(text: str) -> None:
    with suppress(OSError):  # the loco is served even if nobody reads this
        click.echo(text)
