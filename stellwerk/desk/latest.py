"""Slow sums that follow a control."""

import asyncio
from collections.abc import Callable
from typing import Generic, TypeVar

from stellwerk.desk.link import Link

T = TypeVar("T")


class Latest(Generic[T]):
    """Works on another thread, one job at a time. Of the jobs that wait, only the newest is done."""

    def __init__(self, link: Link, done: Callable[[T], None]) -> None:
        self._link, self._done = link, done
        self._next: Callable[[], T] | None = None
        self._wanted = False
        self.busy = False

    def ask(self, job: Callable[[], T]) -> None:
        self._next = job
        if not self.busy and self._link.open:
            self.busy = True
            self._link.start(self._work())

    def forget(self) -> None:
        """Nothing that has been asked so far is delivered."""
        self._next, self._wanted = None, False

    async def _work(self) -> None:
        try:
            while job := self._next:
                self._next, self._wanted = None, True
                result = await asyncio.to_thread(job)
                if self._wanted:
                    self._done(result)
        finally:
            self.busy = False
            if self._next:  # asked for while a job failed
                self.ask(self._next)
