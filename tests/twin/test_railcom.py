import pytest

from stellwerk.model.commands import WithdrawTrain
from tests.support.twin_rig import FORK, POWER_OFF, POWER_ON, Rig

SENSORS = """
sensors:
  West: {covers: [West], input: {can: [1, 1]}}
  W: {covers: [W], input: {loconet: 5}}
  Main: {covers: [Main], input: {can: [1, 2]}}
  Side: {covers: [Side], input: {rbus: [1, 1]}}
"""


@pytest.fixture
def rig():
    rig = Rig(FORK + SENSORS)
    names = {sensor.input: name for name, sensor in rig.layout.sensors.items()}
    rig.locos = []
    rig.twin.counterparts["z21"].locos = lambda wire, locos: rig.locos.append(
        (round(rig.now, 3), names[wire], locos)
    )
    return rig


def test_a_loco_is_heard_where_it_is_and_not_where_its_wagons_are(rig):
    rig.put("A", "West", 190, loco="V1", loco_index=1)
    rig.drive(1, 20)
    rig.wait(12)
    assert rig.locos == [
        (0, "West", [(1, True)]),
        (3, "W", [(1, None)]),
        (5, "West", []),
        (5, "Main", [(1, True)]),
        (7, "W", []),
    ]


def test_the_way_it_faces_does_not_change_with_the_way_it_runs(rig):
    rig.put("A", "West", 100, "a", loco="V1")
    rig.put("B", "West", 70, loco="V2")
    rig.put("C", "Side", 70, loco="V2")
    rig.drive(1, -20)
    rig.wait(1)
    rig.twin.observe(1, WithdrawTrain("A", by_hand=True))
    assert [locos for _, _, locos in rig.locos] == [[(1, False)], [(1, False), (2, True)], [(1, False)], []]


def test_nothing_is_heard_without_power(rig):
    rig.put("A", "West", 190, loco="V1")
    rig.send(POWER_OFF)
    rig.send(POWER_ON)
    assert [locos for _, _, locos in rig.locos] == [[(1, True)], [], [(1, True)]]
