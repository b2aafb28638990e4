"""Turns a legacy JSON folder or a Rocrail plan into the text of a layout."""

from pathlib import Path

from stellwerk.files.imported import Imported
from stellwerk.files.legacy.folder import read_folder
from stellwerk.files.legacy.writer import write_folder
from stellwerk.files.rocrail.source import plan_in, read_source
from stellwerk.files.rocrail.writer import write_plan


def import_source(source: Path, *, split_slips: bool = False) -> Imported:
    """Writes no file and contacts nothing. Raises UserError with the file, line and cause.

    ``split_slips`` makes two points of each Rocrail double slip that has two motors.
    """
    if plan := plan_in(source):
        return write_plan(read_source(plan), split_slips=split_slips)
    return write_folder(read_folder(source))
