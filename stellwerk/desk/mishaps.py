"""What happens when the desk's own code fails."""

import asyncio
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from stellwerk.box.view import Mode
from stellwerk.desk.link import Link
from stellwerk.model.records import Kind, Record, Severity
from stellwerk.model.requests import EmergencyStop

_FAILED = "The desk ran into an error and has stopped all trains ({cause})."  # a record, so in English


@contextmanager
def stopping_on_errors(link: Link) -> Iterator[None]:
    """An exception that nobody caught stops the trains, since the panel may no longer show the truth.

    The desk stays open. A failure that repeats is printed and logged once.
    """
    reported: set[str] = set()

    def on_error(error: BaseException) -> None:
        view = link.railway.view()
        stopping = view.mode is not Mode.STOPPED
        if stopping:
            link.railway.request(EmergencyStop())
        cause = f"{type(error).__name__}: {error}"
        message = _FAILED.format(cause=cause)
        first = message not in reported
        reported.add(message)
        if first:
            traceback.print_exception(error)
            link.recorded.emit(
                [Record(view.time, Kind.ALARM, Severity.ALARM, "desk.error", None, None, message, {})]
            )
        if first or stopping:
            link.catch_up()
            link.told.emit(message, True)

    def on_loop_error(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        if error := context.get("exception"):
            on_error(error)
        else:
            loop.default_exception_handler(context)

    loop = asyncio.get_running_loop()
    hook, handler = sys.excepthook, loop.get_exception_handler()
    sys.excepthook = lambda _kind, error, _traceback: on_error(error)
    loop.set_exception_handler(on_loop_error)
    try:
        yield
    finally:
        sys.excepthook = hook
        loop.set_exception_handler(handler)
