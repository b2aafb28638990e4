"""The rules and accessories of a layout file."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.files import rule_clauses
from stellwerk.files.layout import find_layout
from stellwerk.files.rule_parts import ACTIONS, CONDITIONS, TRIGGERS
from stellwerk.files.scenario import load_scenario
from stellwerk.model import requests as ask
from stellwerk.model.errors import UserError
from stellwerk.model.rules import Ask, Cause, Trigger
from tests.files.samples import layout, problems
from tests.support.ruled import PLAN, with_rules

FIRST = PLAN.count("\n") + 1
MANUAL = (Path(__file__).parents[2] / "docs" / "rules.md").read_text(encoding="utf-8")


def book(rules):
    return layout(with_rules(rules)).rules


def test_on_and_off_are_states_or_names_as_their_place_says_and_keys_take_any_case():
    read = book("""
        - {Switch: on, Is: OFF}
        - {switch: NO, is: Yes}
        - {variable: 007, is: -3}
        - RULE: off
          When: [{switch: on, is: on}, {time: [9:05, 18.30, 24:00]}, Start]
          If:
          Do: {Hold Signal: A}
    """)
    assert (read.switches, read.variables) == ({"on": False, "NO": True}, {"007": -3})
    (rule,) = read.rules
    times = (Trigger(Cause.TIME, "", time) for time in (32700, 66600, 0))
    assert rule.triggers == (Trigger(Cause.SWITCH, "on", True), *times, Trigger(Cause.START))
    assert rule.name == "off" and rule.actions == (Ask((ask.HoldSignal("A", True),)),)


def test_templates_take_defaults_lists_and_each_other_in_any_order():
    read = book("""
        - {group: G, rules: [{use: Both, with: {Name: One}}, {use: Both, with: {name: Two, wait: "2,5 s"}}]}
        - template: Both
          parameters: [name, {wait: 20}]
          rules:
            - {countdown: Wait for <name>, seconds: <wait>}
            - {use: Inner, with: {title: <name> inside, places: [West, East]}}
        - template: Inner
          parameters: [title, places]
          rules: {rule: <title>, when: {enters: <places>}, do: {cancel: this train}}
    """)
    assert read.countdowns == {"Wait for One": 20, "Wait for Two": 2.5}
    assert [(rule.name, rule.groups) for rule in read.rules] == [
        ("One inside", ("G",)),
        ("Two inside", ("G",)),
    ]
    assert [trigger.subject for trigger in read.rules[1].triggers] == ["West", "North", "South"]


def rule(when="start", do="{cancel: Goods}", more=""):
    return f"- rule: R\n  when: {when}\n  do: {do}\n{more}"


TEMPLATE = (
    "- template: T\n  parameters: [signal]\n  rules:\n    - {rule: %s, when: start, do: {hold_signal: %s}}\n"
)
USE = "- {use: T, with: {signal: %s}}\n"


@pytest.mark.parametrize(
    ("rules", "line", "cause"),
    [
        (rule("{enters: Midle}"), 1, 'there is no element or station "Midle". Did you mean "Middle"?'),
        (rule("{enter: Middle}"), 1, '"enter" is no trigger. Did you mean "enters"?'),
        (rule("{enters:Middle}"), 1, "Put a space after the colon."),
        (rule("enters Middle"), 1, '"when" needs a mapping such as {enters: BLOCK}'),
        (rule("{enters: Middle, towards: east}"), 1, '"towards" must be a or b, not "east".'),
        (rule("{signal: A, show: stop}"), 1, '"show" does not go with "signal". Did you mean "shows"?'),
        (rule("{time: 9:65}"), 1, "9:65"),
        (rule(""), 1, '"when" is empty.'),
        (rule(do="{move: Goods}"), 2, '"move" needs "to".'),
        (rule(do="{move: Good, to: East}"), 2, 'there is no train "Good". Did you mean "Goods"?'),
        (rule(do="{limit_speed: Goods, to: 0}"), 2, '"to" must be more than 0.'),
        (rule(do="{hold_signal: A, cancel: Goods}"), 2, "must each be an item of their own"),
        (rule(do="{cancel: this train}"), 2, 'no train sets "R" off'),
        (rule(do="{accessory: W, to: on}"), 2, 'there is no accessory "W".'),
        (rule(do="{accessory: Lamp, to: of}"), 2, '"to" must be on or off, not "of".'),
        (rule(do="{set: N, to: N + 1}", more="- {variable: N}"), 2, 'there is no variable "N + 1".'),
        (rule(do="{add: 1.5, to: N}", more="- {variable: N}"), 2, "must be a whole number"),
        (rule(do="{disable: r}"), 2, 'Did you mean "R"?'),
        (rule(more="  else: {cancel: Goods}"), 3, '"else" needs an "if".'),
        (rule(more="  on: start"), 3, '"on" does not go with "rule". It takes when, do'),
        (rule(more="  if: {variable: N}\n- {variable: N}"), 3, '"variable" needs one of is, above'),
        (rule(more="- {group: R, rules: []}"), 3, f'already a rule or group "R", on line {FIRST}.'),
        ("- {when: start, do: {cancel: Goods}}", 0, 'begin with "rule: NAME"'),
        ("- {countdown: C, seconds: 2,5}", 0, "write a decimal point"),
        ("- {countdown: C, seconds: -1}", 0, '"seconds" must be at least 0.'),
        (TEMPLATE % ("R", "<signal>") + USE % "C", 4, 'there is no signal "C".'),
        (TEMPLATE % ("R", "<signl>") + USE % "A", 3, f'"signal"? The template is used on line {FIRST + 4}.'),
        (TEMPLATE % ("R", "<signal>") + USE % "A" + USE % "B", 3, "Put a parameter into its name."),
        (TEMPLATE % ("R", "A") + "- {use: T}", 4, '"T" needs a value for signal, under "with".'),
        (TEMPLATE % ("R", "A") + "- {use: T, with: {sign: A}}", 4, '"T" has no parameter "sign".'),
        ("- {template: T, rules: [{use: T}, {use: T}]}\n- {use: T}", 0, "Does one use itself?"),
    ],
)
def test_a_problem_is_named_with_its_line(rules, line, cause):
    (problem,) = problems(book, rules)
    assert problem.startswith(f"plan.yaml, line {FIRST + line}: ") and cause in problem


def test_templates_cannot_multiply_without_end():
    levels = (f"- {{template: T{n}, rules: [{', '.join([f'{{use: T{n + 1}}}'] * 20)}]}}\n" for n in range(8))
    (problem,) = problems(book, "".join(levels) + "- {template: T8, rules: []}\n- {use: T0}")
    assert "more than 5,000 items" in problem


def test_a_parameter_cannot_nest_conditions_without_end(monkeypatch):
    monkeypatch.setattr(rule_clauses, "_MOST_VALUES", 2000)
    many = "{any: [" + "<c>, " * 20 + "]}"
    levels = (
        f"- {{template: T{n}, parameters: c, rules: {{use: T{n + 1}, with: {{c: {many}}}}}}}\n"
        for n in range(7)
    )
    last = "- {template: T7, parameters: c, rules: {rule: R, when: start, if: <c>, do: {cancel: Goods}}}\n"
    (problem,) = problems(book, "".join(levels) + last + "- {use: T0, with: {c: {free: West}}}")
    assert "too large" in problem


@pytest.mark.parametrize(
    ("drive", "cause"),
    [
        ("dcc: 1", 'cannot use dcc 1, which belongs to the points "W"'),
        ("dcc: 2", 'belongs to the signal "A"'),
        ("dcc: 3", 'belongs to the uncoupler "U"'),
        ("mqtt: cmd/start", "belongs to the start command"),
        ("relay: 1", "cannot use a relay"),
        ("dcc: 2047", "the command station has no such accessory"),
    ],
)
def test_an_accessory_needs_an_address_of_its_own(drive, cause):
    plan = PLAN.replace("dcc: 20", drive).replace("W: {}", "W: {drive: {dcc: 1}}")
    plan = plan.replace("at: West.b", "at: West.b, drive: {dcc: 2}")
    plan += "uncouplers: {U: {at: West.a, drive: {dcc: 3}}}\nhardware: {z21: {host: 127.0.0.1, offset: 4}}"
    (problem,) = problems(layout, plan)
    assert problem.startswith(f'plan.yaml, line {FIRST - 2}: "Lamp" ') and cause in problem


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("{switch: Stop at quarry, to: on}", 'Did you mean "Stop at the quarry"?'),
        ("{switch: Stop at the quarry, to: of}", "on or off"),
    ],
)
def test_a_scenario_s_switch_is_checked(tmp_path, step, cause):
    (path := tmp_path / "s.yaml").write_text(f"format: 1\nlayout: rules\nsteps:\n  - {step}\n")
    (problem,) = problems(load_scenario, path)
    assert "line 4" in problem and cause in problem


SHIPPED = find_layout("rules").read_text(encoding="utf-8")
WORDS = list(re.finditer(r"(?<=: )[^\n,{}\[\]]+|\{[^{}\n]*\}|\w+(?=:)", SHIPPED[: SHIPPED.index("\npanel:")]))
ODD = [
    "",
    "~",
    "[]",
    "{}",
    "[[a]]",
    "{a: b}",
    "<track>",
    "<>",
    "-1",
    "1e99",
    "on",
    "this train",
    "is",
    "rule",
]


@settings(max_examples=60)
@given(st.sampled_from([w for w in WORDS if w.start() > SHIPPED.index("\nrules:")]), st.sampled_from(ODD))
def test_any_slip_gives_rules_or_a_line_and_a_cause(word, typed):
    try:
        assert layout(SHIPPED[: word.start()] + typed + SHIPPED[word.end() :]).rules.rules
    except UserError as error:
        assert re.match(r"plan.yaml, line \d+: .+[.?]", str(error))


def test_the_manual_names_every_word_and_its_examples_are_the_shipped_ones():
    assert not [word for word in (*TRIGGERS, *CONDITIONS, *ACTIONS) if f"{{{word}: " not in MANUAL]
    examples = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
    lines = {line.strip() for line in SHIPPED.splitlines()}
    assert examples and not {line.strip() for text in examples for line in text.splitlines()} - lines
