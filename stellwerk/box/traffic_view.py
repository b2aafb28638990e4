"""The part of the view that shows the lab clock and the trains that run by themselves."""

from math import isfinite

from stellwerk.box.core import Core
from stellwerk.box.view import DutyView, TrafficView
from stellwerk.model.units import Seconds
from stellwerk.traffic.duty import Duty


def traffic_view(core: Core, now: Seconds) -> TrafficView:
    plant, traffic = core.plant, core.traffic
    clock, duties = plant.clock.read(now), {}
    for name, train in plant.trains.items():
        duty = traffic.duties.get(name) or Duty(train)
        if train.loco and (duty.timetable or train.train.circuit):
            call = duty.call(duty.reached)
            duties[name] = DutyView(
                timetabled=duty.timetabled,
                number=duty.number,
                next_place=call.place if call else None,
                next_call=min(duty.reached, len(duty.timetable)),
                delay=_delay(duty, clock),
                leaves_at=duty.ready if call and duty.calling and isfinite(duty.ready) else None,
                waits_for=traffic.waits_for(duty),
                held=duty.hold is not None,
                by_hand=duty.by_hand,
                direction=duty.direction,
                circuit_index=duty.circuit_index(duty.reached) if call and not duty.timetabled else None,
            )
    switches = traffic.switches
    return TrafficView(
        clock,
        plant.clock.paused,
        switches.automatic,
        traffic.calls.pass_through,
        frozenset(switches.stopped),
        core.office.timetable,
        duties,
    )


def _delay(duty: Duty, clock: Seconds) -> Seconds | None:
    if not duty.timetabled:
        return duty.delay
    leaves = duty.timetable[duty.reached - 1].departure if duty.calling else None
    due = next(iter(duty.timetable[duty.reached].times), None) if leaves is None else leaves
    return duty.delay if due is None or clock <= due else max(duty.delay or 0.0, clock - due)
