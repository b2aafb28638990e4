"""Opens a replay from the live desk, as a process of its own, so that it never holds up a train."""

import asyncio
import os
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE
from threading import Thread

from PySide6.QtWidgets import QWidget

from stellwerk.desk.choosers import OpenDialog
from stellwerk.desk.link import Link
from stellwerk.desk.replay.lifeline import listen
from stellwerk.journal.reel import shelf_of
from stellwerk.language import sentence, tr
from stellwerk.model.errors import UserError
from stellwerk.runtime.children import start_child

_NICENESS = 10


def choose_replay(link: Link, parent: QWidget) -> None:
    """The chooser starts among this desk's journals, and offers the one that is being written."""

    def chosen(path: Path) -> None:
        link.start(_open(link, path))

    dialog = OpenDialog(link, parent, tr("Replay a journal"), [".sqlite", ".db"], chosen)
    if present := link.railway.journal_path:
        dialog.visit(present)
    dialog.show()


async def _open(link: Link, path: Path) -> None:
    await asyncio.to_thread(_start, path, asyncio.get_running_loop())
    link.told.emit(tr("The replay of {file} opens in a window of its own.", file=path.name), False)


def _start(path: Path, loop: asyncio.AbstractEventLoop) -> None:
    with shelf_of(path) as shelf:  # here, where the operator can be told what is wrong
        shelf.latest()
    arguments = ["replay", "--desk", "--from-a-desk", "--", str(path)]
    try:
        process = start_child("stellwerk", arguments, stdin=DEVNULL, stdout=PIPE, start_new_session=True)
    except OSError as error:
        raise UserError(
            tr("The replay cannot be started: {cause}.", cause=sentence(str(error.strerror)))
        ) from error
    Thread(target=listen, args=(process, loop), name="replay", daemon=True).start()
    with suppress(OSError, AttributeError):  # Windows has no such call
        os.setpriority(os.PRIO_PROCESS, process.pid, os.getpriority(os.PRIO_PROCESS, 0) + _NICENESS)
