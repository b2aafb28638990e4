"""How a curve is described."""

from stellwerk.desk.plot.figure import Run, Subject
from stellwerk.desk.plot.what_if import duration, energy
from stellwerk.desk.words import clock, kmh, metres
from stellwerk.dynamics.curve import Curve
from stellwerk.language import numeral, tr


def running_time(curve: Curve) -> str:
    return clock(round(duration(curve)))


def journey_title(train: str, to: str) -> str:
    return tr("{train} to {block}", train=train, block=to)


def specific_energy(work: float, spec: str) -> str:
    return tr("{energy} J/kg", energy=numeral(work, spec))


def figures(curve: Curve) -> str:
    return f"{running_time(curve)} min, {specific_energy(energy(curve), ',.0f')}"


def caption(subject: Subject) -> str:
    title, curve, run = subject
    plan = tr(
        "{title}: {distance} in {time} min",
        title=title,
        distance=metres(curve.distance),
        time=running_time(curve),
    )
    return f"{plan}  ·  {_progress(run)}" if run and run.trace else plan


def _progress(run: Run) -> str:
    if run.finished:
        return tr("driven in {time} min", time=clock(round(run.time)))
    return tr("now {speed} at {distance}", speed=kmh(run.trace[-1][1]), distance=metres(run.distance))
