"""``stellwerk run``."""

import asyncio
import sys
from pathlib import Path
from typing import Any

import click

from stellwerk.cli.output import REFUSED, json_option, print_json, print_table
from stellwerk.files.scenario import load_scenario
from stellwerk.runtime.player import play, play_live
from stellwerk.runtime.storage import stored_trains


@click.command("run")
@click.argument("name", metavar="SCENARIO")
@click.option("--hardware", is_flag=True, help="Run the real railway, not the twin.")
@click.option("--realtime", is_flag=True, help="Run the twin in real time, over UDP.")
@click.option(
    "--journal", type=click.Path(path_type=Path), metavar="FILE", help="Add the run to this journal."
)
@click.option(
    "--state",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Start from the state in this folder, and keep it there.",
)
@json_option
def command(
    name: str, hardware: bool, realtime: bool, journal: Path | None, state: Path | None, as_json: bool
) -> None:
    """Run a scenario without a window. SCENARIO is a file, or a shipped one: demo or oval."""
    scenario = load_scenario(
        name, hardware=hardware, stored_trains=lambda layout: stored_trains(layout, state)
    )
    if hardware or realtime:
        report = asyncio.run(play_live(scenario, hardware=hardware, state=state, journal=journal))
    else:
        report = play(scenario, state=state, journal=journal)
    if as_json:
        print_json(report)
    else:
        _print(report)
    sys.exit(0 if report["ok"] else REFUSED)


def _print(report: dict[str, Any]) -> None:
    if report["moves"]:
        heads = ("Train", "To", "Result", "Departed", "Planned", "Arrived", "Stop error", "Reason")
        print_table(heads, map(_cells, report["moves"]))
    for step in report["shunting"]:
        click.echo(f"{step['train']}, {step['step']}: {step['result']}. {step['reason'] or ''}".rstrip())
    for label, key in (("Refused", "refusals"), ("Alarm", "alarms"), ("Accident", "findings")):
        for entry in report[key]:
            click.echo(f"{label} at {entry['time']:.1f} s: {entry['message']}")
    for train, place in report["trains"].items():
        click.echo(f"{train} is in {place['block']}, facing {place['facing']}.")
    counted = (key for key in ("collisions", "derailments", "overruns") if report[key] is not None)
    counts = "".join(f" {key.capitalize()}: {report[key]}." for key in counted)
    click.echo(f"The run took {report['seconds']:.1f} s.{counts}")


def _cells(move: dict[str, Any]) -> tuple[str, ...]:
    figures = dict.fromkeys(("departed", "planned", "arrived"), "{:.1f} s") | {"stop_error_mm": "{:+.1f} mm"}
    shown = ("" if move[key] is None else form.format(move[key]) for key, form in figures.items())
    return (move["train"], move["to"], move["result"], *shown, move["reason"] or "")
