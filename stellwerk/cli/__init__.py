"""The command line: one small module per subcommand, imported only when it is called."""

import io
import os
import sys
from importlib import import_module
from pkgutil import iter_modules

import click

from stellwerk.model.errors import UserError

# The matrices are tiny, so further threads would only cost time at the start, and spin afterwards.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

BAD_INPUT = 2
_INTERRUPTED = 130  # as shells report Ctrl-C


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name.replace("_", "-") for module in iter_modules(__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = import_module(f"stellwerk.cli.{cmd_name.replace('-', '_')}")
        command: click.Command | None = getattr(module, "command", None)
        return command

    def invoke(self, ctx: click.Context) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):  # its encoding may lack a letter of a name
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            super().invoke(ctx)
        except KeyboardInterrupt:
            sys.exit(_INTERRUPTED)
        except BrokenPipeError:
            raise  # click ends quietly
        except OSError as error:  # such as a full disk under standard output
            click.echo(f"stellwerk: {error}", err=True)
            _drop_unwritable_output()
            sys.exit(BAD_INPUT)
        except UserError as error:
            click.echo(str(error), err=True)
            sys.exit(BAD_INPUT)


def _drop_unwritable_output() -> None:
    """Or Python tries it once more as it ends, and changes the exit status."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group("stellwerk", cls=_Commands, invoke_without_command=True)
@click.help_option("-h", "--help")
@click.version_option(package_name="stellwerk")
@click.pass_context
def main(context: click.Context) -> None:
    """A signal box for a model railway. With no command it opens the desk on the demo layout."""
    if context.invoked_subcommand is None:
        context.invoke(import_module("stellwerk.cli.desk").command)
