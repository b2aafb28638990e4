"""The large plot, and driving in a chosen style."""

import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from stellwerk.box.view import Mode
from stellwerk.desk.plot import archive
from stellwerk.desk.plot.figure import Series
from stellwerk.desk.plot.what_if import duration
from stellwerk.model.requests import Move
from tests.desk.signaller import junction
from tests.desk.test_exports import export, rows_of

HEAVY = ("V 1: {address: 1,", "V 1: {mass: 60, tractive_effort: 150, address: 1,")


def cells(study, name):
    model = study.styles.table.model()
    rows = [[model.index(n, place).data() for place in range(4)] for n in range(model.rowCount())]
    return next(row[1:] for row in rows if row[0] == name)


def entries(study):
    return [study.archive.entries.item(n).text() for n in range(study.archive.entries.count())]


def pick(desk, study, ending):
    desk.until(lambda: any(entry.endswith(ending) for entry in entries(study)))
    listed = study.archive.entries
    item = listed.item([entry.endswith(ending) for entry in entries(study)].index(True))
    desk.click(listed.viewport(), listed.visualItemRect(item).center())


def studied(desk):
    study = desk.window.stage.study
    desk.until(lambda: study.isVisible() and study.knobs.isEnabled())
    return study


def test_what_ifs_redraw_a_running_journey_and_leave_the_train_alone(desk, tmp_path):
    desk.send("Goods", "Line")
    desk.until(lambda: desk.view.trains["Goods"].speed)
    planned = desk.view.trains["Goods"].journey.curve
    desk.press("Study")
    study = studied(desk)
    assert not desk.panel.isVisible() and not desk.window.trains.isVisible()

    desk.type(study.knobs.time.field, "600")
    desk.until(lambda: cells(study, "economic")[0] == cells(study, "stepped")[0] == "600.0 s")
    assert study.caption.text().startswith("Goods to Line, if economic: 10:00 min")
    assert cells(study, "fastest")[2] == "100%" and cells(study, "economic")[2] == "37%"
    assert np.nanmax(study.plot.lines[Series.HOLD].yData) == pytest.approx(9028 / 600 * 3.6, abs=0.1)

    desk.type(study.knobs.length.field, "300")
    desk.type(study.knobs.braking.field, "1")
    desk.until(lambda: study.plot.figure.curve.train[::3] == (300, 1))
    assert study.plot.figure.curve.legs[0].limits[1].end == 36 + 300
    desk.type(study.knobs.emergency.field, "0.5")
    desk.until(lambda: "never weaker than service braking" in study.remarks.text())
    desk.type(study.knobs.emergency.field, "3")
    desk.until(lambda: not study.remarks.text())
    slider = study.knobs.time.slider
    share = (slider.value() - slider.minimum()) / (slider.maximum() - slider.minimum())
    desk.drag(slider, QPoint(round(8 + (slider.width() - 16) * share), slider.height() // 2), QPoint(0, 8))
    desk.until(lambda: study.remarks.text().startswith("The time cannot be met"))

    desk.select(study.styles.table, "stepped")
    desk.press("Over time")
    rows = rows_of(export(desk, "plot", tmp_path / "a.csv"))
    assert {"fastest", "economic", "driven", "hold"} <= {row["series"] for row in rows}
    assert max(float(row["time_s"]) for row in rows) == pytest.approx(
        duration(study.plot.figure.curve), abs=0.01
    )
    desk.click(study.others)
    texts = {
        text.strip()
        for text in ElementTree.parse(export(desk, "plot", tmp_path / "a.svg")).getroot().itertext()
    }
    assert study.caption.text() in texts and not any(text.startswith("fastest") for text in texts)

    assert desk.view.trains["Goods"].journey.curve == planned and len(desk.said("request.move")) == 1
    desk.click(desk.window.header.stop)
    assert desk.view.mode is Mode.STOPPED


def test_the_docks_come_back_as_they_were_and_an_alarm_ends_the_study(desk):
    window = desk.window
    desk.turn_to(window.locking)
    before = window.locking.geometry(), desk.panel.size()
    desk.key(Qt.Key.Key_F2)
    assert window.stage.study.caption.text().startswith("Pick a journey") and not window.locking.in_sight
    desk.key(Qt.Key.Key_Escape)
    desk.until(lambda: window.locking.in_sight and (window.locking.geometry(), desk.panel.size()) == before)

    desk.key(Qt.Key.Key_F2)
    desk.from_menu("Instructor", "Ghost", "Line")
    desk.until(lambda: window.alarms.in_sight and desk.panel.isVisible())


def test_a_preview_with_physics_is_studied_and_coasts(open_desk):
    desk = open_desk(junction(HEAVY))
    desk.click("Goods")
    desk.right_click("Line", "Study the curve to here")
    study = studied(desk)
    assert study.caption.text().startswith("Preview for Goods to Line")
    desk.select(study.styles.table, "economic")
    assert len(study.plot.lines[Series.COAST].xData) > 2
    assert not desk.said("request.move")


def test_past_journeys_are_reopened_from_this_run_an_earlier_one_and_a_file(open_desk, tmp_path, monkeypatch):
    desk = open_desk(junction(HEAVY))
    desk.send("Goods", "South")
    desk.key(Qt.Key.Key_F2)
    study = studied(desk)
    desk.await_arrival("Goods", "South")
    desk.until(lambda: study.plot.run.finished and "".join(entries(study))[:1].isdigit())
    live = study.subject
    pick(desk, study, "Goods to South")
    desk.until(lambda: study.subject.title != live.title)
    assert study.subject.curve.train == live.curve.train and study.subject.run.time == live.run.time
    assert study.subject.curve.legs[0].profile == live.curve.legs[0].profile
    journal = desk.railway.journal_path
    desk.close_window()

    monkeypatch.setattr(archive, "PAGE", 1)
    desk = open_desk(junction())
    desk.key(Qt.Key.Key_F2)
    study = desk.window.stage.study
    desk.until(lambda: study.archive.remark.text() == "No past journey is found.")
    desk.choose(study.archive.source, "Earlier runs")
    pick(desk, study, "Goods to South")
    assert studied(desk).subject.curve.train.physics == live.curve.train.physics
    desk.press("Older journeys")
    desk.until(study.archive.older.isHidden)
    desk.type(study.archive.words, "railcar")
    desk.until(lambda: not entries(study))
    study.archive.words.clear()

    def open_file(path):
        desk.press("Open…")
        desk.type(desk.dialog().name, str(path))
        desk.press("Open", desk.dialog())
        desk.until(lambda: not desk.dialogs())

    open_file(tmp_path / "layout.yaml")
    desk.until(lambda: study.archive.remark.text().endswith("is not a Stellwerk journal."))
    with closing(sqlite3.connect(journal)) as database, database:
        database.execute(
            "UPDATE records SET data = json_set(data, '$.rates[3]', 0) WHERE code = 'move.driven'"
        )
    open_file(journal)
    pick(desk, study, "Goods to South")
    desk.until(lambda: "the record of this journey is damaged" in desk.hint)


def test_a_move_is_given_a_style_and_a_time_between_the_two_clicks(desk):
    pace = desk.window.hint.pace
    desk.click("Goods")
    desk.hover("Line")
    assert pace.least.text() == "at least 6:47 min"
    QTest.keyClicks(QApplication.focusWidget(), "5:00")
    assert "The time cannot be met: it will be 107 s late." in desk.hint
    desk.type(pace.time, "1x0:00")
    desk.choose(pace.styles, "stepped")
    plotted = desk.window.plot.content
    desk.until(lambda: plotted.caption.text().endswith("in 10:00 min") and not desk.panel.tool.pacing.busy)
    assert np.nanmax(plotted.plot.lines[Series.HOLD].yData) == pytest.approx(60)

    desk.click("Line")
    order = desk.view.trains["Goods"].orders[0].order
    assert order == Move("Goods", "Line", running_time=600, style="stepped", time=order.time)
    assert desk.window.trains.content.tree.topLevelItem(0).child(0).text(0) == "to Line in 10:00 min, stepped"
    assert not pace.isVisible()
    desk.click("Railcar")
    assert (pace.styles.currentText(), pace.time.text()) == ("economic", "")


def test_a_low_window_scrolls_the_knobs_and_squeezes_none(desk):
    desk.window.resize(960, 500)
    desk.key(Qt.Key.Key_F2)
    study = desk.window.stage.study
    desk.until(study.isVisible)
    for part in (study.knobs, study.archive):
        desk.until(lambda part=part: part.height() >= part.minimumSizeHint().height())
