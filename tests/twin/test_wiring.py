from stellwerk.model.wiring import Input, Output
from stellwerk.twin import wire_for_twin
from tests.support.twin_rig import FORK, Rig, layout_of, x_bus


def inputs(layout):
    return {name: sensor.input for name, sensor in layout.sensors.items()}


def test_z21_wiring_is_kept_and_the_rest_gets_free_addresses():
    text = FORK.replace("throw_time: 1", "drive: {relay: 1}").replace(
        "30}", "30, drive: {dcc: 2, invert: true}}"
    )
    text += """
signals:
  A: {at: West.b, drive: {dcc: 1}}
  B: {at: Main.a, drive: {relay: 2}}
sensors:
  S1: {covers: [West], input: {pin: 7, invert: true}}
  S2: {covers: [W, Side], input: {rbus: [1, 1], invert: true}}
  S3: {covers: [Main], input: {loconet: 9}}
"""
    wired = wire_for_twin(layout_of(text))
    assert inputs(wired) == {
        "S1": Input("rbus", (1, 2)),
        "S2": Input("rbus", (1, 1), invert=True),
        "S3": Input("loconet", 9),
    }
    assert wired.track.junctions["W"].drive == Output("dcc", 3)
    assert wired.uncouplers["U"].drive == Output("dcc", 2, invert=True)
    assert [signal.drive for signal in wired.signals.values()] == [Output("dcc", 1), None]
    assert inputs(wire_for_twin(wired)) == inputs(wired)


def test_counting_sensors_give_way_to_detectors_with_unique_names():
    text = FORK + "sensors:\n  Main: {covers: [West]}\n  Barrier: {at: West.b, counts: vehicles}\n"
    wired = wire_for_twin(layout_of(text))
    assert wired.detector == {"West": "Main", "Main": "Main (2)", "Side": "Side", "East": "East", "W": "W"}
    assert "Barrier" not in wired.sensors


def test_detectors_beyond_the_r_bus_are_pushed_and_queried_on_loconet():
    blocks = "".join(f"  B{n}: {{length: 100}}\n" for n in range(400))
    rig = Rig(f"format: 1\nblocks:\n{blocks}")
    assert inputs(rig.layout)["B159"] == Input("rbus", (20, 8))
    rig.put("Wagons", "B176", 90)
    report = bytes.fromhex("0800a40001100001")
    assert rig.twin.take_outgoing() == [("box", report)]
    replies = rig.send(bytes.fromhex("0700a400800000"))
    assert [len(reply) for reply in replies] == [1472, 240 * 8 - 1472]
    assert replies[0][16 * 8 : 17 * 8] == report


def test_inverted_wires_are_inverted():
    text = FORK.replace("throw_time: 1", "drive: {dcc: 5, invert: true}")
    rig = Rig(text + "sensors:\n  S: {covers: [West], input: {rbus: [2, 3], invert: true}}\n")
    assert rig.occupied() == {"S"}
    rig.put("A", "West", 100)
    assert rig.occupied() == set()
    rig.send(x_bus(0x53, 0, 4, 0x89))
    rig.wait(1)
    assert rig.twin.lie("W") == "diverging"
