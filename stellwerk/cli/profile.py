"""``stellwerk profile``."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import click

from stellwerk.cli.output import json_option, print_json, print_table
from stellwerk.dynamics.curve import Curve, Leg
from stellwerk.dynamics.plan import Plan, ProfileRequest, Style, plan
from stellwerk.files.profile_request import load_profile_request, usual_style
from stellwerk.files.railtoolkit import load_railtoolkit
from stellwerk.files.values import number
from stellwerk.model.units import to_kmh

_HEADS = ("Phase", "From m", "To m", "From km/h", "To km/h", "From s", "To s")


def _seconds(typed: str) -> float:
    if (seconds := number(typed, "s")[0]) < 0:
        raise ValueError("must be at least 0")
    return seconds


@click.command("profile")
@click.argument("file", type=click.Path(path_type=Path), required=False)
@click.option("--path", type=click.Path(path_type=Path), help="A railtoolkit running path, in place of FILE.")
@click.option("--train", type=click.Path(path_type=Path), help="The railtoolkit rolling stock to run on it.")
@click.option("--time", metavar="SECONDS", type=_seconds, help="The running time to keep.")
@click.option(
    "--style",
    type=click.Choice(get_args(Style), case_sensitive=False),
    help="Without this or a style in FILE: economic with a time, else fastest.",
)
@click.option("--plot", metavar="PNG", type=click.Path(path_type=Path), help="Also draw the curve.")
@json_option
def command(
    file: Path | None,
    path: Path | None,
    train: Path | None,
    time: float | None,
    style: Style | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Work out a speed profile, for a request FILE or for --path and --train."""
    if file and not path and not train:
        request = load_profile_request(file, time, style)
    elif path and train and not file:
        request = replace(load_railtoolkit(path, train), time=time, style=style or usual_style(time))
    else:
        raise click.UsageError("Give either FILE, or both --path and --train.")
    request = _counted_from_start(request)
    planned = plan(request)
    if plot is not None:
        from stellwerk.desk.plot.image import save_curve_image

        leg = Leg(request.start, request.stop, request.sections, planned.limits, planned.profile)
        save_curve_image(Curve(request.train, (leg,)), plot, request.emergency_rate)
    result = _result(request, planned)
    if as_json:
        print_json(result)
        return
    if result["phases"]:
        phases = (phase.values() for phase in result["phases"])
        print_table(_HEADS, ([kind, *(f"{value:.2f}" for value in values)] for kind, *values in phases))
    click.echo("{distance:.2f} m in {time:.2f} s, on {energy:.1f} J/kg.".format_map(result))
    for warning in result["warnings"]:
        click.echo(warning)


def _counted_from_start(request: ProfileRequest) -> ProfileRequest:
    origin = request.start
    sections = tuple(s._replace(start=s.start - origin, end=s.end - origin) for s in request.sections)
    return replace(request, sections=sections, start=0.0, stop=request.stop - origin)


def _result(request: ProfileRequest, planned: Plan) -> dict[str, Any]:
    emergency = planned.emergency
    profile = planned.profile if emergency else planned.profile.outline()  # the cut stays a phase
    return {
        "time": profile.time,
        "distance": profile.distance,
        "late": planned.late,
        "energy": profile.energy,
        "emergency": emergency
        and {"stops_before": emergency.stops_before, "speed_at_danger": to_kmh(emergency.speed_at_danger)},
        "min_hold_kept": planned.min_hold_kept,
        "warnings": list(_warnings(request, planned)),
        "phases": [
            phase._replace(
                v0=round(to_kmh(phase.v0), 10),  # so that 60 km/h is not 60.00000000000001
                v1=round(to_kmh(phase.v1), 10),
            )._asdict()
            for phase in profile.phases
        ],
    }


def _warnings(request: ProfileRequest, planned: Plan) -> Iterator[str]:
    if emergency := planned.emergency:
        missed = "stop" if emergency.danger == request.stop else "limit"
        speed = to_kmh(emergency.speed_at_danger)
        yield (
            f"Emergency braking: service braking would miss the {missed}"
            f" {emergency.danger:.2f} m ahead. The train "
            + ("stands before it." if emergency.stops_before else f"reaches it at {speed:.2f} km/h.")
        )
        return
    if planned.late:
        yield f"The time cannot be met: the fastest run is {planned.late:.2f} s late."
    if planned.early:
        yield f"The train is {planned.early:.2f} s early: it has no way left on which to lose the time."
    if not planned.min_hold_kept:
        yield f"Not every speed is held for {request.min_hold:g} s: limits, stop and time come first."
    if not planned.in_steps and not planned.late:
        yield "Steps of 10 km/h do not meet the time, so another speed is used."
    if request.style == "economic" and request.time is None:
        yield "With no time to keep, this is the fastest run."
    if not request.train.physics and any(section.gradient for section in request.sections):
        yield "Gradients have no effect, because the train has no mass and tractive effort."
