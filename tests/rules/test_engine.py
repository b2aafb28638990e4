"""Locks, endless chains, and what the rules cost the box."""

import sys
from random import Random

import pytest

from stellwerk.box.signalbox import SignalBox
from stellwerk.files.layout import load_layout
from stellwerk.files.scenario import load_scenario
from stellwerk.journal.entries import event_of
from stellwerk.model import requests as ask
from stellwerk.model import rule_notes
from stellwerk.model.commands import StopAll
from stellwerk.model.records import Kind
from stellwerk.model.rule_requests import FreeLock, SetSwitch
from stellwerk.runtime.scenarios.player import Player
from stellwerk.runtime.virtual import VirtualRailway
from tests.support.lab import Lab
from tests.support.ruled import PLAN, Ruled

CLAIMS = """
    - {lock: L}
    - {variable: Inside}
    - template: Claim
      parameters: who
      rules:
        - {switch: <who>}
        - {rule: <who>, when: {switch: <who>}, do: [{take_lock: L}, {add: 1, to: Inside}]}
    - {switch: Out}
    - rule: Out
      when: {switch: Out}
      if: {lock: L, is: taken}
      do: [{subtract: 1, from: Inside}, {free_lock: L}]
""" + "".join(f"    - {{use: Claim, with: {{who: {who}}}}}\n" for who in "PQRS")


@pytest.mark.parametrize("seed", range(3))
def test_a_lock_has_one_holder_and_goes_to_the_others_in_turn(seed):
    lab, random, line = Ruled(CLAIMS), Random(seed), []
    for _ in range(80):
        who = random.choice(["Out", "Out", *"PQRS"])
        lab.request(SetSwitch(who, not lab.rules.switches[who]))
        lab.wait(0.2)
        if who == "Out":
            del line[:1]
        elif f'Rule "{who}"' not in line[1:]:
            line.append(f'Rule "{who}"')
        lock = lab.rules.locks.get("L")
        assert ([lock.holder, *lock.waiting] if lock else []) == line
        assert lab.rules.variables["Inside"] == len(line[:1])


TRAINS_AND_A_LOCK = """
    - {lock: L}
    - {rule: Take, when: {enters: [Gap, Middle]}, do: [{take_lock: L}, {accessory: Lamp, to: on}]}
    - {rule: Free, when: {leaves: Island}, do: {free_lock: L}}
    - {switch: S}
    - {rule: Next, when: {switch: S}, do: [{take_lock: L}, {accessory: Lamp, to: off}]}
"""


def test_a_train_keeps_its_lock_against_other_trains_until_it_is_lifted_off():
    lab = Ruled(TRAINS_AND_A_LOCK)
    lab.move("Goods", "Middle")
    lab.run()
    lab.request(ask.RemoveTrain("Coach"))
    lab.switch("S")
    assert lab.rules.locks == {"L": ("Goods", ('Rule "Next"',))} and lab.twin.accessories["Lamp"]
    lab.request(ask.RemoveTrain("Goods"))
    lab.wait(0.5)
    assert lab.rules.locks == {"L": ('Rule "Next"', ())} and not lab.twin.accessories["Lamp"]


def test_locks_taken_crosswise_are_reported_and_freed_by_hand():
    lab = Ruled("""
        - {lock: K}
        - {lock: L}
        - {lock: Gate}
        - {rule: Shut, when: start, do: {take_lock: Gate}}
        - {rule: P, when: start, do: [{take_lock: K}, {take_lock: Gate}, {take_lock: L}, {free_lock: L}]}
        - {rule: Q, when: start, do: [{take_lock: L}, {take_lock: K}]}
    """)
    assert not lab.alarms
    lab.request(FreeLock("Gate"))
    lab.wait(0.5)
    (alarm,) = lab.told(rule_notes.LOCKS_JAMMED)
    assert alarm.details == {"holders": 'Rule "P" and Rule "Q"', "locks": '"K", "L"'}
    lab.request(FreeLock("L"))
    lab.wait(0.5)
    assert "L" not in lab.rules.locks


LOOPS = {
    "variable": ("{variable: N}", "{add: 1, to: N}"),
    "doubling": ("{variable: N}", "[{add: 1, to: N}, {add: 1, to: N}, {add: N, to: N}, {set: N, to: 1}]"),
    "0 s": ("{countdown: C}", "{start_countdown: C}"),
    "a moment": ("{countdown: C}", "{start_countdown: C, seconds: 0.001}"),
    "switch": ("{switch: T}", "[{switch: T, to: on}, {switch: T, to: off}]"),
    "lock": ("{variable: N}", "[{take_lock: L}, {add: 1, to: N}, {free_lock: L}]"),
    "points": ("{points: W}", "[{throw: W, lie: straight}, {throw: W, lie: diverging}]"),
}


def looping(when, do):
    rules = f"""
        - {{variable: N}}
        - {{countdown: C, seconds: 0}}
        - {{switch: S}}
        - {{switch: T}}
        - {{lock: L}}
        - {{rule: Loop, when: [{{switch: S, is: on}}, {when}], do: {do}}}
        - {{rule: Other, when: {{switch: S, is: off}}, do: {{accessory: Lamp, to: on}}}}
    """
    return Ruled(rules, PLAN.replace("W: {}", "W: {throw_time: 0, drive: {mqtt: w}}"))


@pytest.mark.parametrize("loop", LOOPS)
def test_an_endless_chain_is_cut_and_reported_and_other_rules_go_on(loop):
    lab = looping(*LOOPS[loop])
    lab.switch("S")
    lab.wait(3)
    assert [note.details["rules"] for note in lab.told(rule_notes.ENDLESS)] == ['"Loop"']
    count = len(lab.fired)
    lab.switch("S", False)
    lab.wait(1)
    assert lab.fired[count:] == ["Other"] and lab.box.mode == "running" and not lab.accidents


def test_a_blinker_a_short_loop_and_a_wide_fan_are_no_endless_chains():
    lab = looping("{countdown: C}", "{start_countdown: C, seconds: 0.5}")
    lab.switch("S")
    lab.wait(100)
    assert len(lab.fired) > 190 and not lab.alarms
    fan = "".join(f"- {{rule: R{n}, when: start, do: {{add: 1, to: N}}}}\n" for n in range(300))
    lab = Ruled(
        "- {variable: N}\n- {variable: M}\n"
        "- {rule: Up, when: {variable: [N, M]}, if: {variable: M, below: 350}, do: {add: 1, to: M}}\n" + fan
    )
    lab.wait(1)
    assert lab.rules.variables == {"N": 300, "M": 350} and not lab.alarms


def test_no_rule_runs_in_an_event_that_sends_a_stop():
    lab = looping(*LOOPS["variable"])
    lab.request(SetSwitch("S", True))
    outcome = lab.box.handle(ask.EmergencyStop(time=lab.now() + 1))
    assert outcome.commands[0] == StopAll()
    assert rule_notes.FIRED not in [note.code for note in outcome.notes]
    assert outcome.wake < lab.now() + 1.01


def test_busy_rules_wait_for_an_event_with_no_speed_step_in_it():
    lab, batches = looping("{countdown: C}", "{start_countdown: C, seconds: 0.1}"), []
    lab.subscribe(lambda records: batches.append({record.code for record in records}))
    lab.switch("S")
    lab.move("Goods", "Middle")
    lab.run_to(lambda: lab.arrivals, every=1)
    firing = [codes for codes in batches if "rule.fired" in codes]
    assert len(firing) > 100 and all(codes == {"event.tick", "rule.fired"} for codes in firing)


def test_the_work_for_an_event_does_not_grow_with_the_rules():
    def calls(others):
        idle = "".join(
            f"- {{rule: R{n}, when: [{{variable: N, is: {n + 9}}}, {{enters: Gap, train: Coach}}], "
            "do: {cancel: Goods}}\n"
            for n in range(others)
        )
        lab = Ruled("- {variable: N}\n- {rule: R, when: {enters: Gap}, do: {add: 1, to: N}}\n" + idle)
        lines = []

        def trace(frame, event, _):
            if "/stellwerk/rules/" in frame.f_code.co_filename.replace("\\", "/"):
                lines.append(event)
                return trace
            return None

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            lab.move("Goods", "Middle")
            lab.wait(40)
        finally:
            sys.settrace(before)
        assert lab.fired == ["R"]
        return len(lines)

    assert calls(200) == calls(0) > 0


def test_the_shipped_scenario():
    scenario = load_scenario("rules")
    lab = Lab("rules", wait=False, disturbance="reference")
    player, stood, lamps = Player(scenario, lab), {}, set()
    while (again := player.attend()) is not None:
        lab.run_until(again)
        under = {train: lab.under(train) for train in lab.twin.trains}
        assert not ("Bridge 1" in under["Railcar"] and "Bridge 2" in under["Goods"])
        for train in under:
            if not lab.twin.speed(train):
                stood.setdefault((train, lab.head(train)), []).append(lab.now())
        if lab.twin.accessories.get("Platform lamps"):
            lamps.add(lab.head("Railcar"))
    assert player.results.as_json()["ok"] and lab.layout.panel and not lab.layout.warnings
    assert 64 <= stood["Goods", "Quarry"][-1] < 67
    assert 19.5 <= stood["Railcar", "Halt"][-1] - stood["Railcar", "Halt"][0] < 23
    assert [note.train for note in lab.told(rule_notes.LOCK_AWAITED)] == ["Railcar"]
    assert ("Railcar", "Hill") in stood and ("Goods", "Cutting") not in stood and "Halt" in lamps
    assert lab.view().rules.variables == {"Crossings": 2} and not lab.view().rules.locks


def test_trains_that_run_by_themselves_keep_to_the_rules():
    lab = Lab("rules")
    lab.request(SetSwitch("Stop at the quarry", False))
    lab.request(ask.SwitchAutomatic(True))
    while lab.box.rules.state.variables["Crossings"] < 10:
        lab.wait(1)
        under = {*lab.under("Goods"), *lab.under("Railcar")}
        assert lab.now() < 1000 and not {"Bridge 1", "Bridge 2"} <= under
    assert lab.told(rule_notes.LOCK_AWAITED) and not lab.alarms and not lab.accidents


def test_a_train_that_stands_at_the_halt_after_a_restart_gets_away(tmp_path):
    lab = Lab("rules", state=tmp_path)
    lab.move("Railcar", "Halt")
    lab.run()
    lab.close()
    lab = Lab("rules", state=tmp_path)
    assert lab.under("Railcar") == ["Halt"]
    lab.move("Railcar", "Bridge 1")
    lab.run_to(lambda: lab.arrivals, every=1)
    lab.close()


def test_the_journal_holds_each_firing_and_gives_the_same_ones_again():
    railway, records = VirtualRailway(load_layout("rules")), []
    railway.subscribe(records.extend)
    railway.start()
    railway.request(ask.Move("Railcar", "Hill"))
    railway.request(SetSwitch("Stop at the quarry", False))
    railway.run_until(70)
    box = SignalBox(railway.layout)
    events = [event_of(record) for record in records if record.kind is Kind.EVENT]
    again = [(e.time, n.message) for e in events for n in box.handle(e).notes if n.code is rule_notes.FIRED]
    assert again == [(record.time, record.message) for record in records if record.code == "rule.fired"]
    assert 'Rule "Right away" fires: Halt time has run out.' in dict(again).values()
