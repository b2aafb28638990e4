"""Addresses as people write them, and looking them up without holding up the loop or the program's end."""

import asyncio
import socket
import threading
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address


def split_address(address: str, default_port: int | None = None) -> tuple[str, int]:
    """``HOST:PORT`` or ``[IPV6]:PORT``. Raises ValueError, with a clause that says what is wrong."""
    host, colon, port = address.rpartition(":")
    if default_port is not None and (not colon or address.endswith("]")):
        host, port = address, str(default_port)
    host = host.removeprefix("[").removesuffix("]")
    if not host or not (port.isascii() and port.isdigit() and len(port) <= 5 and 0 < int(port) < 65536):
        shape = "HOST:PORT" if default_port is None else "HOST or HOST:PORT"
        raise ValueError(f'"{address}" is not {shape}, with a port from 1 to 65535')
    return host, int(port)


def numeric(host: str) -> IPv4Address | IPv6Address | None:
    """None for a name. An IPv4 address in IPv6 dress is given as IPv4."""
    try:
        address = ip_address(host.partition("%")[0])
    except ValueError:
        return None
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address


def is_loopback(host: str) -> bool:
    """By its spelling alone."""
    address = numeric(host)
    return address.is_loopback if address else host.casefold() == "localhost"


async def look_up(host: str) -> list[str]:
    """Its numeric addresses, IPv4 first; none for an unknown name.

    A look-up cannot be cancelled, so it gets a thread for which nobody waits, not one of the loop's pool.
    """
    if numeric(host):
        return [host]
    if is_loopback(host):
        return ["127.0.0.1", "::1"]
    loop = asyncio.get_running_loop()
    found: asyncio.Future[list[str]] = loop.create_future()

    def deliver(addresses: list[str]) -> None:
        if not found.done():
            found.set_result(addresses)

    def work() -> None:
        addresses = _addresses(host)
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(deliver, addresses)

    threading.Thread(target=work, name="look-up", daemon=True).start()
    return await found


def _addresses(host: str) -> list[str]:
    try:
        entries = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    except (OSError, ValueError):
        return []
    return sorted(dict.fromkeys(str(entry[4][0]) for entry in entries), key=lambda address: ":" in address)
