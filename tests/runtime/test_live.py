"""The desk's railway: real time, the twin, the z21 over UDP and every other device in memory."""

import asyncio
import time

from stellwerk.box.view import Mode
from stellwerk.model import news
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.records import Kind
from stellwerk.model.requests import Move
from stellwerk.model.wiring import Input
from stellwerk.runtime.live import LiveRailway
from tests.support.lab import layout_of

MIXED = """
format: 1
settings: {speed: 54, stop_margin: 8, hold_time: 0.2}
blocks:
  Home: {length: 20}
  Near: {length: 24}
  Side: {length: 40}
  End: {length: 40}
  Shed: {length: 40}
points:
  W: {length: 5, diverging_speed: 54, throw_time: 0.1, drive: {relay: 1}}
links: [[Home.b, W.toe], [W.diverging, Near.a], [W.straight, Side.a], [Side.b, End.a], [End.b, Shed.a]]
sensors:
  Home: {covers: [Home], input: {rbus: [1, 1]}}
  W: {covers: [W], input: {s88: [1, 1]}}
  Near: {covers: [Near], input: {dccex: 7}}
  Side: {covers: [Side], input: {can: [1, 1]}}
  Barrier: {at: End.a, counts: vehicles, input: {pin: 7}}
  Counter: {at: Shed.a, counts: axles, input: {mqtt: sensor/1}}
locos:
  V1: {address: 1, max_speed: 54, acceleration: 12, deceleration: 12}
trains:
  Goods: {loco: V1, length: 8, at: Home, facing: b}
"""


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


def on_the_railway(test):
    async def run():
        errors, notes = [], []
        asyncio.get_running_loop().set_exception_handler(lambda loop, context: errors.append(context))
        railway = LiveRailway(layout_of(MIXED))
        railway.on_note(notes.append)
        try:
            await railway.start()
            await until(lambda: railway.box.mode is Mode.RUNNING or railway.box.troubled)
            await test(railway, notes)
        finally:
            await railway.close()
        assert not errors and not railway.instructor.findings

    asyncio.run(run())


def test_a_move_arrives_over_a_mix_of_devices_although_the_loop_freezes():
    async def test(railway, notes):
        railway.request(Move("Goods", "Near"))
        await until(lambda: railway.box.moving or railway.box.troubled)
        time.sleep(0.6)
        await until(lambda: any(note.code is news.ARRIVED for note in notes) or railway.box.troubled)
        assert [note.message for note in notes if note.code.kind is Kind.ALARM] == []
        assert railway.instructor.twin.spans("Goods")[-1].passage.element == "Near"

    on_the_railway(test)


def test_statuses_show_every_device_and_what_its_inputs_give():
    async def test(railway, notes):
        railway.listen(everywhere=True)
        await until(lambda: all(status.state == "up" for status in railway.statuses.values()))
        assert railway.statuses.keys() == {"z21", "dccex", "hsi88", "relays", "gpio", "mqtt"}
        wires = {"W": "hsi88", "Near": "dccex", "Barrier": "gpio", "Counter": "mqtt"}

        def inputs():
            sensors, statuses = railway.layout.sensors, railway.statuses
            return [statuses[device].inputs.get(sensors[name].input) for name, device in wires.items()]

        assert railway.statuses["z21"].inputs[Input("rbus", (1, 1))] == 1
        before = inputs()
        for sensor in wires:
            railway.instructor.inject(Fault(FaultKind.GHOST, sensor=sensor))
        await until(lambda: all(now != then for now, then in zip(inputs(), before, strict=True)))
        await until(lambda: railway.box.mode is Mode.STOPPED)

    on_the_railway(test)
