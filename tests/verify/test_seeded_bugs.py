"""Each fault that is sown into the interlocking must be found, with merged states and without."""

from math import inf

import pytest

from stellwerk.interlocking import interlocking
from stellwerk.interlocking.checks import Checks
from stellwerk.interlocking.flank import flank_protection
from stellwerk.interlocking.interlocking import Interlocking
from stellwerk.interlocking.locks import Locks
from stellwerk.interlocking.vacancy import Vacancy
from stellwerk.model import refusals
from stellwerk.twin import wire_for_twin
from stellwerk.verify.cast import choose_cast
from stellwerk.verify.explore import Bound, Limits, verify
from tests.support.plans import CROSSOVER, GERMAN, LOOP, TERMINUS, crossing, layout_of, with_trains

LINE = """
blocks: {A: {length: 300}, B: {length: 300}, C: {length: 300}, D: {length: 300}}
links: [[A.b, B.a], [B.b, C.a], [C.b, D.a]]
"""
TWO = with_trains(TERMINUS, T="One.a", U="Line.b")
FACING = with_trains(TERMINUS, T="One.a", U="Two.a")
BESIDE = with_trains(CROSSOVER, T="A1.b")
UNWATCHED = FACING + "sensors: {S: {covers: [Line], input: {rbus: [1, 1]}}}"
DROP_REAR = Locks.drop_rear


def nothing(*_):
    return None


def blind_to(code, check):
    def faulty(*arguments):
        obstacle = check(*arguments)
        return None if obstacle and obstacle.code is code else obstacle

    return faulty


def drop_flanks_with_any_element(self, train):
    DROP_REAR(self, train)
    self.put(train, self.holds[train]._replace(flanks=()))


def flanks_the_wrong_way(*arguments):
    return tuple(flank._replace(lie=flank.lie.other) for flank in flank_protection(*arguments))


def lies_as_sent(self, points, lie):
    return self.lies.get(points) is lie


def cancel_everything(self, train):
    self.locks.put(
        train, self.locks.holds[train]._replace(path=self.locks.holds[train].body[-1:], head=0, cleared=0)
    )


BUGS = {
    "no check for trains": (TWO, Checks, "held", blind_to(refusals.OCCUPIED, Checks.held), "where U stands"),
    "no check for locks": (
        with_trains(crossing("diamond"), T="A1.b", U="A2.b"),
        Checks,
        "held",
        blind_to(refusals.LOCKED, Checks.held),
        "in the route of",
    ),
    "no check of the detector": (TWO, Checks, "occupied", nothing, "unidentified vehicle"),
    "locked points can be thrown": (
        FACING,
        Checks,
        "throw",
        blind_to(refusals.LOCKED, Checks.throw),
        "has it locked",
    ),
    "points move under a train": (
        FACING,
        Checks,
        "throw",
        blind_to(refusals.OCCUPIED, Checks.throw),
        "moves under",
    ),
    "early release": (FACING, Vacancy, "is_free", lambda *_: True, "moves under"),
    "cancelling frees the tail": (UNWATCHED, Interlocking, "release_ahead", cancel_everything, "moves under"),
    "clearing while points move": (FACING, Locks, "lies_right", lies_as_sent, "does not lie"),
    "points are never thrown": (FACING, Interlocking, "_wanted", lambda *_: (), "does not lie"),
    "no flank protection": (BESIDE, interlocking, "flank_protection", lambda *_: (), "the flank of P"),
    "flank points lead inwards": (BESIDE, interlocking, "flank_protection", flanks_the_wrong_way, "flank"),
    "flank locks hold nothing": (BESIDE, Checks, "lie_fixed", nothing, "protects the flank of T"),
    "flank locks go early": (BESIDE, Locks, "drop_rear", drop_flanks_with_any_element, "protects the flank"),
    "overlaps bar no route": (
        GERMAN + with_trains(LINE, T="A.b", U="D.a"),
        Checks,
        "in_overlap",
        nothing,
        "overlap",
    ),
    "no check for the own tail": (
        with_trains(LOOP, T="Line.a"),
        Interlocking,
        "own_tail",
        nothing,
        "L moves under T",
    ),
}


def violations(plan, exact=inf):
    layout = wire_for_twin(layout_of(plan))
    result = verify(layout, choose_cast(layout), Limits(exact=exact))
    assert result.stopped_by is (Bound.VIOLATION if result.violations else None)
    return result.violations


@pytest.mark.parametrize("exact", [0, inf])
@pytest.mark.parametrize("bug", BUGS)
def test_the_bug_is_found(bug, exact, monkeypatch):
    plan, owner, name, faulty, words = BUGS[bug]
    monkeypatch.setattr("stellwerk.verify.explore._AFTERMATH", 300)
    monkeypatch.setattr(owner, name, faulty)
    messages = [violation.finding.message for violation in violations(plan, exact)]
    assert any(words in message for message in messages), messages


@pytest.mark.parametrize("plan", dict.fromkeys(bug[0] for bug in BUGS.values()), ids=lambda _: "plan")
def test_without_a_bug_the_same_plans_are_safe(plan):
    assert violations(plan) == ()


def test_the_traces_are_the_shortest_and_lead_on_to_the_accident(monkeypatch):
    monkeypatch.setattr(Checks, "held", nothing)
    found = {v.finding.harm: (v.finding.message, *v.trace) for v in violations(TWO)}
    assert found["unsafe_signal"] == (
        "T is cleared onto Line, where U stands.",
        "T gets the route over W (straight), Line.",
        "W now lies straight.",
    )
    assert found["collision"] == (
        "U and T are both on W.",
        "T gets the route over W (straight), Line.",
        "U gets the route over W (straight), One.",
        "W now lies straight.",
        "The head of T enters W.",
        "The head of U enters W.",
    )


def test_a_trace_says_where_the_unidentified_vehicle_stands(monkeypatch):
    monkeypatch.setattr(Checks, "occupied", nothing)
    first = violations(TWO)[0]
    assert first.trace[0] == "An unidentified vehicle stands on W."
    assert (first.finding.message, len(first.trace)) == ("W moves under an unidentified vehicle.", 2)
