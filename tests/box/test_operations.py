import pytest

from stellwerk.box.view import Lock
from stellwerk.model import news
from stellwerk.model.aspects import Main
from stellwerk.model.requests import Auxiliary, Clamp, Close, Confirm, Operation, Resume, Throw
from stellwerk.model.track import Lie
from stellwerk.model.units import from_kmh
from tests.support.benches import counters, is_quiet, lab_on, refusal_in, waits_for
from tests.support.plans import STATION

SIGNALS = "signals: {A: {at: West.b}}\n"


@pytest.fixture
def lab():
    return lab_on(STATION + SIGNALS, T="West.b")


def haunt(lab, **where):
    """A sensor that fires for no reason, and an operator who carries on."""
    lab.fault("ghost", **where)
    lab.run()
    lab.request(Resume())
    lab.run()


def test_single_points_are_thrown_unless_a_route_holds_them(lab):
    lab.request(Throw("W2", Lie.DIVERGING))
    lab.run()
    assert lab.twin.lie("W2") is lab.view().lies["W2"] is Lie.DIVERGING
    lab.move("T", "Main")
    lab.wait(3)
    assert refusal_in(lab.request(Throw("W1", Lie.DIVERGING))) == ("locked", "W1")


def test_locked_points_send_a_train_the_other_way_or_keep_it_waiting(lab):
    lab.request(Throw("W1", Lie.DIVERGING))
    lab.run()
    lab.request(Clamp("W1", True))
    lab.move("T", "Far")
    lab.run()
    assert "Side" in [note.element for note in lab.told(news.ENTERED)]
    assert refusal_in(lab.request(Throw("W1", Lie.STRAIGHT))) == ("clamped", "W1")


def test_closed_track_keeps_a_move_waiting_until_it_is_opened(lab):
    lab.request(Close("East", True))
    lab.move("T", "Far")
    lab.run()
    assert waits_for(lab, "T") == "East is closed."
    lab.request(Close("East", False))
    lab.run()
    assert lab.arrivals == [("T", "Far")] and is_quiet(lab)


def test_a_signal_drops_when_the_head_passes_it(lab):
    lab.move("T", "Side")
    lab.run_to(lambda: lab.twin.speed("T"))
    assert lab.view().aspects["A"].main is Main.HP2
    lab.run_to(lambda: lab.head("T") == "W1", every=0.01)
    assert "A" not in lab.view().aspects


def test_an_auxiliary_operation_needs_a_confirmation_with_a_reason_and_is_counted(lab):
    lab.move("T", "Far")
    lab.wait(10)
    lab.request(Auxiliary(Operation.RELEASE_ROUTE, "T"))
    assert refusal_in(lab.request(Confirm(" "))) == ("no_reason", None)
    assert lab.twin.speed("T") and lab.view().counters[Operation.RELEASE_ROUTE] == 0
    notes = lab.request(Confirm("Exercise"))
    assert notes[0].message == "Releasing the route of T is counted as number 1. Reason: Exercise"
    assert lab.twin.standing and lab.element("Far").lock is Lock.NONE
    assert refusal_in(lab.request(Confirm("Again"))) == ("nothing_to_confirm", None)


def test_an_unconfirmed_operation_lapses(lab):
    lab.request(Auxiliary(Operation.SUBSTITUTE_SIGNAL, "A"))
    lab.wait(121)
    assert lab.view().pending is None and not lab.view().aspects


def test_points_shown_occupied_move_only_by_force(lab):
    lab.request(Throw("W2", Lie.STRAIGHT))
    haunt(lab, element="W2")
    assert refusal_in(lab.request(Throw("W2", Lie.DIVERGING))) == ("unidentified", "W2")
    lab.auxiliary(Operation.FORCE_POINTS, "W2")
    lab.run()
    assert lab.twin.lie("W2") is Lie.DIVERGING


def test_a_reset_section_counts_as_free(lab):
    haunt(lab, element="East")
    lab.move("T", "Far")
    lab.run()
    assert waits_for(lab, "T") == "East is occupied by an unidentified vehicle."
    lab.auxiliary(Operation.RESET_SECTION, "East")
    lab.run()
    assert lab.arrivals == [("T", "Far")] and not lab.accidents


@pytest.mark.parametrize("counted", [False, True])
def test_zs_1_lets_one_train_slowly_over_track_that_is_shown_occupied(counted):
    lab = lab_on(STATION + SIGNALS, more=counters("total") if counted else "", T="West.b")
    haunt(lab, **{"sensor": "Side.a"} if counted else {"element": "W1"})
    lab.move("T", "Main")
    lab.run()
    assert not lab.arrivals
    lab.auxiliary(Operation.SUBSTITUTE_SIGNAL, "A")
    assert lab.view().aspects["A"].main is Main.ZS1
    while not lab.arrivals and lab.now() < 300:
        lab.wait(0.5)
        assert lab.twin.speed("T") <= from_kmh(40)
    assert lab.under("T") == ["Main"] and lab.element("W1").unidentified


def test_zs_1_goes_out_after_90_seconds(lab):
    lab.auxiliary(Operation.SUBSTITUTE_SIGNAL, "A")
    lab.wait(89)
    assert lab.view().aspects["A"].main is Main.ZS1
    lab.wait(2)
    assert "A" not in lab.view().aspects
