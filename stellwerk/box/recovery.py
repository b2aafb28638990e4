"""The guided recovery: for each alarm, the steps that end it, ticked off as they are done."""

from collections.abc import Iterator

from stellwerk.box.core import Core
from stellwerk.box.view import Remedy
from stellwerk.dispatch.plant import Alarm
from stellwerk.dispatch.state import Presence
from stellwerk.model import alarms, border_notes, rule_notes
from stellwerk.model.requests import Acknowledge, Auxiliary, Close, Operation, Resume

_BY_HAND = {
    alarms.OVERDUE: "Look whether {train} has stalled, or passed sensor {sensor} unseen. Mend the cause.",
    alarms.OFF_ROUTE: "Look at {element}: the blades did not follow their command. Free them.",
    alarms.VANISHED: "Look whether {train} was lifted or has derailed, or sensor {sensor} is dead.",
    alarms.NOT_FOUND: "Look where {train} really stands.",
    alarms.NOT_RESTORED: "If {train} is on the layout, place it as a new train.",
    alarms.STRAY_COUNT: "Look on both sides of sensor {sensor}, and take off whatever does not belong there.",
    alarms.COUNT_MISMATCH: "Look for a lost wagon, and whether {train} really has {expected} {what}.",
    alarms.EDGES_LOST: "Look on both sides of sensor {sensor}, and shade it from stray light.",
    alarms.FACING_UNKNOWN: "Look which way the loco of {train} faces.",
    alarms.NO_READING: "Check the cable of sensor {sensor}, and its address in the layout.",
    alarms.HANDSET: "Have the handset or app let go of loco {address}.",
    alarms.POINTS_FAILED: "Check the accessory address of {element}. It is thrown again for the next route.",
    alarms.POINTS_THROWN: "Have the handset or app leave {element} alone. Its route will set it again.",
    alarms.POWER_OFF: "Find out why the power went off. Resume switches it on.",
    alarms.SHORT_CIRCUIT: "Find the short circuit and remove it. Look first for a derailed vehicle.",
    alarms.STATION_STOP: "Find out who pressed Stop on the command station or a handset, and why.",
    alarms.NO_ZERO: "Check that the command station is unlocked and takes loco commands.",
    alarms.NO_POWER: "Check the command station's supply, and the track for a short circuit.",
    alarms.DEVICE: "Mend {device}.",
    alarms.FROZEN: "Close other programs that load this computer.",
    alarms.STORAGE: "Free some disk space. The trains stay protected, but the record has a gap until then.",
    alarms.JAM: "Move one of {names} aside by hand, or take it off. The alarm then ends by itself.",
    rule_notes.ENDLESS: "Disable one of {rules} in the Rules dock, and mend it in the layout.",
    rule_notes.LOCKS_JAMMED: "Move a train by hand, and have the rules take their locks in the same order.",
    border_notes.SILENT: "See to {neighbour}. If it was restarted, agree with its operator where {name} is.",
    border_notes.RESERVATION_LOST: "Cancel the order of {train}, and send it again or take it back.",
    border_notes.UNIT_FAILED: "Make sure that {name} stands, by hand if need be. Start its unit again.",
    border_notes.UNIT_STOP: "Ask the neighbour why {train} was stopped.",
    border_notes.NOT_IN: "Look whether {train} is too long for {element}, or has lost a wagon.",
    border_notes.WRONG_WAY: "Look which way {train} ran. Its unit's forwards is the end that it faces.",
    alarms.CORE_ERROR: "Export the log for the developers, and compare the panel with the railway.",
}
_PLACING = (
    alarms.OVERDUE,
    alarms.OFF_ROUTE,
    alarms.VANISHED,
    alarms.NOT_FOUND,
    alarms.GHOST,
    alarms.COUNT_MISMATCH,
    alarms.FACING_UNKNOWN,
    border_notes.UNIT_FAILED,
    border_notes.NOT_IN,
    border_notes.WRONG_WAY,
)
_GUARD = "Compare the panel with the railway, and place any train that is shown wrongly."


def remedies(core: Core, alarm: Alarm) -> tuple[Remedy, ...]:
    steps = (step for part in (_cause, _trains, _resets, _closing) for step in part(core, alarm))
    return (*steps, _ending(core, alarm))


def _cause(core: Core, alarm: Alarm) -> Iterator[Remedy]:
    note = alarm.note
    clear = note.details.get("sensor") not in core.plant.vacancy.unidentified
    named = next(core.plant.locks.trains_on([note.element or ""]), note.train)
    if note.code is alarms.GHOST and clear and named != note.train:
        yield Remedy(f"It is now known as {named}.", True)
    elif note.code is alarms.GHOST:
        yield Remedy(f"Take off whatever stands on {note.element}. Until then no route leads over it.", clear)
        if not clear and note.train in core.plant.trains:
            text = f"If it is {note.train}, put that wholly into a block."
            yield Remedy(text, button=f"Place {note.train}…", place=(note.train, None))
        elif not clear and note.element in core.plant.layout.track.blocks:
            yield Remedy(
                "If it is to stay, give it a name.", button="Place a train…", place=(None, note.element)
            )
    elif note.code is alarms.LOST_WAGON:
        yield Remedy(f"Take the wagon off {note.element}. Until then no route leads over it.", clear)
        if train := core.plant.trains.get(note.train or ""):
            text = f"Once {note.train} stands, couple the wagon on again, or correct the train's length."
            yield Remedy(
                text, train.placed_at >= alarm.time, button=f"Place {note.train}…", place=(note.train, None)
            )
    elif note.code is alarms.SENSORS_LOST:
        back = core.plant.vacancy.unread.isdisjoint(note.details["sensors"])
        yield Remedy("Check the device's power and cable; see Devices. The box reconnects by itself.", back)
    elif note.code is alarms.LINK_LOST:
        yield Remedy(
            "Check the command station's power and cable. The box reconnects by itself.", core.supply.linked
        )
    else:
        text = _BY_HAND.get(note.code, _GUARD)
        yield Remedy(text.format(train=note.train, element=note.element, **note.details))
        train = core.plant.trains.get(note.train or "")
        if note.code is alarms.STRAY_COUNT and train:
            text = f"If it was {train.name}, put that wholly into a block."
            yield Remedy(
                text, train.placed_at >= alarm.time, f"Place {train.name}…", place=(train.name, None)
            )


def _trains(core: Core, alarm: Alarm) -> Iterator[Remedy]:
    """A train whose place is in question is put where the box can be sure of it."""
    plant = core.plant
    for train in plant.trains.values():
        if alarm.number in train.alarms and alarm.note.code in _PLACING:
            blocks = [p.element for p in plant.hold(train).body if p.element in plant.layout.track.blocks]
            text = f"Put {train.name} wholly into a block and tell the box, or take it off and remove it."
            done = train.presence is Presence.PRESENT
            yield Remedy(
                text, done, f"Place {train.name}…", place=(train.name, blocks[-1] if blocks else None)
            )


def _resets(core: Core, alarm: Alarm) -> Iterator[Remedy]:
    """No sensor can show that a stranger has gone from counted track."""
    vacancy = core.plant.vacancy
    details = alarm.note.details
    beside = (*vacancy.counted.watched.get(details.get("sensor", ""), ()), *details.get("behind", ()))
    sections = sorted({vacancy.counted.sections[name] for name in beside if name in vacancy.suspect})
    for section in sections:
        names = [name for name in section if name in vacancy.suspect]
        text = f"When you have seen that nothing is left on {', '.join(names)}, reset that section."
        yield Remedy(text, button=f"Reset {names[0]}…", request=Auxiliary(Operation.RESET_SECTION, names[0]))


def _closing(core: Core, alarm: Alarm) -> Iterator[Remedy]:
    element = alarm.note.element
    if element and alarm.note.code in (alarms.OVERDUE, alarms.OFF_ROUTE, alarms.POINTS_FAILED):
        closed = element in core.plant.locks.closed
        yield Remedy(
            f"If it cannot be mended now, close {element}.", closed, f"Close {element}", Close(element, True)
        )


def _ending(core: Core, alarm: Alarm) -> Remedy:
    if core.plant.stopped:
        return Remedy("Resume. Interrupted journeys go on.", button="Resume", request=Resume())
    held = [
        train.name for train in core.plant.trains.values() if alarm.number in train.alarms and train.orders
    ]
    text = f"End the alarm. {held[0]} will then go on." if held else "End the alarm."
    if held[1:]:
        text = f"End the alarm. These trains will then go on: {', '.join(held)}."
    return Remedy(text, button="End the alarm", request=Acknowledge(alarm.number))
