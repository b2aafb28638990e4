"""The picture of a moment is the view that the desk had then."""

import asyncio
import json
import shutil
from random import Random

import pytest

from stellwerk.box.view import Lock, Mode, Occupancy
from stellwerk.devices.pump import until
from stellwerk.journal.export import export_journal
from stellwerk.model.errors import UserError
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.runtime.commissioning import Commissioning
from stellwerk.runtime.replay.check import check_journal
from tests.support.journals import records_in
from tests.support.lab import layout_of
from tests.support.replays import FORMAT_1, change, lesson, recording_of, without_extras


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("lesson") / "journal.db"
    return path, lesson(path)


@pytest.fixture
def views(original):
    return original[1]


@pytest.fixture
def path(original, tmp_path):
    return shutil.copy(original[0], tmp_path / "journal.db")


def apart(*views):
    """How far the train's heads are, in the same element or either side of a joint."""
    one, other = (view.trains["Goods"].spans[-1] for view in views)
    if one.passage == other.passage:
        return abs(one.end - other.end)
    return min(a.end + b.passage.length - b.end for a, b in ((one, other), (other, one)))


@pytest.mark.parametrize(
    "statement", ["SELECT 1", "DROP TABLE frames", "DELETE FROM frames", "UPDATE setups SET format = 2"]
)
def test_every_moment_in_any_order_is_as_it_was_with_frames_or_without(path, views, statement):
    change(path, statement)
    with recording_of(path) as recording:
        assert recording.sketched_from is None
        for was in Random(0).sample(views, len(views)):
            moment = recording.moment(was.time)
            shown, train, real = moment.view, moment.view.trains["Goods"], was.trains["Goods"]
            for part in ("mode", "elements", "lies", "aspects"):
                assert getattr(shown, part) == getattr(was, part)
            assert shown.traffic.clock == pytest.approx(was.traffic.clock)
            assert [alarm.message for alarm in moment.alarms] == [alarm.note.message for alarm in was.alarms]
            assert apart(shown, was) < 1.0
            assert train.activity is real.activity
            assert train.speed == pytest.approx(real.speed, abs=0.02)
            assert (train.journey.curve, train.journey.trace) == (real.journey.curve, real.journey.trace)
    assert views[-1].alarms


def test_recorded_frames_need_no_core(path, views, monkeypatch):
    monkeypatch.delattr("stellwerk.box.signalbox.SignalBox.handle")
    with recording_of(path) as recording:
        assert recording.moment(views[50].time).view.elements == views[50].elements


@pytest.mark.parametrize("step", [1, 40])
def test_where_the_core_decides_differently_the_records_are_drawn(path, views, step):
    statement = f"UPDATE records SET data = json_set(data, '$.new', 1) WHERE data ->> 'step' >= {step}"
    change(without_extras(path), statement)

    def where(view, **looks):
        ((key, value),) = looks.items()
        return {name for name, state in view.elements.items() if getattr(state, key) is value}

    with recording_of(path) as recording:
        assert 0 < recording.sketched_from < 30
        strays = 0
        for was in views:
            shown = recording.moment(was.time).view
            assert (shown.mode, shown.lies, shown.aspects) == (was.mode, was.lies, was.aspects)
            assert where(shown, occupancy=Occupancy.OCCUPIED) == where(was, occupancy=Occupancy.OCCUPIED)
            strays += where(shown, lock=Lock.ROUTE) != where(was, lock=Lock.ROUTE)
            strays += apart(shown, was) > 10
        assert strays < len(views) / 20
        assert [a.message for a in recording.moment(was.time).alarms] == [a.note.message for a in was.alarms]
        assert recording.sketched_journey("Goods", 60)[1].to == "Track 2"


def test_commissioning_shows_the_sensors_that_the_box_was_not_told_of(tmp_path):
    async def operate():
        railway = Commissioning(layout_of("halt.yaml"), journal=tmp_path / "j.db")
        await railway.start()
        await until(lambda: railway.box.mode is Mode.RUNNING, 60)
        before = railway.now()
        railway.instructor.inject(Fault(FaultKind.GHOST, element="West"))
        await until(lambda: "West" in railway.view().elements, 60)
        await asyncio.sleep(0.25)
        await railway.close()
        return before

    before = asyncio.run(operate())
    with recording_of(tmp_path / "j.db") as recording:
        assert "West" not in recording.moment(before).view.elements
        assert recording.moment(recording.reel.end).view.elements["West"].occupancy is Occupancy.OCCUPIED


@pytest.mark.parametrize(
    "data",
    [
        "'{'",
        "'[1]'",
        "x'80'",
        "json_set(data, '$.trains.Goods.loco_index', 99)",
        "json_set(data, '$.points.Nowhere', 'straight')",
        "json_set(data, '$.journeys.Nobody', json('{}'))",
    ],
)
def test_a_frame_that_makes_no_sense_is_an_error_for_people(path, data):
    change(path, f"UPDATE frames SET data = {data} WHERE depth = 0")
    with recording_of(path) as recording, pytest.raises(UserError, match="damaged"):
        recording.moment(20)


def test_a_journal_from_before_the_replay_opens_whole_and_takes_a_further_run(tmp_path):
    path = shutil.copy(FORMAT_1, tmp_path / "old.sqlite")
    old = records_in(path)
    assert export_journal(path, tmp_path / "old.jsonl") == len(old) == 878
    assert json.loads((tmp_path / "old.jsonl").read_text().splitlines()[-1])["run"] == 2
    with recording_of(path) as recording:
        places = [recording.moment(time).view.trains["Goods"].block for time in (1, 60, 125)]
        assert places == ["Track 1", "West", "Track 2"]
        assert recording.moment(recording.reel.end).alarms[0].element == "Track 1"
    assert path.read_bytes() == FORMAT_1.read_bytes()

    lesson(path, every=10)
    assert records_in(path)[: len(old)] == old
    assert change(path, "PRAGMA user_version") == [(1,)]
    assert check_journal(path, run=3).difference is None
    with recording_of(path, run=2) as recording:
        assert recording.moment(4).view.trains["Goods"].speed > 0
