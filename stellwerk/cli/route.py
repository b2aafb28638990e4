"""``stellwerk route``."""

import sys

import click

from stellwerk.cli.output import REFUSED, json_option, print_json
from stellwerk.cli.routes import print_rows, row_as_json
from stellwerk.files.layout import load_layout
from stellwerk.files.values import typed_length, typed_name
from stellwerk.interlocking.impossible import why_impossible
from stellwerk.interlocking.routes import split_into_routes
from stellwerk.interlocking.search import Query, Search, Start, reversing_blocks
from stellwerk.interlocking.table import rows_with_conflicts, table_row
from stellwerk.model.collector import collector_paused
from stellwerk.model.errors import UserError, did_you_mean
from stellwerk.model.refusals import AVOIDED


@click.command("route")
@click.argument("name", metavar="LAYOUT")
@click.argument("start", metavar="FROM")
@click.argument("goal", metavar="TO")
@click.option("--length", default="0", metavar="M", help="The train's length in metres; 0 if not given.")
@click.option("--via", multiple=True, metavar="BLOCK", help="Pass this block; repeat it for more, in order.")
@click.option("--avoid", multiple=True, metavar="ELEMENT", help="Keep off this element.")
@json_option
@collector_paused()
def command(
    name: str, start: str, goal: str, length: str, via: tuple[str, ...], avoid: tuple[str, ...], as_json: bool
) -> None:
    """Find the best way on the empty layout. FROM and TO are blocks or stations."""
    layout = load_layout(name)
    track = layout.track
    try:
        metres = typed_length(length, layout.scale)
    except ValueError as error:
        raise UserError(f"--length {error}.") from None
    places = [*track.blocks, *track.stations]
    starts = track.place(_known(start, "block or station", places))
    barred = {name: AVOIDED(None, name) for name in (_known(n, "element", [*track.elements]) for n in avoid)}
    starts = [block for block in starts if block not in barred] or starts
    query = Query(
        starts=tuple(Start((passage,)) for block in starts for passage in track.blocks[block].passages()),
        goals=frozenset(track.place(_known(goal, "block or station", places))),
        length=metres,
        via=tuple(_known(block, "block", [*track.blocks]) for block in via),
        blocked=frozenset(barred),
    )
    search = Search(track, layout.settings.stop_margin)
    way = search.best(query)
    if way is None:
        reason = why_impossible(search, query, None, barred).message
        if as_json:
            print_json({"reversals": None, "routes": [], "reason": reason})
        click.echo(reason, err=True)
        sys.exit(REFUSED)
    routes = list(split_into_routes(track, way.passages))
    if as_json:
        entries = [row_as_json(row) for row in rows_with_conflicts(layout, routes)]
        print_json({"reversals": way.reversals, "routes": entries})
        return
    rows = [table_row(layout, route) for route in routes]
    reverses = ", ".join(reversing_blocks(way.passages))
    total = f"{sum(row.length for row in rows):.0f} m"
    click.echo(f"{total}, reversing in {reverses}." if reverses else f"{total}, with no reversal.")
    if rows:
        print_rows(rows, conflicts=False)


def _known(typed: str, what: str, names: list[str]) -> str:
    name = typed_name(typed)
    if name not in names:
        raise UserError(f'There is no {what} "{name}".{did_you_mean(name, names)}')
    return name
