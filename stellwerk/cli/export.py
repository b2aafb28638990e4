"""``stellwerk export``."""

from pathlib import Path

import click

from stellwerk.cli.output import json_option, print_json


@click.command("export")
@click.argument("journal", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    "target",
    required=True,
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="Ends in .csv, .xlsx or .jsonl, or in .bin for the guard's six-byte findings.",
)
@json_option
def command(journal: Path, target: Path, as_json: bool) -> None:
    """Export a journal."""
    from rich.console import Console
    from rich.progress import Progress

    from stellwerk.journal.export import export_journal

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Exporting", total=None)
        records = export_journal(
            journal, target, progress=lambda done, total: bar.update(task, completed=done, total=total)
        )
    if as_json:
        print_json({"file": str(target), "records": records})
    else:
        click.echo(f"Wrote {records} record{'' if records == 1 else 's'} to {click.format_filename(target)}.")
