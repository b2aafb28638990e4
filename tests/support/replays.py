"""Journals of real runs, and ways to meddle with them."""

import sqlite3
from contextlib import closing, contextmanager

from stellwerk.journal.reel import shelf_of
from stellwerk.runtime.replay.recording import Recording
from tests.support.lab import DATA, Lab

FORMAT_1 = DATA / "journal-format-1.sqlite"  # two runs; in the first, Goods runs round and a ghost appears


def change(path, *statements):
    with closing(sqlite3.connect(path)) as database, database:
        return [database.execute(statement).fetchall() for statement in statements][-1]


def without_extras(path):
    """As it would have been written before there was a replay."""
    change(path, "DROP TABLE setups", "DROP TABLE seals", "DROP TABLE frames", "DROP INDEX headlines")
    return path


def lesson(path, every=0.7):
    """Goods runs round to Track 2, and then a ghost raises an alarm. Gives the views along the way."""
    lab, views = Lab("halt.yaml", journal=path, disturbance="reference"), []
    lab.move("Goods", "Track 2")
    while not lab.arrivals:
        lab.wait(every)
        views.append(lab.view())
    lab.wait(5)
    lab.fault("ghost", element="Track 1")
    lab.wait(5)
    views.append(lab.view())
    lab.wait(1)
    lab.request(lab.view().alarms[0].remedies[-1].request)
    lab.close()
    return views


@contextmanager
def recording_of(path, run=1):
    with shelf_of(path) as shelf, closing(Recording(shelf.reel(run))) as recording:
        for _ in recording.prepare():
            pass
        yield recording
