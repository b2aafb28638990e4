"""``stellwerk desk``."""

import gc
from pathlib import Path

import click


@click.command("desk")
@click.argument("name", metavar="[LAYOUT]", default="demo")
@click.option("--hardware", is_flag=True, help="Run the real railway, not the twin.")
@click.option(
    "--commission",
    is_flag=True,
    help="Test the wiring and bind sensors. No train runs, and no sensor alarms.",
)
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Keep the trains' places and the journals here. Without it, the twin always starts afresh.",
)
def command(name: str, hardware: bool, commission: bool, state: Path | None) -> None:
    """Open the signaller's desk."""
    gc.disable()  # until the desk has started: collecting among the imports takes a tenth of the start
    from stellwerk.desk.display import application
    from stellwerk.files.layout import find_layout, load_layout
    from stellwerk.runtime.commissioning import Commissioning
    from stellwerk.runtime.folders import new_journal, state_folder
    from stellwerk.runtime.live import LiveRailway

    layout, file = load_layout(name), find_layout(name)
    app = application()
    from stellwerk.desk.app import run_desk  # only now is Qt known to load

    def open_railway() -> LiveRailway:
        folder = state or state_folder(file, hardware)
        if commission:
            return Commissioning(layout, hardware=hardware, journal=new_journal(folder))
        if state or hardware:
            return LiveRailway(layout, hardware=hardware, state=folder)
        return LiveRailway(layout, journal=new_journal(folder))

    run_desk(app, open_railway, file)
