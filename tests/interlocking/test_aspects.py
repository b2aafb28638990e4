from math import inf

import pytest

from stellwerk.interlocking.aspects import aspect, proceed_aspects
from stellwerk.interlocking.locks import Hold
from stellwerk.model.units import from_kmh
from tests.support.plans import STATION, layout_of, walk


@pytest.mark.parametrize(
    ("speed", "next_speed", "hv", "ks"),
    [
        (100, None, "Hp 1 + Vr 0", "Ks 2"),
        (100, 100, "Hp 1 + Vr 1", "Ks 1"),
        (100, 60, "Hp 1 + Vr 2", "Ks 1 + Zs 3v (6)"),
        (100, 61, "Hp 1 + Vr 1", "Ks 1 + Zs 3v (6)"),
        (61, None, "Hp 1 + Vr 0", "Ks 2 + Zs 3 (6)"),
        (60, 100, "Hp 2 + Vr 1", "Ks 1 + Zs 3 (6)"),
        (45, 25, "Hp 2 + Vr 2", "Ks 1 + Zs 3 (4) + Zs 3v (2)"),
    ],
)
def test_aspects_on_a_line_for_100(speed, next_speed, hv, ks):
    assert (str(aspect("hv", speed, 100, next_speed)), str(aspect("ks", speed, 100, next_speed))) == (hv, ks)


def shown(way, *, system="hv", head=0, cleared=None, approach=inf, shunting=False):
    layout = layout_of(f"settings: {{signalling: {system}}}{STATION}")
    path = walk(layout.track, "West.b", way)
    hold = Hold(path, head, len(path) - 1 if cleared is None else cleared)
    aspects = proceed_aspects(layout, hold, approach, shunting)
    return {str(port): str(here) for port, here in aspects.items() if port.element in layout.track.blocks}


def test_each_signal_announces_the_next():
    way = "W1- Side W2- East Far"
    assert shown(way) == {"West.b": "Hp 2 + Vr 2", "Side.b": "Hp 2 + Vr 1", "East.b": "Hp 1 + Vr 0"}
    assert shown(way, system="ks") == {
        "West.b": "Ks 1 + Zs 3 (4)",
        "Side.b": "Ks 1 + Zs 3 (4)",
        "East.b": "Ks 2",
    }


def test_only_signals_between_the_head_and_the_end_of_the_cleared_track_show_proceed():
    assert shown("W1 Main W2 East", cleared=0) == {}
    assert shown("W1 Main W2 East", cleared=2) == {"West.b": "Hp 1 + Vr 0"}
    assert shown("W1 Main W2 East", head=1) == {"Main.b": "Hp 1 + Vr 0"}


def test_a_short_overlap_slows_only_the_last_route():
    assert shown("W1 Main W2 East", approach=from_kmh(40)) == {
        "West.b": "Hp 1 + Vr 2",
        "Main.b": "Hp 2 + Vr 0",
    }


def test_shunting_shows_sh_1():
    assert shown("W1 Main", shunting=True) == {"West.b": "Sh 1"}
