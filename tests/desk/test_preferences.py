"""What the desk remembers, its two looks, and the menus that come with them."""

import json
from itertools import combinations

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTabBar

from stellwerk.desk import colours
from stellwerk.desk.opening import Opening
from stellwerk.desk.plot.canvas import PENS
from stellwerk.desk.preferences import Choices, Preferences, preferences
from stellwerk.desk.speech import speak
from stellwerk.desk.theme import apply_theme
from stellwerk.files.layout import load_layout
from stellwerk.model.errors import UserError
from tests.desk.on_screen import texts_of
from tests.desk.signaller import junction
from tests.desk.test_editor import Builder
from tests.language.english import english_in


@pytest.fixture
def serve(loop, qtbot, themed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    desks = []

    def open_one(name="layout.yaml"):
        (path := tmp_path / name).write_text(junction(), encoding="utf-8")
        desks.append(Builder(qtbot, Opening(path, load_layout(path))))
        return desks[-1]

    yield open_one
    desks[-1].leave()
    speak(themed, "en")
    if themed.property("theme") != "dark":
        apply_theme(themed)


def stored():
    return Preferences(preferences().file).now


@pytest.mark.parametrize("damage", [b"", b"\xff\x00", b"[1]", b'{"theme": "light"}', b"[" * 100_000], ids=len)
def test_a_damaged_file_gives_the_defaults_and_is_kept(tmp_path, damage):
    (file := tmp_path / "preferences.json").write_bytes(damage)
    kept = Preferences(file)
    assert kept.now == Choices()
    kept.change(theme="light")
    kept.save()
    assert Preferences(file).now.theme == "light"
    assert (tmp_path / "preferences.json.bak").read_bytes() == damage


def test_a_bad_value_costs_no_other_and_two_desks_keep_each_others_choices(tmp_path):
    content = {"format": 1, "theme": "pink", "language": "de", "recent": ["a", 3], "docks": 7, "later": 1}
    (file := tmp_path / "preferences.json").write_text(json.dumps(content))
    one, other = Preferences(file), Preferences(file)
    assert one.now == Choices(language="de", recent=("a",))
    for kept, change in ((one, {"theme": "light"}), (other, {"welcomed": True})):
        kept.change(**change)
        kept.save()
    assert json.loads(file.read_text()) == content | {"theme": "light", "welcomed": True}


def test_a_newer_file_is_left_alone(tmp_path):
    (file := tmp_path / "preferences.json").write_text('{"format": 2}')
    kept = Preferences(file)
    kept.change(theme="light")
    with pytest.raises(UserError, match="newer"):
        kept.save()
    assert file.read_text() == '{"format": 2}' and kept.now.theme == "light"


def test_language_and_theme_change_under_a_running_train_even_if_they_cannot_be_saved(serve):
    preferences().file.parent.write_text("a file in the folder's place")
    desk = serve()
    desk.send("Goods", "Line")
    desk.until(lambda: desk.view.trains["Goods"].speed)
    railway, history, log = desk.railway, desk.window.history, list(desk.window.log.content.model.shown)
    desk.from_menu("View", "Theme", "Light, for projectors")
    desk.follow()
    desk.until(lambda: "cannot be used as a folder" in desk.hint)
    assert desk.panel.view.grab().toImage().pixelColor(2, 2) == QColor("white")
    desk.from_menu("View", "Language", "Deutsch")
    desk.follow()
    model = desk.window.log.content.model
    desk.until(lambda: any(line.message.startswith("Fahrstraße für Goods") for line in model.shown))
    assert [(line.time, line.code) for line in model.shown[: len(log)]] == [(r.time, r.code) for r in log]
    assert desk.railway is railway and desk.window.history is history
    assert not any(line.severity == "alarm" for line in model.shown)
    assert desk.view.trains["Goods"].speed or desk.view.trains["Goods"].block == "Line"
    bars = [bar for bar in desk.window.findChildren(QTabBar) if bar.isVisible()]
    desk.until(lambda: all(bar.sizeHint().width() <= bar.width() for bar in bars))
    desk.key(Qt.Key.Key_F1, Qt.KeyboardModifier.ShiftModifier)
    assert not [text for _, text in texts_of(desk.dialog()) if english_in(text, ["Tab Esc Pause Return"])]


def test_the_first_steps_the_docks_and_the_layouts_are_remembered(serve):
    desk = serve("first.yaml")
    assert "① Click a train, such as Goods" in desk.written()
    desk.click("Goods")
    desk.until(lambda: any(text.startswith("②") for text in desk.written()))
    desk.click("South")
    desk.until(lambda: stored().welcomed)
    desk.turn_to(desk.window.departures)
    desk.key(Qt.Key.Key_F3)  # the docks are out of the way as the desk closes
    desk.leave()

    desk = serve("second.yaml")
    assert not any(text.startswith("①") for text in desk.written())
    assert desk.window.departures.in_sight and not desk.window.log.in_sight
    assert any(line.code == "box.running" for line in desk.window.log.content.model.shown)
    desk.window.trains.setFloating(True)
    desk.window.learning.close()
    desk.window.activateWindow()
    desk.from_menu("View", "Reset the window and the docks")
    desk.until(lambda: desk.window.log.in_sight and not desk.window.departures.in_sight)
    assert not any(dock.isFloating() or dock.isHidden() for dock in desk.window.docks)
    first = desk.window.link.file.with_name("first.yaml")
    entry = desk.window.fontMetrics().elidedText(
        f"first.yaml  –  {first.parent}", Qt.TextElideMode.ElideMiddle, 520
    )
    desk.from_menu("File", "Recent layouts", entry)
    desk.follow()
    assert desk.window.link.file == first
    desk.until(lambda: stored().recent == (str(first), str(first.with_name("second.yaml"))))


def test_an_import_opens_in_the_editor_with_its_remarks(serve, tmp_path):
    desk = serve()
    plan = '<plan><bklist><bk id="Siding" x="1" y="1" len="100"/></bklist></plan>'
    for text, said in ((plan[:-3], "cannot be imported"), (plan, "Imported from")):
        (tmp_path / "plan.xml").write_text(text)
        desk.from_menu("File", "Import a Rocrail plan or legacy folder…")
        desk.type(desk.dialog().name, "plan.xml")
        desk.key(Qt.Key.Key_Return)
        desk.until(lambda said=said: any(said in dialog.windowTitle() for dialog in desk.dialogs()))
        shown = desk.dialog().text.toPlainText()
        desk.press("Close", desk.dialog())
    draft = desk.editor.bench.draft
    assert "Filled in:\n• The scale, H0." in shown
    assert "Siding" in draft.plan.sections and draft.modified and draft.needs_name


def contrast(one, other):
    def light(colour):
        parts = (
            c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in QColor(colour).getRgbF()
        )
        return 0.05 + sum(part * share for part, share in zip(parts, (0.2126, 0.7152, 0.0722), strict=False))

    return max(light(one), light(other)) / min(light(one), light(other))


@pytest.mark.parametrize("palette", colours.PALETTES.values(), ids=colours.PALETTES)
def test_lines_and_lettering_stand_out_from_their_ground(palette):
    inks = "INK MUTED ACCENT YELLOW GREEN BLUE RED GREY AMBER VIOLET PINK LIME NAME SMALL_NAME SENSOR_NAME"
    pairs = [(ink, "PANEL") for ink in inks.split()]
    pairs += [("ON_RED", "DARK_RED"), ("ON_AMBER", "DARK_AMBER"), ("INK", "PICKED"), ("WHITE", "STOP")]
    assert not [(ink, ground) for ink, ground in pairs if contrast(palette[ink], palette[ground]) < 4.5]


def test_no_two_lines_of_the_plot_differ_by_colour_alone():
    for (_, width, dashes), (_, other_width, other_dashes) in combinations(PENS.values(), 2):
        assert dashes != other_dashes or abs(width - other_width) >= 1
