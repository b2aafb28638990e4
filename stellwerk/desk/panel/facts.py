"""What the panel says about the thing under the pointer."""

from stellwerk.box.view import PLAIN, Lock, TrainView, View
from stellwerk.desk.panel.plan import Target
from stellwerk.desk.words import LIE_NAMES, kmh, listed, metres
from stellwerk.language import later, tr, trc, trn
from stellwerk.model.aspects import STOP
from stellwerk.model.layout import Layout

_HELD = {
    Lock.ROUTE: later("locked for {train}"),
    Lock.OVERLAP: later("overlap of {train}"),
    Lock.SHUNTING: later("shunting area of {train}"),
}
_READINGS = {None: later("no reading"), True: later("active"), False: later("clear")}


def signal_state(view: View, name: str) -> str:
    text = (
        later("Signal {name}: {aspect}, held")
        if name in view.held_signals
        else later("Signal {name}: {aspect}")
    )
    return tr(text, name=name, aspect=str(view.aspects.get(name, STOP)))


def counter_state(layout: Layout, view: View, name: str) -> str:
    axles, count = layout.sensors[name].counts == "axles", view.counts.get(name)
    facts = [tr("idle") if count is None else tr(_READINGS[count.active])]
    if count and (count.counted or count.expected):
        text = later("{n} of {all} axles counted") if axles else later("{n} of {all} vehicles counted")
        facts.append(tr(text, n=count.counted, all=count.expected))
    text = later("Axle counter {name}: {facts}") if axles else later("Light barrier {name}: {facts}")
    return tr(text, name=name, facts=listed(facts))


def element_state(layout: Layout, view: View, name: str) -> str:
    state = view.elements.get(name, PLAIN)
    junction = layout.track.junctions.get(name)
    lie = tr(LIE_NAMES[view.lies[name]]) if name in view.lies else tr("lie unknown until it is thrown")
    facts = [
        tr(state.occupancy.value),
        junction is not None and junction.movable and lie,
        state.lock in _HELD and tr(_HELD[state.lock], train=state.holder),
        state.flank and tr("flank protection"),
        state.clamped and trc("points", "locked"),
        state.closed and tr("closed"),
    ]
    return f"{name}: {listed(str(fact) for fact in facts if fact)}"


def train_particulars(view: TrainView) -> str:
    train = view.train
    vehicles = trn("{n} vehicle", "{n} vehicles", len(train.vehicles))
    return f"{train.name}: {listed((train.loco or tr('no loco'), vehicles, metres(train.length)))}"


def description(layout: Layout, view: View, target: Target) -> str:
    if target.kind == "signal":
        return signal_state(view, target.name)
    if target.kind == "sensor":
        return counter_state(layout, view, target.name)
    if target.kind == "train":
        return train_particulars(view.trains[target.name])
    block = layout.track.blocks.get(target.name)
    size = (
        "\n" + tr("{length}, at most {speed}", length=metres(block.length), speed=kmh(block.speed))
        if block
        else ""
    )
    return element_state(layout, view, target.name) + size
