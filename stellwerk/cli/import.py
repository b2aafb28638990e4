"""``stellwerk import``."""

from pathlib import Path

import click

from stellwerk.cli.check import counts, describe
from stellwerk.cli.output import json_option, print_json
from stellwerk.files.atomic import save_with_backup
from stellwerk.files.document import Document
from stellwerk.files.importing import import_source
from stellwerk.files.layout import read_layout
from stellwerk.files.shipped import is_shipped
from stellwerk.model.collector import collector_paused
from stellwerk.model.errors import UserError


@click.command("import")
@click.argument("source", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    "target",
    required=True,
    metavar="LAYOUT",
    type=click.Path(path_type=Path),
    help="The YAML file to write. One that is there already is kept as a .bak file.",
)
@click.option(
    "--split-slips",
    is_flag=True,
    help="Make two points of each Rocrail double slip with two motors, so that both get a drive.",
)
@json_option
@collector_paused()
def command(source: Path, target: Path, split_slips: bool, as_json: bool) -> None:
    """Turn a Rocrail plan or a legacy JSON folder into a layout."""
    imported = import_source(source, split_slips=split_slips)
    if target.suffix.lower() in (".json", ".xml"):
        raise UserError(f"{target}: a layout is YAML. Choose a name that ends in .yaml.")
    if is_shipped(target):
        raise UserError(f"{target}: that folder holds the layouts that ship with Stellwerk. Choose another.")
    layout = read_layout(Document(imported.text, str(target)))
    backup = save_with_backup(target, imported.text.encode())
    remarks = [*imported.notes, *layout.warnings]
    if as_json:
        files = {"file": str(target), "backup": str(backup) if backup else None}
        lists = {"filled_in": imported.filled_in, "measure": imported.measure, "warnings": remarks}
        print_json({**files, "name": layout.name, **counts(layout), "locos": len(layout.locos), **lists})
        return
    click.echo(f"Wrote {click.format_filename(target)}. {describe(layout)} Locos: {len(layout.locos)}.")
    if backup:
        click.echo(f"The file that was there is kept as {click.format_filename(backup)}.")
    for title, sentences in ("Filled in", imported.filled_in), ("To measure", imported.measure):
        if sentences:
            click.echo("\n  ".join([f"{title}:", *sentences]))
    for remark in remarks:
        click.echo(f"Warning: {remark}")
