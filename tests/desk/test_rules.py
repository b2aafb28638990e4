"""The Rules dock, worked with the mouse."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QDockWidget

from stellwerk.model.requests import SetClock
from tests.desk.signaller import junction

RULES = """
accessories: {Lamp: {drive: {dcc: 99}}}
rules:
  - {switch: Night}
  - {variable: Nights}
  - {lock: Shed}
  - {countdown: Dawn, seconds: 100}
  - group: Lighting
    rules:
      - rule: <b>Dusk
        when: {switch: Night, is: on}
        do: [{add: 1, to: Nights}, {accessory: Lamp, to: on}, {start_countdown: Dawn}, {take_lock: Shed}]
"""


def click(desk, item):
    """On its tick box, if it has one."""
    tree = item.treeWidget()
    tree.scrollToItem(item)
    cell = tree.visualRect(tree.indexFromItem(item))
    desk.click(tree.viewport(), QPoint(cell.left() + 10, cell.center().y()))


def test_a_switch_fires_a_rule_and_a_group_is_disabled_and_a_lock_freed(open_desk):
    desk = open_desk(junction() + RULES)
    desk.window.link.ask(SetClock(9 * 3600))
    rows = desk.turn_to(desk.window.rules).rows
    dusk, shed = rows["rule", "<b>Dusk"], rows["lock", "Shed"]
    click(desk, rows["switch", "Night"])
    desk.until(lambda: dusk.text(1) == "1" and desk.twin.accessories == {"Lamp": True})
    assert dusk.text(3) == "Night is on" and dusk.text(2).startswith("09:00:")
    assert rows["variable", "Nights"].text(1) == "1" and shed.text(1) == 'Rule "<b>Dusk"'
    first = rows["countdown", "Dawn"].text(1)
    desk.until(lambda: rows["countdown", "Dawn"].text(1) != first)

    click(desk, rows["rule", "Lighting"])
    click(desk, rows["switch", "Night"])
    click(desk, rows["switch", "Night"])
    click(desk, rows["accessory", "Lamp"])
    desk.until(lambda: desk.twin.accessories == {"Lamp": False})
    assert desk.said("request.switch") == ["Set Night on.", "Set Night off.", "Set Night on."]
    assert len(desk.said("rule.fired")) == 1

    click(desk, shed)
    desk.pick("Free Shed")
    desk.until(lambda: shed.text(1) == "lock is free")


def test_a_layout_with_no_rules_has_no_such_dock(desk):
    assert not desk.window.findChild(QDockWidget, "Rules") and desk.window.findChild(QDockWidget, "Log")


def test_no_rule_runs_during_commissioning(open_desk):
    desk = open_desk(junction() + RULES.replace("{switch: Night, is: on}", "start"), commission=True)
    assert not desk.said("rule.fired") and not desk.window.findChild(QDockWidget, "Rules")
