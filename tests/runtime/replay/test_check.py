"""Every kind of run gives the same commands again, and no changed journal does."""

import asyncio
import json
import os
import shutil
from dataclasses import replace
from random import Random

import pytest
from click.testing import CliRunner

from stellwerk.box.view import Mode
from stellwerk.cli import main
from stellwerk.devices.pump import until
from stellwerk.files.scenario import load_scenario
from stellwerk.journal import store
from stellwerk.model.commands import PowerOn
from stellwerk.model.events import Garbled, StorageFailed
from stellwerk.model.records import Kind
from stellwerk.model.requests import Move, SwitchAutomatic, Throw
from stellwerk.model.track import Lie
from stellwerk.runtime.commissioning import Commissioning
from stellwerk.runtime.paced import PacedRailway
from stellwerk.runtime.replay.check import check_journal
from stellwerk.runtime.scenarios.player import play
from stellwerk.runtime.virtual import VirtualRailway
from stellwerk.twin.joining import as_part
from tests.support.journals import note, records_in, write_journal
from tests.support.lab import Lab, layout_of
from tests.support.neighbourhood import World
from tests.support.replays import change, lesson, without_extras


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal.db"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    lesson(path := tmp_path_factory.mktemp("lesson") / "journal.db", every=10)
    return path


@pytest.fixture
def copy(original, path):
    return shutil.copy(original, path)


def assert_identical(path, runs=1, also_without_extras=False):
    kinds = [record.kind for record in records_in(path)]
    assert kinds.count(Kind.COMMAND)
    assert check_journal(path) == (runs, kinds.count(Kind.EVENT), kinds.count(Kind.COMMAND), None)
    if also_without_extras:
        assert_identical(without_extras(path), runs)


def replay(*arguments):
    return CliRunner().invoke(main, ["replay", *map(str, arguments)])


def test_the_command_counts_the_events(original):
    events = sum(record.kind is Kind.EVENT for record in records_in(original))
    result = replay(original, "--json")
    assert result.exit_code == 0
    assert json.loads(result.stdout).items() >= {"events": events, "identical": True}.items()
    assert "Identical" in replay(original).stdout


def test_runs_with_a_timetable_rules_and_axle_counters_in_one_file_under_another_hash_seed(path, launch):
    for scenario in ("five-stations-timetable", "rules", "axle-ring"):
        play(replace(load_scenario(scenario), until=45), journal=path, warn=print)
    output, _ = launch("replay", path, "--json", env=os.environ | {"PYTHONHASHSEED": "4711"}).communicate()
    assert json.loads(output).items() >= {"runs": 3, "identical": True}.items()


def test_restored_state_with_learned_speeds(path, tmp_path):
    for to in ("West", "Track 2"):
        lab = Lab("halt.yaml", state=tmp_path / "state", journal=path, disturbance="reference")
        lab.move("Goods", to)
        lab.run()
        lab.close()
    assert [bool(r.data["learned"]) for r in records_in(path) if r.code == "event.started"] == [False, True]
    assert_identical(path, runs=2)


def test_looking_and_asking_about_moves_changes_nothing(path):
    lab, random = Lab("demo", journal=path), Random(0)
    lab.request(SwitchAutomatic(True))
    for _ in range(20):
        lab.wait(2)
        train = random.choice(list(lab.view().trains))
        lab.preview(Move(train, random.choice([*lab.reachable(train), "Korntann"])))
    lab.close()
    assert_identical(path)


def test_the_desk_with_its_pace_changed(path):
    async def operate():
        railway = PacedRailway(layout_of("demo"), disturbance="reference", journal=path)
        await railway.start()
        railway.request(SwitchAutomatic(True))
        for speed, seconds in ((100, 10), (1, 0.3), (100, 20)):
            railway.pace.set_speed(speed)
            end = railway.now() + seconds
            await until(lambda speed=speed, end=end: railway.fast == (speed > 1) and railway.now() > end, 60)
        await railway.close()

    asyncio.run(operate())
    assert_identical(path)


def test_commissioning(path):
    async def operate():
        railway = Commissioning(layout_of("halt.yaml"), journal=path)
        await railway.start()
        await until(lambda: railway.box.mode is Mode.RUNNING, 60)
        railway.request(Throw("W1", Lie.DIVERGING))
        await railway.close()

    asyncio.run(operate())
    assert_identical(path, also_without_extras=True)


def test_a_box_with_a_neighbour(path):
    world = World()
    world.old_box()
    box = world.box("terminus", journal=path)
    box.move(next(iter(box.layout.trains)), next(iter(box.layout.borders)))
    world.wait(20)
    box.close()
    assert "event.answered" in {record.code for record in records_in(path)}
    assert_identical(path, also_without_extras=True)


def test_a_part_of_a_joint_twin(path):
    lab = Lab(as_part(layout_of("terminus"), 2, 21105), journal=path)
    lab.close()
    assert change(path, "SELECT data ->> 'part' FROM setups") == [(2,)]
    assert_identical(path)


def test_a_run_on_hardware_that_is_killed(path, bench):
    process = bench.run("move: Goods, to: Far", options=("--journal", path))
    bench.until(lambda: not bench.twin.standing)
    bench.until(lambda: any(r.code == "command.drive" and r.data["step"] for r in records_in(path)))
    process.kill()
    process.wait()
    assert_identical(path)


def test_an_event_that_a_command_brings_about_at_once_is_recorded_after_it(path):
    class Echoing(VirtualRailway):
        def _carry_out(self, outcome):
            super()._carry_out(outcome)
            if PowerOn() in outcome.commands:
                self._feed(Garbled("z21", "echo", time=self.now()))

    railway = Echoing(layout_of("halt.yaml"), journal=path)
    railway.start()
    railway.request(StorageFailed("f\udcfc", "A name that is not UTF-8."))
    railway.close()
    codes = [record.code for record in records_in(path)]
    assert codes.index("command.power_on") < codes.index("event.garbled")
    assert_identical(path)


def test_no_commit_parts_an_event_from_its_commands(path, monkeypatch):
    batches, append = [], store.append
    monkeypatch.setattr(store, "MAX_BATCH", 4)
    monkeypatch.setattr(store, "append", lambda *parts: (batches.append(parts[2]), append(*parts)))
    turn = [note()._replace(kind=kind) for kind in (Kind.EVENT, Kind.NOTE, Kind.NOTE, *[Kind.COMMAND] * 3)]
    assert records_in(write_journal(path, turn * 3)) == turn * 3
    assert batches == [turn] * 3


_A_COMMAND = "(SELECT min(id) FROM records WHERE code = 'command.drive' AND data ->> 'step' = 20)"
_AN_EVENT = "(SELECT min(id) FROM records WHERE code = 'event.sensors' AND time > 10)"
_AN_IDLE_EVENT = "(SELECT max(id) FROM records WHERE code = 'event.stop_confirmed')"
_SEEN_BY_THE_CORE = [
    f"UPDATE records SET data = json_set(data, '$.step', 21) WHERE id = {_A_COMMAND}",
    f"UPDATE records SET time = time + 0.5 WHERE id = {_A_COMMAND}",
    f"DELETE FROM records WHERE id = {_A_COMMAND}",
    f"DELETE FROM records WHERE id = {_AN_EVENT}",
    f"DELETE FROM records WHERE id = {_AN_IDLE_EVENT}",
    f"UPDATE records SET data = replace(data, 'S', 'T') WHERE id = {_AN_EVENT}",
    f"UPDATE records SET data = '[]' WHERE id = {_AN_EVENT}",
    f"UPDATE records SET code = 'event.unheard_of' WHERE id = {_AN_EVENT}",
    "UPDATE records SET data = json_set(data, '$.to', 'West') WHERE code = 'request.move'",
    "DELETE FROM records WHERE code = 'event.started'",
    "UPDATE runs SET source = replace(source, 'diverging_speed: 40', 'diverging_speed: 30')",
]
_SEEN_BY_THE_SEALS = [
    f"UPDATE records SET data = json_set(data, '$.address', 5) WHERE id = {_AN_IDLE_EVENT}",
    "DELETE FROM records WHERE id >= (SELECT max(id) FROM records WHERE kind = 'event')",
    "DELETE FROM records",
    f"INSERT INTO records ({store.COLUMNS}) SELECT {store.COLUMNS} FROM records WHERE id = {_AN_IDLE_EVENT}",
]


@pytest.mark.parametrize(
    ("statement", "sealed"),
    [*((s, False) for s in _SEEN_BY_THE_CORE), *((s, True) for s in _SEEN_BY_THE_SEALS)],
)
def test_a_changed_journal_is_not_identical(copy, statement, sealed):
    change(copy if sealed else without_extras(copy), statement)
    result = replay(copy, "--json")
    assert (result.exit_code, json.loads(result.stdout)["identical"]) == (1, False)


def test_the_first_difference_is_named(copy):
    ((number,),) = change(copy, f"SELECT {_A_COMMAND}")
    change(copy, "UPDATE records SET data = json_set(data, '$.step', 21) WHERE data ->> 'step' = 20")
    said = replay(copy).stdout
    assert f"Run 1, record {number}," in said
    assert said.index('"step": 21') < said.index("the core gives") < said.index('"step": 20')


def test_a_gap_that_a_full_disk_left_is_named(copy):
    change(
        without_extras(copy),
        "UPDATE records SET code = 'journal.lost', message = 'Missing.' WHERE code = 'move.departed'",
    )
    assert check_journal(copy).difference.message == "Missing."


def test_a_journal_that_grows_meanwhile_is_checked_as_it_was(path):
    lab = Lab("halt.yaml", journal=path)
    lab.move("Goods", "Track 2")
    lab.wait(5)
    lab.flush()

    def go_on(done, total):
        lab.wait(1)
        lab.flush()

    events = sum(record.kind is Kind.EVENT for record in records_in(path))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("stellwerk.runtime.replay.check._REPORT_EVERY", 10)
        verdict = check_journal(path, progress=go_on)
    lab.close()
    assert (verdict.events, verdict.difference) == (events, None)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("PRAGMA user_version = 2", "newer"),
        ("PRAGMA application_id = 0", "not a Stellwerk journal"),
        ("UPDATE runs SET source = 'blocks: ['", "the layout of run 1, line"),
        ("UPDATE records SET data = '{' WHERE id = 9", "damaged"),
        ("UPDATE setups SET data = '7'", "damaged"),
        ("UPDATE records SET run = 2 WHERE id > 9", "damaged"),
    ],
)
def test_bad_input(copy, statement, cause):
    change(copy, statement)
    result = replay(copy, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr and str(copy) in result.stderr


def test_a_missing_file_or_run(original, path):
    assert replay(path).exit_code == replay(path, "--desk").exit_code == 2
    assert "has no run 2" in replay(original, "--run", 2).stderr
