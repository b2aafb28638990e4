import json

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from tests.support.journals import numbered, write_journal


@pytest.fixture(autouse=True)
def journal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_journal(tmp_path / "j.db", numbered(0, 3))


def test_it_says_what_it_wrote(tmp_path):
    result = CliRunner().invoke(main, ["export", "j.db", "-o", "log.jsonl"])
    assert (result.exit_code, result.output) == (0, "Wrote 3 records to log.jsonl.\n")
    assert len((tmp_path / "log.jsonl").read_text().splitlines()) == 3


def test_json():
    result = CliRunner().invoke(main, ["export", "j.db", "-o", "log.xlsx", "--json"])
    assert json.loads(result.stdout) == {"file": "log.xlsx", "records": 3}


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        ("none.db", "log.csv", "none.db: there is no such journal file."),
        ("j.db", "log.pdf", "log.pdf: the ending must be one of .csv, .xlsx, .jsonl, .bin."),
        ("j.db", "nowhere/log.csv", "log.csv: cannot be written"),
    ],
)
def test_bad_input(source, target, cause):
    result = CliRunner().invoke(main, ["export", source, "-o", target, "--json"])
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
