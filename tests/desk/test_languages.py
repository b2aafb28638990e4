"""A shift on the German desk shows no English, and a shift with odd names shows them as they are."""

import re

import pytest
from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QLabel

from stellwerk.desk.docks.dock import Dock
from stellwerk.desk.speech import speak
from stellwerk.language import tr
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.requests import Abandon, Auxiliary, HoldTrain, Move, Operation, Throw
from stellwerk.model.track import Lie
from tests.desk.on_screen import fill_menus, texts_of
from tests.desk.signaller import junction
from tests.language.english import english_in

RULES = """
rules:
  - {switch: Schalter, is: off}
  - {rule: Regel, when: {enters: W1}, do: {hold_signal: P}}
"""
GERMAN = {"Goods": "Gz", "Railcar": "Triebwagen", "South": "Süd", "Yard": "Hof", "Line": "Strecke"}
GERMAN |= {"Junction": "Abzweig", "Spare": "Reserve"}
ODD = {"Goods": "<b>x</b>", "Railcar": "<img src=x>", "South": "A&B", "Junction": "<i>x</i>"}
ODD |= {"V 1": "<u>x</u>", "Schalter": "<s>x</s>", "Regel": "C&amp;D", "S5": "<h1>x"}


@pytest.fixture
def german(themed):
    speak(themed, "de")
    yield
    speak(themed, "en")


def shift(open_desk, names):
    """Gives the desk, and all that it showed through a move, refusals, a timetable and a fault."""
    text = re.sub("|".join(names), lambda old: names[old[0]], junction() + RULES)
    desk, seen = open_desk(text), {}
    window, link = desk.window, desk.window.link
    goods, railcar, south = names["Goods"], names["Railcar"], names["South"]

    def look(*, everywhere=False):
        for dock in window.findChildren(Dock) if everywhere else ():
            dock.reveal()
        fill_menus(window)
        seen.update({text: widget for widget, text in texts_of(window)})
        for dialog in desk.dialogs():
            dialog.close()

    window.log.content.filters.level.setCurrentIndex(0)
    desk.click(goods)
    look()
    desk.click(south)
    for request in (Move(railcar, south), Move(goods, "Norht"), Throw("W1", Lie.STRAIGHT)):
        link.ask(request)
        look()
    desk.await_arrival(goods, south)
    link.ask(Auxiliary(Operation.SUBSTITUTE_SIGNAL, "A"))
    window.panel.place_wanted.emit(goods, None)
    look()
    link.ask(Abandon())
    rows = (
        f"train,place,arrival,departure\n{goods},{south},,9:00\n{goods},{names.get('Line', 'Line')},9:00:05,"
    )
    (link.file.parent / "plan.csv").write_text(rows, encoding="utf-8")
    desk.press(tr("Timetable…"))
    desk.type(desk.dialog().name, "plan.csv")
    desk.key("\r")
    desk.until(lambda: link.view.traffic.timetable)
    link.ask(HoldTrain(goods, True, "It has no driver."))
    desk.railway.instructor.inject(Fault(FaultKind.GHOST, element="W1"))
    desk.until(lambda: desk.view.alarms)
    look(everywhere=True)
    return desk, seen


def test_the_german_desk_shows_no_english(german, open_desk):
    desk, seen = shift(open_desk, GERMAN)
    english = {text: words for text in seen if (words := english_in(text))}
    assert not english
    for wanted in ("Fahrstraße für Gz", "Meinten Sie „North“?", "Durchrutschweg", "ein Zug das erklärt"):
        assert any(wanted in text for text in seen)
    assert desk.said("route.locked")[0].startswith("Route locked for Gz")
    planted = QLabel("The route is locked", desk.window)
    assert [english_in(text) for widget, text in texts_of(planted)] == [["is", "locked", "route", "the"]]


def test_number_fields_and_qts_own_words_follow_the_language(german, desk, themed):
    desk.panel.place_wanted.emit("Goods", None)
    form = desk.dialog()
    assert form.length.text() == "12,0 m"
    desk.type(form.length, "11,5")
    desk.press("Einsetzen", form)
    assert desk.view.trains["Goods"].train.length == pytest.approx(11.5)
    assert QCoreApplication.translate("QPlatformTheme", "Cancel") == "Abbrechen"
    speak(themed, "en")
    assert QCoreApplication.translate("QPlatformTheme", "Cancel") == "Cancel"


def test_names_are_shown_as_they_are_written(open_desk):
    """Markup that Qt has worked off leaves a lone x, an AB, a C&D or the sign for a picture."""
    _, seen = shift(open_desk, ODD)
    for name in ODD.values():
        assert any(name in text for text in seen), name
    rest = {text: re.sub("|".join(map(re.escape, ODD.values())), "", text) for text in seen}
    assert not [text for text in seen if re.search(r"\b(x|AB|C&?D)\b|&&|&amp|&lt|\ufffc", rest[text])]
