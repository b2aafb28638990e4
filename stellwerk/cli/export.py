"""``stellwerk export``."""

from pathlib import Path
from typing import Any

import click

from stellwerk.cli.journal_work import journal_options, period, working
from stellwerk.cli.output import json_option, print_json
from stellwerk.model.records import Severity


@click.command("export")
@journal_options(".csv, .xlsx or .jsonl, or in .bin for the guard's six-byte findings", "all", "wall")
@click.option("--train", "trains", multiple=True, metavar="NAME", help="Only this train. May be repeated.")
@click.option(
    "--severity",
    type=click.Choice([level.value for level in Severity], case_sensitive=False),
    default=Severity.DEBUG.value,
    help="Only this and what is graver.  [default: debug]",
)
@json_option
def command(
    journal: Path,
    target: Path,
    trains: tuple[str, ...],
    severity: str,
    language: str,
    job: bool,
    as_json: bool,
    **when: Any,
) -> None:
    """Export a journal.

    With --language de, a CSV has the semicolons, decimal commas and dates of a German spreadsheet.
    """
    from stellwerk.journal.export import export_journal
    from stellwerk.journal.selection import Selection

    selection = Selection(**period(**when), trains=frozenset(trains), severity=Severity(severity))
    with working("Exporting", language, job) as progress:
        records = export_journal(journal, target, selection, progress=progress)
    if as_json:
        print_json({"file": str(target), "records": records})
    else:
        click.echo(f"Wrote {records} record{'' if records == 1 else 's'} to {click.format_filename(target)}.")
