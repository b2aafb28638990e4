import csv
import json
from xml.etree import ElementTree

import openpyxl
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QImage

from stellwerk.desk.docks.log_model import KEPT, LogModel
from stellwerk.desk.export_form import ExportForm
from stellwerk.desk.jobs import JobWindow
from stellwerk.language import set_language
from stellwerk.model.records import Kind, Record, Severity
from stellwerk.runtime import jobs


@pytest.fixture(autouse=True)
def _not_nice(monkeypatch):
    """At the real priority a job would starve among the other tests."""
    monkeypatch.setattr(jobs, "NICENESS", 0)


def name_the_file(desk, path):
    dialog = desk.dialog()
    desk.type(dialog.name, str(path))
    desk.press("Save", dialog)


def export(desk, what, path):
    desk.from_menu("File", f"Export the {what}…")
    name_the_file(desk, path)
    desk.until(lambda: desk.hint.startswith("Saved") and path.name in desk.hint)
    return path


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_the_log_is_filtered_by_words_train_and_level(desk):
    log = desk.window.log.content

    def lines():
        return [log.model.index(n, 2).data() for n in range(log.model.rowCount())]

    desk.right_click("Yard", "Close the track")
    desk.send("Railcar", "West")
    assert "Track power on." not in lines() and "The railway is running." in lines()
    desk.choose(log.filters.level, "Everything")
    assert "Track power on." in lines()
    desk.choose(log.filters.level, "Operation")
    desk.type(log.filters.text, "CLOSED yard")
    assert lines() == ["Yard is closed."]
    log.filters.text.clear()
    desk.choose(log.filters.train, "Railcar")
    assert lines() == ["Move Railcar to West.", "West is occupied by Goods."]


def test_chatter_never_pushes_an_alarm_out_of_the_log(themed):
    def record(severity, message):
        return Record(0.0, Kind.NOTE, severity, "code", None, None, message, {})

    model = LogModel()
    model.add([record(Severity.ALARM, "alarm"), *[record(Severity.DEBUG, "tick")] * (KEPT + 1)])
    model.set_filter(model._filter)
    assert [line.message for line in model.shown] == ["alarm"]


def test_the_log_is_exported_in_every_format(desk, tmp_path):
    desk.await_the_guard()
    desk.from_menu("Instructor", "Ghost", "Line")
    desk.until(lambda: desk.said("guard.9"))
    (ghost,) = desk.said("alarm.ghost")

    assert ghost in [row["message"] for row in rows_of(export(desk, "log", tmp_path / "a.csv"))]
    lines = export(desk, "log", tmp_path / "a.jsonl").read_text(encoding="utf-8").splitlines()
    assert ghost in [json.loads(line)["message"] for line in lines]
    sheet = openpyxl.load_workbook(export(desk, "log", tmp_path / "a.xlsx")).active
    assert any(ghost in row for row in sheet.values)
    audit = export(desk, "guard's findings", tmp_path / "a.bin").read_bytes()
    assert len(audit) == 6 and audit[1] == 9


def test_the_plot_is_exported_in_every_format(desk, tmp_path):
    desk.from_menu("File", "Export the plot…")
    assert desk.hint.startswith("There is no curve") and not desk.dialogs()
    desk.send("Goods", "Line")
    desk.until(lambda: desk.view.trains["Goods"].speed)

    rows = rows_of(export(desk, "plot", tmp_path / "a.csv"))
    drawn = {
        "limit",
        "limit + train",
        "service braking",
        "emergency braking",
        "accelerate",
        "hold",
        "brake",
        "driven",
    }
    assert {row["series"] for row in rows} == drawn
    assert {row["element"] for row in rows} == {"West", "W1", "South", "Line", ""}
    slow = [row for row in rows if float(row["speed_kmh"]) == 70]
    ends = [max(float(r["distance_m"]) for r in slow if r["series"] == s) for s in ("limit", "limit + train")]
    assert ends == [36, 48]
    svg = ElementTree.parse(export(desk, "plot", tmp_path / "a.svg")).getroot()
    assert {"Line", "Speed (km/h)", "driven"} <= {text.strip() for text in svg.itertext()}
    assert QImage(str(export(desk, "plot", tmp_path / "a.png"))).size().toTuple() == (1200, 560)


def test_the_chooser_warns_of_a_missing_folder_and_before_it_replaces_a_file(desk, tmp_path):
    (old := tmp_path / "old.csv").write_text("precious")
    desk.press("Export the whole log")
    name_the_file(desk, tmp_path / "nowhere" / "log")
    desk.until(lambda: desk.dialog().warning.text().startswith("There is no folder"))
    name_the_file(desk, "x" * 300)
    desk.until(lambda: desk.dialog().warning.text() == "That cannot be used: File name too long.")
    name_the_file(desk, tmp_path / "old")
    desk.until(lambda: "already exists" in desk.dialog().warning.text())
    assert old.read_text() == "precious"
    desk.press("Save", desk.dialog())
    desk.until(lambda: desk.hint.startswith("Saved"))
    assert rows_of(old)


def test_the_chooser_browses_folders_and_remembers_the_last(desk, tmp_path):
    (tmp_path / "Reports").mkdir()
    desk.press("Export the whole log")
    chooser = desk.dialog()
    names = chooser.entries.model()
    desk.until(lambda: names.stringList() == ["Reports/", "state/"])
    desk.until(lambda: chooser.entries.visualRect(names.index(0)).isValid())
    desk.click(chooser.entries.viewport(), chooser.entries.visualRect(names.index(0)).center())
    desk.until(lambda: chooser.folder.text().endswith("Reports"))
    desk.choose(chooser.format, "JSON Lines")
    desk.press("Save", chooser)
    desk.until(lambda: desk.hint.startswith("Saved") and (tmp_path / "Reports" / "log.jsonl").exists())

    desk.press("Export the whole log")
    desk.until(lambda: desk.dialog().entries.model().stringList() == ["log.jsonl"])


def test_a_chooser_saves_in_the_folder_that_it_shows_while_another_is_open(desk, tmp_path):
    desk.press("Export the whole log")
    chooser = desk.dialog()
    desk.until(lambda: chooser.folder.text() == str(tmp_path))
    desk.press("Export the whole log")
    other = next(each for each in desk.window.findChildren(type(chooser)) if each is not chooser)
    desk.type(other.name, "state")
    desk.press("Save", other)
    desk.until(lambda: other.folder.text() == str(tmp_path / "state"))
    desk.press("Save", chooser)
    desk.until(lambda: desk.hint.startswith("Saved"))
    assert (tmp_path / "log.csv").exists()


def test_the_form_filters_the_log_and_keeps_open_on_a_bad_period(desk, tmp_path):
    desk.send("Railcar", "West")
    desk.from_menu("File", "Export the log…")
    form = desk.dialog().form
    desk.type(form.start, "soon")
    name_the_file(desk, tmp_path / "a.csv")
    desk.until(lambda: "neither seconds" in desk.dialog().warning.text())
    desk.type(form.start, "0")
    desk.click(form.trains["Railcar"], QPoint(8, 8))
    desk.choose(form.severity, "Warnings and alarms")
    desk.choose(form.language, "German")
    desk.press("Save", desk.dialog())
    desk.until(lambda: desk.hint.startswith("Saved 1 record "))
    _, line = (tmp_path / "a.csv").read_text(encoding="utf-8").splitlines()
    assert ";Ablehnung;Warnung;" in line and ";Railcar;" in line


def test_the_german_form_is_preselected_on_a_german_desk(themed, qtbot):
    set_language("de")
    try:
        qtbot.addWidget(form := ExportForm([]))
    finally:
        set_language("en")
    assert "--language=de" in form.options()


def test_a_report_can_be_cancelled_and_then_written(desk, tmp_path):
    desk.from_menu("File", "Operating report…")
    name_the_file(desk, target := tmp_path / "today.html")
    desk.until(lambda: any(isinstance(dialog, JobWindow) for dialog in desk.dialogs()))
    assert not desk.dialog().isModal()
    desk.press("Cancel", desk.dialog())
    desk.until(lambda: desk.hint.startswith("Cancelled"))
    assert not list(tmp_path.glob("*today*"))

    desk.from_menu("File", "Operating report…")
    name_the_file(desk, target)
    desk.until(lambda: desk.hint.startswith("Saved the operating report"))
    assert "No alarm was raised." in target.read_text(encoding="utf-8")
