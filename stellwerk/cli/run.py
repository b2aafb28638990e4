"""``stellwerk run``."""

import asyncio
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from stellwerk.cli.displays import display_options, publishing
from stellwerk.cli.headway import print_headway
from stellwerk.cli.joint_twin import Seat, twin_option
from stellwerk.cli.output import REFUSED, json_option, print_json, print_table
from stellwerk.files.scenario import load_scenario
from stellwerk.model.wiring import Mqtt
from stellwerk.runtime.scenarios.headway import compare
from stellwerk.runtime.scenarios.player import play, play_live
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
@twin_option
@display_options
@json_option
def command(
    name: str,
    hardware: bool,
    realtime: bool,
    journal: Path | None,
    state: Path | None,
    seat: Seat | None,
    as_json: bool,
    publish: bool,
    broker: Mqtt | None,
    box_name: str | None,
) -> None:
    """Run a scenario without a window. SCENARIO is a file, or a shipped one such as demo."""
    if seat and (hardware or state):
        raise click.UsageError("--twin takes no --hardware or --state.")
    hardware |= seat is not None  # a twin in another process is reached as a real z21 is
    scenario = load_scenario(
        name, hardware=hardware, stored_trains=lambda layout: stored_trains(layout, state)
    )
    if publish and not (hardware or realtime):
        raise click.UsageError("--publish needs --realtime or --hardware.")
    layout = publishing(scenario.layout, publish, broker, box_name)
    scenario = replace(scenario, layout=seat.wire(layout) if seat else layout)
    if scenario.compare and (hardware or realtime or state):
        _warn("With --hardware, --realtime or --state the scenario runs once, and nothing is compared.")
    if hardware or realtime:
        report = asyncio.run(play_live(scenario, hardware=hardware, state=state, journal=journal, warn=_warn))
    elif scenario.compare and not state:
        report = compare(scenario, journal=journal, warn=_warn)
    else:
        report = play(scenario, state=state, journal=journal, warn=_warn)
    if as_json:
        print_json(report)
    else:
        _print(report)
        if "headway" in report:
            print_headway(report["headway"])
    sys.exit(0 if report["ok"] else REFUSED)


def _warn(text: str) -> None:
    click.echo(f"Warning: {text}", err=True)


def _print(report: dict[str, Any]) -> None:
    if report["moves"]:
        heads = ("Train", "To", "Result", "Departed", "Planned", "Arrived", "Stop error", "Reason")
        print_table(heads, map(_cells, report["moves"]))
    if report["calls"]:
        heads = ("Train", "Number", "Place", "Block", "Arrived", "Departed", "Delay", "Stop error")
        print_table(heads, map(_call_cells, report["calls"]))
    for entry in report["waiting"]:
        click.echo(f"{entry['train']} has yet to reach {entry['for']}. {entry['reason'] or ''}".rstrip())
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
    shown = _figures(move, "departed", "planned", "arrived", "stop_error_mm")
    return (move["train"], move["to"], move["result"], *shown, move["reason"] or "")


def _call_cells(call: dict[str, Any]) -> tuple[str, ...]:
    shown = _figures(call, "arrived", "departed", "delay", "stop_error_mm")
    return (call["train"], call["number"] or "", call["place"], call["block"], *shown)


def _figures(entry: dict[str, Any], *keys: str) -> list[str]:
    forms = {"delay": "{:+z.1f} s", "stop_error_mm": "{:+.1f} mm"}
    return ["" if entry[key] is None else forms.get(key, "{:.1f} s").format(entry[key]) for key in keys]
