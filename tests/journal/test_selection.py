"""The export's filters and its German form, through the command."""

import csv
import json
from datetime import datetime, timedelta

import openpyxl
import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.journal.entries import record_of
from stellwerk.journal.reader import reading
from stellwerk.language import language
from stellwerk.model.records import Severity
from stellwerk.model.requests import PauseClock, SetClock
from tests.support.journals import note, write_journal


@pytest.fixture(autouse=True)
def journal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = [
        record_of(0.0, SetClock(86340.0)),
        note(10.5, train="Güter; 1", message="=1+1"),
        note(60.0, train="RB")._replace(severity=Severity.WARNING),
        record_of(100.0, PauseClock(True)),
        note(500.0, train="RB")._replace(severity=Severity.ALARM),
    ]
    write_journal(tmp_path / "j.db", first)
    return write_journal(tmp_path / "j.db", [note(61.0, train="RB")])


def export(*options, to="log.jsonl"):
    return CliRunner().invoke(main, ["export", "j.db", "-o", to, *options], catch_exceptions=False)


def times(folder):
    return [json.loads(line)["seconds"] for line in (folder / "log.jsonl").read_text("utf-8").splitlines()]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--from", "10,5", "--to", "60 s"], [10.5, 60]),
        (["--run", "2"], [61]),
        (["--train", "RB", "--run", "1"], [60, 500]),
        (["--train", "RB", "--train", "Güter; 1", "--to", "61"], [10.5, 60, 61]),
        (["--severity", "Warning"], [60, 500]),
        (["--clock", "lab", "--from", "23:59:10", "--to", "0:00"], [10.5, 60]),
        (["--clock", "lab", "--from", "0:00:40", "--to", "0:00:40"], [100, 500]),
        (["--from", "501"], []),
    ],
)
def test_filters(tmp_path, options, expected):
    assert json.loads(export(*options, "--json").stdout)["records"] == len(expected)
    assert times(tmp_path) == expected


def test_a_time_of_day_is_that_of_the_wall_clock_column(journal, tmp_path):
    with reading(journal) as reader:
        time = f"{reader.runs[1].started + timedelta(seconds=500):%H:%M:%S}"
    export("--from", time, "--to", time)
    assert times(tmp_path) == [500]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--train", "rb"], 'j.db: names no train "rb". Did you mean "RB"?'),
        (["--run", "3"], "j.db: has no run 3. Its last run is 2."),
        (["--to", "9:75"], '"9:75" is neither seconds'),
        (["--to", "nan"], '"nan" is neither seconds'),
        (["--from", ""], '"" is neither seconds'),
    ],
)
def test_a_bad_filter_writes_nothing(tmp_path, options, cause):
    result = export(*options)
    assert result.exit_code == 2 and cause in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["j.db"]


def test_the_german_form(tmp_path):
    export("--language", "de", to="log.csv")
    text = (tmp_path / "log.csv").read_bytes().decode()
    assert text.startswith("\ufeffLauf;Uhrzeit;Sekunden;Art;Stufe;Code;Zug;Element;Meldung;Daten\r\n")
    _, _, (run, time, *rest), *_ = csv.reader(text.splitlines(), delimiter=";")
    assert rest == ["10,500", "Hinweis", "Information", "test.note", "Güter; 1", "", "'=1+1", "{}"]
    assert run == "1" and abs(datetime.strptime(time, "%d.%m.%Y %H:%M:%S") - datetime.now()) < timedelta(
        hours=2
    )

    export("--language", "de", to="log.xlsx")
    heads, _, row, *_ = openpyxl.load_workbook(tmp_path / "log.xlsx").active.rows
    assert (heads[2].value, row[2].value, row[3].value) == ("Sekunden", 10.5, "Hinweis") and row[1].is_date

    export("--language", "de")
    assert '"kind": "note"' in (tmp_path / "log.jsonl").read_text("utf-8") and language() == "en"
