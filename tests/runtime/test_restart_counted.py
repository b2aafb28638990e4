"""Counting sensors cannot show where a train is, so after a crash all rests on the stored state."""

from random import Random

import pytest

from stellwerk.model.requests import Operation
from tests.runtime.crash import Successor, crash, in_question
from tests.support.lab import Lab

MOVES = {
    "terminus": [("Railbus", "Track 1"), ("Goods", "Track 3")],
    "axle-ring": [("Express", "F"), ("Goods", "H")],
}
on_both = pytest.mark.parametrize("layout", MOVES)


@pytest.fixture
def restart(tmp_path):
    """Crashes the box, which must keep its state in ``tmp_path``, and gives the next."""
    boxes = []

    def restart(lab, layout, unsaved):
        crash(lab, tmp_path, tmp_path / "remains", unsaved)
        boxes.append(Successor(lab, layout, state=tmp_path / "remains"))
        boxes[-1].wait(3)
        return boxes[-1]

    yield restart
    for box in boxes:
        box.close()


def under_way(layout, folder):
    lab = Lab(layout, state=folder)
    for move in MOVES[layout]:
        lab.move(*move)
    return lab


@on_both
@pytest.mark.parametrize("seed", range(5))
def test_each_train_is_restored_where_it_is_or_put_to_the_operator_and_work_goes_on(
    tmp_path, restart, layout, seed
):
    random, lab = Random(seed), under_way(layout, tmp_path)
    lab.wait(random.uniform(0, 90))
    moving = {train for train in lab.twin.trains if lab.twin.speed(train)}
    again = restart(lab, layout, random.uniform(0, 0.6))
    assert again.twin.standing and again.view().trains.keys() == set(again.twin.trains)
    assert moving <= in_question(again)
    for train in set(again.twin.trains) - in_question(again):
        assert {span.passage.element for span in again.train(train).spans} == set(again.under(train))
    again.recover()
    alarms = again.alarms
    for move in MOVES[layout]:
        again.move(*move)
    again.run()
    assert sorted(again.arrivals) == sorted(MOVES[layout])
    assert again.alarms == alarms and not again.accidents and not again.objections


@on_both
def test_trains_that_stood_need_no_operator(tmp_path, restart, layout):
    lab = under_way(layout, tmp_path)
    lab.run()
    again = restart(lab, layout, 0.5)
    assert [(train, again.train(train).block) for train, _ in MOVES[layout]] == MOVES[layout]
    move = {"terminus": ("Railbus", "Line"), "axle-ring": ("Local", "I")}[layout]
    again.move(*move)
    again.run()
    assert again.arrivals == [move] and not again.alarms and not again.accidents


@pytest.mark.parametrize(
    ("layout", "points", "other"),
    [
        ("terminus", "W1", ("Goods", "Line")),
        ("axle-ring", "W4", ("Local", "F")),
    ],
)
def test_nothing_is_sent_over_track_that_a_train_entered_after_the_last_save(
    tmp_path, restart, layout, points, other
):
    (train, to), rehearsal, lab = MOVES[layout][0], Lab(layout), Lab(layout, state=tmp_path)
    rehearsal.move(train, to)
    rehearsal.run_to(lambda: rehearsal.head(train) == points, every=0.05)
    lab.move(train, to)
    lab.run_until(rehearsal.now() - 0.1)
    again = restart(lab, layout, 0.6)
    assert again.head(train) == points and train in in_question(again)
    again.move(*other)
    again.wait(60)
    assert not again.accidents


@pytest.mark.parametrize(
    ("layout", "sensor", "block"), [("terminus", "B7", "Track 3"), ("axle-ring", "Z8", "F")]
)
def test_an_unidentified_vehicle_outlasts_the_crash_until_its_section_is_reset(
    tmp_path, restart, layout, sensor, block
):
    lab = Lab(layout, state=tmp_path)
    lab.fault("ghost", sensor=sensor, duration=0.5)
    lab.wait(2)
    again = restart(lab, layout, 0.5)
    assert again.element(block).unidentified
    again.auxiliary(Operation.RESET_SECTION, block)
    assert not again.element(block).unidentified
