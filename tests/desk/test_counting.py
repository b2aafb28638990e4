"""Counted track, relay points and RailCom, as the signaller meets them."""

from PySide6.QtWidgets import QFrame, QLabel

from stellwerk.box.view import Occupancy
from stellwerk.desk.panel.lettering import Style
from stellwerk.model.commands import DeclareTrain
from stellwerk.model.stock import Train, place_in
from stellwerk.model.track import Lie
from tests.desk.signaller import junction

BARRIERS = """
format: 1
name: Barriers
settings: {speed: 60, stop_margin: 15, hold_time: 0.1}
blocks: {West: {length: 40}, North: {length: 60}, South: {length: 60}, Shed: {length: 40}, Ramp: {length: 40}}
points:
  W1: {length: 6, throw_time: 0.1, drive: {relay: 1}}
  W2: {length: 6, throw_time: 0.1, drive: {relay: 2}}
links:
  - [West.b, W1.toe]
  - [W1.straight, North.a]
  - [W1.diverging, South.a]
  - [South.b, W2.toe]
  - [W2.straight, Shed.a]
  - [W2.diverging, Ramp.a]
sensors:
  B1: {at: West.b, counts: vehicles, input: {pin: 11}}
  B2: {at: North.a, counts: vehicles, input: {pin: 12}}
  B3: {at: South.a, counts: vehicles, input: {pin: 13}}
  S1: {covers: [South], input: {rbus: [1, 1]}}
  S2: {covers: [W2], input: {rbus: [1, 2]}}
  S3: {covers: [Shed], input: {rbus: [1, 3]}}
  S4: {covers: [Ramp], input: {rbus: [1, 4]}}
locos:
  V 1: {address: 1, max_speed: 60, acceleration: 20, deceleration: 15}
trains:
  Goods: {loco: V 1, length: 20, vehicles: 2, at: West, facing: b}
"""


def confirm(desk):
    desk.type(desk.window.confirmation.reason, "I have looked")
    desk.press("Confirm")


def test_a_barrier_shows_its_count_while_a_train_is_due(open_desk):
    desk = open_desk(BARRIERS)
    counts, looks = set(), set()

    def watch(view):
        counts.update(label.text for label in desk.panel.view.labels() if label.style is Style.COUNT)
        looks.add(desk.panel.scene._counters._states["B2"])

    desk.window.link.changed.connect(watch)
    desk.railway.subscribe(
        lambda records: any("B2" in r.message for r in records) and desk.window.link.catch_up()
    )
    desk.send("Goods", "North")
    desk.await_arrival("Goods", "North")
    assert counts >= {"0/2", "1/2"} and looks == {("vehicles", False), ("vehicles", True)}
    assert not [label for label in desk.panel.view.labels() if label.style is Style.COUNT]


def test_a_ghost_at_a_barrier_is_one_card_and_is_cleared_by_a_confirmed_reset(open_desk):
    desk = open_desk(BARRIERS)
    desk.from_menu("Instructor", "Ghost", "B2, at North.a")
    desk.until(lambda: desk.element("North").unidentified)
    dock = desk.window.alarms
    assert dock.windowTitle() == "■ Alarms (1)"
    desk.from_menu("Instructor", "Repair everything")
    desk.until(lambda: "B2" not in desk.view.counts)
    while step := next((s for s in desk.view.alarms[0].remedies[:-1] if s.request and not s.done), None):
        desk.press(step.button, dock)
        assert desk.view.pending.target == step.request.target
        confirm(desk)
    desk.press("Resume", dock)
    desk.await_service()
    assert desk.element("North").occupancy is Occupancy.FREE and not desk.view.alarms


def test_the_core_and_the_guard_share_a_card_for_one_ghost(desk):
    desk.await_the_guard()
    for block in ("Line", "Yard"):
        desk.from_menu("Instructor", "Ghost", block)
        desk.until(lambda block=block: desk.element(block).unidentified)
    frames = desk.window.alarms.findChildren(QFrame)
    cards = [frame for frame in frames if frame.property("role") == "alarm" and not frame.isHidden()]
    assert len(desk.view.alarms) > len(cards) == 2
    assert any(text.text().startswith("Guard, code 9") for text in cards[0].findChildren(QLabel))


def test_a_partner_of_unknown_lie_is_asked_about_at_the_refusal(open_desk):
    desk = open_desk(BARRIERS)
    desk.from_menu("Instructor", "Ghost", "W2")
    desk.press("Resume")
    desk.await_service()
    desk.right_click("W1", "Throw diverging")
    assert desk.hint.startswith("W2 moves together with W1") and "W1" not in desk.view.lies
    desk.press("They lie straight")
    assert desk.view.lies["W2"] is Lie.STRAIGHT and not desk.buttons("They lie straight")
    desk.right_click("W1", "Throw diverging")
    desk.until(lambda: desk.twin.lie("W1") is Lie.DIVERGING)
    assert desk.twin.lie("W2") is Lie.STRAIGHT


def test_the_lie_of_points_is_reported_from_their_menu(open_desk):
    desk = open_desk(BARRIERS)
    desk.right_click("W2", "Report that they lie diverging")
    assert desk.view.lies == {"W2": Lie.DIVERGING} and desk.twin.lie("W2") is Lie.STRAIGHT


def test_the_form_takes_axles_which_follow_the_vehicles_until_they_are_typed(desk):
    desk.right_click("Goods", "Edit…")
    form = desk.dialog()
    desk.type(form.vehicles, "3")
    assert form.axles.value() == 12
    desk.type(form.axles, "7")
    desk.press("Place", form)
    train = desk.view.trains["Goods"].train
    assert (len(train.vehicles), train.axles) == (3, 7)


def test_a_loco_that_railcom_names_appears_as_a_train_facing_the_right_way(open_desk):
    desk = open_desk(
        junction(("South: {length: 22", "South: {length: 40"), ("{rbus: [1, 5]}", "{can: [1, 5]}"))
    )
    placed = place_in(Train("Stranger", (12.0,), "Spare"), desk.railway.layout.track.blocks["South"], "a", 8)
    desk.twin.observe(desk.railway.now(), DeclareTrain(placed, by_hand=True))
    desk.railway.instructor.repair()  # has the twin speak
    desk.until(lambda: "◀ Spare" in desk.written())
    assert desk.view.trains["Spare"].block == "South" and not desk.element("South").unidentified
    assert desk.window.trains.content.tree.topLevelItemCount() == 3
