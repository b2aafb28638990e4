"""Small journals for tests."""

import subprocess
import sys
from pathlib import Path
from textwrap import dedent

from stellwerk.journal.reader import reading
from stellwerk.journal.writer import Journal
from stellwerk.model.layout import Layout
from stellwerk.model.records import Kind, Record, Severity
from stellwerk.model.track import Track

LAYOUT = Layout("Süd", 87, Track([], []), source="format: 1\nname: Süd\n")
_PRELUDE = """
import os, sys, time
from pathlib import Path
from stellwerk.journal.writer import Journal
from tests.support.journals import *
path = Path(sys.argv[1])
"""


def note(time=0.0, *, code="test.note", train=None, element=None, message="News.", **data):
    return Record(time, Kind.NOTE, Severity.INFO, code, train, element, message, data)


def numbered(start, stop):
    return (note(float(n), n=n) for n in range(start, stop))


def write_journal(path, records):
    errors = []
    journal = Journal(path, LAYOUT, errors.append, patient=True)
    journal.write(records)
    journal.close()
    assert errors == []
    return path


def records_in(path):
    with reading(path) as reader:
        return [line.record for line in reader]


def start_script(script, path):
    """Another process, in which ``path``, ``Journal`` and the names of this module are defined."""
    return subprocess.Popen(
        [sys.executable, "-c", _PRELUDE + dedent(script), str(path)],
        cwd=Path(__file__).parents[2],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def run_script(script, path):
    with start_script(script, path) as process:
        output, errors = process.communicate()
    assert (process.returncode, errors) == (0, "")
    return output
