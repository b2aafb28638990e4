"""Puts one request to a neighbouring box or a train unit."""

import asyncio
import os

from stellwerk.devices.labnet.codec import encode
from stellwerk.devices.labnet.hosts import look_up, split_address

LONGEST_REPLY = 65536  # bytes


class Unanswered(Exception):
    """``cause`` is a clause, such as "connection refused". The request may still have been carried out."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause


async def ask(address: str, *fields: str, timeout: float) -> str:
    """The reply of ``HOST:PORT``, which may be ``-1``, or empty as for a ``list`` with nothing free.

    Raises Unanswered, also for a bad address or a field that cannot be sent.
    """
    try:
        host, port = split_address(address)
        request = encode(*fields)
    except ValueError as error:
        raise Unanswered(str(error)) from None
    try:
        async with asyncio.timeout(timeout):
            return (await _exchange(host, port, request)).decode()
    except TimeoutError:
        raise Unanswered(f"no answer within {timeout:g} s") from None
    except OSError as error:
        raise Unanswered(os.strerror(error.errno).lower() if error.errno else str(error)) from None
    except UnicodeDecodeError:
        raise Unanswered("the reply is not UTF-8 text") from None


async def _exchange(host: str, port: int, request: bytes) -> bytes:
    reader, writer = await _connect(host, port)
    try:
        writer.write(request)
        reply = b""
        while piece := await reader.read(LONGEST_REPLY):
            reply += piece
            if len(reply) > LONGEST_REPLY:
                raise Unanswered(f"the reply is longer than {LONGEST_REPLY} bytes")
        return reply
    finally:
        writer.transport.abort()


async def _connect(host: str, port: int) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    failures: list[OSError] = []
    for address in await look_up(host):
        try:
            return await asyncio.open_connection(address, port)
        except OSError as error:
            failures.append(error)
    raise failures[0] if failures else Unanswered(f'no host "{host}" is known')
