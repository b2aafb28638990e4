import pytest

from stellwerk.files.scenario import load_scenario
from stellwerk.files.shipped import SCENARIOS, shipped
from stellwerk.model import requests as ask
from stellwerk.model.faults import Fault
from stellwerk.model.scenario import Counted, PutBack, Repair, Step
from stellwerk.model.timetable import Call
from tests.files.samples import LAYOUT, SCENARIO, changed, line_of, problems

HEAD = "format: 1\nlayout: plan.yaml\n"


@pytest.fixture
def load(tmp_path):
    def load(text, layout=LAYOUT, **keys):
        (tmp_path / "plan.yaml").write_text(layout, encoding="utf-8")
        (tmp_path / "run.yaml").write_text(text, encoding="utf-8")
        return load_scenario(tmp_path / "run.yaml", **keys)

    return load


def test_every_kind_of_step(load):
    scenario = load(SCENARIO)
    assert (scenario.layout.name, scenario.seed, scenario.until) == ("Every key", 7, 120)
    assert [step.action for step in scenario.steps] == [
        ask.Move("Goods", "West", ("Track 2",), ("X",)),
        ask.Move("Goods", "Süd"),
        Fault("ghost", sensor="S1", duration=2.5),
        Fault("lose_wagon", "Goods", "W1"),
        Repair("lose_wagon"),
        ask.Cancel("Goods"),
        ask.BeginShunting("RB 1", ("West", "W1")),
        ask.Couple("RB 1", "Wagons"),
        ask.Uncouple("RB 1", "U", 1, "Coaches"),
        ask.EndShunting("RB 1"),
        ask.Throw("W1", "diverging"),
        ask.Clamp("W1", True),
        ask.Clamp("W1", False),
        ask.Close("East", True),
        ask.Close("East", False),
        ask.RemoveTrain("Coaches"),
        PutBack("Wagons", "East", "b"),
        Counted("substitute_signal", "A", "Lamp out"),
        ask.EmergencyStop(),
    ]


@pytest.mark.parametrize(
    ("step", "action"),
    [
        ("hold: Goods, reason: No driver", ask.HoldTrain("Goods", True, "No driver")),
        ("release: Goods", ask.HoldTrain("Goods", False)),
        ("automatic: on", ask.SwitchAutomatic(True)),
        ("automatic: off", ask.SwitchAutomatic(False)),
        ("Pass-through: on", ask.PassThrough(True)),
        ("pass_through: off", ask.PassThrough(False)),
        ("stop_direction: Up", ask.StopDirection("up", True)),
        ("release_direction: down", ask.StopDirection("down", False)),
        ("do: pause_clock", ask.PauseClock(True)),
        ("do: continue clock", ask.PauseClock(False)),
        ("route_by_hand: Goods", ask.RouteByHand("Goods", True)),
        ("route_automatically: Goods", ask.RouteByHand("Goods", False)),
        ("hold_signal: A", ask.HoldSignal("A", True)),
        ("release_signal: A", ask.HoldSignal("A", False)),
    ],
)
def test_the_steps_for_trains_that_run_by_themselves(load, step, action):
    assert load(HEAD + f"steps: [{{{step}, at: 4}}]").steps == (Step(4, action),)


@pytest.mark.parametrize(
    ("typed", "clock"), [("9:05", 32700), ("09.05", 32700), ("25:00", 3600), ("0:00", 0)]
)
def test_the_clock(load, typed, clock):
    assert load(HEAD + f"clock: {typed}").clock == clock


def test_the_timetable_is_found_from_the_scenarios_folder_and_may_name_a_stored_train(load, tmp_path):
    (tmp_path / "day").mkdir()
    (tmp_path / "day/t.csv").write_text("train,place,arrival,departure\nNew,West,9:05,\n")
    scenario = load(HEAD + "automatic: true\ntimetable: day\\t.csv", stored_trains=lambda _: ["New"])
    assert scenario.automatic and scenario.timetable.calls == (Call("New", "West", 32700, row=2),)


def test_a_trains_move_is_not_due_before_its_earlier_ones(load):
    assert [step.at for step in load(SCENARIO).steps[:4]] == [5, 5, 30, 0]


def test_the_defaults(load):
    scenario = load(HEAD)
    assert (scenario.steps, scenario.seed, scenario.until) == ((), 0, 3600)


def test_a_move_may_have_a_running_time_and_a_style(load):
    (step,) = load(HEAD + "steps: [{move: Goods, to: West, Time: 90 s, style: Stepped, at: 3}]").steps
    assert (step.at, step.action) == (3, ask.Move("Goods", "West", running_time=90, style="stepped"))


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("move: Goods, to: West, time: 0", "time must be more than 0"),
        ("move: Goods, to: West, time: soon", "time must be a number"),
        ("move: Goods, to: West, style: wild", "style must be fastest, stepped or economic"),
        ("cancel: Goods, time: 5", '"time" does not belong in a cancel step'),
    ],
)
def test_a_bad_running_time_or_style_is_refused(load, step, cause):
    (found,) = problems(load, HEAD + f"steps: [{{{step}}}]")
    assert "line 3" in str(found) and cause in str(found)


def test_the_disturbance(load):
    assert [load(HEAD + key).disturbance for key in ("", "disturbance: Harsh")] == ["none", "harsh"]


def test_a_seed_may_be_large(load):
    assert load(HEAD + "seed: 9007199254740993").seed == 9007199254740993


def test_keys_and_fixed_words_take_any_letter_case(load):
    (step,) = load("FORMAT: 1\nLayout: plan.yaml\nSTEPS: [{Fault: Power Off, AT: 3 s, For: 2}]").steps
    assert (step.at, step.action) == (3, Fault("power_off", duration=2))


@pytest.mark.parametrize("name", ["007", "1.10", "NO", "null"])
def test_a_name_is_text_exactly_as_typed(load, name):
    layout = LAYOUT.replace("Goods", name).replace("Stub", name)
    (step,) = load(HEAD + f"steps: [{{move: {name}, to: {name}, at: null}}]", layout).steps
    assert step.action == ask.Move(name, name)


@pytest.mark.parametrize("typed", ["../plan.yaml", "..\\plan.yaml"])
def test_the_layout_is_found_from_the_scenarios_folder(tmp_path, typed):
    (tmp_path / "plan.yaml").write_text(LAYOUT, encoding="utf-8")
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs/run.yaml").write_text(f"format: 1\nlayout: {typed}")
    assert load_scenario(tmp_path / "runs/run.yaml").layout.name == "Every key"


@pytest.mark.parametrize("name", shipped(SCENARIOS))
def test_a_shipped_scenario_loads_by_its_name(name):
    scenario = load_scenario(name)
    assert scenario.steps or scenario.automatic or scenario.timetable


def test_a_step_may_name_a_stored_train(load):
    assert load(HEAD + "steps: [{move: New, to: West}]", stored_trains=lambda _: ["New"]).steps


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("plan.yaml", "dmeo", 'there is no such layout file. Did you mean "demo"?'),
        ("seed: 7", "seed: x", "seed must be a number"),
        ("until: 120", "until: -1", "until must be at least 0."),
        ("10:00:05", "9:60", 'clock must be a time such as 9:05 or 9:05:30, not "9:60".'),
        ("10:00:05", "[9]", "clock must be a time such as 9:05, not a list."),
        ("disturbance: none", "disturbance: wild", "must be none, reference or harsh"),
        ("{cancel: Goods}", "{hold: Good}", 'there is no train "Good".'),
        ("{cancel: Goods}", "{hold_signal: West}", 'there is no signal "West".'),
        ("{cancel: Goods}", "{stop_direction: left}", "stop_direction must be up or down"),
        ("{cancel: Goods}", "{automatic: }", "step 6 needs one of"),
        ("clock: 10:00:05", "timetable: t.csv", "t.csv: there is no such timetable file."),
        ("Goods, to: Süd", "Good, to: Süd", 'there is no train "Good". Did you mean "Goods"?'),
        ("to: Süd", "to: W1", 'there is no block or station "W1".'),
        (", to: Süd", "", 'a move step needs "to".'),
        ("to: Süd", "to: Süd, for: 3", '"for" does not belong in a move step.'),
        ("to: Süd", "to: Süd, fault: ghost", "step 2 has both move and fault."),
        ("via: [Track 2]", "via: [X]", 'there is no block "X".'),
        ("at: 5", "at: -5", "steps > item 1 > at must be at least 0."),
        ("{cancel: Goods}", "{at: 1}", "step 6 needs one of move, fault"),
        ("{cancel: Goods}", "cancel", "steps > item 6 must be a mapping"),
        ("fault: ghost", "fault: gremlin", "fault must be lose_wagon, ghost"),
        ("sensor: S1, ", "", 'a ghost fault needs "sensor", "element" or "train".'),
        ("sensor: S1", "sensor: S9", 'there is no sensor "S9".'),
        ("train: Goods, ", "", 'a lose_wagon fault needs "train".'),
        ("{repair: lose_wagon}", "{fault: stuck_points, element: West}", 'there is no points "West".'),
        ("uncoupler: U", "uncoupler: V", 'there is no uncoupler "V".'),
        ("target: A", "target: West", 'there is no signal "West".'),
    ],
)
def test_a_mistake_is_named_with_its_line(load, old, new, cause):
    (found,) = problems(load, changed(SCENARIO, old, new))
    assert f"run.yaml, line {line_of(SCENARIO, old)}: " in found and cause in found


def test_a_mistake_in_the_layout_names_the_layouts_file(load):
    (found,) = problems(load, SCENARIO, changed(LAYOUT, "length: 400", "length: 0"))
    assert "plan.yaml, line 14: " in found


def test_a_sensor_fault_needs_track_that_has_a_sensor(load):
    layout = "format: 1\nblocks: {A: {length: 9}, B: {length: 9}}\nsensors: {S: {covers: A}}"
    (found,) = problems(load, HEAD + "steps: [{fault: ghost, element: B}]", layout)
    assert 'line 3: no sensor covers "B"' in found


@pytest.mark.parametrize("subject", ["sensor: Z13", "element: A", "element: W1", "sensor: A"])
def test_a_fault_may_name_a_counter_or_the_track_beside_it(load, subject):
    (step,) = load(f"format: 1\nlayout: axle-ring\nsteps: [{{fault: ghost, {subject}}}]").steps
    assert (step.action.sensor or step.action.element) == subject.split()[1]


def test_a_fault_cannot_name_counted_track_with_no_sensor_at_its_ends(load):
    (found,) = problems(load, "format: 1\nlayout: axle-ring\nsteps: [{fault: ghost, element: B}]")
    assert 'line 3: no sensor covers "B" or lies at its ends' in found


def test_faults_are_refused_on_hardware(load):
    (found,) = problems(load, HEAD + "steps: [{fault: power_off}]", hardware=True)
    assert "line 3: faults exist only on the twin" in found
