"""What must never happen, said in terms of the truth alone."""

from collections.abc import Iterator, Sequence
from itertools import chain

from stellwerk.model.track import Lie, Passage
from stellwerk.verify.steps import Finding, Harm
from stellwerk.verify.truth import Blades, Run

_STRAY = "an unidentified vehicle"


def on_track(runs: Sequence[Run], stray: str | None) -> Finding | None:
    """Two trains on one element, or a train cleared onto track that is not its own."""
    claims = [stray, *chain.from_iterable([run.claims for run in runs])]
    if len(set(claims)) == len(claims):
        return None
    holders = {stray: _STRAY} if stray else {}
    for run in runs:
        for element in (passage.element for passage in run.facts.body):
            if element in holders:
                other = "its own tail" if holders[element] == run.name else holders[element]
                return Finding(Harm.COLLISION, element, f"{run.name} and {other} are both on {element}.")
            holders[element] = run.name
    for run in runs:
        if not run.facts.cleared:
            continue
        for element in (passage.element for passage in run.facts.route[: run.facts.cleared]):
            if fault := _taken(element, run, runs, holders.get(element)) or _overlapped(element, run, runs):
                return Finding(Harm.UNSAFE_SIGNAL, element, f"{run.name} is cleared onto {element}, {fault}.")
        for element in (passage.element for passage in _overlap_in_force(run)):
            if element not in run.under and (fault := _taken(element, run, runs, holders.get(element))):
                message = f"{run.name} is cleared with {element} as its overlap, {fault}."
                return Finding(Harm.UNSAFE_SIGNAL, element, message)
    return None


def on_blades(run: Run, blades: Blades) -> Finding | None:
    """A train is cleared although points do not lie as it needs them."""
    for points, lie, purpose in _relied_on(run):
        if (points, lie) not in blades.lying:
            message = f"{run.name} is cleared although {points} does not lie {lie} {purpose}."
            return Finding(Harm.UNSAFE_SIGNAL, points, message)
    return None


def on_throw(points: str, lie: Lie, runs: Sequence[Run], stray: str | None) -> Finding | None:
    """Points start to move under a vehicle, or away from where a route needs them."""
    if points == stray:
        return Finding(Harm.POINTS_MOVED, points, f"{points} moves under {_STRAY}.")
    for run in runs:
        if points in run.under:
            return Finding(Harm.POINTS_MOVED, points, f"{points} moves under {run.name}.")
        if run.needs.get(points, lie) is not lie:
            return Finding(Harm.POINTS_MOVED, points, f"{points} moves although {run.name} has it locked.")
        if any(shield.points == points and shield.lie is not lie for shield in run.facts.shields):
            message = f"{points} moves although it protects the flank of {run.name}."
            return Finding(Harm.POINTS_MOVED, points, message)
    return None


def _taken(element: str, run: Run, runs: Sequence[Run], holder: str | None) -> str | None:
    if holder:
        return f"where {holder} stands"
    for other in runs:
        if other is not run and any(passage.element == element for passage in other.facts.route):
            return f"which is in the route of {other.name}"
    return None


def _overlapped(element: str, run: Run, runs: Sequence[Run]) -> str | None:
    for other in runs:
        if other is not run and any(passage.element == element for passage in other.facts.overlap):
            return f"which is in the overlap of {other.name}"
    return None


def _overlap_in_force(run: Run) -> Sequence[Passage]:
    return run.facts.overlap if run.facts.cleared == len(run.facts.route) else ()


def _relied_on(run: Run) -> Iterator[tuple[str, Lie, str]]:
    if not run.facts.cleared:
        return
    cleared = run.facts.route[: run.facts.cleared]
    yield from ((p.element, p.lie, "for its route") for p in cleared if p.lie)
    yield from ((p.element, p.lie, "for its overlap") for p in _overlap_in_force(run) if p.lie)
    ahead = {passage.element for passage in cleared}
    for shield in sorted(run.facts.shields):
        if shield.junction in ahead:
            yield shield.points, shield.lie, f"to protect the flank of {shield.junction}"
