"""The box's end of the watchdog: starts it, feeds it, and starts it again if it dies."""

import json
import os
import subprocess
import time
from collections.abc import Mapping
from contextlib import suppress
from threading import Event as Flag
from threading import Thread
from typing import Any

from stellwerk.model.errors import UserError
from stellwerk.model.events import DeviceFault, Event
from stellwerk.model.units import Seconds
from stellwerk.model.wiring import Device
from stellwerk.runtime import watchdog
from stellwerk.runtime.children import start_child

_RESTART_EVERY: Seconds = 1.0
_EXIT_WITHIN: Seconds = 1.0


class Heartbeat:
    def __init__(self) -> None:
        self.armed = False  # the watchdog would act if the box froze now
        self._configs: dict[str, Mapping[str, Any]] = {}
        self._process: subprocess.Popen[bytes] | None = None
        self._pipe = -1
        self._ready = Flag()
        self._deaf = False
        self._next_restart: Seconds = 0.0

    @property
    def listening(self) -> bool:
        return self._ready.is_set() and not self._deaf

    def start(self, configs: Mapping[str, Mapping[str, Any]]) -> None:
        try:
            self._spawn(configs)
        except OSError as error:
            raise UserError(f"The watchdog cannot be started: {error.strerror or error}.") from error

    def send(self, panics: Mapping[str, str]) -> None:
        self.armed = bool(panics)
        for device in self._configs:
            self._write("panic", device, panics.get(device))

    def deadline(self, device: Device, seconds: Seconds | None) -> bool:
        """May be called from any thread."""
        self._write("deadline", device, None if seconds is None else time.monotonic() + seconds)
        return self.listening

    def attend(self, now: Seconds, configs: Mapping[str, Mapping[str, Any]]) -> list[Event]:
        """Replaces a watchdog that has died or stopped reading, or whose devices have been opened anew."""
        unfit = self._deaf or configs != self._configs
        if self._process is None or self._pipe < 0 or now < self._next_restart or not unfit:
            return []
        short_lived = self._deaf and self._next_restart and now < self._next_restart + _RESTART_EVERY
        self._next_restart = now + _RESTART_EVERY
        old, old_pipe = self._process, self._pipe
        try:
            self._spawn(configs)
        except OSError as error:
            return [DeviceFault("The watchdog", f"it cannot be started: {error.strerror}.", time=now)]
        old.kill()
        old.wait()
        os.close(old_pipe)
        return [DeviceFault("The watchdog", "it keeps ending.", time=now)] if short_lived else []

    def close(self, *, safe: bool) -> None:
        """Unless the railway is known to be ``safe``, the watchdog rescues it as it ends."""
        if self._process is None or self._pipe < 0:
            return
        if safe:
            self.send({})
        pipe, self._pipe = self._pipe, -1
        os.close(pipe)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_WITHIN)

    def _write(self, *message: object) -> None:
        """Never waits. A line is shorter than what a pipe takes in one piece."""
        if self._process:
            try:
                os.write(self._pipe, json.dumps(message).encode() + b"\n")
            except OSError:
                self._deaf = True

    def _spawn(self, configs: Mapping[str, Mapping[str, Any]]) -> None:
        """In a session of its own, so that Ctrl-C, Ctrl-Z and a kill of the box's group all miss it."""
        reading, writing = os.pipe()
        try:
            process = start_child(
                watchdog.__name__,
                [json.dumps(configs)],
                stdin=reading,
                stdout=subprocess.PIPE,
                pass_fds=[config["fd"] for config in configs.values() if "fd" in config],
                start_new_session=True,
            )
        except OSError:
            os.close(writing)
            raise
        finally:
            os.close(reading)
        with suppress(AttributeError):  # Windows has it from Python 3.12
            os.set_blocking(writing, False)
        self._process, self._pipe, self._configs = process, writing, dict(configs)
        self._ready, self._deaf = Flag(), False
        Thread(target=_await_ready, args=(process, self._ready), daemon=True).start()


def _await_ready(process: subprocess.Popen[bytes], ready: Flag) -> None:
    assert process.stdout
    with process.stdout:
        if process.stdout.readline() == watchdog.READY:
            ready.set()
