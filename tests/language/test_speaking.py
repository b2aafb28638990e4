import plistlib
import sys
from string import Formatter
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stellwerk.journal.entries import record_of
from stellwerk.language import message_of, numeral, sentence, set_language, system_language, tr, trc, trn
from stellwerk.language.catalogue import read_catalogue
from stellwerk.model import alarms, events, news, refusals, requests
from stellwerk.model.faults import FaultKind
from stellwerk.model.track import Lie
from tests.language.english import english_in
from tests.support.lab import Lab


@pytest.fixture
def no_locale(monkeypatch):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    ("variables", "code"),
    [
        ("LANG=de_DE.UTF-8", "de"),
        ("LANG=de_AT@euro LC_ALL=C", "en"),
        ("LANG=en_GB LC_MESSAGES=de_CH", "de"),
        ("LANG=de_DE LC_MESSAGES=fr_FR", "en"),
        ("LANG=en_US LANGUAGE=fr:de:en", "de"),
        ("LANG=de_DE LANGUAGE= LC_ALL=", "de"),
    ],
)
def test_the_system_says_which_language(no_locale, monkeypatch, variables, code):
    for variable in variables.split():
        monkeypatch.setenv(*variable.split("="))
    assert system_language() == code


def test_windows_and_macos_are_asked_their_own_way(no_locale, monkeypatch, tmp_path):
    kernel = SimpleNamespace(GetUserDefaultUILanguage=lambda: 0x0407)
    monkeypatch.setattr("ctypes.windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    assert system_language() == "de"
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert system_language() == "en"
    (file := tmp_path / "Library/Preferences/.GlobalPreferences.plist").parent.mkdir(parents=True)
    file.write_bytes(plistlib.dumps({"AppleLanguages": ["fr-FR", "de-DE"]}, fmt=plistlib.FMT_BINARY))
    assert system_language() == "de"


def test_marks_numbers_and_meanings(german):
    assert trn("{n} route.", "{n:,} routes.", 1200) == "1.200 Fahrstraßen."
    assert (tr("lag {lag:.2f} s", lag=0.5), numeral(2.5)) == ("Trägheit 0,50 s", "2,5")
    assert (tr("Cancel"), trc("order", "Cancel")) == ("Abbrechen", "Streichen")
    set_language("en")
    assert (trn("{n} route.", "{n:,} routes.", 1200), trc("order", "Cancel")) == ("1,200 routes.", "Cancel")


@pytest.mark.parametrize(
    ("item", "said"),
    [
        (
            refusals.FLANK(None, "straight", lie=Lie.DIVERGING, other="Resume"),
            "straight ist als Flankenschutz für Resume abzweigend verschlossen.",
        ),
        (refusals.no_such("points", "W11", ["W1"]), "Es gibt keine Weiche „W11“. Meinten Sie „W1“?"),
        (
            news.ENTERED("V 1.5", "St. Ives", correction=-2.25),
            "V 1.5 fährt in St. Ives ein; Ortskorrektur -2,2 m.",
        ),
        (
            news.ALARM_ENDED(alarm=alarms.LINK_LOST(cause="no answer for 1.5 s").message),
            "Erledigt: Die Verbindung zur Zentrale ist verloren: seit 1,5 s keine Antwort",
        ),
        (
            requests.Move("Express to Bern", "Up via Down", ("A", "B"), ("C",), 90.5, "economic"),
            "Fahrauftrag für Express to Bern nach Up via Down über A, B, nicht über C, sparsam, in 90,5 s.",
        ),
        (requests.HoldTrain("signal A", True), "signal A zurückhalten."),
        (requests.Confirm("Shut down."), "Die Hilfshandlung bestätigen. Grund: Shut down."),
        (events.SensorsRead((("free", True), ("S2", False))), "Melder: free besetzt, S2 frei."),
    ],
)
def test_phrases_are_translated_and_names_are_not(german, item, said):
    assert message_of(record_of(0, item)) == said


def test_words_that_are_put_into_sentences_are_all_known(german):
    items = [*map(events.PowerRead, events.Power), *(requests.Throw("W1", lie) for lie in Lie)]
    items += (requests.Auxiliary(operation, "A") for operation in requests.Operation)
    messages = [record_of(0, item).message for item in items]
    messages += (f"Fault repaired: {kind}." for kind in FaultKind)
    assert not [said for text in messages if (said := sentence(text)) == text or english_in(said)]


def test_every_template_is_found_again_from_its_sentence(german):
    """No other template takes its place, even with names that are English words."""
    catalogue = read_catalogue("de", "core")
    words = {context: text for context, text in catalogue if "{" not in text}
    for (context, english), said in catalogue.items():
        strict = {name: within for _, name, within, how in Formatter().parse(said) if how == "w"}
        text = ""
        for literal, name, spec, _ in Formatter().parse(english):
            value = "7" if spec else "(free route)" if name else ""
            text += literal + (words.get(strict[name], "") if name in strict else value)
        pieces = (literal.strip() for literal, *_ in Formatter().parse(said))
        assert all(piece in sentence(text, context) for piece in pieces), text


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.text(' .,:{}\n"to via is locked for 1', min_size=1), st.text(min_size=1))
def test_any_name_comes_through_whole(german, train, block):
    said = message_of(refusals.OVERLAP(None, block, other=train))
    assert block in said and train in said and "Durchrutschweg" in said


def test_the_journal_is_the_same_in_every_language_and_reads_in_german(german):
    def journal():
        lab, records = Lab("demo"), []
        lab.subscribe(records.extend)
        first, second, *_ = lab.layout.trains
        for block in list(lab.layout.track.blocks)[:4]:
            lab.move(first, block)
        lab.move(second, "Nowhere")
        lab.wait(40)
        lab.fault("link_loss")
        lab.wait(10)
        return lab.layout, records

    layout, records = journal()
    names = [*layout.trains, *layout.locos, *layout.track.elements, *layout.sensors, *layout.signals]
    assert len({record.code for record in records}) > 15
    assert not {said for said in map(message_of, records) if english_in(said, [*names, "Nowhere"])}
    set_language("en")
    assert journal()[1] == records
