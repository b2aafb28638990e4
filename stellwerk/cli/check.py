"""``stellwerk check``."""

import click

from stellwerk.cli.output import json_option, print_json
from stellwerk.files.layout import load_layout
from stellwerk.model.layout import Layout
from stellwerk.model.track import JunctionKind


@click.command("check")
@click.argument("name", metavar="LAYOUT")
@json_option
def command(name: str, as_json: bool) -> None:
    """Validate a layout."""
    layout = load_layout(name)
    if as_json:
        print_json({"name": layout.name, **counts(layout), "warnings": layout.warnings})
        return
    click.echo(f"{layout.name} is in order. {describe(layout)}")
    for warning in layout.warnings:
        click.echo(f"Warning: {warning}")


def counts(layout: Layout) -> dict[str, int]:
    points = sum(junction.kind is JunctionKind.POINTS for junction in layout.track.junctions.values())
    return {
        "blocks": len(layout.track.blocks),
        "points": points,
        "crossings": len(layout.track.junctions) - points,
        "sensors": len(layout.sensors),
        "trains": len(layout.trains),
    }


def describe(layout: Layout) -> str:
    return ", ".join(f"{what.capitalize()}: {count}" for what, count in counts(layout).items()) + "."
