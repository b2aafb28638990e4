"""The twin's header gives levels and edges as the kernel does."""

from stellwerk.twin import Twin
from tests.support.pi import DETECTOR, ENTRY, EXIT, ladder


def change(twin, time, sensor, active):
    twin.advance(time)
    twin.counterparts["gpio"].levels([(ladder().sensors[sensor].input, active)])


def test_a_clear_beam_is_high_unless_inverted_and_an_open_pin_is_pulled_up():
    twin = Twin(ladder(), ())
    twin.deliver(0, "gpio", ("claim", (ENTRY, EXIT, 5)))
    assert twin.collect("gpio") == [("levels", {ENTRY: True, EXIT: False, 5: True})]


def test_only_claimed_lines_give_edges_each_stamped_and_numbered():
    twin = Twin(ladder(), ())
    change(twin, 1, "Entry", True)
    twin.deliver(1, "gpio", ("claim", (ENTRY, EXIT)))
    for time, sensor, active in [(2, "Entry", False), (3, "Exit", True), (4, "Detector", True)]:
        change(twin, time, sensor, active)
    change(twin, 5, "Entry", True)
    twin.deliver(6, "gpio", ("read", (DETECTOR,)))
    assert twin.collect("gpio") == [
        ("levels", {ENTRY: False, EXIT: False}),
        ("edges", [(2, ENTRY, True, 1)]),
        ("edges", [(3, EXIT, True, 1)]),
        ("edges", [(5, ENTRY, False, 2)]),
        ("levels", {DETECTOR: False}),
    ]
