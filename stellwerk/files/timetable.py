"""Loads a timetable from a CSV or XLSX file."""

import re
from collections.abc import Iterable
from pathlib import Path

from stellwerk.files.limits import MAX_PROBLEMS
from stellwerk.files.tables.names import Names, plain_number
from stellwerk.files.tables.sheet import Row
from stellwerk.files.tables.table import Table, bare, read_table
from stellwerk.files.times import TimeReader
from stellwerk.files.values import shown
from stellwerk.model.errors import UserError, did_you_mean
from stellwerk.model.layout import Layout
from stellwerk.model.timetable import DAY, Call, CallAction, Timetable, time_of_day
from stellwerk.model.units import Seconds

HEADS = {
    "train": ("Zug", "train name", "Zugname"),
    "place": ("Betriebsstelle", "Ort", "station", "Bahnhof"),
    "arrival": ("Ankunft", "arrival time", "Ankunftszeit", "arr", "an"),
    "departure": ("Abfahrt", "departure time", "Abfahrtszeit", "dep", "ab"),
    "number": ("Zugnummer", "train number", "train no", "Zugnr", "Nummer"),
    "action": ("Aktion",),
}
ACTIONS: dict[CallAction, tuple[str, ...]] = {
    "stop": ("Halt", "halten"),
    "pass": ("Durchfahrt", "durchfahren"),
    "reverse": ("Wenden", "Wende", "Kopfmachen", "Richtungswechsel", "Fahrtrichtungswechsel"),
}
_ACTION = {bare(word): action for action, words in ACTIONS.items() for word in (action, *words)}
_TIMES = ("arrival", "departure")
_REQUIRED = ("train", "place", *_TIMES)
_NOTHING = re.compile(r"[-–—|:]*")
_UNSPLIT = re.compile(r"[,;|].*[,;|].*\d[:.,]\d\d|\S \d\d?:\d\d(:\d\d)? \d\d?:\d\d")


def load_timetable(path: Path, layout: Layout, trains: Iterable[str] | None = None) -> Timetable:
    """It may name only ``trains``. Raises UserError with the file, row and cause of each problem."""
    table = read_table(path, HEADS, _REQUIRED)
    reader = _CallReader(table, layout, layout.trains if trains is None else trains)
    return Timetable(path.name, reader.calls())


class _CallReader:
    def __init__(self, table: Table, layout: Layout, trains: Iterable[str]) -> None:
        self._table = table
        self._trains = Names("train", trains)
        self._places = Names("place", [*layout.track.blocks, *layout.track.stations])
        self._unpowered = {name for name, placed in layout.trains.items() if not placed.train.loco}
        self._times = TimeReader(row.cell(table.columns[head]) for row in table.rows for head in _TIMES)
        self._named: tuple[int, str] | None = None  # the last train cell that was not empty, and its row
        self._latest: dict[str, tuple[Seconds, int]] = {}  # each train's last time so far, and its row
        self._problems: dict[tuple[int, str], None] = {}

    def calls(self) -> tuple[Call, ...]:
        calls = []
        for row in self._table.rows:
            if len(self._problems) >= MAX_PROBLEMS:
                self._raise(f"{self._table.where}, row {row.number}: not read from here on.")
            if call := self._call(row):
                calls.append(call)
        for last in {call.train: call for call in calls if call.train}.values():
            if last.action == "pass":
                self._problem(last.row, f'this is the last row of "{last.train}", so it cannot be a pass.')
        if self._problems:
            self._raise()
        if not calls:
            raise UserError(f"{self._table.where}: there are no calls below the heads.")
        return tuple(calls)

    def _problem(self, row: int, cause: str) -> None:
        self._problems[row, cause] = None

    def _raise(self, *more: str) -> None:
        problems = sorted(self._problems, key=lambda problem: problem[0])
        lines = [f"{self._table.where}, row {row}: {cause}" for row, cause in problems]
        raise UserError("\n".join([*lines, *more]))

    def _cell(self, row: Row, head: str) -> str:
        text = row.cell(self._table.columns.get(head))
        return "" if _NOTHING.fullmatch(text) else text

    def _call(self, row: Row) -> Call | None:
        cells = {head: self._cell(row, head) for head in HEADS}
        filled = [text for text in row.cells if text]
        if filled[0].startswith("# "):
            return None
        if len(filled) == 1 and _UNSPLIT.search(filled[0][:200]):
            self._problem(row.number, "the whole row is in one cell. Use the separator of the heads.")
            return None
        if formulas := [text for text in cells.values() if text.startswith("=")]:
            cause = f"the formula {shown(formulas[0])} has no result. Save the file from a spreadsheet."
            self._problem(row.number, cause)
            return None
        if cells["train"]:
            self._named = row.number, cells["train"]
        if not any(text for head, text in cells.items() if head != "train"):
            return None  # a remark, or the train of the rows below
        train, place = self._train(row.number), self._place(row.number, cells["place"])
        arrival = self._time(row.number, train, "arrival", cells["arrival"])
        departure = self._time(row.number, train, "departure", cells["departure"])
        action = self._action(row.number, cells["action"])
        return Call(train, place, arrival, departure, action, plain_number(cells["number"]), row.number)

    def _train(self, row: int) -> str:
        if self._named is None:
            self._problem(row, "the train is missing.")
            return ""
        row, typed = self._named
        train = self._trains.find(typed)
        if train is None:
            self._problem(row, self._trains.why_not(typed))
        elif train in self._unpowered:
            self._unpowered.remove(train)  # once is enough
            self._problem(row, f'"{train}" has no loco, so it cannot run to a timetable.')
        return train or ""

    def _place(self, row: int, typed: str) -> str:
        if (place := self._places.find(typed)) is None:
            self._problem(row, self._places.why_not(typed) if typed else "the place is missing.")
        return place or ""

    def _action(self, row: int, typed: str) -> CallAction:
        if typed and bare(typed) not in _ACTION:
            hint = did_you_mean(typed, _ACTION)
            self._problem(row, f"the action must be stop, pass or reverse, not {shown(typed)}.{hint}")
        return _ACTION.get(bare(typed), "stop")

    def _time(self, row: int, train: str, head: str, typed: str) -> Seconds | None:
        if not typed:
            return None
        try:
            time = self._times.read(typed)
        except ValueError as error:
            self._problem(row, f"the {head} {error}.")
            return None
        latest, latest_row = self._latest.get(train, (0.0, 0))
        time = _unwrapped(time, latest)
        if time < latest and latest_row == row:
            cause = f"the departure, {time_of_day(time)}, is before the arrival, {time_of_day(latest)}."
            self._problem(row, cause)
        elif time < latest and train:
            before = f'{time_of_day(latest)}, which "{train}" has in row {latest_row}'
            self._problem(row, f"the {head}, {time_of_day(time)}, is before {before}.")
        self._latest[train] = time, row
        return time


def _unwrapped(time: Seconds, latest: Seconds) -> Seconds:
    """On the day of the latest time, or on the next if that would be a fall of more than 12 hours."""
    if time < DAY:
        time += latest // DAY * DAY
    while latest - time > DAY / 2:
        time += DAY
    return time
