"""``stellwerk verify``."""

import sys
from collections.abc import Sequence
from math import inf, isnan
from typing import Any

import click

from stellwerk.cli.output import REFUSED, json_option, print_json
from stellwerk.files.layout import load_layout
from stellwerk.files.values import typed_name
from stellwerk.model.collector import collector_paused
from stellwerk.model.errors import UserError
from stellwerk.twin import wire_for_twin
from stellwerk.verify.cast import Actor, choose_cast
from stellwerk.verify.explore import Bound, Limits, Result, verify
from stellwerk.verify.stages import MOST_STAGES

_FEWER = "or move fewer trains with --train"
_FIXED_ONLY = "This checks the layout under fixed block. Following under moving block is not explored."
_WHY = {
    Bound.STATES: f"It stopped at the bound on states. Raise --max-states, {_FEWER}.",
    Bound.SECONDS: f"It stopped at the bound on time. Raise --max-seconds, {_FEWER}.",
    Bound.STAGES: f"Some places offer too many routes; only the shortest {MOST_STAGES} or fewer were tried.",
    Bound.VIOLATION: "It stopped soon after the first violation.",
    Bound.INTERRUPT: "It was interrupted.",
}


@click.command("verify")
@click.argument("name", metavar="LAYOUT")
@click.option(
    "--train", "moving", multiple=True, metavar="NAME", help="Move only this train; repeat it for more."
)
@click.option(
    "--extra",
    type=click.IntRange(min=0),
    metavar="N",
    help="Make up so many more trains. The default is 2 if the layout has none with a loco.",
)
@click.option("--max-states", type=click.IntRange(min=1), default=500_000, show_default=True, metavar="N")
@click.option(
    "--max-seconds", type=click.FloatRange(min=0, min_open=True), default=60, show_default=True, metavar="S"
)
@click.option("--exact", is_flag=True, help="Never merge states, which takes far longer.")
@click.option("--strict", is_flag=True, help="Exit with status 1 if the search is not complete.")
@json_option
@collector_paused()
def command(
    name: str,
    moving: tuple[str, ...],
    extra: int | None,
    max_states: int,
    max_seconds: float,
    exact: bool,
    strict: bool,
    as_json: bool,
) -> None:
    """Model-check the interlocking: try every order of requests, cancellations and train movements."""
    if isnan(max_seconds):
        raise UserError("--max-seconds must be a number.")
    layout = wire_for_twin(load_layout(name))
    cast = choose_cast(layout, [typed_name(train) for train in moving], extra)
    click.echo(f"Exploring {layout.name}. {_who(cast)}", err=True)
    if layout.settings.moving_block and as_json:
        click.echo(_FIXED_ONLY, err=True)
    limits = Limits(max_states, max_seconds, inf) if exact else Limits(max_states, max_seconds)
    result = verify(layout, cast, limits, _show_progress)
    if sys.stderr.isatty():
        click.echo("\r\x1b[K", err=True, nl=False)
    if as_json:
        print_json(_as_json(result, cast))
    else:
        _print(result)
        if layout.settings.moving_block:
            click.echo(_FIXED_ONLY)
    unfinished = result.stopped_by is Bound.INTERRUPT or (strict and result.stopped_by)
    sys.exit(REFUSED if result.violations or unfinished else 0)


def _who(cast: Sequence[Actor]) -> str:
    groups = (("Moving", True), ("Standing", False))
    named = {label: [f"{a.name} in {a.start.element}" for a in cast if a.moves is m] for label, m in groups}
    return (
        " ".join(f"{label}: {', '.join(names)}." for label, names in named.items() if names) or "No trains."
    )


def _extent(result: Result) -> str:
    return f"{result.states:,} states, {result.depth} steps deep, in {result.seconds:.1f} s"


def _show_progress(result: Result) -> None:
    overwrite = sys.stderr.isatty()
    click.echo(("\r" if overwrite else "") + _extent(result), err=True, nl=not overwrite)


def _as_json(result: Result, cast: Sequence[Actor]) -> dict[str, Any]:
    return {
        "states": result.states,
        "complete": result.stopped_by is None,
        "violations": [
            {"kind": harm, "element": element, "message": message, "trace": trace}
            for (harm, element, message), trace in result.violations
        ],
        "mode": "fixed_block",
        "stopped_by": result.stopped_by,
        "depth": result.depth,
        "exact": result.exact,
        "seconds": round(result.seconds, 2),
        "moving": [actor.name for actor in cast if actor.moves],
        "standing": [actor.name for actor in cast if not actor.moves],
    }


def _print(result: Result) -> None:
    for finding, trace in result.violations:
        click.echo(f"Violation: {finding.message}")
        for number, sentence in enumerate(trace, 1):
            click.echo(f"{number:4}. {sentence}")
    if result.stopped_by is None:
        click.echo(f"Complete, with no violation: {_extent(result)}.")
    else:
        so_far = "" if result.violations else ", with no violation so far"
        click.echo(f"Not complete{so_far}: {_extent(result)}. {_WHY[result.stopped_by]}")
