"""``stellwerk schema``."""

import json

import click

from stellwerk.files.json_schema import KINDS, json_schema


@click.command("schema")
@click.argument("kind", type=click.Choice(list(KINDS), case_sensitive=False), default="layout")
@click.option("--json", is_flag=True, expose_value=False, help="Changes nothing: a schema is JSON.")
def command(kind: str) -> None:
    """Print the JSON Schema of a kind of file."""
    click.echo(json.dumps(json_schema(kind), indent=1))
