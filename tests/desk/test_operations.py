from PySide6.QtCore import Qt

from stellwerk.box.view import Lock, Occupancy
from stellwerk.desk.panel.track_looks import Glow
from stellwerk.files.shipped import LAYOUTS
from stellwerk.model.aspects import Main
from stellwerk.model.track import Lie
from tests.desk.signaller import junction


def confirm(desk, reason):
    question = desk.window.confirmation
    assert question.isVisible() and not question.confirm.isEnabled()
    desk.type(question.reason, reason)
    desk.press("Confirm")
    assert not question.isVisible()
    assert desk.said("auxiliary.done")[-1].endswith(reason)


def test_points_are_thrown_and_locked_and_track_is_closed(desk):
    desk.right_click("W1", "Throw straight")
    desk.until(lambda: desk.twin.lie("W1") is Lie.STRAIGHT and not desk.element("W1").moving)
    desk.right_click("W1", "Lock the points")
    desk.right_click("W1", "Throw diverging")
    assert "W1 is locked straight by the operator." in desk.written()

    desk.right_click("South", "Close the track")
    desk.right_click("W1", "Unlock the points")
    desk.send("Goods", "South")
    assert "South is closed." in desk.written()
    desk.right_click("South", "Open the track")
    desk.until(lambda: desk.twin.lie("W1") is Lie.DIVERGING)


def test_an_auxiliary_operation_counts_only_once_confirmed_with_a_reason(desk):
    desk.right_click("A", "Show Zs 1…")
    desk.key(Qt.Key.Key_Escape)
    desk.right_click("A", "Show Zs 1…")
    desk.press("Abandon")
    assert not desk.view.aspects and "Zs 1 000" in desk.window.counters.text()

    desk.right_click("A", "Show Zs 1…")
    confirm(desk, "Lamp failed")
    assert desk.view.aspects["A"].main is Main.ZS1 and "Zs 1 001" in desk.window.counters.text()


def test_a_route_is_released_by_force(open_desk):
    desk = open_desk(junction(("acceleration: 40", "acceleration: 0.01")))
    desk.send("Goods", "Line")
    assert desk.element("Line").lock is Lock.ROUTE
    desk.right_click("Line", "Release its route by force…")
    confirm(desk, "Wrong route")
    assert desk.element("Line").lock is Lock.NONE and "Route releases 001" in desk.window.counters.text()


def test_points_shown_occupied_are_forced_and_their_section_reset(desk):
    desk.from_menu("Instructor", "Ghost", "W1")
    desk.until(lambda: desk.element("W1").unidentified)
    desk.press("Resume")
    desk.await_service()
    desk.right_click("W1", "Throw although occupied…")
    confirm(desk, "Seen to be clear")
    desk.until(lambda: desk.twin.lie("W1") is Lie.STRAIGHT)
    desk.right_click("W1", "Reset the section…")
    confirm(desk, "Dirty detector")
    assert desk.element("W1").occupancy is Occupancy.FREE
    assert "Forced throws 001  ·  Section resets 001" in desk.window.counters.text()


def test_a_row_of_the_locking_table_shows_its_route_flank_and_overlap(open_desk):
    demo = (LAYOUTS / "demo.yaml").read_text(encoding="utf-8")
    desk = open_desk(demo.replace("settings:\n", "settings:\n  overlaps: {100: 100}\n  hold_time: 0.1\n"))
    page = desk.turn_to(desk.window.locking)
    desk.until(page.model.rowCount)
    cells = [[page.model.index(n, c).data() for c in range(1, 6)] for n in range(page.model.rowCount())]
    row = page.model.index(cells.index(["Birkwalde 3.b", "Hill up.a", "270 m", "W7+", "W6+"]), 1)
    page.table.scrollTo(row)
    desk.click(page.table.viewport(), page.table.visualRect(row).center())
    shown = [desk.lit(glow) for glow in (Glow.START, Glow.WAY, Glow.FLANK, Glow.OVERLAP)]
    assert shown == [{"Birkwalde 3"}, {"W7", "Hill up"}, {"W6"}, {"Moor up"}]
    desk.turn_to(desk.window.plot)
    assert not desk.panel.scene.highlights
