from dataclasses import replace
from itertools import combinations

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QHelpEvent, QImage, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from stellwerk.box.view import ElementView
from stellwerk.desk.panel import scene as scenes
from stellwerk.desk.panel.geometry import length
from stellwerk.desk.panel.legend import common_entries, rare_entries
from stellwerk.desk.panel.lettering import Style
from stellwerk.desk.panel.strokes import paint
from stellwerk.desk.panel.track_looks import Glow
from stellwerk.desk.window import DeskWindow
from stellwerk.files.layout import find_layout, load_layout
from stellwerk.model.track import Lie
from stellwerk.runtime.virtual import VirtualRailway
from tests.support.networks import random_layout


@pytest.fixture
def show(loop, tmp_path):
    """A window on a railway that stands still."""
    windows = []

    def show_layout(name):
        if isinstance(name, int):
            (path := tmp_path / "random.yaml").write_text(random_layout(name, size=20), encoding="utf-8")
            name = str(path)
        railway = VirtualRailway(load_layout(name))
        railway.statuses = {}
        railway.start()
        railway.run_until(3)
        windows.append(window := DeskWindow(railway, find_layout(name)))
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 768)
        window.show()
        QApplication.processEvents()
        return window

    yield show_layout
    for window in windows:
        window.deleteLater()


@pytest.mark.parametrize("layout", ["demo", "oval", "terminus", "axle-ring", 1, 2, 3])
def test_no_labels_overlap_at_any_zoom(show, layout):
    window = show(layout)
    view = window.panel.view
    assert window.link.view.trains
    assert {label.target.name for label in view.labels() if label.style is Style.TRAIN} == set(
        window.link.view.trains
    )
    view.zoom_by(0.5)
    for _ in range(8):
        assert not [(a.text, b.text) for a, b in combinations(view.labels(), 2) if a.box.meets(b.box)]
        view.zoom_by(1.4)


@pytest.mark.parametrize("layout", ["demo", "oval", "terminus", "axle-ring"])
def test_a_shipped_layout_shows_every_name_on_a_small_screen(show, layout):
    window = show(layout)
    written = {label.text for label in window.panel.view.labels()}
    assert written >= {*window.link.layout.track.elements, *window.link.layout.signals}


@pytest.mark.parametrize("signalling", ["hv", "ks"])
def test_every_symbol_differs_from_the_others_by_shape(themed, signalling):
    def outline(strokes):
        image = QImage(80, 40, QImage.Format.Format_Grayscale8)
        image.fill(0)
        with QPainter(image) as painter:
            painter.translate(8, 20)
            painter.scale(20, 20)
            paint(painter, strokes)
        return bytes((shade > 40) + (shade > 240) for shade in image.constBits())  # ground, colour, white

    entries = [*common_entries(), *rare_entries(signalling)]
    assert len({outline(entry.strokes) for entry in entries}) == len(entries)


def test_moving_points_blink(show):
    window = show("oval")
    view = replace(window.link.view, elements={"a": ElementView(moving=True)}, lies={"a": Lie.STRAIGHT})

    def picture(lit):
        window.panel.scene.show_view(view, lit)
        return window.panel.view.grab().toImage()

    picture(True)
    while window.panel.scene._later.isActive():
        QTest.qWait(10)
    assert picture(True) != picture(False)


def test_a_trains_bar_has_its_true_length(show):
    scene = show("demo").panel.scene
    assert length(scene.train_lines["Express"]) / length(scene.plan.blocks["Korntann 1"]) == pytest.approx(
        95 / 190
    )


def test_drawing_that_takes_too_long_is_finished_later(show, qtbot, monkeypatch):
    scene = show("demo").panel.scene
    monkeypatch.setattr(scenes, "monotonic", iter(n * 0.001 for n in range(10_000)).__next__)
    before = len(scene.items())
    scene.highlight([(block, Glow.FREE) for block in scene.plan.blocks])
    all_lit = before + 2 * len(scene.plan.blocks)
    assert before < len(scene.items()) < all_lit
    qtbot.waitUntil(lambda: len(scene.items()) == all_lit, timeout=40_000)


def test_the_wheel_zooms_about_the_pointer_and_dragging_pans(desk):
    view = desk.panel.view

    def points():
        return view.mapFromScene(*desk.panel.scene.plan.centre("W1"))

    fitted, at = view.zoom, points()
    pointer = QPointF(view.viewport().mapTo(desk.window, at))
    QTest.wheelEvent(desk.window.windowHandle(), pointer, QPoint(0, 240))
    assert view.zoom == pytest.approx(fitted * 1.25**2)
    assert (points() - at).manhattanLength() <= 3

    before = points()
    desk.drag(view.viewport(), before, before + QPoint(-90, 30))
    assert points() == before + QPoint(-90, 30)
    assert desk.hint.startswith("Click a train")
    desk.press("Fit the panel to the window")
    assert (view.zoom, points()) == (fitted, at)


def test_a_tooltip_says_what_is_under_the_pointer(desk, monkeypatch):
    tips = []
    monkeypatch.setattr(QToolTip, "showText", lambda _at, text, _widget: tips.append(text))
    view = desk.panel.view
    for name in ("South", "W1"):
        at = view.mapFromScene(*desk.panel.scene.plan.centre(name))
        QApplication.sendEvent(view.viewport(), QHelpEvent(QHelpEvent.Type.ToolTip, at, at))
    assert "South: free\n22 m, at most 70 km/h" in tips[0] and "W1: free, lie unknown" in tips[1]
