import gc

from stellwerk.traffic.itinerary import Spot
from tests.support.circuits import Day, ring_of_stations


def test_mending_the_order_leaves_nothing_for_the_garbage_collector():
    day = Day(ring_of_stations(1))
    day.run_until(5)
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        day.run_until(120)
        gc.collect()
        assert day.calls
        assert not [found for found in gc.garbage if isinstance(found, Spot)]
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


def test_a_run_leaves_the_collector_as_it_was():
    before = gc.get_threshold()
    Day(ring_of_stations(1)).run_until(1)
    assert gc.get_threshold() == before
