"""Finds the journeys in a journal, without reading its other records."""

import json
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from stellwerk.journal.reader import opened
from stellwerk.model import news
from stellwerk.model.errors import UserError

_WINDOW = 20_000  # records per query; between queries no lock is held that could stall a writer
_TO = "CASE WHEN json_valid(data) THEN json_extract(data, '$.to') END"
_QUERY = (
    f"SELECT records.id, started, time, train, {_TO} FROM records JOIN runs ON runs.id = run"
    " WHERE records.id > ? AND records.id <= ? AND code = ?"
    f" AND matches(train, {_TO}) ORDER BY records.id DESC"
)


class PastJourney(NamedTuple):
    path: Path
    record: int
    ended: datetime
    train: str
    to: str


def journeys_in(path: Path, words: str = "") -> Iterator[PastJourney]:
    """Newest first, with each of the words in the train or the destination. Raises UserError."""
    wanted = words.casefold().split()

    def matches(train: str, to: str) -> bool:  # SQLite's own LIKE knows only the case of ASCII
        return all(word in f"{train} {to}".casefold() for word in wanted)

    with opened(path) as database:
        database.create_function("matches", 2, matches, deterministic=True)
        last = "SELECT max(id) FROM records WHERE id <= ?"
        below = 2**63 - 1
        while top := database.execute(last, (below,)).fetchone()[0]:
            below = top - _WINDOW
            rows = database.execute(_QUERY, (below, top, news.DRIVEN.name)).fetchall()
            for record, started, time, train, to in rows:
                ended = datetime.fromisoformat(started) + timedelta(seconds=time)
                yield PastJourney(path, record, ended, str(train), to or "?")


def details_of(journey: PastJourney) -> Any:
    """The plan and the trace, as they were stored. Raises UserError."""
    with opened(journey.path) as database:
        row = database.execute("SELECT data FROM records WHERE id = ?", (journey.record,)).fetchone()
        if row is None:
            raise UserError(f"{journey.path}: no longer holds this journey.")
        return json.loads(row[0])
