import csv
import io
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.files.times import read_time_of_day
from stellwerk.files.timetable import load_timetable
from stellwerk.model.errors import UserError
from stellwerk.model.timetable import DAY, time_of_day
from tests.files.samples import changed, problems
from tests.files.timetables import CALLS, LAYOUT, ROWS, TEXT, at, calls_in, with_times

HEAD = "train;place;arrival;departure\n"


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("timetable") / "day.csv"

    def save(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def written(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


def arrivals(save, *typed):
    return [c.arrival for c in calls_in(save(HEAD + "".join(f"Goods;West;{time};\n" for time in typed)))]


def test_a_clean_file(save):
    timetable = load_timetable(save(TEXT), LAYOUT)
    assert (timetable.name, [call.row for call in timetable.calls]) == ("day.csv", [2, 3, 4, 5, 6, 7])
    assert calls_in(save(TEXT)) == CALLS


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    separator=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"]),
    order=st.permutations(range(8)),
    case=st.sampled_from([str, str.upper, str.lower]),
    space=st.sampled_from(["", " ", "\xa0"]),
    above=st.sampled_from([[], [["„Fahrplan“, train; place"], []], [["", "", ""]]]),
    declared=st.booleans(),
    gap=st.integers(0, 7),
)
def test_it_reads_the_same_however_it_is_saved(
    save, separator, ending, quoting, encoding, order, case, space, above, declared, gap
):
    wide = [[*row, "", "Remark" if row is ROWS[0] else 'a,b;\n"c"'] for row in ROWS]
    rows = [[space + case(row[n]).replace(" ", space + " ") + space for n in order] for row in wide]
    rows.insert(gap, [""] * 8)
    text = written(
        above + rows,
        delimiter=separator,
        lineterminator=ending,
        quoting=quoting if ending != "\r" else csv.QUOTE_ALL,
    )
    assert calls_in(save((declared * f"sep={separator}{ending}" + text).encode(encoding))) == CALLS


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (",".join(ROWS[0]), "Zug,Zugnummer,Betriebsstelle,Ankunft,Abfahrt,Aktion"),
        (",".join(ROWS[0]), "Train:,Zug-Nr.,Place,Arrival (hh:mm),Dep.,Action,Station"),
        ("reverse", "Wenden"),
        ("pass", "Durchfahrt"),
        ("stop", "Halt"),
        ("61001", "61001.0"),
        ("61001", "61.001"),
        ("61001", '"61,001.00"'),
        ("61001", "6.1001E+04"),
        ("007", "7"),
        ("Süd", "Su\u0308d"),
        ("Süd", "SUED"),
        ("00:10", "24:10"),
        ("Track 1,,", "Track1,–,"),
        ("Goods,,West", ",,West"),
        ("RB 1,,West", "RB 1\n,,West"),
        ("RB 1,,West", "Evening trains\nRB 1,,West"),
        ("RB 1,,West", "# late, slow, and full\nRB 1,,West"),
        ("RB 1,,West", ",".join(ROWS[0]) + "\nRB 1,,West"),
        ("10:00,,", "10:00"),
        ("stop\n", "stop\nValid from May\x1a"),
    ],
)
def test_other_spellings_mean_the_same(save, old, new):
    assert calls_in(save(changed(TEXT, old, new))) == CALLS


@pytest.mark.parametrize("number", ["RB 12", "0815", "1E07", "12.5"])
def test_any_other_train_number_stays_as_typed(save, number):
    assert calls_in(save(changed(TEXT, "61001", number)))[0].number == number


def test_the_rows_of_trains_may_alternate(save):
    assert calls_in(save(written(ROWS[n] for n in (0, 4, 1, 5, 2, 6, 3)))) == [
        CALLS[n] for n in (3, 0, 4, 1, 5, 2)
    ]


@pytest.mark.parametrize(
    "spell",
    [
        lambda h, m: f"{h}:{m:02}:00",
        lambda h, m: f"{h:02}.{m:02}",
        lambda h, m: f"{h}.{m:02}.00",
        lambda h, m: f"{h + m / 100:g}",
        lambda h, m: f"{h + m / 100:g}".replace(".", ","),
        lambda h, m: f"{h % 12 or 12}:{m:02} {'AP'[h > 11]}M",
        lambda h, m: f"{at(h, m) / DAY}",
        lambda h, m: f"{at(h, m) / DAY:.6f}".replace(".", ","),
        lambda h, m: f"{46000 + at(h, m) / DAY}",
        lambda h, m: f"30.12.1899 {h:02}:{m:02}:00",
    ],
)
def test_every_spelling_of_the_times_means_the_same(save, spell):
    assert calls_in(save(written(with_times(spell), delimiter=";"))) == CALLS


@pytest.mark.parametrize(
    ("typed", "time"),
    [
        ("9.05.30", at(9, 5, 30)),
        ("9:05:29,6", at(9, 5, 30)),
        ("12:00 pm", at(12, 0)),
        ("9:05\u202fp.m.", at(21, 5)),
        ("9.05 Uhr", at(9, 5)),
        ("1.05", at(1, 5)),
        ("0.30", at(0, 30)),
        ("0.75", at(18, 0)),
        ("6.94444E-04", 60),
    ],
)
def test_a_time_by_itself(typed, time):
    assert read_time_of_day(typed) == time


@pytest.mark.parametrize(
    "typed", ["9", "9.5", "9:5", "9.75", "9.055", "905", "-9:05", "13:00 PM", "9:05:60", "9.5.2026"]
)
def test_what_is_not_clearly_a_time_is_refused(typed):
    with pytest.raises(ValueError, match="must be a time"):
        read_time_of_day(typed)


def test_the_other_times_tell_a_fraction_of_a_day_from_hours_and_minutes(save):
    assert arrivals(save, "0.25", "0.375", "1") == [at(6, 0), at(9, 0), DAY]
    assert arrivals(save, "23.55", "0.25", "1") == [at(23, 55), at(24, 25), at(25, 0)]
    (found,) = problems(arrivals, save, "0:10", "0.25")
    assert found.endswith('row 3: the arrival is ambiguous: write 00:25 or 06:00 instead of "0.25".')


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.integers(0, 86399), st.lists(st.tuples(st.integers(0, 43199), st.booleans()), max_size=9))
def test_times_run_on_over_any_number_of_midnights(save, start, steps):
    times, typed = [start], [time_of_day(start)]
    for step, wrapped in steps:
        times.append(time := times[-1] + step)
        typed.append(time_of_day(time) if wrapped else f"{time // 3600}{time_of_day(time)[2:]}")
    assert arrivals(save, *typed) == times


def test_the_trains_that_may_be_named(save):
    path = save(HEAD + "new;West;9:00;\n4711.0;Shed;9:00;")
    assert list(load_timetable(path, LAYOUT, iter(["New", "4711"])).by_train()) == ["New", "4711"]
    assert 'there is no train "4711.0". There are: New.' in problems(load_timetable, path, LAYOUT, ["New"])[0]


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("Goods,,West", "Gods,,West", '3: there is no train "Gods". Did you mean "Goods"?'),
        ("RB 1,,West", "RB 2\n,,West", '5: there is no train "RB 2". Did you mean "RB 1"?'),
        ("Süd", "Südd", '4: there is no place "Südd". Did you mean "Süd"?'),
        ("Süd", "shed", '4: "shed" could be the place "Shed" or "SHED".'),
        ("Süd", "", "4: the place is missing."),
        ("Goods,61001", ",61001", "2: the train is missing."),
        ("Goods,61001", "Wagons,", '2: "Wagons" has no loco, so it cannot run to a timetable.'),
        ("09:10", "soon", '3: the arrival must be a time such as 9:05 or 9:05:30, not "soon".'),
        ("09:12", "09:09", "3: the departure, 09:09:00, is before the arrival, 09:10:00."),
        ("10:00", "9:00", '4: the arrival, 09:00:00, is before 09:12:00, which "Goods" has in row 3.'),
        ("reverse", "loop", '3: the action must be stop, pass or reverse, not "loop".'),
        ("stop", "pass", '7: this is the last row of "RB 1", so it cannot be a pass.'),
        ("arrival", "arival", '1: the column "arrival" is missing. Is it "arival"? Then rename that.'),
        ("action", "acton", '1: the column "action" is missing. Is it "acton"? Then rename that.'),
        ("place", "where", '1: the column "place" is missing.'),
        ("number", "place", '1: the column "place" is there twice.'),
        ("reverse", 'reverse,"slow', "3: a quote is never closed."),
        (
            "Goods,,West,09:10,09:12,",
            "Goods;;West;09:10;09:12;",
            "3: the whole row is in one cell. Use the separator of the heads.",
        ),
    ],
)
def test_a_mistake_is_named_with_its_row(save, old, new, problem):
    path = save(changed(TEXT, old, new))
    assert problems(calls_in, path) == [f"{path}, row {problem}"]


def test_all_mistakes_come_at_once_and_rows_count_from_the_top_of_the_file(save):
    text = "Title\n\n" + TEXT.replace("West", "Wets").replace("10:00,,", "10:61,,pass")
    assert [found.split(", row ")[1][0] for found in problems(calls_in, save(text))] == ["5", "6", "6", "7"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no row has the heads train, place, arrival, departure."),
        (bytes(range(1, 256)), "no row has the heads"),
        (HEAD, "there are no calls"),
        (HEAD + "x" * 200_000, "row 2: a cell is too long"),
        (HEAD + "x\n" * 100_000, "has more than 100,000 rows"),
        (HEAD + "Goods;Nowhere;;\n" * 10_001, "row 10002: not read from here on"),
        (b" " * 20_000_001, "is larger than 20 MB"),
        (b"\xd0\xcf\x11\xe0", "Save it as plain XLSX or CSV"),
    ],
    ids=range(8),
)
def test_a_file_that_is_no_timetable(save, content, cause):
    assert cause in problems(calls_in, save(content))[-1]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(0, len(TEXT)), st.integers(0, 5), st.text('019:.,;"\n\0 e-=²٣', max_size=5))
def test_a_mangled_file_is_refused_or_has_times_that_never_fall(save, start, cut, put):
    with suppress(UserError):
        for calls in (
            load_timetable(save(TEXT[:start] + put + TEXT[start + cut :]), LAYOUT).by_train().values()
        ):
            times = [time for call in calls for time in call.times]
            assert times == sorted(times)
