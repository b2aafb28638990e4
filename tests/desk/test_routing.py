import pytest
from PySide6.QtCore import Qt

from stellwerk.box.view import Activity, Lock
from stellwerk.desk.panel.track_looks import Glow
from stellwerk.desk.plot.figure import Series
from stellwerk.model.aspects import Main
from stellwerk.model.requests import Move
from stellwerk.model.track import Lie
from tests.desk.signaller import junction

SHIFT, CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
DRIVE_LOCO_1, R_BUS_GROUP_0 = bytes.fromhex("4000 e410 0001"), bytes.fromhex("8000 00")
SOUTH_AND_NORTH = 0b11000  # contacts 5 and 4


def test_two_clicks_drive_a_train_to_its_destination_over_udp(open_desk, datagrams):
    desk = open_desk(junction(), disturbance="reference")
    desk.click("West")
    desk.click("South")
    assert desk.element("W1").lock is desk.element("South").lock is Lock.ROUTE

    desk.await_arrival("Goods", "South")
    assert any(data[2:8] == DRIVE_LOCO_1 and data[8] & 0x7F > 1 for data in datagrams.by_twin)
    assert any(data[2:5] == R_BUS_GROUP_0 and data[5] == SOUTH_AND_NORTH for data in datagrams.by_box)
    assert desk.twin.lie("W1") is Lie.DIVERGING
    assert abs(desk.twin.stop_error("Goods")) < 8
    assert not desk.twin.findings and not desk.view.alarms
    assert desk.window.trains.content.tree.topLevelItem(0).text(1) == "South"
    assert "Goods has arrived in South." in [line.message for line in desk.window.log.content.model.shown]
    plot = desk.window.plot.content.plot
    desk.until(lambda: plot.live_cursor.value() == pytest.approx(28, abs=5))
    assert 30 < max(plot.lines[Series.DRIVEN].yData[:-1]) <= 80
    desk.until(lambda: not desk.window.link.frame_timer.isActive())


def test_the_first_click_lights_what_can_be_reached_and_hovering_previews(desk):
    desk.click("Railcar")
    assert desk.lit(Glow.START) == {"North"}
    assert desk.lit(Glow.LATER) == {"West", "Yard", "South", "Line"}
    desk.key(Qt.Key.Key_Escape)
    assert not desk.panel.scene.highlights

    desk.click("Goods")
    assert (desk.lit(Glow.FREE), desk.lit(Glow.LATER)) == ({"Yard", "South", "Line"}, {"North"})
    desk.hover("South")
    assert desk.lit(Glow.WAY) == {"W1", "South"}
    assert desk.hint.startswith("Click to send Goods to South: 28 m")
    desk.until(lambda: desk.window.plot.content.caption.text().startswith("Preview for Goods to South: 28 m"))
    desk.key(Qt.Key.Key_Escape)

    desk.click("Railcar")
    desk.hover("South")
    assert "1 reversal" in desk.hint and "will wait" in desk.hint
    assert {"⇄ reverses", "West is occupied by Goods."} <= desk.written().keys()
    assert not desk.said("request.move")


def test_a_selection_is_dropped_after_30_s(desk):
    desk.click("Goods")
    timer = desk.panel.selection_timer
    assert timer.isActive() and timer.interval() == 30_000
    timer.start(1)
    desk.until(lambda: not desk.panel.scene.highlights)
    desk.click("South")
    assert desk.hint.startswith("No train stands in South.") and not desk.said("request.move")


def test_a_blocked_move_waits_at_its_obstacle_and_goes_when_the_way_is_free(desk):
    desk.send("Railcar", "West")
    assert desk.view.trains["Railcar"].activity is Activity.WAITING
    assert desk.written()["West is occupied by Goods."].pointer == desk.panel.scene.plan.centre("West")
    desk.send("Goods", "Yard")
    desk.await_arrival("Railcar", "West")
    assert desk.truly_in("Goods") == ["Yard"]
    assert "West is occupied by Goods." not in desk.written()


def test_why_a_train_waits_is_no_longer_said_once_the_wait_is_over(desk):
    desk.send("Railcar", "West")
    assert desk.window.hint.line.text() == "West is occupied by Goods."
    desk.right_click("Railcar", "Cancel its orders")
    assert desk.window.hint.line.text().startswith("Click a train")
    assert "West is occupied by Goods." not in desk.written()


def test_one_queued_order_or_the_whole_journey_can_be_cancelled(desk):
    def orders():
        return [order.order.to for order in desk.view.trains["Goods"].orders]

    for block in ("Line", "South", "Yard"):
        desk.send("Goods", block)
    assert orders() == ["Line", "South", "Yard"]
    tree = desk.window.trains.content.tree
    second = tree.topLevelItem(0).child(1)
    assert second.text(0) == "then to South"
    desk.click(tree.viewport(), tree.visualItemRect(second).center())
    desk.press("Cancel")
    assert orders() == ["Line", "Yard"]

    desk.until(lambda: desk.twin.speed("Goods"))
    desk.right_click("Goods", "Cancel its orders")
    desk.until(lambda: not orders() and desk.twin.standing)


def test_via_and_avoid_by_key_or_by_menu(desk):
    desk.click("Railcar")
    desk.click("Yard", holding=SHIFT)
    desk.right_click("Line", "Avoid this block")
    assert {"via 1", "✕ avoid"} <= desk.written().keys()
    desk.click("South")
    order = desk.view.trains["Railcar"].orders[0].order
    assert order == Move("Railcar", "South", ("Yard",), ("Line",), time=order.time)

    desk.click("Goods")
    desk.click("South", holding=CTRL)
    desk.click("Line")
    assert "The way leads through South, which is to be avoided." in desk.written()
    assert not desk.view.trains["Goods"].orders


def test_a_refusal_stands_at_its_element_and_leaves_the_train_selected(open_desk):
    desk = open_desk(junction(("Yard: {length: 22}", "Yard: {length: 15}")))
    desk.send("Goods", "Yard")
    (refusal,) = desk.said("refused.too_short")
    assert desk.written()[refusal].pointer == desk.panel.scene.plan.centre("Yard")
    assert desk.hint == refusal
    assert desk.lit(Glow.START) == {"West"}


@pytest.mark.parametrize(("system", "main"), [("hv", Main.HP2), ("ks", Main.KS1)])
def test_a_signal_is_drawn_anew_when_it_clears(open_desk, system, main):
    slow = ("acceleration: 40", "acceleration: 0.01")
    desk = open_desk(
        junction(("hold_time:", f"signalling: {system}, hold_time:"), slow, ("_speed: 80", "_speed: 40"))
    )

    def lamps():
        picture, plan = desk.panel.view.viewport().grab().toImage(), desk.panel.scene.plan
        spots = (desk.panel.view.mapFromScene(*plan.signals["A"].point(back)) for back in (-0.45, -1.2))
        return {picture.pixelColor(spot).name() for spot in spots}

    assert "#f0403c" in lamps()
    desk.send("Goods", "Line")
    desk.until(lambda: "A" in desk.view.aspects)
    assert desk.view.aspects["A"].main is main
    assert "#2fd06c" in lamps() and "#f0403c" not in lamps()
