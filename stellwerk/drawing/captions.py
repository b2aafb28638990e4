"""Finds a free place for the name of each station."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from stellwerk.drawing.grid import SPACING, Lines, level_pieces
from stellwerk.model.panel import Caption

_LETTER = 1.0  # captions are set larger than the names of blocks


def station_captions(stations: Mapping[str, Sequence[str]], lines: Lines) -> Iterator[Caption]:
    """Each is centred above its station's tracks, or below them if that is nearer."""
    pieces = np.array([piece for line in lines.values() for piece in pairwise(line)])
    boxes = np.hstack([pieces.min(axis=1), pieces.max(axis=1)])  # left, top, right, bottom
    for station, blocks in stations.items():
        tracks = [max(level_pieces(lines[name, ""]), key=lambda p: p[1] - p[0]) for name in blocks]
        x = _middle(tracks)
        heights = [y for left, right, y in tracks if left <= x <= right]
        half = len(station) * _LETTER / 2 + 1
        near = boxes[(boxes[:, 0] < x + half) & (boxes[:, 2] > x - half)]
        above, below, distance = min(heights), max(heights), 0.0
        free: list[float] = []
        while not free:
            distance += 1
            places = (above - distance, below + distance)
            free = [y for y in places if not ((near[:, 1] < y + SPACING) & (near[:, 3] > y - SPACING)).any()]
        boxes = np.vstack([boxes, (x - half, free[0], x + half, free[0])])
        yield Caption(station, (x, free[0]))


def _middle(tracks: list[tuple[float, float, float]]) -> float:
    """Of the first track, with the blocks of the station that continue it."""
    left, right, level = tracks[0]
    in_line = sorted((start, stop) for start, stop, y in tracks if y == level)
    for start, stop in in_line:
        right = stop if start == right else right
    for start, stop in reversed(in_line):
        left = start if stop == left else left
    return (left + right) // 2
