"""The command line: one small module per subcommand, imported only when it is called."""

import sys
from importlib import import_module

import click

from stellwerk.model.errors import UserError

_COMMANDS = ("desk", "check", "route", "routes", "profile", "run", "verify", "export", "twin")
BAD_INPUT = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"stellwerk.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
        except UserError as error:
            click.echo(str(error), err=True)
            sys.exit(BAD_INPUT)


@click.group("stellwerk", cls=_Commands, invoke_without_command=True)
@click.help_option("-h", "--help")
@click.version_option(package_name="stellwerk")
@click.pass_context
def main(context: click.Context) -> None:
    """A signal box for a model railway. With no command it opens the desk on the demo layout."""
    if context.invoked_subcommand is None:
        context.invoke(import_module("stellwerk.cli.desk").command)
