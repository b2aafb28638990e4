"""What lies behind a train's last axle, which no axle counter sees."""

import pytest

from stellwerk.box.view import Lock
from stellwerk.model.track import Lie
from tests.support.benches import counters, is_quiet, lab_on
from tests.support.plans import STATION
from tests.support.twin_rig import FORK, Rig


@pytest.mark.parametrize("kind", ["contact", "total"])
def test_a_train_that_stops_with_only_its_axles_in_creeps_on_before_the_points_are_released(kind):
    lab = lab_on(
        STATION.replace("Main: {length: 300}", "Main: {length: 51}"), more=counters(kind), T="West.b"
    )
    lab.move("T", "Main")
    lab.run_to(lambda: lab.head("T") == "Main" and lab.twin.spans("T")[-1].end > 34, every=0.02)
    lab.fault("stall", train="T", duration=1.5 / lab.twin.speed("T"))
    lab.run_to(lambda: lab.element("W1").lock is Lock.NONE, every=0.02)
    assert [span.passage.element for span in lab.twin.spans("T")] == ["Main"]
    lab.run()
    assert lab.arrivals == [("T", "Main")] and is_quiet(lab)


@pytest.mark.parametrize(
    ("counts", "overhang", "stalls", "derails"),
    [
        ("axles", 1.5, True, False),
        ("axles", 1.5, False, True),
        ("axles", 2.5, True, True),
        ("vehicles", 1.5, True, True),
    ],
)
def test_the_twin_spares_only_an_overhang_that_a_fault_leaves_behind_an_axle_counter(
    counts, overhang, stalls, derails
):
    rig = Rig(FORK + f"sensors: {{S: {{at: Main.a, counts: {counts}}}}}\n")
    rig.put("A", "West", 190, loco="V1")
    rig.drive(1, 20)  # 10 m/s, and the tail is 90 m from Main
    rig.wait((90 - overhang) / 10)
    rig.inject("stall", train="A") if stalls else rig.drive(1, 0)
    rig.throw("W", Lie.DIVERGING)
    rig.wait(2)
    assert [finding.kind for finding in rig.twin.findings] == ["derailment"] * derails
