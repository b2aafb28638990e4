"""Every fault goes in by the instructor's menu, and out by the buttons of its alarm."""

import pytest
from PySide6.QtWidgets import QLabel

from stellwerk.desk.docks.alarms import causes_of
from stellwerk.model import alarms
from stellwerk.model.faults import FAULT_SUBJECT, Fault, FaultKind
from tests.desk.signaller import junction

# The entries of the menu, and the first alarm when Goods is then sent to South.
CASES = {
    FaultKind.LOSE_WAGON: (("Lost wagon", "Goods"), alarms.LOST_WAGON),
    FaultKind.GHOST: (("Ghost", "South"), alarms.GHOST),
    FaultKind.FLICKER: (("Flickering sensor", "W1"), None),
    FaultKind.DEAD_SENSOR: (("Dead sensor", "W1"), alarms.OVERDUE),
    FaultKind.STALL: (("Stalled loco", "Goods"), alarms.OVERDUE),
    FaultKind.STUCK_POINTS: (("Stuck points", "W1"), alarms.OFF_ROUTE),
    FaultKind.SHORT_CIRCUIT: (("Short circuit",), alarms.SHORT_CIRCUIT),
    FaultKind.POWER_OFF: (("Power off",), alarms.POWER_OFF),
    FaultKind.LINK_LOSS: (("Link lost",), alarms.LINK_LOST),
    FaultKind.STATION_REBOOT: (("Command station reboot",), alarms.LINK_LOST),
    FaultKind.HANDSET: (("Someone else's handset", "Goods"), alarms.HANDSET),
}
STRIKE_AT_A_STAND = {FaultKind.GHOST, FaultKind.HANDSET, *(set(FaultKind) - FAULT_SUBJECT.keys())}
NEED_A_REAL_HOLD_TIME = {FaultKind.FLICKER, FaultKind.LINK_LOSS, FaultKind.STATION_REBOOT}


def follow_the_steps(desk):
    """Mends the cause, puts back a train that an alarm asks about, and presses the last button."""
    dock = desk.window.alarms
    desk.until(lambda: desk.twin.standing)
    assert dock.content.isVisible()
    first = desk.view.alarms[0]
    assert {step.text for step in first.remedies} <= {text.text() for text in dock.findChildren(QLabel)}
    if desk.twin.faults:
        desk.press("Mend on the twin", dock)
    assert not desk.twin.faults
    desk.until(lambda: desk.view.mode != "offline")
    if first.note.code in (alarms.GHOST, alarms.LOST_WAGON):
        desk.until(lambda: desk.view.alarms[0].remedies[0].done)
    if any(step.place and not step.done for step in desk.view.alarms[0].remedies):
        desk.press("Place Goods…", dock)
        form = desk.dialog()
        desk.choose(form.block, "South" if first.note.code is alarms.LOST_WAGON else "West")
        desk.press("Place", form)
        assert not desk.dialogs()
    while desk.view.alarms:
        desk.until(lambda: desk.view.trains["Goods"].activity != "missing")
        before = desk.view.alarms
        desk.press(before[0].remedies[-1].button, dock)
        assert desk.view.alarms != before, desk.hint


@pytest.mark.parametrize("kind", FaultKind)
def test_a_fault_is_cleared_at_the_desk_and_the_move_goes_on(open_desk, kind):
    entries, alarm = CASES[kind]
    hold = 0.6 if kind in NEED_A_REAL_HOLD_TIME else 0.1
    desk = open_desk(junction(("hold_time: 0.1", f"hold_time: {hold}"), ("  Railcar:", "  # Railcar:")))
    if kind is FaultKind.STUCK_POINTS:
        desk.right_click("W1", "Throw straight")
        desk.until(lambda: desk.view.lies.get("W1") and not desk.element("W1").moving)
    desk.from_menu("Instructor", *entries)
    desk.send("Goods", "South")
    if alarm:
        desk.until(lambda: desk.view.alarms)
        assert desk.view.alarms[0].note.code is alarm
        if kind is FaultKind.LOSE_WAGON:
            desk.until(lambda: not desk.view.trains["Goods"].orders)
        follow_the_steps(desk)
    if kind in STRIKE_AT_A_STAND:
        desk.until(lambda: "W1" in desk.truly_in("Goods") or "South" in desk.truly_in("Goods"))
    else:
        desk.await_arrival("Goods", "South")
    desk.await_service()
    assert not desk.view.alarms and not desk.twin.findings
    assert desk.window.plot.content.isVisible()


def test_the_twins_page_lists_faults_and_repairs_them(desk):
    page = desk.turn_to(desk.window.findings)
    desk.from_menu("Instructor", "Stuck points", "W1")
    desk.from_menu("Instructor", "Stalled loco", "Goods")
    desk.from_menu("Instructor", "Repair: Stuck points: W1")
    desk.until(lambda: page.faults.text() == "Stalled loco: Goods")
    desk.press("Repair everything")
    assert not desk.twin.faults


def test_an_alarm_mends_only_the_faults_that_it_is_about():
    ghost, stall = Fault(FaultKind.GHOST, sensor="S1"), Fault(FaultKind.STALL, train="Goods")
    faults = (ghost, stall, power := Fault(FaultKind.POWER_OFF))
    assert causes_of(alarms.GHOST(None, "Yard", sensor="S1"), faults) == (ghost,)
    assert causes_of(alarms.OVERDUE("Goods", "W1", sensor="S3"), faults) == (stall,)
    assert causes_of(alarms.POWER_OFF(), faults) == (power,)
    assert causes_of(alarms.GHOST(None, "Line", sensor="S6"), faults) == faults
