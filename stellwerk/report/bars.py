"""A bar chart of how many values fall into each class."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from stellwerk.language import numeral, tr
from stellwerk.report.document import ACCENT, INK, RULE, WIDTH, Drawing, Label, Patch, Stroke

_BASE, _TALLEST = 66.0, 52.0


def histogram(caption: str, values: Iterable[float], edges: Sequence[float]) -> Drawing:
    """A value on an edge belongs to the class below it."""
    counts = Counter(bisect_left(edges, value) for value in values)
    marks = [numeral(edge).replace("-", "−") for edge in edges]
    inner = (tr("{low} to {high}", low=low, high=high) for low, high in pairwise(marks))
    names = [tr("up to {high}", high=marks[0]), *inner, tr("over {low}", low=marks[-1])]
    drawing, step, most = Drawing(caption, _BASE + 16), WIDTH / len(names), max(counts.values())
    for n, name in enumerate(names):
        middle, height = (n + 0.5) * step, counts[n] and max(1.0, _TALLEST * counts[n] / most)
        drawing.shapes.append(Patch(middle - 0.3 * step, _BASE - height, 0.6 * step, height, ACCENT))
        drawing.shapes.append(Label(middle, _BASE - height - 4, str(counts[n]), 8, INK))
        drawing.shapes.append(Label(middle, _BASE + 11, name))
    drawing.shapes.append(Stroke([(0, _BASE), (WIDTH, _BASE)], RULE, 0.8))
    return drawing
