"""How far a train stands, or is coming to stand, from where it should."""

from stellwerk.model.layout import Layout
from stellwerk.model.stock import TrainKind
from stellwerk.model.track import Passage
from stellwerk.model.units import Metres
from stellwerk.twin.rake import Rake


def stop_error(layout: Layout, rake: Rake, kind: TrainKind) -> Metres:
    """Positive beyond the stop place of the last block that the head entered within its authority."""
    entries = list(rake.entries())
    if overrun := rake.decoder and rake.decoder.overrun:
        entry, passage = entries[-1][0] - overrun.lead, overrun.passage
    else:
        entry, passage = next((e for e in entries[::-1] if e[1].element in layout.track.blocks), entries[-1])
    return rake.head + _roll_out(rake) - entry - _stop_place(layout, passage, kind, rake.length)


def _roll_out(rake: Rake) -> Metres:
    if not (rake.speed and rake.loco and rake.decoder and rake.decoder.motor):
        return 0.0
    way = rake.decoder.motor.roll_out()
    return way if rake.loco.forward else -way


def _stop_place(layout: Layout, passage: Passage, kind: TrainKind, length: Metres) -> Metres:
    margin = layout.settings.stop_margin
    last = passage.length - margin
    block = layout.track.blocks.get(passage.element)
    if kind != "passenger" or block is None or block.platform is None:
        return last
    middle = sum(block.platform) / 2
    if passage.enter == "b":
        middle = block.length - middle
    return min(last, max(middle + length / 2, length + margin))
