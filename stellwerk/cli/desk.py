"""``stellwerk desk``."""

import gc
from pathlib import Path
from typing import get_args

import click
from click.core import ParameterSource

from stellwerk.cli import displays
from stellwerk.cli.joint_twin import Seat, twin_option
from stellwerk.model.layout import Layout
from stellwerk.model.scenario import Disturbance
from stellwerk.model.wiring import Mqtt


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
    help="Keep the trains' places and the journals here. Without it, the twin keeps only what was learned.",
)
@click.option(
    "--disturbance",
    type=click.Choice(get_args(Disturbance), case_sensitive=False),
    help="How far the twin's locos and links stray from what the layout declares.  [default: reference]",
)
@click.option(
    "--timetable",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Load this timetable, and pause the lab clock just before its first train.",
)
@click.option("--automatic", is_flag=True, help="Switch automatic operation on.")
@click.option("--edit", is_flag=True, help="Open the editor: on a new layout, unless LAYOUT exists.")
@click.option("--watch", is_flag=True, help="Only look on: show the panel of a box on another machine.")
@twin_option
@displays.display_options
def command(
    name: str,
    hardware: bool,
    commission: bool,
    state: Path | None,
    disturbance: Disturbance | None,
    timetable: Path | None,
    automatic: bool,
    edit: bool,
    watch: bool,
    seat: Seat | None,
    publish: bool,
    broker: Mqtt | None,
    box_name: str | None,
) -> None:
    """Open the signaller's desk."""
    if watch:
        displays.watch(name, broker, box_name)
        return
    if disturbance and (hardware or commission):
        raise click.UsageError("--disturbance is for trains on the twin, not for --hardware or --commission.")
    if seat and (hardware or commission or state or disturbance):
        raise click.UsageError("--twin takes no --hardware, --commission, --state or --disturbance.")
    if commission and (timetable or automatic):
        raise click.UsageError("No train runs with --commission, so it takes no --timetable or --automatic.")
    gc.disable()  # until the desk has started: collecting among the imports takes a tenth of the start
    from stellwerk.desk.display import application
    from stellwerk.desk.opening import Opening, own_twin, to_edit
    from stellwerk.files.layout import find_layout, load_layout
    from stellwerk.runtime.commissioning import Commissioning
    from stellwerk.runtime.folders import new_journal, state_folder
    from stellwerk.runtime.live import LiveRailway, LoopRailway
    from stellwerk.runtime.paced import PacedRailway

    def open_railway(layout: Layout, file: Path) -> LoopRailway:
        """The options hold for the layout that was named. Any other runs on a twin of its own."""
        if file.resolve() != opening.file.resolve():
            return own_twin(layout, file, disturbance or "reference")
        layout = displays.publishing(layout, publish, broker, box_name)
        folder = state or state_folder(file, hardware)
        if seat:
            return LiveRailway(seat.wire(layout), hardware=True, journal=new_journal(folder))
        if commission:
            return Commissioning(layout, hardware=hardware, journal=new_journal(folder))
        if hardware:
            return LiveRailway(layout, hardware=True, state=folder)
        if state:
            return PacedRailway(layout, disturbance=disturbance or "reference", state=folder)
        return own_twin(layout, file, disturbance or "reference")

    if edit:
        named = click.get_current_context().get_parameter_source("name") is not ParameterSource.DEFAULT
        opening = to_edit(name if named else None, open_railway)
    else:
        opening = Opening(find_layout(name), load_layout(name), open_railway)
    displays.publishing(opening.layout, publish, broker, box_name)  # bad options end it before a window opens
    app = application()
    from stellwerk.desk.app import run_desk  # only now is Qt known to load

    run_desk(app, opening, timetable, automatic)
