"""``stellwerk routes``."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from stellwerk.cli.output import json_option, print_json, print_table
from stellwerk.files.layout import load_layout
from stellwerk.interlocking.table import TableRow, locking_table
from stellwerk.model.collector import collector_paused
from stellwerk.model.track import Lie

_HEADS = ("No.", "From", "To", "Over", "Points", "Length", "Flank", "Overlap", "Conflicts")


@click.command("routes")
@click.argument("name", metavar="LAYOUT")
@json_option
@collector_paused()
def command(name: str, as_json: bool) -> None:
    """Print the locking table, which is derived from the plan."""
    rows = locking_table(load_layout(name))
    if as_json:
        print_json([row_as_json(row) for row in rows])
    else:
        print_rows(rows, conflicts=True)


def row_as_json(row: TableRow) -> dict[str, Any]:
    return {
        "from": row.start,
        "leave": row.leave,
        "to": row.to,
        "enter": row.enter,
        "elements": row.elements,
        "points": row.points,
        "length": round(row.length, 6),
        "flank": row.flank,
        "overlap": row.overlap,
        "conflicts": row.conflicts,
    }


def print_rows(rows: Sequence[TableRow], *, conflicts: bool) -> None:
    """Only conflicts need the rows to be numbered."""
    shown = slice(None) if conflicts else slice(1, -1)
    print_table(_HEADS[shown], (_cells(number, row)[shown] for number, row in enumerate(rows)))


def _cells(number: int, row: TableRow) -> tuple[str, ...]:
    return (
        str(number),
        f"{row.start}.{row.leave}",
        f"{row.to}.{row.enter}",
        ", ".join(row.elements[:-1]),
        _lies(row.points),
        f"{row.length:.0f} m",
        _lies(row.flank),
        ", ".join(row.overlap),
        " ".join(map(str, row.conflicts)),
    )


def _lies(lies: Mapping[str, Lie]) -> str:
    return ", ".join(f"{points} {lie}" for points, lie in lies.items())
