"""``stellwerk report``."""

from pathlib import Path
from typing import Any

import click

from stellwerk.cli.journal_work import journal_options, period, working
from stellwerk.cli.output import json_option, print_json


@click.command("report")
@journal_options(".html or .pdf", "the last", "lab")
@json_option
def command(journal: Path, target: Path, language: str, job: bool, as_json: bool, **when: Any) -> None:
    """Write the operating report of one run of a journal."""
    from stellwerk.journal.selection import Selection
    from stellwerk.report.writing import write_report

    selection = Selection(**period(**when))
    with working("Reporting", language, job) as progress:
        figures = write_report(journal, target, selection, progress)
    if as_json:
        print_json({"file": str(target), **figures.as_json()})
    else:
        click.echo(f"Wrote the report of run {figures.run.number} to {click.format_filename(target)}.")
