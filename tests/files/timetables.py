"""A small timetable, what it means, and ways to save it."""

from dataclasses import replace

from openpyxl import Workbook

from stellwerk.files.timetable import load_timetable
from stellwerk.model.timetable import Call
from tests.files import samples

LAYOUT = samples.layout(
    """
format: 1
blocks:
  West: {length: 200}
  Track 1: {length: 200, station: Süd}
  Track 2: {length: 200, station: Süd}
  007: {length: 200}
  Shed: {length: 200}
  SHED: {length: 200}
locos: {V1: {address: 1, max_speed: 80}, V2: {address: 2, max_speed: 80}, V3: {address: 3, max_speed: 80}}
trains:
  Goods: {loco: V1, length: 50, at: Track 1, facing: a}
  RB 1: {loco: V2, length: 50, at: West, facing: b}
  4711: {loco: V3, length: 50, at: Shed, facing: b}
  Wagons: {length: 50, at: Track 2, facing: a}
"""
)
HEADS = ["train", "number", "place", "arrival", "departure", "action"]
TEXT = """\
train,number,place,arrival,departure,action
Goods,61001,Track 1,,09:05,
Goods,,West,09:10,09:12,reverse
Goods,61002,Süd,10:00,,
RB 1,,West,,23:50,
RB 1,,Track 2,,23:58,pass
RB 1,,007,00:10,,stop
"""
ROWS = [line.split(",") for line in TEXT.splitlines()]


def at(hours, minutes, seconds=0):
    return hours * 3600 + minutes * 60 + seconds


CALLS = [
    Call("Goods", "Track 1", None, at(9, 5), "stop", "61001"),
    Call("Goods", "West", at(9, 10), at(9, 12), "reverse"),
    Call("Goods", "Süd", at(10, 0), None, "stop", "61002"),
    Call("RB 1", "West", None, at(23, 50)),
    Call("RB 1", "Track 2", None, at(23, 58), "pass"),
    Call("RB 1", "007", at(24, 10)),
]


def calls_in(path):
    return [replace(call, row=0) for call in load_timetable(path, LAYOUT).calls]


def with_times(spell):
    """The rows, with each time as ``spell(hours, minutes)``."""
    return [
        [spell(*map(int, cell.split(":"))) if ":" in cell else cell or None for cell in row] for row in ROWS
    ]


def workbook(rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book
