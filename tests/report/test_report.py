import json
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from html.parser import HTMLParser
from pathlib import Path

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.journal.entries import record_of
from stellwerk.model import alarms, news, traffic_notes
from stellwerk.model.requests import LoadTimetable, SetClock
from stellwerk.model.timetable import DAY, Call, Timetable
from tests.support.journals import write_journal
from tests.support.lab import Lab

NAME = "<b>Zug & 'Ü'</b>"
LAYOUT = f"""
format: 1
name: <script>Süd</script>
blocks:
  A: {{length: 200, station: Aheim}}
  Line: {{length: 500}}
  B: {{length: 200, station: Beheim}}
links: [[A.b, Line.a], [Line.b, B.a]]
locos: {{V: {{address: 3, max_speed: 80}}}}
trains: {{"{NAME}": {{loco: V, length: 40, at: A, facing: b}}}}
"""
TIMETABLE = f"""train,place,arrival,departure
{NAME},Aheim,,23:59:10
{NAME},Beheim,23:59:30,0:01:00
{NAME},Aheim,0:02:30,
"""


def call(*arguments):
    result = CliRunner().invoke(main, [*map(str, arguments), "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


def play(folder, scenario, name):
    (folder / "layout.yaml").write_text(LAYOUT, encoding="utf-8")
    (folder / "times.csv").write_text(TIMETABLE, encoding="utf-8")
    (folder / "run.yaml").write_text(f"format: 1\nlayout: layout.yaml\n{scenario}", encoding="utf-8")
    return folder / name, call("run", folder / "run.yaml", "--journal", folder / name)


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    """Over midnight, to a timetable whose first arrival cannot be met."""
    scenario = "clock: 23:59:00\ntimetable: times.csv\ndisturbance: reference\n"
    return play(tmp_path_factory.mktemp("night"), scenario, "night.db")


def changed(journal, folder, statement):
    with closing(sqlite3.connect(shutil.copy(journal, folder))) as database, database:
        assert database.execute(statement).rowcount
    return folder / journal.name


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)

    def lines(self, dashed):
        """Of trains, which alone are drawn in a colour."""
        return [
            [tuple(map(float, point.split(","))) for point in given["points"].split()]
            for tag, given in self.tags
            if tag == "polyline" and given["stroke"] == "#0b5fa5" and ("stroke-dasharray" in given) == dashed
        ]


def test_its_figures_are_those_of_the_run(night, tmp_path):
    journal, run = night
    report = call("report", journal, "-o", tmp_path / "r.html")
    calls = [each for each in run["calls"] if each["arrived"] is not None]
    assert [(c["train"], c["place"], c["time"], c["delay"]) for c in report["calls"]] == [
        (c["train"], c["place"], c["arrived"], c["delay"]) for c in calls
    ]
    assert report["punctuality"] == {
        "timed": 2,
        "on_time": 1,
        "mean_delay": pytest.approx((calls[0]["delay"] + calls[1]["delay"]) / 2, abs=1e-3),
        "worst_delay": calls[0]["delay"],
    }
    errors = report["stop_errors"]
    assert [stop["error_mm"] for stop in errors["stops"]] == [c["stop_error_mm"] for c in calls]
    assert (
        errors["source"] == "twin" and errors["worst_mm"] == max(abs(c["stop_error_mm"]) for c in calls) > 0
    )
    assert report["seconds"] == pytest.approx(run["seconds"], abs=1)
    assert "From 23:59:00 to 00:02:" in "".join(Page(tmp_path / "r.html").texts)


def test_energy_is_that_of_reaching_the_top_speed_and_an_ordered_move_is_measured_too(tmp_path):
    journal, run = play(tmp_path, f'steps: [{{move: "{NAME}", to: B}}]', "j.db")
    report = call("report", journal, "-o", tmp_path / "r.html")
    work = pytest.approx((80 / 3.6) ** 2 / 2, rel=0.02)
    assert report["energy"] == {NAME: {"journeys": 1, "distance": 700, "planned": work, "driven": work}}
    assert [stop["error_mm"] for stop in report["stop_errors"]["stops"]] == [run["moves"][0]["stop_error_mm"]]


def test_alarms_are_those_of_the_run_and_the_last_run_is_the_default(tmp_path):
    play(tmp_path, "until: 5", "j.db")
    journal, run = play(tmp_path, "steps: [{fault: ghost, element: Line, at: 3}]\nuntil: 9", "j.db")
    report = call("report", journal, "-o", tmp_path / "r.html")
    assert [{key: alarm[key] for key in ("time", "code", "message")} for alarm in report["alarms"]] == run[
        "alarms"
    ]
    assert report["run"] == 2 and run["alarms"][0]["message"] in Page(tmp_path / "r.html").texts
    assert call("report", journal, "-o", tmp_path / "r.html", "--run", 1)["alarms"] == []


def test_the_page_stands_alone_and_names_are_text(night, tmp_path):
    call("report", night[0], "-o", tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    assert {NAME, "<script>Süd</script>"} <= set(page.texts)
    assert not any(
        tag in ("script", "link", "img") or {"src", "href"} & set(given) for tag, given in page.tags
    )


def test_the_graph_shows_the_train_there_and_back_beside_its_timetable(night, tmp_path):
    call("report", night[0], "-o", tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    ((driven,), (planned,)) = page.lines(dashed=False), page.lines(dashed=True)
    assert [y for _, y in driven] == sorted(y for _, y in driven)
    home, far = planned[0][0], planned[1][0]
    assert driven[0][0] == driven[-1][0] == home != far
    arrival, *_, departure = (y for x, y in driven if x == far)
    second = (planned[2][1] - planned[1][1]) / 90
    assert (arrival - planned[1][1]) / second == pytest.approx(night[1]["calls"][1]["delay"], abs=2)
    assert (departure - planned[2][1]) / second == pytest.approx(0, abs=2)


def test_the_timetable_stays_in_the_graph_when_the_clock_is_set_to_another_day(tmp_path):
    lab = Lab("halt.yaml", journal=(journal := tmp_path / "j.db"))
    lab.request(SetClock(DAY - 60))
    calls = Call("Goods", "West", departure=40.0), Call("Goods", "Track 2", arrival=200.0)
    lab.request(LoadTimetable(Timetable("times.csv", calls)))
    lab.wait(1)
    lab.request(SetClock(30.0))
    lab.wait(240)
    lab.close()
    call("report", journal, "-o", tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    assert page.lines(dashed=False) and page.lines(dashed=True)


@pytest.mark.parametrize(
    ("options", "places"),
    [
        (["--from", "0:01", "--to", "1:00"], ["Aheim"]),
        (["--from", "23:59", "--to", "0:01"], ["Beheim"]),
        (["--to", "120"], ["Beheim"]),
        (["--from", "9999"], []),
    ],
)
def test_a_period(night, tmp_path, options, places):
    assert [
        c["place"] for c in call("report", night[0], "-o", tmp_path / "r.htm", *options)["calls"]
    ] == places


def test_without_the_twins_measurements_there_are_no_stop_errors(night, tmp_path):
    journal = changed(night[0], tmp_path, "DELETE FROM records WHERE code = 'twin.stop'")
    report = call("report", journal, "-o", tmp_path / "r.html")
    assert report["stop_errors"] == {"source": None, "worst_mm": None, "stops": []}
    assert "holds no measured stop" in "".join(Page(tmp_path / "r.html").texts)


def test_a_german_pdf(night, tmp_path):
    call("report", night[0], "-o", tmp_path / "r.PDF", "--language", "de")
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    text = subprocess.run(
        ["pdftotext", tmp_path / "r.PDF", "-"], capture_output=True, encoding="utf-8"
    ).stdout
    for words in (
        NAME,
        "Pünktlichkeit",
        "Haltefehler",
        "Bildfahrplan",
        "Beheim",
        "Seite 2",
        "50 %",
        "1,5 km",
    ):
        assert words in text


@pytest.mark.parametrize("ending", ["html", "pdf"])
def test_counted_operations_a_flood_of_alarms_and_hostile_text(tmp_path, ending):
    hostile = "<i>\x07\ud800 列 " + "long " * 3000
    done = news.AUXILIARY_DONE(operation="force_points", target="W1", title="T", count=7, reason=hostile)
    notes = [done, *[alarms.GHOST(None, "Line", sensor="S")] * 201]
    journal = write_journal(tmp_path / "j.db", [record_of(float(n), note) for n, note in enumerate(notes)])
    report = call("report", journal, "-o", tmp_path / f"r.{ending}")
    assert report["counters"] == {"force_points": 1} and len(report["alarms"]) == 201
    if ending == "html":
        texts = Page(tmp_path / "r.html").texts
        assert "Forced throw of points" in texts and any(
            text.startswith(r"<i>\x07\ud800 列") for text in texts
        )
        assert any("first 200 of 201" in text for text in texts)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "r.txt"], "r.txt: the ending must be one of .html, .htm, .pdf."),
        (["-o", "r.pdf", "--run", "2"], "j.db: has no run 2."),
        (["-o", "r.pdf", "--from", "soon"], '"soon" is neither seconds'),
        (["-o", "r.pdf", "--from", "9", "--to", "8"], "The period ends before it begins."),
        (["-o", "r.pdf"], "j.db: the journal is damaged: traffic.calls at 1.000 s makes no sense."),
    ],
)
def test_bad_input_leaves_the_target_as_it_was(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    write_journal(Path("j.db"), [record_of(1.0, traffic_notes.CALLS("T", "A", place="A", lateness=""))])
    Path("r.pdf").write_text("precious")
    result = CliRunner().invoke(main, ["report", "j.db", *arguments])
    assert (result.exit_code, result.stdout) == (2, "") and cause in result.stderr
    assert Path("r.pdf").read_text() == "precious" and len(list(tmp_path.iterdir())) == 2


def test_it_needs_no_qt(night, tmp_path):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "stellwerk",
        "report",
        night[0],
        "-o",
        tmp_path / "r.pdf",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (
        done.returncode == 0
        and "reportlab" in done.stderr
        and not re.search("PySide6|pyqtgraph", done.stderr)
    )
