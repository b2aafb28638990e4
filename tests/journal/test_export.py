import csv
import json
import tracemalloc
from datetime import datetime, timedelta

import pytest
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from stellwerk.journal import workbook
from stellwerk.journal.export import export_journal
from stellwerk.journal.reader import reading
from stellwerk.model.errors import UserError
from tests.support.journals import note, numbered, write_journal

HEADS = ["run", "wall_clock", "seconds", "kind", "severity", "code", "train", "element", "message", "data"]
FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", " =1"]
HARMLESS = ["007", "1.10", "Süd 🚂", 'a,"b"\nc', "#N/A", "bell\a\0\uffff", "_x0041_", "TRUE"]


@pytest.fixture
def export(tmp_path):
    def run(records, name):
        count = export_journal(write_journal(tmp_path / "j.db", records), tmp_path / name)
        return count, tmp_path / name

    return run


def named(names):
    return [note(train=name, element=name, message=name, name=name) for name in names]


def test_json_lines_hold_every_column_of_every_run(export, tmp_path):
    write_journal(tmp_path / "j.db", named(FORMULAS + HARMLESS))
    count, path = export([note(61.25, train="Ore", x=[1])], "log.JSONL")
    *first, last = map(json.loads, path.read_bytes().splitlines())
    assert count == len(first) + 1
    assert [(row["run"], row["train"]) for row in first] == [(1, name) for name in FORMULAS + HARMLESS]
    assert list(last) == HEADS
    with reading(tmp_path / "j.db") as reader:
        assert datetime.fromisoformat(last.pop("wall_clock")) - reader.runs[2].started == timedelta(0, 61.25)
    assert list(last.values()) == [2, 61.25, "note", "info", "test.note", "Ore", None, "News.", {"x": [1]}]


def test_csv_disarms_formulas_and_leaves_other_text_alone(export):
    _, path = export(named(FORMULAS + HARMLESS), "log.Csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as file:
        heads, *rows = csv.reader(file)
    assert heads == HEADS
    assert [row[6:9] for row in rows] == [[text] * 3 for text in [f"'{f}" for f in FORMULAS] + HARMLESS]
    assert [json.loads(row[9])["name"] for row in rows] == FORMULAS + HARMLESS


def test_xlsx_keeps_text_as_text(export):
    _, path = export(named(FORMULAS + HARMLESS), "log.xlsx")
    heads, *rows = load_workbook(path).active.rows
    assert [cell.value for cell in heads] == HEADS
    for row, name in zip(rows, FORMULAS + HARMLESS, strict=True):
        assert [cell.data_type for cell in row] == list("ndnsssssss")
        assert [unescape(cell.value) for cell in row[6:9]] == [name] * 3
        assert json.loads(unescape(row[9].value)) == {"name": name}


def test_xlsx_goes_on_in_further_sheets(export, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    count, path = export(numbered(0, 7), "log.xlsx")
    seconds = [[row[2] for row in sheet.values] for sheet in load_workbook(path)]
    assert (count, seconds) == (7, [["seconds", 0, 1, 2], ["seconds", 3, 4, 5], ["seconds", 6]])


def test_xlsx_spreads_long_data_over_cells(export):
    _, path = export([note(text="=" * 70_000)], "log.xlsx")
    _, row = load_workbook(path).active.values
    assert json.loads("".join(row[9:])) == {"text": "=" * 70_000}


def test_the_audit_export_is_six_bytes_per_finding(export):
    records = [
        note(code="guard.refused", audit="031300000102"),
        note(code="other", audit="ffffffffffff"),
        note(code="guard.stop", audit="0502000501FF"),
    ]
    count, path = export(records, "audit.bin")
    assert (count, list(path.read_bytes())) == (2, [3, 19, 0, 0, 1, 2, 5, 2, 0, 5, 1, 255])


def test_a_finding_that_is_not_six_bytes_is_not_passed_on(export, tmp_path):
    with pytest.raises(UserError, match="not six bytes"):
        export([note(code="guard.stop", audit="0502")], "audit.bin")
    assert not (tmp_path / "audit.bin").exists()


@pytest.mark.parametrize("ending", ["csv", "xlsx", "jsonl", "bin"])
def test_an_empty_journal_exports(export, ending):
    count, path = export([], f"log.{ending}")
    assert (count, path.exists()) == (0, True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_interrupted_export_leaves_the_old_file(tmp_path, ending):
    def give_up(done, total):
        if done:
            raise KeyboardInterrupt

    journal, target = write_journal(tmp_path / "j.db", numbered(0, 5)), tmp_path / f"log.{ending}"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        export_journal(journal, target, progress=give_up)
    assert target.read_text() == "old"
    assert set(tmp_path.iterdir()) == {journal, target}


def test_the_journal_is_never_overwritten(tmp_path):
    journal = write_journal(tmp_path / "j.csv", [note()])
    (tmp_path / "sub").mkdir()
    with pytest.raises(UserError, match="is the journal itself"):
        export_journal(journal, tmp_path / "sub" / ".." / "j.csv")


def test_progress_is_reported_and_memory_does_not_grow_with_the_journal(tmp_path):
    def peak(count):
        journal, reports = write_journal(tmp_path / f"{count}.db", numbered(0, count)), []
        tracemalloc.start()
        try:
            export_journal(journal, tmp_path / "log.csv", progress=lambda *report: reports.append(report))
            assert reports == [(done, count) for done in range(0, count + 1, 1000)]
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(12_000) < 1.5 * peak(3000)
