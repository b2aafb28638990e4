import pytest

from stellwerk.model.errors import UserError
from stellwerk.model.track import Port
from stellwerk.model.wiring import Network
from stellwerk.twin import Twin
from stellwerk.twin.joining import as_part, join
from tests.support.lab import layout_of

HERE, THERE = layout_of("terminus"), layout_of("terminus-neighbour")

DOUBLE = """
format: 1
box: {box}
blocks:
  In: {{length: 100, one_way: b, neighbour: "other:{port}"}}
  Out: {{length: 100, one_way: a, neighbour: "other:{port}"}}
  Track: {{length: 100, station: Halt}}
points: {{W: {{}}}}
links: [[In.b, W.straight], [Out.b, W.diverging], [W.toe, Track.a]]
network: {{listen: here, units: [other]}}
"""


def test_the_shipped_pair_is_one_railway_on_which_no_wire_is_shared():
    whole = join([HERE, THERE])
    assert whole.track.links[Port("Border (box 1)", "a")] == Port("Border (box 2)", "b") and not whole.borders
    parts = as_part(HERE, 1), as_part(THERE, 2)
    wires = [sensor.input for part in parts for sensor in part.sensors.values()]
    drives = [points.drive for part in parts for points in part.track.junctions.values()]
    assert wires == [sensor.input for sensor in whole.sensors.values()] and len(set(wires)) == 14
    assert drives == [points.drive for points in whole.track.junctions.values()] and len(set(drives)) == 5
    (span,) = Twin(whole, whole.trains.values()).spans("Goods (box 1)")
    assert span.passage.element == "Track 2 (box 1)"


def test_a_double_line_is_joined_out_to_in_and_kept_on_this_machine():
    layouts = [layout_of(DOUBLE.format(box=box, port=35003 - box)) for box in (1, 2)]
    links = join(layouts).track.links
    assert [links[Port(f"Out (box {n})", "a")].element for n in (1, 2)] == ["In (box 2)", "In (box 1)"]
    part = as_part(layouts[0], 1)
    assert part.track.blocks["In"].neighbour == "localhost:35002" and part.network == Network()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("box: 2", "box: 1", '"box" number of its own'),
        ("box: 2", "", '"box" number of its own'),
        ("scale: N", "scale: Z", "differ in scale"),
        ("address: 33", "address: 60", '"V 60" and "Köf" both have the address 60'),
        ("35001", "35009", '"Terminus" meets none.*localhost:35001'),
    ],
)
def test_layouts_that_do_not_fit_together_are_refused(old, new, cause):
    with pytest.raises(UserError, match=cause):
        join([HERE, layout_of(THERE.source.replace(old, new))])
