"""Long work in a process of its own, at low priority. A thread would take the interpreter from the trains.

The work is a command of the command line, given ``--job --json``. It prints ``[done, total]`` as it goes, and
then its result. When its standard input closes, by a cancel or by the desk's death, it tidies up and ends.
"""

import asyncio
import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from threading import Event as Flag
from threading import Thread
from typing import Any

from stellwerk.journal.selection import Progress
from stellwerk.model.errors import UserError
from stellwerk.model.units import Seconds
from stellwerk.runtime.children import start_child

NICENESS = 10  # more than the desk's
_TELL_EVERY: Seconds = 0.1


class Job:
    def __init__(self, command: str, arguments: Sequence[str]) -> None:
        self._arguments = [command, "--job", "--json", *arguments]
        self._process: subprocess.Popen[bytes] | None = None
        self._cancelled = False

    async def run(self, progress: Progress) -> dict[str, Any] | None:
        """What the command prints with ``--json``; None if it was cancelled in time. Raises UserError."""
        result, said = None, []
        process = await asyncio.to_thread(self._start)
        assert process.stdout
        try:
            while line := await asyncio.to_thread(process.stdout.readline):
                match _parsed(line):
                    case [int(done), int(total)]:
                        progress(done, total)
                    case dict(found):
                        result = found
                    case _:
                        said.append(line.decode(errors="replace").strip())
        finally:
            self._hang_up()
        status = await asyncio.to_thread(process.wait)
        process.stdout.close()
        if result is None and not self._cancelled:
            raise UserError(said[-1] if said else f"The work broke off with status {status}.")
        return result

    def cancel(self) -> None:
        self._cancelled = True
        self._hang_up()

    def _hang_up(self) -> None:
        if self._process and self._process.stdin:
            self._process.stdin.close()

    def _start(self) -> subprocess.Popen[bytes]:
        """In the desk's session, since Linux weighs priorities only within one."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        try:
            self._process = start_child("stellwerk", self._arguments, **pipes)
        except OSError as error:
            raise UserError(f"The work cannot be started: {error.strerror or error}.") from error
        with suppress(AttributeError, OSError):  # Windows lacks these
            os.setpriority(os.PRIO_PROCESS, self._process.pid, os.getpriority(os.PRIO_PROCESS, 0) + NICENESS)
        if self._cancelled:
            self._hang_up()
        return self._process


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except ValueError:
        return None


def telling_the_desk() -> Progress:
    """The command's end. Once the desk has hung up, it interrupts the work as Ctrl-C would."""
    hung_up, told = Flag(), -_TELL_EVERY

    def listen() -> None:
        while os.read(sys.stdin.fileno(), 1024):
            pass
        hung_up.set()

    def tell(done: int, total: int) -> None:
        nonlocal told
        if hung_up.is_set():
            raise KeyboardInterrupt
        if time.monotonic() - told >= _TELL_EVERY:
            told = time.monotonic()
            print(json.dumps([done, total]), flush=True)

    Thread(target=listen, daemon=True).start()
    return tell
