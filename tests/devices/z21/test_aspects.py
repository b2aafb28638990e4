import pytest

from stellwerk.model.commands import SetSignal
from tests.support.z21_station import SWITCH, Bench, Station, yard

SET = b"\x54"
ASPECTS = ("dcc: 9", "dcc: 9, aspects: {Hp 0: 1, Hp 1: 16, Hp 2: 4, Sh 1: 65}")
LAYOUT = yard(ASPECTS)


@pytest.mark.parametrize(
    ("proceed", "aspect", "value"),
    [(True, "Hp 2", 4), (False, "Sh 1", 65), (True, "Ks 1", 1), (False, "", 1)],
)
def test_an_aspect_is_sent_once_and_one_with_no_value_shows_stop(proceed, aspect, value):
    bench = Bench(layout=LAYOUT).started()
    bench.command(SetSignal("N1", proceed, aspect))
    assert bench.run(2) == bench.requests(SWITCH) == []
    assert [message for _, message in bench.requests(SET)] == [bytes([0x54, 0, 12, value, 0])]


def test_the_offset_counts():
    bench = Bench(layout=yard(ASPECTS, ("127.0.0.1", "127.0.0.1, offset: -4"))).started()
    bench.command(SetSignal("N1", True, "Hp 1"))
    bench.run(1)
    assert bench.station.aspects == {8: 16}


def test_the_latest_aspect_is_repeated_until_it_shows():
    bench = Bench(Station(ignores=[SET], broadcasts=False), LAYOUT).started()
    bench.command(SetSignal("N1", True, "Hp 1"), SetSignal("N1", False, "Hp 0"))
    bench.run(20)
    assert not bench.session.settled
    bench.station.ignores = set()
    bench.run(0.26)
    assert bench.station.aspects == {12: 1}
    assert bench.session.settled


def test_somebody_elses_aspect_is_put_right():
    bench = Bench(layout=LAYOUT).started()
    bench.command(SetSignal("N1", False, "Hp 0"))
    bench.run(1)
    bench.station.set_aspect(12, 16)
    bench.run(0.2)
    assert bench.station.aspects == {12: 1}


@pytest.mark.parametrize(("aspect", "shown"), [("Hp 0", {12: 1}), ("Hp 1", {})])
def test_only_a_stop_waits_for_the_link(aspect, shown):
    bench = Bench(layout=LAYOUT).started()
    bench.cut()
    for _ in range(2):
        bench.command(SetSignal("N1", aspect != "Hp 0", aspect))
        bench.run(3)
    bench.mend()
    bench.run(1)
    assert bench.station.aspects == shown
