"""A port that is kept open. Every pyserial call may block, so each runs on a thread."""

from __future__ import annotations

import asyncio
import errno
import os
import socket
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from threading import Event as Flag
from threading import Thread
from typing import TYPE_CHECKING, Protocol, TypeVar

from stellwerk.model.errors import UserError
from stellwerk.model.units import Seconds
from stellwerk.model.value import value
from stellwerk.model.wiring import Device

if TYPE_CHECKING:
    from serial import Serial

_REOPEN_EVERY: Seconds = 0.25
_READ_TIMEOUT: Seconds = 0.1  # how soon a reader notices that it is to end
_WRITE_TIMEOUT: Seconds = 1.0
_MOST_AT_ONCE = 4096  # bytes
_MOST_WAITING = 256  # writes

_Result = TypeVar("_Result")


@value
class Line:
    device: Device
    title: str
    url: str
    baud: int
    rtscts: bool = False

    @property
    def key(self) -> str:
        return f"hardware > {self.device} > port in the layout"


class Listener(Protocol):
    def port_opened(self) -> None: ...

    def port_read(self, data: bytes) -> None: ...

    def port_failed(self, cause: str) -> None:
        """It has vanished, or would not open. ``cause`` names the cure."""


class Port:
    def __init__(self, line: Line, listener: Listener) -> None:
        try:
            from serial import serial_for_url
        except ImportError:
            raise UserError(
                f"The {line.title} needs the library pyserial. Install it with: pip install pyserial"
            ) from None
        self._serial_for_url = serial_for_url
        self.line = line
        self.descriptor: int | None = None  # one that a child process can inherit
        self.openings = 0
        self._listener = listener
        self._loop = asyncio.get_running_loop()
        self._outbox: SimpleQueue[bytes | None] | None = None
        self._closing = asyncio.Event()
        self._task = self._loop.create_task(self._keep_open())

    @property
    def is_open(self) -> bool:
        return self._outbox is not None

    def write(self, data: bytes) -> None:
        """Dropped while the port is closed or choked: a session repeats what matters."""
        if self._outbox is not None and self._outbox.qsize() < _MOST_WAITING:
            self._outbox.put(data)

    def hang_up(self) -> None:
        """It is then opened again."""
        if self._outbox is not None:
            self._outbox.put(None)

    async def close(self, within: Seconds) -> None:
        """What has been written still goes out. A call that hangs is left to its thread."""
        self._closing.set()
        self.hang_up()
        await asyncio.wait([self._task], timeout=within)
        self._task.cancel()

    async def _keep_open(self) -> None:
        while not self._closing.is_set():
            try:
                serial = await _on_thread(self._open)
            except Exception as error:  # pyserial lets all kinds through, termios.error among them
                self._loop.call_soon(self._listener.port_failed, _diagnose(self.line, error))
            else:
                try:
                    if not self._closing.is_set():
                        await self._serve(serial)
                finally:
                    with suppress(Exception):
                        await _on_thread(partial(_close, serial))
            with suppress(TimeoutError):
                await asyncio.wait_for(self._closing.wait(), _REOPEN_EVERY)

    def _open(self) -> Serial:
        serial = self._serial_for_url(
            self.line.url,
            self.line.baud,
            rtscts=self.line.rtscts,
            timeout=_READ_TIMEOUT,
            write_timeout=_WRITE_TIMEOUT,
            exclusive=True,
        )
        if self.line.url.lower().startswith("socket://"):  # a stop must not wait to fill a packet
            with socket.fromfd(serial.fileno(), socket.AF_INET, socket.SOCK_STREAM) as connection:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        return serial

    async def _serve(self, serial: Serial) -> None:
        """The listener is called by the loop, so that an error in it cannot end this task."""
        outbox: SimpleQueue[bytes | None] = SimpleQueue()
        ending = Flag()
        self._outbox, self.descriptor = outbox, _descriptor(serial)
        self.openings += 1
        self._loop.call_soon(self._listener.port_opened)
        workers = _on_thread(lambda: self._read(serial, ending)), _on_thread(lambda: _write(serial, outbox))
        try:
            await asyncio.wait(workers, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._outbox = self.descriptor = None
            ending.set()
            outbox.put(None)
            if not self._closing.is_set():
                cause = f"the port {self.line.url} has gone. Check its connection."
                self._loop.call_soon(self._listener.port_failed, cause)
            await asyncio.gather(*workers, return_exceptions=True)

    def _read(self, serial: Serial, ending: Flag) -> None:
        while not ending.is_set():
            data = serial.read(1)
            while data and len(data) < _MOST_AT_ONCE and (waiting := serial.in_waiting):
                data += serial.read(waiting)
            if data:
                self._loop.call_soon_threadsafe(self._deliver, data, ending)

    def _deliver(self, data: bytes, ending: Flag) -> None:
        if not ending.is_set():
            self._listener.port_read(data)


def _write(serial: Serial, outbox: SimpleQueue[bytes | None]) -> None:
    while (data := outbox.get()) is not None:
        serial.write(data)


def _close(serial: Serial) -> None:
    with serial:
        if serial.rtscts:  # the system would wait half a minute for a silent device to take the rest
            serial.reset_output_buffer()


def _on_thread(call: Callable[[], _Result]) -> asyncio.Future[_Result]:
    """A daemon thread, unlike the loop's own, so that a port that hangs cannot delay the exit."""
    outcome: Future[_Result] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=run, name="serial port", daemon=True).start()
    return asyncio.wrap_future(outcome)


def _descriptor(serial: Serial) -> int | None:
    with suppress(OSError):
        return serial.fileno() if os.name == "posix" else None
    return None


def _diagnose(line: Line, error: Exception) -> str:
    """pyserial wraps the system's error, and on Windows keeps only its text."""
    inner = error.__context__ or error
    number, text = getattr(inner, "errno", None), str(error)
    if number == errno.ENOENT or "FileNotFoundError" in text:
        return (
            f"the port {line.url} does not exist. Plug the device in, and check {line.key}. "
            '"python -m serial.tools.list_ports" lists the ports.'
        )
    if number in (errno.EACCES, errno.EPERM):
        return (
            f"there is no permission to open {line.url}. "
            'Join its group with "sudo usermod -aG dialout $USER", and log in again.'
        )
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"the port {line.url} is in use. Close the other program that has it open."
    reason = getattr(inner, "strerror", None) or (inner.args[-1] if inner.args else text)
    return f"the port {line.url} cannot be opened ({reason}). Check the connection, and {line.key}."
