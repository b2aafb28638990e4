"""The guard in its place: the only way to a device, silent in normal running, and journalled."""

import asyncio
from itertools import product

import pytest
from click.testing import CliRunner

from stellwerk.cli import main
from stellwerk.devices.z21.session import Z21Session
from stellwerk.dispatch.dispatcher import Dispatcher
from stellwerk.guard import Guard
from stellwerk.model import commands, news
from stellwerk.model import requests as ask
from stellwerk.model.faults import FaultKind
from stellwerk.model.track import Lie
from stellwerk.runtime.live import LiveRailway
from tests.guard.shifts import EVERYTHING, Shift, awkward_layout
from tests.support.lab import Lab, layout_of
from tests.support.traffic import Traffic


@pytest.fixture
def both_sides(monkeypatch):
    """The commands that the guard let through, and those that the device was given."""
    passed, given = [], []

    def review(guard, now, asked, review=Guard.review):
        result = review(guard, now, asked)
        passed.extend(result)
        return result

    def command(session, now, command, take=Z21Session.command):
        given.append(command)
        take(session, now, command)

    monkeypatch.setattr(Guard, "review", review)
    monkeypatch.setattr(Z21Session, "command", command)
    return passed, given


def test_the_device_gets_just_what_the_guard_passed_even_when_the_core_fails(both_sides, monkeypatch):
    passed, given = both_sides
    lab = Lab("oval")
    lab.request(ask.BeginShunting("Shunter", ("8", "1", "2", "3")))
    lab.request(ask.Couple("Shunter", "Wagons"))
    lab.request(ask.Uncouple("Shunter", "U23", 1))
    lab.run()
    monkeypatch.setattr(Dispatcher, "order", None)
    lab.move("Passenger", "5")
    assert given == passed
    assert {commands.Drive, commands.SetPoints, commands.PulseUncoupler, commands.StopAll} <= set(
        map(type, given)
    )


def test_in_real_time_too_the_device_gets_only_what_the_guard_passed(both_sides):
    passed, given = both_sides

    async def run():
        railway = LiveRailway(layout_of("oval"))
        try:
            await railway.start()
            railway.request(ask.Move("Passenger", "5"))
            async with asyncio.timeout(60):
                while not railway.box.moving:
                    await asyncio.sleep(0.02)
            return list(given)
        finally:
            await railway.close()

    before_closing = asyncio.run(run())
    assert any(isinstance(command, commands.Drive) and command.step for command in before_closing)
    assert {id(command) for command in before_closing} <= {id(command) for command in passed}


def test_nothing_moves_while_the_guard_passes_nothing(monkeypatch):
    lab = Lab("oval", scramble=False)
    monkeypatch.setattr(Guard, "review", lambda *_: [])
    before = lab.twin.spans("Passenger"), lab.twin.spans("Shunter")
    lab.request(ask.Throw("a", Lie.DIVERGING))
    lab.request(ask.BeginShunting("Shunter", ("8", "9")))
    lab.request(ask.Throttle("Shunter", -5))
    lab.wait(30)
    assert lab.box.core.plant.trains["Shunter"].asked
    assert (lab.twin.spans("Passenger"), lab.twin.spans("Shunter")) == before
    assert lab.twin.lie("a") is Lie.STRAIGHT


def test_findings_reach_the_audit_file_as_six_bytes_each(tmp_path):
    journal, audit = tmp_path / "journal.db", tmp_path / "audit.bin"
    lab = Lab("oval", journal=journal)
    lab.fault("ghost", element="5")
    lab.close()
    result = CliRunner().invoke(main, ["export", str(journal), "-o", str(audit)])
    assert result.exit_code == 0
    assert audit.read_bytes() == bytes([4, 9, 2, 0, 7, 2])


@pytest.mark.parametrize(
    ("sensing", "seed"),
    [
        *(("detectors", seed) for seed in (*range(8), 19, 49, 62, 69, 77, 148)),
        *product(("barriers", "axles", "mixed"), (1, 2)),
        *(("contacts", seed) for seed in (16, 37, 44)),
    ],
)
def test_in_normal_running_it_never_objects(sensing, seed):
    shift = Shift(awkward_layout(seed, sensing), seed)
    shift.work(30, EVERYTHING)
    assert shift.lab.objections == []
    assert shift.lab.accidents == []
    assert shift.lab.told(news.ROUTE_LOCKED)


@pytest.mark.parametrize(
    ("sensing", "fault", "seed"),
    [
        ("barriers", "lose_wagon", 2),
        ("barriers", "dead_sensor", 1),
        ("axles", "stall", 1),
        ("contacts", "stall", 9),
        ("mixed", "ghost", 2),
    ],
)
def test_once_a_fault_is_mended_as_the_desk_says_it_holds_nothing_back(sensing, fault, seed):
    traffic = Traffic(seed, fault_every=120, kind=FaultKind(fault), sensing=sensing).run(8)
    assert traffic.faults
    assert traffic.moves >= 8
    assert {name for name in (note.code.name for note in traffic.lab.notes) if "guard" in name} <= {"guard.9"}
