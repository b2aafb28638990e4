"""The counting sensors, and the track that they cannot vouch for."""

from collections.abc import Hashable

from stellwerk.model.layout import Layout
from stellwerk.model.stock import Train
from stellwerk.model.track import Port
from stellwerk.model.units import Metres
from stellwerk.model.value import entity

_OUTER_AXLE: Metres = 2.0  # from the end of the train


@entity
class Counter:
    name: str
    counts: str | None
    totals: bool
    ports: tuple[Port, ...]  # of its joint
    level: bool | None = None  # unknown until it has been read
    found_active: bool = False  # with no edge to say by what

    @property
    def elements(self) -> tuple[str, ...]:
        return tuple(port.element for port in self.ports)

    @property
    def overhang(self) -> Metres:
        """How much of a train may be past when it first shows, or still to come when it last does."""
        return _OUTER_AXLE if self.counts == "axles" else 0.0

    def due(self, train: Train) -> int:
        """The total, or the number of edges, that this train gives."""
        return train.count(self.counts) * (1 if self.totals else 2)


class Counters:
    def __init__(self, layout: Layout) -> None:
        self.named = {
            name: Counter(name, sensor.counts, sensor.totals, _joint(layout, sensor.at))
            for name, sensor in layout.reporting.items()
            if sensor.at
        }
        self.at = {port: [self.named[s.name] for s in sensors] for port, sensors in layout.counters.items()}
        self.beside: dict[str, list[Counter]] = {}  # for the elements that have no detector
        for port, counters in self.at.items():
            if port.element not in layout.detector:
                self.beside.setdefault(port.element, []).extend(counters)
        self.doubts: dict[Hashable, frozenset[str]] = {}  # where vehicles may stand, by what gave the doubt


def _joint(layout: Layout, port: Port) -> tuple[Port, ...]:
    far = layout.track.links.get(port)
    return (port, far) if far else (port,)
