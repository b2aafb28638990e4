"""A train on the track: a bar of its true length, divided into its vehicles."""

from itertools import accumulate, pairwise

from stellwerk.box.view import Activity, TrainView
from stellwerk.desk import colours
from stellwerk.desk.panel.geometry import end_of, length, part
from stellwerk.desk.panel.plan import Plan
from stellwerk.desk.panel.strokes import Stroke, drawn, filled, shape
from stellwerk.model.panel import Polyline

BAR_WIDTH = 0.74
_NOSE = 0.45


def train_line(plan: Plan, view: TrainView) -> Polyline:
    """From the tail to the head."""
    return plan.stretch(view.spans, 0.0, view.train.length)


def train_strokes(plan: Plan, view: TrainView, line: Polyline, *, vehicles: bool) -> list[Stroke]:
    """The loco stands out, and the leading end of a train with one is pointed. A missing train is a ghost."""
    if len(line) < 2:
        return []
    if view.activity in (Activity.MISSING, Activity.COMING):
        return [drawn([line], colours.AMBER, BAR_WIDTH, (0.2, 0.2))]
    if not vehicles:
        return [drawn([line], colours.STARK, BAR_WIDTH)]
    train = view.train
    order = range(len(train.vehicles))[:: -1 if view.forward else 1]  # from the tail
    couplings = list(accumulate((train.vehicles[n] for n in order), initial=0.0))
    bodies = [plan.stretch(view.spans, *ends) for ends in pairwise(couplings)]
    nose = min(_NOSE, length(line) / 2) if train.loco else 0.0
    strokes = [drawn([line], colours.PANEL, BAR_WIDTH + 0.2), drawn([line], colours.WAGONS, BAR_WIDTH)]
    if train.loco and len(loco := bodies[order.index(train.loco_index)]) > 1:
        strokes.append(drawn([loco], colours.STARK, BAR_WIDTH))
    gaps = [end_of(vehicle) for vehicle in bodies[:-1] if length(vehicle) > 0.3]
    half = BAR_WIDTH / 2 + 0.05
    strokes.append(drawn((shape(gap, (0, -half), (0, half)) for gap in gaps), colours.PANEL, 0.09))
    if nose:
        head = end_of(part(line, length(line) - nose, length(line)))
        corners = (shape(head, (-nose, half * side), (0.03, half * side), (0.03, 0)) for side in (-1, 1))
        strokes.append(filled(corners, colours.PANEL))
    return strokes
