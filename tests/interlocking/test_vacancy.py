import pytest

from tests.support.lockbench import LockBench
from tests.support.plans import TERMINUS


@pytest.fixture
def vacancy():
    return LockBench(TERMINUS).vacancy


def test_a_flickering_detector_gives_one_entry_and_one_exit(vacancy):
    entries = exits = 0
    for n in range(16):
        entries += vacancy.read(0.4 * n, "W", n % 2 == 0)
        exits += vacancy.settle(0.4 * n + 0.39, "W")
        assert not vacancy.is_free("W")
    assert (entries, exits) == (1, 0)
    assert vacancy.settle(7.0, "W") and vacancy.is_free("W")


def test_free_never_counts_without_power(vacancy):
    vacancy.read(0.0, "W", True)
    vacancy.live = False
    vacancy.read(1.0, "W", False)
    assert not vacancy.settle(9.0, "W") and not vacancy.is_free("Line")
    vacancy.go_live(10.0)
    assert vacancy.is_free("W")


def test_after_a_lost_link_every_sensor_must_be_read_again(vacancy):
    vacancy.go_stale(list(LockBench(TERMINUS).layout.sensors))
    vacancy.read(0.0, "W", False)
    vacancy.go_live(1.0)
    assert vacancy.is_free("W") and not vacancy.is_free("Line")


def test_a_detector_that_is_vouched_for_is_ignored_until_it_reads_free(vacancy):
    vacancy.read(0.0, "W", True)
    vacancy.vouch("W")
    assert not vacancy.read(1.0, "W", True) and vacancy.detector("W") is None
    vacancy.read(2.0, "W", False)
    assert vacancy.detector("W") == "W" and vacancy.read(3.0, "W", True)


def test_doubting_it_again_shows_an_unidentified_vehicle(vacancy):
    vacancy.read(0.0, "W", True)
    vacancy.vouch("W")
    vacancy.doubt("W")
    assert vacancy.unidentified == {"W"} and not vacancy.is_free("W")
