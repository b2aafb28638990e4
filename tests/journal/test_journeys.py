import sqlite3
from contextlib import closing
from itertools import islice

import pytest

from stellwerk.journal import journeys
from stellwerk.journal.journeys import details_of, journeys_in
from stellwerk.model.errors import UserError
from tests.support.journals import note, numbered, write_journal


def driven(time, train, to):
    return note(time, code="move.driven", train=train, to=to, distance=time)


@pytest.fixture
def journal(tmp_path):
    first = [driven(1.0, "Güterzug", "Süd"), *numbered(0, 20), driven(61.0, "Express", "Nord")]
    write_journal(tmp_path / "j.sqlite", first)
    return write_journal(tmp_path / "j.sqlite", [driven(5.0, "Express", "Süd"), *numbered(0, 3)])


def change(journal, statement):
    with closing(sqlite3.connect(journal)) as database, database:
        database.execute(statement)


@pytest.mark.parametrize("window", [1, 7, 21, 22, 20_000])
def test_the_journeys_of_every_run_come_newest_first(journal, monkeypatch, window):
    monkeypatch.setattr(journeys, "_WINDOW", window)
    found = list(journeys_in(journal))
    assert [(j.train, j.to) for j in found] == [("Express", "Süd"), ("Express", "Nord"), ("Güterzug", "Süd")]
    assert (found[1].ended - found[2].ended).total_seconds() == 60
    assert details_of(found[1]) == {"to": "Nord", "distance": 61.0}


@pytest.mark.parametrize(("words", "count"), [("SÜD", 2), ("süd expr", 1), ("%", 0), ("' OR 1", 0), (" ", 3)])
def test_words_pick_by_train_and_destination(journal, words, count):
    assert len(list(journeys_in(journal, words))) == count


def test_a_damaged_record_hides_no_other(journal):
    change(journal, "UPDATE records SET data = '{' WHERE train = 'Güterzug'")
    *whole, damaged = journeys_in(journal)
    assert len(whole) == 2
    with pytest.raises(UserError, match="damaged"):
        details_of(damaged)


def test_a_journey_that_has_gone_and_a_foreign_file_get_a_sentence(journal, tmp_path):
    (newest,) = islice(journeys_in(journal), 1)
    change(journal, "DELETE FROM records")
    assert not list(journeys_in(journal))
    with pytest.raises(UserError, match="no longer holds"):
        details_of(newest)
    (foreign := tmp_path / "notes.sqlite").write_text("Buy more track. " * 20)
    with pytest.raises(UserError, match="is not a Stellwerk journal"):
        list(journeys_in(foreign))
