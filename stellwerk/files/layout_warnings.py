"""What is allowed in a layout but probably not meant, or not acted on."""

from collections.abc import Iterable, Iterator

from stellwerk.files.layout_schema import LayoutEntry
from stellwerk.files.values import listed
from stellwerk.model.layout import Layout
from stellwerk.model.track import Port

_SMALL_MARGIN = 2.0  # m
_LONGEST_DROP_OUT = 0.4  # s


def layout_warnings(layout: Layout, entry: LayoutEntry) -> Iterator[str]:
    track = layout.track
    if len(track.elements) > 1:
        loose = [n for n, e in track.elements.items() if not any(Port(n, p) in track.links for p in e.ports)]
        yield from _about(loose, "Not linked to any other track: {}.")
    open_ports = [Port(n, p) for n, junction in track.junctions.items() for p in junction.ports]
    yield from _about(
        (str(port) for port in open_ports if port not in track.links),
        "Ports of points or crossings with no link end at a buffer stop: {}.",
    )
    if layout.sensors and not layout.counters:
        yield from _about(
            (name for name in track.elements if name not in layout.detector),
            "No sensor covers {}; trains are followed there by their speed alone.",
        )
    yield from _about(
        (loco.name for loco in layout.locos.values() if 100 <= loco.address <= 127),
        "Command stations disagree about addresses from 100 to 127, as used by {}.",
    )
    if layout.settings.stop_margin < _SMALL_MARGIN:
        yield f"With a stop margin under {_SMALL_MARGIN:g} m, a head may end up in the next section."
    if layout.settings.hold_time <= _LONGEST_DROP_OUT:
        yield f"With a hold time of {_LONGEST_DROP_OUT:g} s or less, a flickering detector can read as free."
    idle = {
        "rules": entry.rules,
        "box": entry.box is not None,
        "moving_block": layout.settings.moving_block,
        "neighbour": any(block.neighbour for block in track.blocks.values()),
        "circuit": any(placed.train.circuit for placed in layout.trains.values()),
    }
    yield from _about((key for key, given in idle.items() if given), "This version does not act on: {}.")


def _about(names: Iterable[str], sentence: str) -> Iterator[str]:
    if found := list(names):
        yield sentence.format(listed(found))
