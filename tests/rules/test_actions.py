"""What rules do, and that they can do no more than an operator."""

from dataclasses import replace

import pytest

from stellwerk.box.signalbox import SignalBox
from stellwerk.model import news, rule_notes
from stellwerk.model import requests as ask
from stellwerk.model.commands import SetAccessory
from stellwerk.model.rule_requests import EnableRule, SetSwitch, SwitchAccessory
from stellwerk.model.scenario import Scenario, Step
from stellwerk.model.track import Lie
from stellwerk.model.units import from_kmh
from stellwerk.runtime.scenarios.player import play
from tests.support.lab import layout_of
from tests.support.ruled import PLAN, Ruled, with_rules

ROUTE = "- {rule: Route, when: {switch: T}, do: {route: Goods, to: South}}"


def on_switch(do, more="", otherwise="{switch: S, to: off}", **options):
    rule = f"{{rule: R, when: {{switch: S}}, if: {{switch: S, is: on}}, do: {do}, else: {otherwise}}}"
    return Ruled(f"- {{switch: S}}\n- {rule}\n{more}", **options)


def test_a_signal_held_from_the_start_stops_a_move_ordered_before_it():
    lab = on_switch("{release_signal: B}", "- {rule: Hold, when: start, do: {hold_signal: B}}", wait=False)
    lab.move("Goods", "North")
    lab.wait(60)
    assert lab.under("Goods") == ["Middle"]
    lab.switch("S")
    lab.run()
    assert lab.under("Goods") == ["North"] and not lab.alarms


def test_a_speed_limit_and_its_end():
    lab = on_switch("{limit_speed: Goods, to: 20}", otherwise="{lift_limit: Goods}")
    lab.switch("S")
    lab.move("Goods", "North")
    lab.wait(15)
    assert from_kmh(18) < lab.twin.speed("Goods") <= from_kmh(20) + 1e-6
    lab.switch("S", False)
    lab.wait(5)
    assert lab.twin.speed("Goods") > from_kmh(40)


def test_a_function_and_points():
    lab, sent = on_switch("[{function: F2, train: Goods, to: on}, {throw: W, lie: diverging}]"), []
    lab.subscribe(sent.extend)
    lab.switch("S")
    lab.wait(1)
    assert "Loco 3: F2 on." in [record.message for record in sent]
    assert lab.twin.lie("W") is Lie.DIVERGING


def test_the_interlocking_refuses_a_rule_as_it_would_an_operator():
    lab = on_switch("[{throw: W, lie: diverging}, {move: Coach, to: West}, {cancel: this train}]")
    lab.move("Goods", "North")
    lab.wait(2)
    lab.switch("S")
    lab.run()
    assert lab.refused[0] == 'Rule "R": W is locked for Goods.'
    assert "loco" in lab.refused[1] and 'no "this train"' in lab.refused[2]
    assert lab.under("Goods") == ["North"] and not lab.accidents


def test_a_countdown_hands_the_train_on_and_a_rule_s_move_takes_no_step_s_number():
    rules = """
        - {countdown: Turn, seconds: 10}
        - {rule: Wait, when: {arrives: North}, do: {start_countdown: Turn}}
        - {rule: Back, when: {countdown: Turn}, do: {move: this train, to: Middle}}
        - {rule: First, when: start, do: {move: Goods, to: North}}
        - {countdown: Linger, seconds: 200}
        - {rule: Linger, when: {arrives: West}, do: {start_countdown: Linger}}
    """
    report = play(Scenario(layout_of(with_rules(rules)), (Step(120, ask.Move("Goods", "West")),)))
    (move,) = report["moves"]
    assert report["ok"] and 120 <= move["departed"] < 123 and move["arrived"] < 142
    assert report["seconds"] == pytest.approx(move["arrived"] + 200, abs=2)


def test_a_countdown_begins_again_stops_and_rests_while_the_clock_does():
    more = "- {countdown: C, seconds: 10}\n- {rule: End, when: {countdown: C}, do: {accessory: Lamp, to: on}}"
    more += "\n- {switch: T}\n- {rule: Again, when: {switch: T}, do: {start_countdown: C, seconds: 20}}"
    lab = on_switch("{start_countdown: C}", more, "{stop_countdown: C}")
    lab.switch("S")
    lab.switch("S", False)
    lab.wait(20)
    lab.switch("S")
    lab.wait(5)
    lab.switch("T")
    lab.request(ask.PauseClock(True))
    lab.wait(60)
    assert lab.rules.countdowns["C"] == pytest.approx(19.5, abs=0.01)
    lab.request(ask.PauseClock(False))
    lab.wait(19)
    assert "End" not in lab.fired
    lab.wait(1)
    assert lab.fired.count("End") == 1 and not lab.rules.countdowns


def test_a_rule_runs_only_while_it_and_its_groups_are_enabled():
    more = """\
- {switch: T}
- group: G
  enabled: no
  rules:
    - {rule: Once, when: {switch: T}, do: {disable: Once}}
    - {rule: Always, when: {switch: T}, do: {accessory: Lamp, to: on}}"""
    lab = on_switch("{enable: G}", more)
    for switch, on in ("T", True), ("S", True), ("T", False), ("T", True):
        lab.switch(switch, on)
    lab.request(EnableRule("G", False))
    lab.switch("T", False)
    assert lab.fired == ["R", "Once", "Always", "Always"]


def test_a_rule_routes_and_holds_a_train_that_drives_itself():
    plan = PLAN.replace("facing: b}", "facing: b, circuit: [West, East], dwell: 5}")
    more = (
        "- {rule: Hold, when: {enters: South}, do: [{route_automatically: Goods}, {hold_train: this train}]}"
    )
    lab = on_switch("{release_train: Goods}", more + "\n- {switch: T}\n" + ROUTE, plan=plan)
    lab.request(ask.SwitchAutomatic(True))
    lab.switch("T")
    lab.wait(120)
    assert lab.under("Goods") == ["South"] and not lab.refused
    lab.switch("S")
    lab.run_to(lambda: lab.under("Goods") == ["West"], every=1)


def test_orders_cannot_pile_up_without_end():
    more = "- {countdown: C, seconds: 0.2}\n"
    more += "- {rule: More, when: {countdown: C}, do: [{move: Goods, to: North}, {start_countdown: C}]}"
    lab = on_switch("{start_countdown: C}", more)
    lab.request(ask.Close("Middle", True))
    lab.request(ask.HoldSignal("A", True))
    lab.request(ask.EmergencyStop())
    lab.switch("S")
    lab.wait(10)
    assert len(lab.train("Goods").orders) == 20 and "already has 20 orders" in lab.refused[-1]


@pytest.mark.parametrize("invert", ["true", "false"])
@pytest.mark.parametrize(
    ("hardware", "drive"),
    [
        ("z21: {host: 127.0.0.1, offset: 4}", "dcc: 1"),
        ("dccex: {port: none, swap: true}", "dcc: 1"),
        ("z21: {host: 127.0.0.1}, mqtt: {host: 127.0.0.1}", "mqtt: lamp/1"),
    ],
)
def test_an_accessory_is_switched_through_each_device_and_again_after_a_lost_link(hardware, drive, invert):
    plan = PLAN.replace("dcc: 20", f"{drive}, invert: {invert}")
    plan = plan.replace("rules:", f"hardware: {{{hardware}}}\nrules:")
    lab = on_switch("{accessory: Lamp, to: on}", otherwise="{accessory: Lamp, to: off}", plan=plan)
    lab.switch("S")
    assert lab.twin.accessories == {"Lamp": True} and lab.twin.lie("W") is Lie.STRAIGHT
    lab.fault("link_loss")
    lab.wait(8)
    lab.switch("S", False)
    lab.recover()
    lab.wait(2)
    assert lab.twin.accessories == {"Lamp": False} and not lab.accidents


def test_the_guard_lets_no_accessory_move_points():
    layout = layout_of(with_rules("- {switch: S}", PLAN.replace("W: {}", "W: {drive: {dcc: 1}}")))
    box = SignalBox(replace(layout, accessories={"Lamp": layout.track.junctions["W"].drive}))
    outcome = box.handle(SwitchAccessory("Lamp", True))
    assert SetAccessory("Lamp", True) not in outcome.commands
    assert "guard.3" in [note.code.name for note in outcome.notes] and news.STOPPED() in outcome.notes


def test_unknown_names_are_refused_and_a_box_with_no_rules_has_no_engine():
    (refusal,) = on_switch("{cancel: Goods}").request(SetSwitch("s", True))
    assert 'Did you mean "S"' in refusal.message
    box = SignalBox(layout_of(PLAN))
    assert box.rules is None and box.handle(SetSwitch("S", True)).notes == [rule_notes.NO_RULES()]
