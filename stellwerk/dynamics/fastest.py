"""The earliest arrival: full acceleration, every limit used, braking as late as possible."""

from collections.abc import Sequence
from math import sqrt

from stellwerk.dynamics.limits import Performance, Section
from stellwerk.dynamics.profile import NEGLIGIBLE, Phase, Profile, add_phase


def fastest(
    limits: Sequence[Section], train: Performance, start: float, speed: float, stop: float
) -> Profile:
    """From ``start`` at ``speed`` to a stand at ``stop``, under ``held_limits``.

    A ``speed`` from which service braking would miss a limit or the stop is lowered to one that would not.
    """
    pieces = [
        Section(max(s.start, start), min(s.end, stop), s.speed)
        for s in limits
        if min(s.end, stop) - max(s.start, start) > NEGLIGIBLE
    ]
    up, down = 2 * train.acceleration, 2 * train.deceleration
    ceilings = [0.0]  # the highest speed at each boundary from which all that follows can be kept
    for piece in reversed(pieces):
        ceilings[-1] = min(ceilings[-1], piece.speed)
        ceilings.append(min(piece.speed, sqrt(ceilings[-1] ** 2 + down * (piece.end - piece.start))))
    ceilings.reverse()

    phases: list[Phase] = []
    v_in = min(speed, ceilings[0])
    for piece, ceiling in zip(pieces, ceilings[1:], strict=True):
        length = piece.end - piece.start
        v_out = min(ceiling, sqrt(v_in**2 + up * length))
        peak = min(piece.speed, sqrt((up * down * length + down * v_in**2 + up * v_out**2) / (up + down)))
        reached = piece.start + (peak**2 - v_in**2) / up
        braking = piece.end - (peak**2 - v_out**2) / down
        add_phase(phases, "accelerate", piece.start, reached, v_in, peak)
        add_phase(phases, "hold", reached, braking, peak, peak)
        add_phase(phases, "brake", braking, piece.end, peak, v_out)
        v_in = v_out
    return Profile(tuple(phases))
