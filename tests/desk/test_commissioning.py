"""The pages for devices, inputs and points, and the way from an unwired layout to a running one."""

import asyncio
import re
import time

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel

from stellwerk.box.view import Occupancy
from stellwerk.desk.commissioning import inputs
from stellwerk.desk.commissioning.readings import Readings
from stellwerk.devices.contract import Status
from stellwerk.files.layout import find_layout, load_layout
from stellwerk.model.errors import UserError
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.track import Lie
from stellwerk.model.wiring import Input
from stellwerk.runtime.live import LiveRailway
from stellwerk.twin import Twin, wire_for_twin
from stellwerk.twin.server import serve
from tests.desk.signaller import junction


def shipped(name):
    return find_layout(name).read_text(encoding="utf-8")


def rows(page):
    return [[cell.text for cell in row] for row in page.model.rows]


def saved_inputs(desk):
    return {name: sensor.input for name, sensor in load_layout(desk.window.link.file).sensors.items()}


@pytest.fixture
def lab(loop, qtbot, tmp_path):
    """An empty railway behind a z21, with a hand that lifts a loco from one track to the next."""
    (path := tmp_path / "lab.yaml").write_text(junction(), encoding="utf-8")
    twin, start = Twin(wire_for_twin(load_layout(path)), ()), time.monotonic()

    def clock():
        return time.monotonic() - start

    serving = asyncio.ensure_future(serve(twin, clock))
    qtbot.waitUntil(serving.done, timeout=40_000)
    server = serving.result()

    def occupy(sensor):
        twin.repair(clock())
        server.sync()
        twin.inject(clock(), Fault(FaultKind.GHOST, sensor=sensor))
        server.sync()

    yield twin, f"hardware: {{z21: {{host: 127.0.0.1, port: {server.port}}}}}\n", occupy
    server.close()
    qtbot.wait(10)


def test_a_layout_with_no_input_is_bound_on_hardware_with_no_alarm(lab, open_desk):
    twin, hardware, occupy = lab
    text = re.sub(r", input: \{rbus: \[1, [1-3]\]\}", "", junction()) + hardware
    desk = open_desk(text, hardware=True, commission=True)
    with pytest.raises(UserError, match="--commission"):
        LiveRailway(load_layout(desk.window.link.file), hardware=True)
    page = desk.window.inputs.content
    desk.until(lambda: ["no sensor", "", "R-BUS 1.1", "□ off", ""] in rows(page))
    assert rows(page)[0][:3] == ["S1", "Yard", "not bound"]
    assert desk.element("Yard").occupancy is Occupancy.UNKNOWN and not desk.view.trains

    desk.select(desk.window.points.content.table, "W1")
    desk.press("Throw diverging")
    desk.until(lambda: rows(desk.window.points.content) == [["W1", "DCC 1", "diverging"]])
    desk.until(lambda: twin.lie("W1") is Lie.DIVERGING)

    desk.select(page.table, "S1")
    for sensor, element in (("S1", "Yard"), ("S2", "West"), ("S3", "W1")):
        desk.press("Bind by triggering")
        assert page.binding.prompt.text() == f"Trigger {sensor} now: put a loco on {element}."
        occupy(sensor)
        desk.until(lambda sensor=sensor: page.binding.found.currentText() == f"R-BUS 1.{sensor[1]}")
        assert page.binding.found.count() == (1 if sensor == "S1" else 2)
        desk.press("Save")
        desk.until(lambda element=element: desk.element(element).occupancy is Occupancy.OCCUPIED)
    assert saved_inputs(desk) == {f"S{n}": Input("rbus", (1, n)) for n in range(1, 7)}
    assert "without --commission" in desk.hint and desk.in_service() and not desk.view.alarms

    desk.press("Throw straight")
    assert desk.hint == "W1 is occupied by an unidentified vehicle." and desk.view.lies["W1"] is Lie.DIVERGING
    desk.right_click("South", "Place a train here…")
    desk.press("Place", form := desk.dialog())
    assert "No train runs during commissioning" in form.refusal.text() and not desk.view.trains
    desk.close_window()


def test_in_service_a_binding_outlasts_its_alarm_and_waits_for_the_next_start(desk):
    page = desk.turn_to(desk.window.inputs)
    desk.select(page.table, "S1")
    desk.press("Bind by triggering")
    for block, count in (("Line", 1), ("South", 2)):
        desk.from_menu("Instructor", "Ghost", block)
        desk.until(lambda count=count: page.binding.found.count() == count and desk.view.alarms)
    assert page.isVisible() and page.binding.found.currentText() == "R-BUS 1.6 (now S6)"
    desk.choose(page.binding.found, "R-BUS 1.5")
    assert page.binding.prompt.text().endswith("It belongs to S5 now.")
    desk.click(page.binding.invert, page.binding.invert.rect().center())
    desk.press("Save")
    desk.until(lambda: "when the desk is next started" in desk.hint)
    assert "and S5 on nothing" in desk.hint
    assert (saved_inputs(desk)["S1"], saved_inputs(desk)["S5"]) == (Input("rbus", (1, 5), invert=True), None)
    assert rows(page)[0][2] == "next start: R-BUS 1.5, inverted"


@pytest.mark.parametrize(
    ("layout", "sensor", "wire"), [("terminus", "B7", "Pin 22"), ("axle-ring", "Z9", "MQTT sensor/9")]
)
def test_a_pulse_between_two_looks_is_seen_and_a_failed_save_is_explained(
    open_desk, monkeypatch, layout, sensor, wire
):
    monkeypatch.setattr(inputs, "AFTERGLOW", 600)
    desk = open_desk(shipped(layout), commission=True)
    page = desk.window.inputs.content
    desk.select(page.table, sensor)
    desk.press("Bind by triggering")
    desk.railway.instructor.inject(Fault(FaultKind.GHOST, sensor=sensor, duration=0.02))
    desk.until(lambda: page.latest.text() == f"Last change: {wire} ({sensor})")
    desk.until(lambda: next(row[3] for row in rows(page) if row[0] == sensor) in ("◩ was on", "total 1"))
    desk.window.link.file.unlink()
    desk.press("Save")
    desk.until(lambda: "layout.yaml" in page.binding.prompt.text() and page.binding.isEnabled())
    assert page.binding.prompt.property("role") == "bad"
    desk.key(Qt.Key.Key_Escape)
    assert desk.buttons("Bind by triggering") and not desk.view.alarms


def test_spare_inputs_are_watched_only_while_the_page_is_in_sight(desk, monkeypatch):
    asked, listen = [], desk.railway.listen
    monkeypatch.setattr(desk.railway, "listen", lambda on: asked.append(on) or listen(on))
    page = desk.turn_to(desk.window.inputs)
    desk.until(lambda: "R-BUS 20.8" in (row[2] for row in rows(page)))
    assert rows(page)[1][:4] == ["S2", "West", "R-BUS 1.2", "■ on"]
    desk.turn_to(desk.window.plot)
    assert asked == [True, False]
    assert not [timer for timer in page.findChildren(QTimer) if timer.isActive()]


def test_a_device_that_is_down_shows_in_the_header_and_on_its_page(desk):
    assert not desk.window.header.down.button.isVisible()
    desk.from_menu("Instructor", "Link lost")
    desk.press("▲ z21 down")
    card = desk.window.devices.content.cards["z21"]
    assert card.isVisible() and card.state.text() == "■ down" and card.error.text().startswith("Last error: ")
    desk.from_menu("Instructor", "Repair everything")
    desk.until(lambda: card.state.text() == "● up" and not desk.window.header.down.button.isVisible())
    desk.until(lambda: any(text.text().endswith("°C") for text in card.findChildren(QLabel)))


def test_a_test_throw_obeys_the_interlocking(desk):
    page = desk.turn_to(desk.window.points)
    desk.select(page.table, "W1")
    desk.press("Throw straight")
    desk.until(lambda: rows(page) == [["W1", "DCC 1", "straight"]])
    desk.right_click("W1", "Lock the points")
    desk.press("Throw diverging")
    assert desk.hint == "W1 is locked straight by the operator." and desk.twin.lie("W1") is Lie.STRAIGHT


def test_a_pin_has_one_name_and_what_came_before_the_first_look_is_no_news():
    def look(count):
        wires = (Input("bcm", 17), Input("pin", 11))
        return readings.look({"gpio": Status("up", changes=dict.fromkeys(wires, count))})

    readings = Readings()
    assert [look(4), look(4), look(6)] == [[], [], [Input("pin", 11)]]
    readings.look_away()
    assert look(9) == [] and readings.changes == {Input("pin", 11): 2}
