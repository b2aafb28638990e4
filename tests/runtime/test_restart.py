import sys
from random import Random

import pytest

from stellwerk.box.view import Mode
from stellwerk.journal.reader import reading
from stellwerk.model.requests import Clamp, Close, Operation, Throw
from stellwerk.model.track import Lie
from stellwerk.runtime.storage import STATE_FILE
from tests.runtime.crash import Successor, crash, in_question
from tests.runtime.loopback import codes
from tests.support.lab import Lab

MOVES = [
    ("Railbus", "Birkwalde 3"),
    ("Express", "Birkwalde 2"),
    ("Shunter", "Korntann 3"),
    ("Goods", "Korntann 2"),
]


@pytest.mark.parametrize("seed", range(12))
def test_after_a_crash_each_train_is_restored_where_it_is_or_put_to_the_operator(tmp_path, seed):
    random = Random(seed)
    lab = Lab("demo", state=tmp_path / "a", seed=seed)
    for move in MOVES:
        lab.move(*move)
    lab.wait(random.uniform(0, 75))
    crash(lab, tmp_path / "a", tmp_path / "b", random.uniform(0, 1.2))
    truth = {train: lab.twin.spans(train) for train in lab.twin.trains}

    again = Successor(lab, "demo", state=tmp_path / "b")
    again.wait(3)
    assert again.view().trains.keys() == truth.keys()
    assert {train: again.twin.spans(train) for train in truth} == truth
    detector = again.layout.detector
    for train in truth.keys() - in_question(again):
        believed = {detector[span.passage.element] for span in again.train(train).spans}
        assert believed & {detector[element] for element in again.under(train)}
    if not again.view().alarms:
        for move in MOVES[:3]:
            again.move(*move)
        again.run()
        assert not again.alarms
    assert not again.accidents
    again.close()


def test_a_train_that_was_moved_meanwhile_is_put_to_the_operator_and_not_doubled(tmp_path):
    lab = Lab("halt.yaml", state=tmp_path / "a")
    lab.move("Goods", "West")
    crash(lab, tmp_path / "a", tmp_path / "b", 100)
    again = Successor(lab, "halt.yaml", state=tmp_path / "b")
    again.move("Goods", "Track 2")
    again.wait(20)
    assert list(again.view().trains) == ["Goods"] and "Goods" in in_question(again)
    assert again.element("West").unidentified and again.head("Goods") == "West"
    again.close()


def test_counters_closed_track_and_clamps_are_kept(tmp_path):
    lab = Lab("halt.yaml", state=tmp_path)
    lab.request(Throw("W1", Lie.DIVERGING))
    lab.wait(2)
    lab.auxiliary(Operation.SUBSTITUTE_SIGNAL, "A")
    lab.request(Clamp("W1", True))
    lab.request(Close("Track 2", True))
    counters = dict(lab.view().counters)
    assert sum(counters.values()) == 1
    lab.close()
    for _ in range(2):
        again = Lab("halt.yaml", state=tmp_path, scramble=False)
        again.wait(2)
        assert again.box.mode is Mode.RUNNING and not again.alarms
        assert dict(again.view().counters) == counters
        assert again.element("Track 2").closed and again.element("W1").clamped
        assert again.twin.lie("W1") is Lie.DIVERGING
        again.close()


def test_a_start_that_never_reaches_the_station_keeps_the_doubt_about_a_moving_train(tmp_path):
    lab = Lab("halt.yaml", state=tmp_path / "a")
    lab.move("Goods", "West")
    lab.wait(10)
    crash(lab, tmp_path / "a", tmp_path / "b", 0)
    saved = (tmp_path / "b" / STATE_FILE).read_text()
    Lab("halt.yaml", state=tmp_path / "b", wait=False).close()
    assert "moving: true" in saved and (tmp_path / "b" / STATE_FILE).read_text() == saved


@pytest.mark.skipif(sys.platform == "win32", reason="process groups")
def test_a_killed_process_leaves_a_whole_journal_and_frees_the_folder(bench):
    state = ("--state", bench.folder / "state")
    box = bench.under_way(options=state)
    bench.wait(0.6)
    box.kill()
    bench.until(lambda: bench.twin.standing)
    (journal,) = (bench.folder / "state" / "journals").glob("*.sqlite")
    with reading(journal) as reader:
        assert next(iter(reader)).record.code == "event.started" and len(list(reader)) == reader.count
    stood = bench.twin.spans("Goods")
    report = bench.report(bench.run(options=state, until=1))
    assert list(report["trains"]) == ["Goods"] and bench.twin.spans("Goods") == stood
    assert "alarm.not_restored" not in codes(report)
