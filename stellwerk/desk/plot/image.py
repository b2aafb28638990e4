"""The plot as a file, for the command line."""

from pathlib import Path

from stellwerk.desk.display import application
from stellwerk.desk.plot.figure import Figure, Sheet
from stellwerk.dynamics.curve import Curve


def save_curve_image(curve: Curve, path: Path, emergency_rate: float) -> None:
    """PNG, SVG or CSV, by the ending. Needs no display. Raises UserError."""
    application(offscreen=True)
    from stellwerk.desk.plot.render import plot_writer  # only now is Qt known to load

    plot_writer(Sheet(Figure(curve, emergency_rate=emergency_rate)), path)()
