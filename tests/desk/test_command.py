"""``stellwerk desk`` as a process, and the desk on a z21 that is another process."""

import os
import re
import signal
import socket
import sys
import time

import pytest

from stellwerk.desk.plot.dock import PlotDock
from stellwerk.runtime.watchdog import SILENCE
from tests.desk.signaller import junction


def on_port(port):
    return junction() + f"hardware:\n  z21: {{host: 127.0.0.1, port: {port}}}\n"


@pytest.fixture
def station(launch, tmp_path):
    """The port of a twin that serves the test layout."""
    (path := tmp_path / "served.yaml").write_text(junction(), encoding="utf-8")
    return re.search(r"127\.0\.0\.1:(\d+)", launch("twin", path, "--port", "0").stdout.readline())[1]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")
def test_with_no_display_it_points_to_the_run_command(launch):
    named = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    process = launch(env={key: value for key, value in os.environ.items() if key not in named})
    _, errors = process.communicate()
    assert process.returncode == 2
    assert "no display" in errors and "stellwerk run" in errors and "Traceback" not in errors


def test_a_z21_that_does_not_answer_ends_the_desk_with_a_message(launch, tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 0))
        port = silent.getsockname()[1]
        (path := tmp_path / "layout.yaml").write_text(on_port(port), encoding="utf-8")
        process = launch("desk", path, "--hardware", "--state", tmp_path / "state")
        _, errors = process.communicate()
    assert process.returncode == 2
    assert f"127.0.0.1:{port}" in errors and "Traceback" not in errors


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_sigterm_closes_the_desk_in_good_order(launch, tmp_path):
    process = launch("desk", "oval", "--state", tmp_path)
    while process.poll() is None and not (tmp_path / "state.yaml").exists():
        time.sleep(0.02)
    process.send_signal(signal.SIGTERM)
    _, errors = process.communicate()
    assert process.returncode == 0 and "Traceback" not in errors


def test_on_hardware_the_desk_drives_a_train_and_has_no_instructor(station, open_desk, monkeypatch):
    load = PlotDock.load
    monkeypatch.setattr(PlotDock, "load", lambda dock: time.sleep(SILENCE * 1.2) or load(dock))
    desk = open_desk(on_port(station), hardware=True)
    assert "hardware" in desk.window.windowTitle() and not desk.said("alarm.frozen")
    assert [menu.text() for menu in desk.window.header.menus.actions()] == ["&File", "&View", "&Help"]
    assert desk.window.header.clock.face.isVisible() and not desk.window.header.clock.speed.isVisible()
    desk.send("Goods", "Line")
    desk.until(lambda: desk.element("W1").occupancy == "occupied")


def test_on_hardware_a_new_theme_waits_until_the_trains_stand(station, open_desk, monkeypatch):
    desk, rebuilt = open_desk(on_port(station), hardware=True), []
    monkeypatch.setattr(desk.window, "rebuild", lambda: rebuilt.append(desk.railway.box.at_work))
    desk.send("Goods", "Line")
    desk.from_menu("View", "Theme", "Light, for projectors")
    assert "once no train moves" in desk.hint
    desk.until(lambda: desk.element("W1").occupancy == "occupied")
    assert not rebuilt
    desk.click(desk.window.header.stop)
    desk.until(lambda: rebuilt)
    assert rebuilt == [False]


def test_a_bad_timetable_ends_the_desk_with_its_row(launch, tmp_path):
    (path := tmp_path / "plan.csv").write_text("train,place,arrival,departure\nGods,Korntann,,9:00\n")
    process = launch("desk", "--timetable", path, "--state", tmp_path / "state")
    _, errors = process.communicate()
    assert process.returncode == 2 and "row 2" in errors and "Traceback" not in errors
