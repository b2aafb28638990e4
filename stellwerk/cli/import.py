"""``stellwerk import``."""

from pathlib import Path

import click

from stellwerk.cli.check import counts, describe
from stellwerk.cli.output import json_option, print_json
from stellwerk.files.atomic import save_with_backup
from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.files.legacy.folder import read_folder
from stellwerk.files.legacy.writer import filled_in, layout_text, notes, to_measure
from stellwerk.files.shipped import is_shipped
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
@json_option
def command(source: Path, target: Path, as_json: bool) -> None:
    """Turn a legacy JSON folder into a layout."""
    folder = read_folder(source)
    if target.suffix.lower() == ".json":
        raise UserError(f"{target}: a layout is YAML. Choose a name that ends in .yaml.")
    if is_shipped(target):
        raise UserError(f"{target}: that folder holds the layouts that ship with Stellwerk. Choose another.")
    text = layout_text(folder)
    layout = read_layout(Document(text, str(target)))
    backup = save_with_backup(target, text.encode())
    remarks = [*notes(folder), *layout.warnings]
    if as_json:
        files = {"file": str(target), "backup": str(backup) if backup else None}
        lists = {"filled_in": filled_in(folder), "measure": to_measure(folder), "warnings": remarks}
        print_json({**files, "name": layout.name, **counts(layout), "locos": len(layout.locos), **lists})
        return
    click.echo(f"Wrote {click.format_filename(target)}. {describe(layout)} Locos: {len(layout.locos)}.")
    if backup:
        click.echo(f"The file that was there is kept as {click.format_filename(backup)}.")
    for title, sentences in ("Filled in", filled_in(folder)), ("To measure", to_measure(folder)):
        click.echo("\n  ".join([f"{title}:", *sentences]))
    for remark in remarks:
        click.echo(f"Warning: {remark}")
