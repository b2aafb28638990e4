"""What ``export`` and ``report`` share: the options that choose a period, the language, and progress."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import click

Command = Callable[..., None]
_OPTIONS = (
    click.argument("journal", type=click.Path(path_type=Path)),
    click.option("--from", "start", metavar="TIME", help="Seconds into the run, or a time of day as 9:05."),
    click.option("--to", "end", metavar="TIME", help="Likewise. Both ends count."),
    click.option(
        "--language",
        type=click.Choice(["en", "de"], case_sensitive=False),
        default="en",
        help="Of the file's words, numbers and dates.  [default: en]",
    ),
    click.option("--job", is_flag=True, hidden=True),  # see runtime/jobs.py
)


def journal_options(endings: str, run: str, clock: str) -> Callable[[Command], Command]:
    """With what ``--output`` ends in, and the defaults of ``--run`` and ``--clock``."""
    own = (
        click.option(
            "-o", "--output", "target", required=True, metavar="FILE", type=Path, help=f"Ends in {endings}."
        ),
        click.option("--run", type=click.IntRange(1), metavar="N", help=f"Only this run.  [default: {run}]"),
        click.option(
            "--clock",
            type=click.Choice(["wall", "lab"], case_sensitive=False),
            default=clock,
            help=f"A time of day is by the computer's clock, or by the lab clock.  [default: {clock}]",
        ),
    )

    def add(command: Command) -> Command:
        for option in reversed((*own, *_OPTIONS)):
            command = option(command)
        return command

    return add


def period(run: int | None, start: str | None, end: str | None, clock: str) -> dict[str, Any]:
    """As fields of a ``Selection``."""
    from stellwerk.journal.selection import read_moment

    first, last = (None if text is None else read_moment(text) for text in (start, end))
    return {"run": run, "start": first, "end": last, "lab_clock": clock == "lab"}


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Shown if standard error is a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def working(title: str, language: str, job: bool) -> Iterator[Callable[[int, int], None]]:
    """In that language, with a progress bar unless it is a job of the desk."""
    from stellwerk import language as tongue

    with ExitStack() as stack:
        stack.callback(tongue.set_language, tongue.language())
        tongue.set_language(language)
        if job:
            from stellwerk.runtime.jobs import telling_the_desk

            yield telling_the_desk()
        else:
            yield stack.enter_context(progress_bar(title))
