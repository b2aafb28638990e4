"""The twin's relay card judges the bytes that it is given."""

import pytest

from stellwerk.model.commands import SetPoints
from stellwerk.model.track import Lie
from stellwerk.twin import Twin
from tests.support.pi import HIGH, LOW, ladder

S, D = Lie.STRAIGHT, Lie.DIVERGING


def played(*writes, layout=None):
    """All points begin straight, and W1 is ordered diverging."""
    twin = Twin(layout or ladder(), ())
    twin.observe(0.0, SetPoints("W1", D))
    for time, address, byte in writes:
        twin.deliver(time, "relays", ("write", address, byte))
    twin.advance(10)
    return twin


def findings(twin):
    return [(finding.kind, finding.element) for finding in twin.findings]


def test_half_a_second_with_the_partner_held_is_in_order():
    twin = played((0, LOW, 0xFD), (0.1, HIGH, 0x7F), (0.6, HIGH, 0xFF), (0.6, LOW, 0xFF))
    assert (twin.lie("W1"), twin.lie("W2"), findings(twin)) == (D, S, [])


def test_direction_relays_alone_move_nothing():
    assert played((0, LOW, 0x00), (1, LOW, 0xFF)).lie("W1") is S


def test_inverted_points_lie_diverging_with_their_relay_on():
    twin = played((0, LOW, 0xFC), (0.1, HIGH, 0x7F), (0.4, HIGH, 0xFF), layout=ladder(inverted=(1,)))
    assert (twin.lie("W1"), findings(twin)) == (D, [])


def test_a_pulse_that_never_ends_is_found_after_half_a_second():
    twin = played((0, LOW, 0xFD), (0.1, HIGH, 0x7F), (0.4, HIGH, 0x7F))
    assert findings(twin) == [("coil", "W1")] and twin.findings[0].time == pytest.approx(0.6)


def test_two_pairs_at_once_are_found():
    twin = played((0, LOW, 0xF1), (0.1, HIGH, 0x7F), (0.2, HIGH, 0x3F), (0.4, HIGH, 0xFF))
    assert findings(twin) == [("coil", "W3")]


def test_a_pulse_before_the_relays_have_settled_is_found():
    twin = played((0, LOW, 0xFD), (0.005, HIGH, 0x7F), (0.3, HIGH, 0xFF))
    assert findings(twin) == [("coil", "W1")] and "settled" in twin.findings[0].message


def test_a_partner_that_is_not_held_moves_and_is_found():
    twin = played((0.1, HIGH, 0x7F), (0.4, HIGH, 0xFF))
    assert (twin.lie("W2"), findings(twin)) == (D, [("partner", "W2")])


def test_direction_relays_that_drop_in_the_pulse_move_the_partner():
    twin = played((0, LOW, 0xFD), (0.1, HIGH, 0x7F), (0.3, LOW, 0xFF), (0.4, HIGH, 0xFF))
    assert ("partner", "W2") in findings(twin)


def test_an_order_is_spent_once_it_is_carried_out():
    there = (0, LOW, 0xFD), (0.1, HIGH, 0x7F), (0.4, HIGH, 0xFF)
    back = (1, LOW, 0xFC), (1.1, HIGH, 0x7F), (1.4, HIGH, 0xFF)
    again = (2, LOW, 0xFD), (2.1, HIGH, 0x7F), (2.4, HIGH, 0xFF)
    assert findings(played(*there, *back, *again)) == [("partner", "W1")] * 2


def test_only_its_two_addresses_answer():
    assert played((0, LOW, 0xFF), (0, 0x22, 0xFF)).collect("relays") == [None, "Nothing answers at 0x22."]
