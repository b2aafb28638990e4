"""Where the track is drawn. Grid units; x runs right and y down."""

from collections.abc import Mapping
from dataclasses import dataclass

from stellwerk.model.track import Port
from stellwerk.model.value import value

Point = tuple[float, float]
Polyline = tuple[Point, ...]


@value
class Caption:
    text: str
    at: Point


@dataclass(frozen=True)
class Panel:
    blocks: Mapping[str, Polyline]  # from end a to end b
    legs: Mapping[Port, Polyline]  # for each port of points and crossings, from the centre outwards
    captions: tuple[Caption, ...] = ()
