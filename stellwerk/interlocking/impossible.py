"""Names what is in the way when no way exists even on an empty layout."""

from collections.abc import Sequence
from dataclasses import replace

from stellwerk.interlocking.search import Query, Search, Start, Way, may_run, reverses_at, turned_body
from stellwerk.model import refusals
from stellwerk.model.notes import Note
from stellwerk.model.stock import fits
from stellwerk.model.track import Block


def why_impossible(search: Search, query: Query, train: str | None, barred: dict[str, Note]) -> Note:
    """``barred`` gives the reason for each of ``query.blocked``."""
    track, goals = search.track, sorted(query.goals)
    unfit = [barred.get(name) or _unfit(search, track.blocks[name], query.length, train) for name in goals]
    if all(unfit) and unfit[0]:
        return unfit[0]
    if way := search.best(replace(query, blocked=frozenset())):
        for passage in way.passages[1:]:
            if passage.element in barred:
                return barred[passage.element]
    starts = list(query.starts)
    if len(starts) == 1:
        starts.append(Start(turned_body(starts[0].body), 1))
    anyhow = replace(query, starts=tuple(starts), blocked=frozenset())
    way = Search(track, search.margin, lenient=True).best(anyhow)
    if way and (broken := _first_broken_rule(search, way, query.starts, query.length, train)):
        return broken
    start = starts[0].body[-1].element
    if query.via:
        return refusals.NO_WAY_VIA(train, goals[0], start=start, via=", ".join(query.via))
    return refusals.NO_WAY(train, goals[0], start=start)


def _unfit(search: Search, block: Block, length: float, train: str | None) -> Note | None:
    if not block.stop:
        return refusals.NO_STOP(train, block.name)
    if not (block.neighbour or fits(length, block, search.margin)):
        return refusals.TOO_SHORT(train, block.name, has=block.length, needs=length + search.margin)
    return None


def _first_broken_rule(
    search: Search, way: Way, allowed: Sequence[Start], length: float, train: str | None
) -> Note | None:
    if way.start not in allowed and len(way.start.body) > 1:
        return refusals.NOT_IN_BLOCK(train, way.passages[0].element)
    for n, passage in enumerate(way.passages):
        if not may_run(search.track, passage):
            return refusals.ONE_WAY(train, passage.element)
        if reverses_at(way.passages, n) if n else way.start not in allowed:
            block = search.track.blocks.get(passage.element)
            if not (block and block.reverse and block.stop):
                return refusals.NO_REVERSING(train, passage.element)
            if not fits(length, block, search.margin):
                needs = length + search.margin
                return refusals.TOO_SHORT_TO_REVERSE(train, block.name, has=block.length, needs=needs)
    element = search.own_tail(way, length)
    return refusals.LOOP_TOO_SHORT(train, element) if element else None
