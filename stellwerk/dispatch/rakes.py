"""Vehicles that share track: how far apart they are, and joining and splitting them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from stellwerk.dispatch.plant import Plant
from stellwerk.dispatch.state import Frame, TrainState
from stellwerk.driving.course import lay_out, spans_between
from stellwerk.model.stock import Placed, Span, Train, coupled_wagons, turned
from stellwerk.model.track import Passage
from stellwerk.model.units import Metres

_TOUCHING = 4.0  # m by which two rakes may be reckoned to overlap after a push


class Contact(NamedTuple):
    other: TrainState
    at: Metres  # its near end
    spans: tuple[Span, ...]  # the track under it from there on; none if it stands across the way
    same_way: bool  # its head is its far end


def contact_on(
    plant: Plant, train: TrainState, passage: Passage, start: Metres, head: Metres
) -> Contact | None:
    """The nearest other rake ahead of ``head``, on a passage that begins at ``start``."""
    found = []
    for name in plant.locks.paths.get(passage.element, ()):
        if name == train.name:
            continue
        other = plant.trains[name]
        spans = plant.spans(other)
        if spans[0].passage == passage:
            found.append(Contact(other, start + spans[0].start, spans, True))
        elif spans[-1].passage == passage.reversed():
            found.append(Contact(other, start + turned(spans)[0].start, turned(spans), False))
        elif start >= head and any(span.passage.element == passage.element for span in spans):
            found.append(Contact(other, start, (), False))
    return min((c for c in found if c.at > head - _TOUCHING), key=lambda c: c.at, default=None)


def contact_ahead(plant: Plant, train: TrainState, frame: Frame) -> Contact | None:
    """The same, on the track that the train's own body holds."""
    sections = lay_out(frame.body, frame.origin)
    for passage, section in zip(frame.body, sections, strict=True):
        if section.end >= frame.head and (
            contact := contact_on(plant, train, passage, section.start, frame.head)
        ):
            return contact
    return None


def joined(plant: Plant, train: TrainState, contact: Contact) -> Placed:
    """The train with the wagons that it has run up to, and pushed a little."""
    own, wagons = train.train, contact.other.train
    body, origin, head = plant.frame(train)
    passages = dict.fromkeys((*body, *(span.passage for span in contact.spans)))
    spans = spans_between(tuple(passages), origin, head - own.length, head + wagons.length)
    wagons_face_our_way = contact.same_way == contact.other.forward
    added = wagons.vehicles if wagons_face_our_way == train.forward else wagons.vehicles[::-1]
    axles = own.count("axles") + wagons.count("axles") if own.axles or wagons.axles else None
    own = replace(own, wagons=coupled_wagons(own, wagons))
    if train.forward:
        index = own.loco_index + len(added)
        return Placed(replace(own, vehicles=added + own.vehicles, loco_index=index, axles=axles), spans)
    return Placed(replace(own, vehicles=own.vehicles + added, axles=axles), turned(spans))


def split(placed: Placed, behind: int, name: str) -> tuple[Placed, Placed]:
    """The part with the loco, and the wagons, when the coupling behind so many vehicles is parted."""
    train = placed.train
    passages: Sequence[Passage] = [span.passage for span in placed.spans]
    rear = placed.spans[0].start
    coupling = rear + sum(train.vehicles[behind:])
    parts = [
        (train.vehicles[:behind], spans_between(passages, 0.0, coupling, rear + train.length)),
        (train.vehicles[behind:], spans_between(passages, 0.0, rear, coupling)),
    ]
    in_front = train.loco_index < behind
    (kept, kept_spans), (left, left_spans) = parts if in_front else parts[::-1]
    index = train.loco_index if in_front else train.loco_index - behind
    hauled = replace(train, vehicles=kept, loco_index=index)
    wagons = Train(name, left, kind=train.kind, wagons=train.wagons)
    if train.axles:  # only the total is known, so they are shared out by the number of vehicles
        ahead = int(train.axles * behind / len(train.vehicles) + 0.5)
        own = ahead if in_front else train.axles - ahead
        hauled, wagons = replace(hauled, axles=own), replace(wagons, axles=train.axles - own)
    return Placed(hauled, kept_spans), Placed(wagons, left_spans)
