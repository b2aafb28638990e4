"""What the panel says about the thing under the pointer."""

from stellwerk.box.view import PLAIN, Lock, TrainView, View
from stellwerk.desk.panel.plan import Target
from stellwerk.desk.words import counted, kmh, listed
from stellwerk.model.aspects import STOP
from stellwerk.model.layout import Layout

_HELD = {Lock.ROUTE: "locked for", Lock.OVERLAP: "overlap of", Lock.SHUNTING: "shunting area of"}


def signal_state(view: View, name: str) -> str:
    return f"Signal {name}: {view.aspects.get(name, STOP)}{', held' if name in view.held_signals else ''}"


def counter_state(layout: Layout, view: View, name: str) -> str:
    sensor, count = layout.sensors[name], view.counts.get(name)
    kind = "Axle counter" if sensor.counts == "axles" else "Light barrier"
    facts = (
        ["idle"] if count is None else [{None: "no reading", True: "active", False: "clear"}[count.active]]
    )
    if count and (count.counted or count.expected):
        facts.append(f"{count.counted} of {count.expected} {sensor.counts} counted")
    return f"{kind} {name}: {listed(facts)}"


def element_state(layout: Layout, view: View, name: str) -> str:
    state = view.elements.get(name, PLAIN)
    junction = layout.track.junctions.get(name)
    lie = view.lies.get(name) or "lie unknown until it is thrown"
    facts = [
        state.occupancy,
        junction is not None and junction.movable and lie,
        state.lock in _HELD and f"{_HELD[state.lock]} {state.holder}",
        state.flank and "flank protection",
        state.clamped and "locked",
        state.closed and "closed",
    ]
    return f"{name}: {listed(str(fact) for fact in facts if fact)}"


def train_particulars(view: TrainView) -> str:
    train = view.train
    vehicles = counted(len(train.vehicles), "vehicle")
    return f"{train.name}: {train.loco or 'no loco'}, {vehicles}, {train.length:.0f} m"


def description(layout: Layout, view: View, target: Target) -> str:
    if target.kind == "signal":
        return signal_state(view, target.name)
    if target.kind == "sensor":
        return counter_state(layout, view, target.name)
    if target.kind == "train":
        return train_particulars(view.trains[target.name])
    block = layout.track.blocks.get(target.name)
    size = f"\n{block.length:,.0f} m, at most {kmh(block.speed)}" if block else ""
    return element_state(layout, view, target.name) + size
