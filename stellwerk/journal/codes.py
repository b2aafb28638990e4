"""The code, severity and sentence of every event and command. A code never changes once released."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple

from stellwerk.model import border, commands, events, requests, rule_requests
from stellwerk.model.records import Severity
from stellwerk.model.timetable import time_of_day
from stellwerk.model.units import to_kmh

DEBUG, INFO, WARNING = Severity.DEBUG, Severity.INFO, Severity.WARNING

Subject = Callable[[Any], str | None]


class Wording(NamedTuple):
    code: str
    severity: Severity
    message: Callable[[Any], str]
    train: Subject
    element: Subject


def _say(
    code: str,
    severity: Severity,
    message: str | Callable[[Any], str],
    train: str | Subject | None = None,
    element: str | Subject | None = None,
) -> Wording:
    """In a ``message`` given as text, ``{0}`` is the item. A subject given as text names its attribute."""
    sentence = message.format if isinstance(message, str) else message
    return Wording(code, severity, sentence, _getter(train), _getter(element))


def _getter(subject: str | Subject | None) -> Subject:
    return attrgetter(subject) if isinstance(subject, str) else subject or (lambda _: None)


def _on(on: bool) -> str:
    return "on" if on else "off"


def _direction(forward: bool) -> str:
    return "forward" if forward else "backward"


def _readings(event: events.SensorsRead) -> str:
    states = (f"{sensor} {'occupied' if occupied else 'free'}" for sensor, occupied in event.readings)
    return f"Sensors: {', '.join(states) or 'no change'}."


def _move(move: requests.Move) -> str:
    via = f" via {', '.join(move.via)}" if move.via else ""
    avoid = f", avoiding {', '.join(move.avoid)}" if move.avoid else ""
    style = f", {move.style}" if move.style else ""
    time = f", in {move.running_time:g} s" if move.running_time else ""
    return f"Move {move.train} to {move.to}{via}{avoid}{style}{time}."


def _drive(drive: commands.Drive) -> str:
    if drive.step == 0:
        return f"Loco {drive.address}: {'emergency stop' if drive.emergency else 'stop'}."
    return (
        f"Loco {drive.address}: step {drive.step} {_direction(drive.forward)}, as far as {drive.authority}."
    )


def _limit(limit: requests.LimitSpeed) -> str:
    if limit.speed is None:
        return f"Lift the speed limit of {limit.train}."
    return f"Limit {limit.train} to {to_kmh(limit.speed):.0f} km/h."


def _cancel(cancel: requests.Cancel) -> str:
    return f"Cancel {'the orders' if cancel.order is None else f'order {cancel.order}'} of {cancel.train}."


def _auxiliary(request: requests.Auxiliary) -> str:
    return f"Auxiliary operation asked for: {request.operation.replace('_', ' ')}, {request.target}."


_EVENTS: dict[type, Wording] = {
    events.Tick: _say("event.tick", DEBUG, "Timer."),
    events.Started: _say("event.started", INFO, lambda e: f"The box starts. Trains: {len(e.trains)}."),
    events.LinkUp: _say("event.link_up", INFO, "The command station answers."),
    events.LinkDown: _say("event.link_down", INFO, "The command station is lost: {0.cause}"),
    events.PowerRead: _say("event.power", INFO, "Track power: {0.power}."),
    events.SensorsRead: _say("event.sensors", DEBUG, _readings),
    events.TotalRead: _say("event.total", DEBUG, "Sensor {0.sensor} has counted {0.count}."),
    events.SensorsLost: _say(
        "event.sensors_lost", INFO, lambda e: f"No reading from {', '.join(e.sensors)}."
    ),
    events.EdgesLost: _say("event.edges_lost", WARNING, "Edges of sensor {0.sensor} were lost."),
    events.LocoSeen: _say("event.loco_seen", DEBUG, "Sensor {0.sensor} reads loco {0.address}."),
    events.StopConfirmed: _say("event.stop_confirmed", DEBUG, "Loco {0.address} is confirmed at speed 0."),
    events.HandsetRead: _say(
        "event.handset",
        INFO,
        lambda e: f"A handset sets loco {e.address} to step {e.step} {_direction(e.forward)}.",
    ),
    events.PointsRead: _say("event.points", DEBUG, "{0.points} is confirmed {0.lie}.", element="points"),
    events.PointsFailed: _say(
        "event.points_failed", WARNING, "The command for {0.points} was never confirmed.", element="points"
    ),
    events.DeviceFault: _say("event.device_fault", WARNING, "{0.device} reports a fault: {0.cause}"),
    events.Garbled: _say("event.garbled", WARNING, "Skipped malformed data from {0.device}: {0.cause}"),
    events.Thawed: _say("event.thawed", WARNING, "The program stood still for {0.gap:.1f} s."),
    events.StorageFailed: _say("event.storage_failed", WARNING, "{0.file} cannot be written: {0.cause}"),
}

_REQUESTS: dict[type, Wording] = {
    requests.Move: _say("request.move", INFO, _move, "train", "to"),
    requests.BeginShunting: _say(
        "request.begin_shunting",
        INFO,
        lambda r: f"Shunt {r.train} in {', '.join(r.area) or 'its own track'}.",
        "train",
    ),
    requests.Couple: _say("request.couple", INFO, "Couple {0.train} to {0.to}.", "train"),
    requests.Uncouple: _say(
        "request.uncouple",
        INFO,
        "Uncouple {0.train} behind vehicle {0.behind} at {0.uncoupler}.",
        "train",
        "uncoupler",
    ),
    requests.EndShunting: _say("request.end_shunting", INFO, "End the shunting of {0.train}.", "train"),
    requests.Throttle: _say(
        "request.throttle", INFO, lambda r: f"Throttle of {r.train} to {to_kmh(r.speed):.0f} km/h.", "train"
    ),
    requests.Cancel: _say("request.cancel", INFO, _cancel, "train"),
    requests.EmergencyStop: _say("request.emergency_stop", INFO, "Emergency stop asked for."),
    requests.Resume: _say("request.resume", INFO, "Resume after the emergency stop."),
    requests.Acknowledge: _say("request.acknowledge", INFO, "Acknowledge alarm {0.alarm}."),
    requests.Shutdown: _say("request.shutdown", INFO, "Shut down."),
    requests.PlaceTrain: _say(
        "request.place_train",
        INFO,
        "Place {0.train.name} in {0.block}, facing {0.facing}.",
        "train.name",
        "block",
    ),
    requests.RemoveTrain: _say("request.remove_train", INFO, "Remove {0.train}.", "train"),
    requests.SwitchFunction: _say(
        "request.function", INFO, lambda r: f"Switch F{r.function} of {r.train} {_on(r.on)}.", "train"
    ),
    requests.Throw: _say("request.throw", INFO, "Throw {0.points} to {0.lie}.", element="points"),
    requests.ResetCalibration: _say("request.reset_calibration", INFO, "Forget the speeds of {0.loco}."),
    requests.ReportLie: _say(
        "request.report_lie", INFO, "{0.points} is seen to lie {0.lie}.", element="points"
    ),
    requests.Clamp: _say(
        "request.clamp", INFO, lambda r: f"{'Lock' if r.on else 'Unlock'} {r.points}.", element="points"
    ),
    requests.Close: _say(
        "request.close", INFO, lambda r: f"{'Close' if r.on else 'Open'} {r.element}.", element="element"
    ),
    requests.HoldSignal: _say(
        "request.hold_signal", INFO, lambda r: f"{'Hold' if r.on else 'Release'} signal {r.signal}."
    ),
    requests.LimitSpeed: _say("request.limit_speed", INFO, _limit, "train"),
    requests.SetClock: _say(
        "request.set_clock", INFO, lambda r: f"Set the lab clock to {time_of_day(r.time_of_day)}."
    ),
    requests.PauseClock: _say(
        "request.pause_clock", INFO, lambda r: f"{'Pause' if r.on else 'Start'} the lab clock."
    ),
    requests.LoadTimetable: _say(
        "request.load_timetable",
        INFO,
        lambda r: f"Run to the timetable {r.timetable.name}." if r.timetable.calls else "End the timetable.",
    ),
    requests.SwitchAutomatic: _say(
        "request.automatic", INFO, lambda r: f"Switch automatic operation {_on(r.on)}."
    ),
    requests.StopDirection: _say(
        "request.stop_direction", INFO, lambda r: f"{'Stop' if r.on else 'Release'} the {r.direction} trains."
    ),
    requests.PassThrough: _say("request.pass_through", INFO, lambda r: f"Switch pass-through {_on(r.on)}."),
    requests.HoldTrain: _say(
        "request.hold_train",
        INFO,
        lambda r: f"{'Hold' if r.on else 'Release'} {r.train}.{f' {r.reason}'.rstrip()}",
        "train",
    ),
    requests.RouteByHand: _say(
        "request.route_by_hand",
        INFO,
        lambda r: f"Set the routes of {r.train} {'by hand' if r.on else 'automatically'}.",
        "train",
    ),
    requests.Auxiliary: _say(
        "request.auxiliary",
        INFO,
        _auxiliary,
        lambda r: r.target if r.operation == requests.Operation.RELEASE_ROUTE else None,
        lambda r: None if r.operation == requests.Operation.RELEASE_ROUTE else r.target,
    ),
    rule_requests.SetSwitch: _say("request.switch", INFO, lambda r: f"Set {r.switch} {_on(r.on)}."),
    rule_requests.EnableRule: _say(
        "request.enable_rule", INFO, lambda r: f'{"Enable" if r.on else "Disable"} "{r.name}".'
    ),
    rule_requests.FreeLock: _say("request.free_lock", INFO, 'Free the lock "{0.lock}".'),
    rule_requests.SwitchAccessory: _say(
        "request.accessory", INFO, lambda r: f"Switch {r.accessory} {_on(r.on)}."
    ),
    requests.Confirm: _say("request.confirm", INFO, "Confirm the auxiliary operation. Reason: {0.reason}"),
    requests.Abandon: _say("request.abandon", INFO, "Abandon the auxiliary operation."),
}

_COMMANDS: dict[type, Wording] = {
    commands.Drive: _say("command.drive", DEBUG, _drive, "train"),
    commands.SetFunction: _say(
        "command.function", DEBUG, lambda c: f"Loco {c.address}: F{c.function} {_on(c.on)}."
    ),
    commands.SetPoints: _say(
        "command.points",
        INFO,
        lambda c: f"{c.points} to {c.lie}{', by force' if c.forced else ''}.",
        element="points",
    ),
    commands.SetSignal: _say(
        "command.signal",
        INFO,
        lambda c: f"Signal {c.signal} to {'proceed' if c.proceed else 'stop'}.",
        element="signal",
    ),
    commands.PulseUncoupler: _say("command.uncoupler", INFO, "Pulse {0.uncoupler}.", element="uncoupler"),
    commands.SetAccessory: _say("command.accessory", INFO, lambda c: f"{c.accessory} {_on(c.on)}."),
    commands.PowerOn: _say("command.power_on", INFO, "Track power on."),
    commands.StopAll: _say("command.stop_all", INFO, "Stop all trains."),
    commands.DeclareTrain: _say(
        "command.declare_train",
        DEBUG,
        "The guard is told where {0.placed.train.name} stands.",
        "placed.train.name",
        lambda c: c.placed.spans[-1].passage.element if c.placed.spans else None,
    ),
    commands.WithdrawTrain: _say(
        "command.withdraw_train", DEBUG, "The guard is told that {0.train} is gone.", "train"
    ),
    commands.DeclareSpeeds: _say(
        "command.declare_speeds", DEBUG, "The guard is told the speeds of loco {0.address}."
    ),
    commands.DeclareLie: _say("command.declare_lie", DEBUG, "{0.points} lies {0.lie}.", element="points"),
    commands.DeclareEmpty: _say(
        "command.declare_empty", DEBUG, lambda c: f"The guard is told that {', '.join(c.elements)} is reset."
    ),
    commands.DeclareClear: _say(
        "command.declare_clear", DEBUG, "The guard is told that the track of {0.sensor} is free."
    ),
}

_BORDERS: dict[type, Wording] = {
    border.Listening: _say("event.listening", INFO, "The box listens for its neighbours."),
    border.Asked: _say("event.asked", DEBUG, lambda e: f"Request {e.call}: {';'.join(e.fields)[:200]}"),
    border.Answered: _say(
        "event.answered", DEBUG, lambda e: f"Answer {e.call}: {e.cause if e.reply is None else e.reply[:200]}"
    ),
    border.UnitTold: _say(
        "event.unit_told",
        DEBUG,
        lambda e: f"The unit of {e.loco} is told: {'stop' if e.step == 0 else _direction(e.forward)}.",
    ),
    border.UnitFailed: _say("event.unit_failed", WARNING, "The unit at {0.unit} has failed: {0.cause}."),
    border.AskTracks: _say(
        "request.tracks", DEBUG, "Ask for the tracks beyond {0.border}.", element="border"
    ),
    border.ReleaseBorder: _say("request.release_border", INFO, "Release {0.border}.", element="border"),
    border.CallOn: _say("request.call_on", INFO, "Call on the train at {0.border}.", element="border"),
    border.Ask: _say(
        "command.ask", DEBUG, lambda c: f"Question {c.call} to {c.address}: {';'.join(c.fields)[:200]}"
    ),
    border.Reply: _say("command.reply", DEBUG, "Reply {0.call}: {0.text}"),
    border.OpenUnit: _say("command.open_unit", DEBUG, "Offer a unit for {0.loco}."),
    border.CloseUnit: _say("command.close_unit", DEBUG, "Close the unit of {0.loco}."),
    border.DriveUnit: _say(
        "command.drive_unit", DEBUG, lambda c: f"Unit {c.unit}: step {c.step} {_direction(c.forward)}."
    ),
    border.MindUnit: _say("command.mind_unit", DEBUG, lambda c: f"Unit {c.unit}: watch {_on(c.on)}."),
    border.DeclareGuest: _say("command.declare_guest", DEBUG, "The guard is told of {0.loco.name}."),
    border.DeclareExit: _say("command.declare_exit", DEBUG, "The exit of {0.train} is {0.port}.", "train"),
    border.DeclareLeft: _say("command.declare_left", DEBUG, "{0.train} has left the layout.", "train"),
    border.DeclareApproach: _say("command.declare_approach", DEBUG, "{0.train} is on its way here.", "train"),
    border.DeclareArrival: _say(
        "command.declare_arrival", DEBUG, "{0.train.name} runs onto {0.border}.", "train.name", "border"
    ),
}

WORDINGS = _EVENTS | _REQUESTS | _COMMANDS | _BORDERS
