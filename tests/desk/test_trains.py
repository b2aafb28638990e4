from PySide6.QtCore import Qt

from stellwerk.box.view import Lock, Occupancy
from stellwerk.desk.panel.track_looks import Glow
from stellwerk.model.track import Lie
from tests.desk.signaller import junction


def test_a_train_is_placed_edited_and_removed(desk):
    desk.right_click("South", "Place a train here…")
    form = desk.dialog()
    desk.type(form.name, "<b>R&B</b>")
    desk.press("Place", form)
    assert form.refusal.text().startswith("South is too short")
    desk.type(form.length, "13")
    desk.press("Place", form)
    desk.until(lambda: desk.element("South").occupancy is Occupancy.OCCUPIED)
    assert desk.truly_in("<b>R&B</b>") == ["South"] and "<b>R&B</b> ▶" in desk.written()

    desk.press("Edit…")
    form = desk.dialog()
    desk.type(form.name, "Local")
    desk.choose(form.block, "Yard")
    desk.choose(form.facing, "the buffer stop")
    desk.press("Place", form)
    local = desk.view.trains["Local"]
    assert (local.block, local.facing, local.train.length, local.train.loco) == ("Yard", "a", 13, "Spare")
    assert desk.window.trains.content.tree.topLevelItemCount() == 3

    desk.press("Remove the train")
    desk.pick("Local has been taken off the track")
    desk.until(lambda: desk.element("Yard").occupancy is desk.element("South").occupancy is Occupancy.FREE)
    assert list(desk.view.trains) == list(desk.twin.trains) == ["Goods", "Railcar"]
    assert not desk.view.alarms


def test_a_locos_function_is_switched_on_and_off(desk):
    for _ in range(2):
        desk.press("Switch the loco's functions")
        desk.pick("F24 to F31", "F31")
    assert desk.said("command.function") == ["Loco 1: F31 on.", "Loco 1: F31 off."]


def test_shunting_by_throttle_then_coupling_and_uncoupling(open_desk):
    wagons = ("trains:\n", "trains:\n  Wagons: {length: 8, vehicles: 2, at: Yard, facing: b}\n")
    desk = open_desk(junction(wagons, ("stop_margin: 8", "stop_margin: 4")))
    desk.right_click("Goods", "Shunt…")
    page = desk.window.shunting.content
    for block in ("Yard", "South"):
        desk.click(block)
    desk.press("Lock area")
    assert {desk.element(name).lock for name in ("Yard", "West", "W1", "South")} == {Lock.SHUNTING}
    desk.click("Goods")
    assert "South" in desk.lit(Glow.FREE) and "North" not in desk.lit(Glow.FREE)
    desk.key(Qt.Key.Key_Escape)
    desk.click("W1")
    desk.until(lambda: desk.twin.lie("W1") is desk.view.lies.get("W1") is Lie.STRAIGHT)

    tail = desk.view.trains["Goods"].spans[0].start
    desk.click(page.throttle.direction(forward=False))
    desk.click(page.throttle.slider)
    desk.until(lambda: desk.twin.spans("Goods")[0].start < tail - 0.5)
    desk.press("Halt")
    desk.until(lambda: desk.twin.standing)

    desk.press("Couple to")
    desk.until(lambda: "Wagons" not in desk.view.trains)
    assert len(desk.view.trains["Goods"].train.vehicles) == 4

    desk.click(page.behind)
    desk.key(Qt.Key.Key_Up)
    desk.type(page.leaving, "Vans")
    desk.press("Uncouple at")
    desk.until(lambda: "Vans" in desk.view.trains and not desk.view.trains["Goods"].orders)
    assert [len(desk.view.trains[name].train.vehicles) for name in ("Goods", "Vans")] == [2, 2]
    desk.press("End shunting")
    desk.until(lambda: desk.element("South").lock is Lock.NONE)
    assert not desk.view.alarms and not desk.twin.findings


def test_editing_a_train_keeps_its_wagons(open_desk):
    desk = open_desk(junction(("vehicles: 2,", "vehicles: 2, wagons: {mass: 30, load: 12},")))
    before = desk.view.trains["Goods"].train.wagons
    desk.press("Edit…")
    desk.type(desk.dialog().length, "13")
    desk.press("Place", desk.dialog())
    train = desk.view.trains["Goods"].train
    assert (train.length, train.wagons) == (13, before) and before.load == 2000


def test_a_narrow_list_gives_up_the_speed_before_the_place(desk):
    trains = desk.window.trains.content
    for width, speed in ((230, False), (450, True)):
        trains.setFixedWidth(width)
        desk.until(lambda speed=speed: trains.tree.isColumnHidden(3) is not speed)
        desk.until(lambda: trains.tree.columnWidth(1) >= 56)
