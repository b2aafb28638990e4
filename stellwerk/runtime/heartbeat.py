"""The box's end of the watchdog: starts it, feeds it, and starts it again if it dies."""

import os
import subprocess
import sys
from contextlib import suppress

from stellwerk.model.errors import UserError
from stellwerk.model.events import DeviceFault, Event
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Endpoint
from stellwerk.runtime import watchdog

_RESTART_EVERY: Seconds = 1.0
_EXIT_WITHIN: Seconds = 1.0


class Heartbeat:
    def __init__(self, station: Endpoint) -> None:
        self.armed = False  # the watchdog would act if the box froze now
        self._station = station
        self._deaf = False
        self._next_restart: Seconds = 0.0
        try:
            self._spawn()
        except OSError as error:
            raise UserError(f"The watchdog cannot be started: {error.strerror or error}.") from error

    def send(self, panic: bytes) -> None:
        """Never waits. A line is shorter than what a pipe takes in one piece."""
        self.armed = bool(panic)
        try:
            os.write(self._pipe, panic.hex().encode() + b"\n")
        except OSError:
            self._deaf = True

    def attend(self, now: Seconds) -> list[Event]:
        """Replaces a watchdog that has died or stopped reading. One that does not last is a fault."""
        if not self._deaf or now < self._next_restart:
            return []
        short_lived = self._next_restart and now < self._next_restart + _RESTART_EVERY
        self._next_restart = now + _RESTART_EVERY
        old, old_pipe = self._process, self._pipe
        try:
            self._spawn()
        except OSError as error:
            return [DeviceFault("The watchdog", f"it cannot be started: {error.strerror}.", time=now)]
        old.kill()
        old.wait()
        os.close(old_pipe)
        return [DeviceFault("The watchdog", "it keeps ending.", time=now)] if short_lived else []

    def close(self, *, safe: bool) -> None:
        """Unless the railway is known to be ``safe``, the watchdog sends its datagram as it ends."""
        if safe:
            self.send(b"")
        os.close(self._pipe)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_WITHIN)

    def _spawn(self) -> None:
        """In a session of its own, so that Ctrl-C, Ctrl-Z and a kill of the box's group all miss it."""
        command = [sys.executable, "-I", "-S", watchdog.__file__, self._station.host, str(self._station.port)]
        reading, writing = os.pipe()
        try:
            self._process = subprocess.Popen(
                command, stdin=reading, stdout=subprocess.DEVNULL, start_new_session=True
            )
        except OSError:
            os.close(writing)
            raise
        finally:
            os.close(reading)
        os.set_blocking(writing, False)
        self._pipe, self._deaf = writing, False
