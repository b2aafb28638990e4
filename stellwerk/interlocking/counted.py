"""Track that has no detector, in sections between the counting sensors that watch it."""

from collections.abc import Mapping

from stellwerk.model.layout import Layout
from stellwerk.model.track import Port


class CountedTrack:
    def __init__(self, layout: Layout) -> None:
        sections: dict[str, tuple[str, ...]] = {}
        watched: dict[str, set[str]] = {}
        watchers: dict[str, list[str]] = {}
        for port, sensors in layout.counters.items():
            if port.element not in layout.detector and port.element not in sections:
                section = _section(layout, port.element)
                sections.update(dict.fromkeys(section, section))
            for sensor in sensors:
                watched.setdefault(sensor.name, set()).update(sections.get(port.element, [port.element]))
        for name, elements in watched.items():
            for element in elements:
                watchers.setdefault(element, []).append(name)
        self.sections: Mapping[str, tuple[str, ...]] = sections  # by each of their elements
        # What lies on either side of each sensor: a section, or one element that has a detector.
        self.watched: Mapping[str, list[str]] = {name: sorted(found) for name, found in watched.items()}
        self.watchers: Mapping[str, list[str]] = watchers


def _section(layout: Layout, start: str) -> tuple[str, ...]:
    found, track = {start}, layout.track
    unexplored = [start]
    while unexplored:
        element = unexplored.pop()
        for port in (Port(element, name) for name in track.elements[element].ports):
            far = track.links.get(port)
            if far and not (
                port in layout.counters or far.element in layout.detector or far.element in found
            ):
                found.add(far.element)
                unexplored.append(far.element)
    return tuple(sorted(found))
