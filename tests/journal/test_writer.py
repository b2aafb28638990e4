import json
import sqlite3
import sys
import time
from contextlib import closing
from datetime import UTC, datetime

import pytest

from stellwerk.journal import writer
from stellwerk.journal.reader import reading
from stellwerk.journal.writer import Journal
from stellwerk.model.errors import UserError
from tests.support.journals import (
    LAYOUT,
    note,
    numbered,
    records_in,
    run_script,
    start_script,
    write_journal,
)

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal #1?.db"


def test_each_opening_appends_a_run_and_closing_leaves_one_file(path):
    first, second = note(1.5, train="007", element="Süd", message="a\0b", x=[1.1, None]), note(0.5)
    before = datetime.now(UTC).replace(microsecond=0)
    write_journal(path, [first])
    write_journal(path, [second])
    with reading(path) as reader:
        assert [(line.run.number, line.record) for line in reader] == [(1, first), (2, second)]
        assert reader.runs[2][2:] == (LAYOUT.name, LAYOUT.source)
        assert before <= reader.runs[1].started <= reader.runs[2].started <= datetime.now(UTC)
    assert list(path.parent.iterdir()) == [path]


def test_records_are_stored_without_being_asked(path):
    with closing(Journal(path, LAYOUT, print)) as journal:
        journal.write([note()])
        while not records_in(path):
            time.sleep(0.02)
        assert records_in(path) == [note()]


def test_flush_waits_for_the_records_and_writing_after_close_does_nothing(path):
    with closing(Journal(path, LAYOUT, print)) as journal:
        journal.write(numbered(0, 4500))
        assert journal.flush()
        assert len(records_in(path)) == 4500
    journal.write([note()])
    assert journal.flush()
    journal.close()
    assert len(records_in(path)) == 4500


def test_a_file_name_that_is_not_utf8_is_stored(path):
    (stored,) = records_in(write_journal(path, [note(message="f\udcfc", file="f\udcfc")]))
    assert (stored.message, stored.data) == ("f\\udcfc", {"file": "f\udcfc"})


def test_a_patient_journal_loses_nothing(path, monkeypatch):
    monkeypatch.setattr(writer, "MAX_BACKLOG", 50)
    assert records_in(write_journal(path, numbered(0, 400))) == list(numbered(0, 400))


def test_write_does_not_wait_for_a_stalled_disk_and_the_gap_is_marked(path, monkeypatch):
    monkeypatch.setattr(writer, "MAX_BACKLOG", 50)
    with closing(Journal(path, LAYOUT, print)) as journal:
        with closing(sqlite3.connect(path)) as other:
            other.execute("BEGIN IMMEDIATE")
            journal.write(numbered(0, 80))
        assert journal.flush()
        journal.write(numbered(80, 81))
    *kept, gap, after = records_in(path)
    assert kept == list(numbered(0, 50))
    assert (gap.code, gap.severity, gap.data, after.time) == ("journal.lost", "alarm", {"count": 30}, 80)


@pytest.mark.parametrize("content", [b"x", b"format: 1\n" * 200])
def test_another_file_is_refused_and_left_alone(path, content):
    path.write_bytes(content)
    with pytest.raises(UserError, match="is not a Stellwerk journal"):
        Journal(path, LAYOUT, print)
    assert path.read_bytes() == content
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("change", "cause"), [("application_id = 0", "not a Stellwerk journal"), ("user_version = 2", "newer")]
)
def test_another_database_is_refused_and_left_alone(path, change, cause):
    with closing(sqlite3.connect(write_journal(path, []))) as database:
        database.execute(f"PRAGMA {change}")
    content = path.read_bytes()
    with pytest.raises(UserError, match=cause):
        Journal(path, LAYOUT, print)
    assert path.read_bytes() == content


def test_an_unwritable_place_is_refused(tmp_path):
    with pytest.raises(UserError, match="cannot be written: No such file"):
        Journal(tmp_path / "missing" / "journal.db", LAYOUT, print)
    with pytest.raises(UserError, match="is not a file"):
        Journal(tmp_path, LAYOUT, print)


def test_after_a_kill_the_journal_opens_whole_and_takes_the_next_run(path):
    script = """
        journal = Journal(path, LAYOUT, print, patient=True)
        journal.write(numbered(0, 100))
        print(journal.flush(), flush=True)
        journal.write(numbered(100, 10**9))
    """
    for run, delay in enumerate((0.0, 0.07, 0.2), 1):
        with start_script(script, path) as process:
            flushed = process.stdout.readline()
            time.sleep(delay)
            process.kill()
        assert flushed == "True\n"
        with reading(path) as reader:
            records = [line.record for line in reader if line.run.number == run]
        assert records == list(numbered(0, max(100, len(records))))
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@posix
@pytest.mark.parametrize("patient", [False, True])
def test_a_full_disk_is_reported_once_per_outage_and_the_loss_is_counted(path, patient):
    script = f"""
        import json, resource
        from stellwerk.journal import writer
        writer.MAX_BACKLOG, writer._RETRY = 3000, 0.02
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        errors, seen = [], []
        journal = Journal(path, LAYOUT, errors.append, patient={patient})
        for start, stop in (0, 5000), (5000, 5010):
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, usual[1]))
            journal.write(numbered(start, stop))
            seen += journal.flush(), journal.flush(), len(errors)
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)
            seen += [journal.flush()]
        journal.close()
        print(json.dumps(seen))
    """
    assert json.loads(run_script(script, path)) == [False, False, 1, True, False, False, 2, True]
    records = records_in(path)
    assert records.pop(3000).data == {"count": 2000}
    assert records == [*numbered(0, 3000), *numbered(5000, 5010)]


@posix
def test_closing_on_a_full_disk_keeps_what_was_stored(path):
    script = """
        import resource
        journal = Journal(path, LAYOUT, print)
        journal.write(numbered(0, 10))
        journal.flush()
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        journal.write(numbered(10, 20))
        journal.close()
    """
    assert run_script(script, path) == "disk I/O error\n"
    assert records_in(path) == list(numbered(0, 10))
