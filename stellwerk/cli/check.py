"""``stellwerk check``."""

import click

from stellwerk.cli.output import json_option, print_json
from stellwerk.files.layout import load_layout
from stellwerk.model.track import JunctionKind


@click.command("check")
@click.argument("name", metavar="LAYOUT")
@json_option
def command(name: str, as_json: bool) -> None:
    """Validate a layout."""
    layout = load_layout(name)
    points = sum(junction.kind is JunctionKind.POINTS for junction in layout.track.junctions.values())
    counts = {
        "blocks": len(layout.track.blocks),
        "points": points,
        "crossings": len(layout.track.junctions) - points,
        "sensors": len(layout.sensors),
        "trains": len(layout.trains),
    }
    if as_json:
        print_json({"name": layout.name, **counts, "warnings": layout.warnings})
        return
    click.echo(
        f"{layout.name} is in order. " + ", ".join(f"{k.capitalize()}: {n}" for k, n in counts.items()) + "."
    )
    for warning in layout.warnings:
        click.echo(f"Warning: {warning}")
