"""How a curve is described."""

from stellwerk.desk.plot.figure import Run, Subject
from stellwerk.desk.plot.what_if import duration, energy
from stellwerk.desk.words import clock, kmh
from stellwerk.dynamics.curve import Curve


def running_time(curve: Curve) -> str:
    return clock(round(duration(curve)))


def figures(curve: Curve) -> str:
    return f"{running_time(curve)} min, {energy(curve):,.0f} J/kg"


def caption(subject: Subject) -> str:
    title, curve, run = subject
    return f"{title}: {curve.distance:,.0f} m in {running_time(curve)} min{progress(run)}"


def progress(run: Run | None) -> str:
    if not (run and run.trace):
        return ""
    if run.finished:
        return f"  ·  driven in {clock(round(run.time))} min"
    return f"  ·  now {kmh(run.trace[-1][1])} at {run.distance:,.0f} m"
