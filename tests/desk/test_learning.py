import asyncio

import pytest

from stellwerk.desk.learning.memory import fresh_twin
from stellwerk.files.layout import load_layout
from tests.desk.signaller import junction


def test_a_new_loco_is_said_to_stop_short_is_learned_kept_and_reset(open_desk, tmp_path):
    desk = open_desk(junction(), disturbance="reference")
    dock = desk.turn_to(desk.window.learning)
    assert dock.verdict.text().startswith("V 1 is still unknown") and "stops short" in dock.verdict.text()
    unsure = max(dock.chart.high.yData - dock.chart.low.yData)

    desk.send("Goods", "South")
    desk.until(lambda: desk.hint.startswith("Goods may stop short on its first trips"))
    desk.await_arrival("Goods", "South")
    desk.send("Goods", "Yard")
    desk.await_arrival("Goods", "Yard")
    known = desk.railway.calibration("V 1")
    error = round(known.stop_errors[-1] / 87 * 1000)
    desk.until(lambda: dock.particulars.text().endswith(f"{error:+} mm on the model"))
    desk.until(lambda: dock.chart.in_force.yData == pytest.approx([3.6 * speed for speed in known.speeds]))
    assert dock.particulars.text().startswith(f"2 trips  ·  lag {known.lag:.2f} s")
    assert dock.chart.declared.yData[-1] == pytest.approx(140) != dock.chart.in_force.yData[-1]
    assert max(dock.chart.high.yData - dock.chart.low.yData) < unsure

    desk.close_window()
    (tmp_path / "state").rename(tmp_path / "reference")
    layout = load_layout(tmp_path / "layout.yaml")
    twins = [fresh_twin(layout, tmp_path, disturbance) for disturbance in ("reference", "reference", "none")]
    assert [twin.calibration("V 1").trips for twin in twins] == [
        2,
        0,
        0,
    ]  # the second finds the folder in use
    assert twins[0].view().trains["Goods"].block == "West"
    closing = asyncio.gather(*(twin.close() for twin in twins))
    desk.until(closing.done)

    (tmp_path / "reference").rename(tmp_path / "state")
    desk = open_desk(junction(), disturbance="reference")
    dock = desk.turn_to(desk.window.learning)
    assert dock.particulars.text().startswith("2 trips")
    desk.press("Reset…")
    desk.pick("Forget what has been learned about V 1")
    assert dock.particulars.text().startswith("0 trips") and "still unknown" in dock.verdict.text()


def test_with_learning_off_there_is_nothing_to_reset(open_desk):
    desk = open_desk(junction(("hold_time: 0.1", "hold_time: 0.1, learning: false")))
    dock = desk.turn_to(desk.window.learning)
    assert dock.verdict.text() == "The layout switches learning off." and not dock.reset.isEnabled()
