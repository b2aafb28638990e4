from datetime import date, datetime, time, timedelta
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from stellwerk.model.timetable import DAY, Call
from tests.files.samples import problems
from tests.files.timetables import CALLS, HEADS, ROWS, at, calls_in, with_times, workbook

SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def save(tmp_path):
    def save(book, *edits):
        """Each edit replaces bytes in the first sheet's XML."""
        book.save(plain := tmp_path / "plain.xlsx")
        with ZipFile(plain) as source, ZipFile(path := tmp_path / "day.xlsx", "w", ZIP_DEFLATED) as target:
            for name in source.namelist():
                content = source.read(name)
                for old, new in edits if name == SHEET else ():
                    assert old in content
                    content = content.replace(old, new)
                target.writestr(name, content)
        return path

    return save


@pytest.mark.parametrize(
    "spell",
    [
        "{}:{:02}".format,
        time,
        lambda h, m: datetime(2026, 5, 9, h, m),
        lambda h, m: timedelta(hours=h or 24, minutes=m),
        lambda h, m: at(h, m) / DAY,
        lambda h, m: h + m / 100,
    ],
)
def test_every_kind_of_time_cell(save, spell):
    assert calls_in(save(workbook(with_times(spell)))) == CALLS


@pytest.mark.parametrize("mac", [False, True])
def test_a_time_past_midnight_that_is_shown_as_a_time_of_day(save, mac):
    book = workbook([HEADS, [4711, 61001.0, 7, at(25, 10) / DAY]])
    book.active["D2"].number_format = "h:mm"
    if mac:
        book.epoch = CALENDAR_MAC_1904
    assert calls_in(save(book)) == [Call("4711", "007", at(25, 10), number="61001")]


def test_merged_cells(save):
    rows = [
        ["Timetable"],
        HEADS,
        ["Goods", None, "West", time(9, 5)],
        [None, None, None, time(9, 9), time(9, 10)],
    ]
    book = workbook([*rows, ["Valid from May"]])
    for cells in "A1:F1", "A3:A4", "C3:C4", "D3:E3", "A5:F5":
        book.active.merge_cells(cells)
    assert calls_in(save(book)) == [
        Call("Goods", "West", at(9, 5), at(9, 5)),
        Call("Goods", "West", at(9, 9), at(9, 10)),
    ]


def test_the_table_is_on_the_first_visible_sheet_that_has_one(save):
    book = workbook([["Notes on each train", "place"]])
    for title, rows in ("Old", ROWS[:2]), ("Plan", ROWS), ("Draft", ROWS[:3]):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book["Old"].sheet_state = "hidden"
    assert calls_in(save(book)) == CALLS


def test_a_formula_counts_by_its_stored_result(save):
    book = workbook([HEADS, ["Goods", None, "West", "=3/8", '=""']])
    (found,) = problems(calls_in, save(book))
    assert 'day.xlsx, sheet "Sheet", row 2: the formula "=3/8" has no result.' in found
    calculated = save(book, (b"<f>3/8</f>", b"<f>3/8</f><v>0.375</v>"), (b'r="E2"', b'r="E2" t="str"'))
    assert calls_in(calculated) == [Call("Goods", "West", at(9, 0))]


@pytest.mark.parametrize(
    ("cell", "shown"), [(date(2026, 5, 9), "2026-05-09"), ("#REF!", "#REF!"), (True, "True")]
)
def test_a_cell_that_is_no_time(save, cell, shown):
    (found,) = problems(calls_in, save(workbook([HEADS, [], ["Goods", None, "West", cell]])))
    assert "row 3: the arrival must be a time" in found and shown in found


def test_the_size_that_a_sheet_claims_does_not_matter(save):
    for claimed in b"A1", b"A1:XFD1048576":
        assert calls_in(save(workbook(ROWS), (b"A1:F7", claimed))) == CALLS


@pytest.mark.parametrize(
    ("new", "cause"),
    [(b"<row", "is damaged"), (b" " * 50_000_000, "is larger than 50 MB")],
    ids=["xml", "size"],
)
def test_a_broken_sheet(save, new, cause):
    assert cause in problems(calls_in, save(workbook(ROWS), (b"</sheetData>", new)))[0]


def test_the_content_tells_the_kind_of_file(save, tmp_path):
    raw = save(workbook(ROWS)).read_bytes()
    (misnamed := tmp_path / "day.csv").write_bytes(raw)
    assert calls_in(misnamed) == CALLS
    misnamed.write_bytes(raw[: len(raw) // 2])
    assert "is damaged" in problems(calls_in, misnamed)[0]
    with ZipFile(other := tmp_path / "day.ods", "w") as archive:
        archive.writestr("content.xml", "")
    assert "Save it as XLSX or CSV" in problems(calls_in, other)[0]
