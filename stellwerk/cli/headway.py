"""The table of ``stellwerk run`` for a scenario that compares fixed and moving block."""

from collections.abc import Mapping
from typing import Any

import click

from stellwerk.cli.output import print_table
from stellwerk.runtime.scenarios.headway import MODES


def print_headway(headway: Mapping[str, Any]) -> None:
    rows = [_row(f"{pair['train']} behind {pair['behind']}", pair) for pair in headway["pairs"]]
    rows += [_row("Mean headway", headway), _row("The whole run", headway["seconds"])]
    rows.append(("Went well", *("yes" if headway["ok"][mode] else "no" for mode in MODES)))
    click.echo()
    print_table(("Headway", "Fixed block", "Moving block"), rows)


def _row(label: str, times: Mapping[str, Any]) -> tuple[str, ...]:
    return label, *("none" if times[mode] is None else f"{times[mode]:.1f} s" for mode in MODES)
