"""``stellwerk replay``."""

import gc
import sys
from pathlib import Path

import click

from stellwerk.cli.journal_work import progress_bar
from stellwerk.cli.output import REFUSED, json_option, print_json


@click.command("replay")
@click.argument("journal", type=click.Path(path_type=Path))
@click.option("--desk", is_flag=True, help="Open a window that shows the panel, plot and log as they were.")
@click.option("--run", type=int, metavar="N", help="Only this run of the journal, counted from 1.")
@click.option("--from-a-desk", is_flag=True, hidden=True)  # which listens to its standard output
@json_option
def command(journal: Path, desk: bool, run: int | None, from_a_desk: bool, as_json: bool) -> None:
    """Check that the core gives a journal's commands again, or watch it."""
    if desk and as_json:
        raise click.UsageError("--desk takes no --json.")
    if desk:
        _watch(journal, run, from_a_desk)
    else:
        _check(journal, run, as_json)


def _watch(journal: Path, run: int | None, from_a_desk: bool) -> None:
    from stellwerk.desk.display import application
    from stellwerk.journal.reel import shelf_of

    with shelf_of(journal) as shelf:
        gc.disable()  # until the window is built: collecting among the imports slows the start
        app = application()
        from stellwerk.desk.replay.app import run_replay  # only now is Qt known to load

        run_replay(app, shelf, run, from_a_desk)


def _check(journal: Path, run: int | None, as_json: bool) -> None:
    from stellwerk.runtime.replay.check import check_journal

    with progress_bar("Replaying") as progress:
        verdict = check_journal(journal, run, progress)
    first = verdict.difference
    if as_json:
        print_json(verdict._asdict() | {"identical": first is None, "difference": first and first._asdict()})
    else:
        click.echo(f"Runs: {verdict.runs}. Events: {verdict.events}. Commands: {verdict.commands}.")
        click.echo(
            f"Not identical. Run {first.run}, record {first.record}, at {first.time:.3f} s: {first.message}"
            if first
            else "Identical: the core gives the same commands again."
        )
    sys.exit(REFUSED if first else 0)
