"""The plans of ``plans`` as running railways."""

from stellwerk.model.records import Kind
from tests.support.lab import Lab
from tests.support.plans import STATION, layout_text, with_trains

JOINTS = ("West.b", "Main.a", "Main.b", "Side.a", "Side.b", "East.a", "Far.a")


def lab_on(plan, length=40, *, more="", kind="goods", **places):
    """Trains are given as ``NAME="Block.end"``, and have four vehicles of four axles."""
    text = with_trains(plan, length, **places).replace(", at: ", f", kind: {kind}, vehicles: 4, at: ")
    return Lab(layout_text(text + more))


def counters(kind, joints=JOINTS):
    """A sensor named after each joint: "barrier", "contact" (an edge pair for each axle) or "total"."""
    counts = "vehicles" if kind == "barrier" else "axles"
    wires = [f", input: {{rbus: [1, {n}]}}" if kind == "contact" else "" for n in range(1, len(joints) + 1)]
    lines = (
        f"  {at}: {{at: {at}, counts: {counts}{wire}}}\n" for at, wire in zip(joints, wires, strict=True)
    )
    return f"sensors:\n{''.join(lines)}"


def counted_station(kind, **places):
    return lab_on(STATION, more=counters(kind), **places or {"T": "West.b"})


def refusal_in(notes):
    """The one refusal among the notes, without its prefix, and the element that it names."""
    (note,) = (note for note in notes if note.code.kind is Kind.REFUSAL)
    return note.code.name.removeprefix("refused."), note.element


def waits_for(lab, train):
    return lab.train(train).orders[0].obstacle.message


def is_quiet(lab):
    return not (lab.alarms or lab.objections or lab.accidents)
