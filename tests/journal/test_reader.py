import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from stellwerk.journal.entries import event_of
from stellwerk.journal.reader import reading
from stellwerk.journal.writer import Journal
from stellwerk.model.errors import UserError
from stellwerk.model.requests import Move
from tests.support.journals import LAYOUT, note, numbered, records_in, run_script, write_journal


def change(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path


def test_format_1_is_read_and_appended_to(tmp_path):
    path = change(tmp_path / "old.db", Path(__file__).with_name("format-1.sql").read_text())
    with reading(write_journal(path, [note()])) as reader:
        old, new = reader
    assert event_of(old.record) == Move("Goods", "Track 2", time=61.5)
    assert old.wall_clock.isoformat() == "2026-12-21T09:01:01.500000+01:00"
    assert (new.run.number, new.record) == (2, note())


def test_a_reader_neither_stalls_a_writer_nor_chases_it(tmp_path):
    path = write_journal(tmp_path / "j.db", numbered(0, 2500))
    with reading(path) as reader:
        lines = iter(reader)
        next(lines)
        with closing(Journal(path, LAYOUT, print)) as journal:
            journal.write(numbered(2500, 2600))
            assert journal.flush()
            assert 1 + sum(1 for _ in lines) == reader.count == 2500
    assert records_in(path) == list(numbered(0, 2600))


@pytest.mark.skipif(sys.platform == "win32", reason="needs folder permissions")
@pytest.mark.parametrize("ending", ["journal.close()", "pass", "os.unlink(f'{path}-shm')"])
def test_a_closed_or_crashed_journal_is_read_in_a_read_only_place(ending):
    write = f"""
        journal = Journal(path, LAYOUT, print)
        journal.write(numbered(0, 10))
        journal.flush()
        {ending}
        os._exit(0)
    """
    read = """
        if os.getuid() == 0:
            os.setuid(65534)  # permissions do not bind root
        print(len(records_in(path)), os.access(path.parent, os.W_OK))
    """
    with TemporaryDirectory() as name:
        folder = Path(name)
        run_script(write, folder / "j.db")
        for file in folder.iterdir():
            file.chmod(0o444)
        folder.chmod(0o555)
        assert run_script(read, folder / "j.db") == "10 False\n"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (Path.unlink, "there is no such journal file"),
        (lambda path: path.write_bytes(b""), "is not a Stellwerk journal"),
        (lambda path: path.write_text("format: 1\n" * 100), "is not a Stellwerk journal"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "is damaged"),
        (lambda path: change(path, "PRAGMA application_id = 0"), "is not a Stellwerk journal"),
        (lambda path: change(path, "PRAGMA user_version = 2"), "newer Stellwerk, in journal format 2"),
        (lambda path: change(path, "DROP TABLE runs"), "is damaged"),
        (lambda path: change(path, "DELETE FROM runs"), "is damaged"),
        (lambda path: change(path, "UPDATE records SET data = '{' WHERE id = 900"), "is damaged"),
        (lambda path: change(path, "UPDATE records SET time = 'soon' WHERE id = 900"), "is damaged"),
    ],
)
def test_a_file_that_cannot_be_read_gets_its_name_and_the_cause(tmp_path, spoil, cause):
    path = write_journal(tmp_path / "j.db", numbered(0, 1000))
    spoil(path)
    with pytest.raises(UserError, match=rf"j\.db: .*{cause}"):
        records_in(path)
