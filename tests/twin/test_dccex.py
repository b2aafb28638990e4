import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.track import Lie
from stellwerk.twin import Twin
from tests.support.serial_line import pieces, yard

LAYOUT = yard()


def station(layout=LAYOUT):
    twin = Twin(layout, layout.trains.values())
    ask(twin, "<1>")
    return twin


def ask(twin, text="", now=0.0):
    twin.deliver(now, "dccex", text.encode())
    return b"".join(twin.collect("dccex")).decode().replace("\n", "")


def test_it_starts_without_power():
    answer = ask(Twin(LAYOUT, LAYOUT.trains.values()), "<s>")
    assert answer.startswith("<iDCC-EX V-5.6.0 ")
    assert answer.endswith("><p0 A><p0 B><p0><q 30><Q 31>")


def test_only_a_change_is_announced():
    twin = station()
    assert ask(twin, "<t 3>") == "<l 3 -1 128 0>"
    assert ask(twin, "<t 3 63 1><t 3 63 1><F 3 4 1><F 3 4 1><1>") == "<l 3 0 192 0><l 3 0 192 16>"
    assert twin.speed("Goods") == pytest.approx(50 / 3.6)
    assert ask(twin, "<0 PROG>") == "<p1 A><p0 B><p1 MAIN>"


def test_a_stop_all_forgets_the_speed_but_a_latched_stop_and_a_power_cut_keep_it():
    twin = station()
    ask(twin, "<t 3 63 1>")
    for stop, resume in (("<!P>", "<!R>"), ("<0>", "<1 MAIN>")):
        ask(twin, stop)
        assert twin.standing
        ask(twin, resume)
        assert not twin.standing
    assert ask(twin, "<!><1 MAIN>") == "<l 3 0 129 0>"
    assert twin.standing


@pytest.mark.parametrize(
    "frame",
    ["<t 3 127 1>", "<t 3 5 2>", "<t 3 5>", "<a 0 1>", "<a 1 4 1>", "<A 9 32>", "<1 X>", "<t 3 <!>", "<>"],
)
def test_what_is_not_exact_is_refused(frame):
    assert ask(station(), frame) == "<X>"


@pytest.mark.parametrize(
    ("change", "frame"),
    [
        (("{dcc: 1}", "{dcc: 6}"), "<a 2 0>"),
        (("{dcc: 1}", "{dcc: 6}"), "<a 1 1 0>"),
        (("DCCEX", "DCCEX, swap: true"), "<a 0 0 1>"),
        (("DCCEX", "DCCEX, own_numbers: true"), "<a 1 0>"),
    ],
)
def test_points_move_with_no_answer(change, frame):
    twin = station(yard(change))
    assert ask(twin, frame) == ""
    twin.advance(1)
    assert twin.lie("W") is Lie.DIVERGING


def test_a_short_circuit_is_only_a_diagnostic_and_ends_by_itself():
    twin = station()
    ask(twin, "<t 3 1 1>")
    twin.inject(0, Fault(FaultKind.SHORT_CIRCUIT, duration=1))
    assert ask(twin).startswith("<* TRACK A POWER OVERLOAD")
    assert "<p0 A><p1 B><p1 PROG>" in ask(twin, "<s>")
    assert twin.standing
    assert (ask(twin, now=2), twin.standing) == ("", False)


def test_after_a_restart_it_has_no_loco_and_no_power():
    twin = station()
    ask(twin, "<t 3 9 1>")
    twin.inject(0, Fault(FaultKind.STATION_REBOOT, duration=1))
    assert ask(twin, "<#>") == ""
    assert ask(twin, "<t 3>", now=2).endswith("G-twin><p0 A><p0 B><p0><l 3 -1 128 0>")


@given(st.binary(max_size=200), st.lists(st.integers(0, 50)))
def test_it_is_in_step_again_after_any_bytes(noise, cuts):
    twin = station()
    twin.deliver(0, "dccex", noise + b">")
    ask(twin)
    assert "".join(ask(twin, part) for part in pieces("<t 77 5 0>\n<#>", cuts)) == "<l 77 0 6 0><# 50>"
