"""Mass and tractive effort: from the layout, through coupling and parting, to state and journal."""

from dataclasses import replace

import pytest
from pytest import approx

from stellwerk.dispatch.rakes import split
from stellwerk.files.state import load_state, save_state
from stellwerk.journal.entries import event_of, record_of
from stellwerk.model.events import Started
from stellwerk.model.stock import coupled_wagons, physics_of
from stellwerk.model.traction import Resistance, Traction, Wagons
from tests.files.samples import LAYOUT, changed, layout, line_of, problems

PLAN = layout()
GOODS, V100 = PLAN.trains["Goods"], PLAN.locos["V100"]


def test_the_keys_arrive_in_si_units_with_the_usual_values_for_the_rest():
    effort = ((0, 180_000), (20, 35_000))
    assert V100.traction == Traction(62_000, effort, 2000, 0.5, 1.1, Resistance(2.5, 1.5, 8))
    assert GOODS.train.wagons == Wagons(1000, 2000, 1.04, Resistance(1.2, 0, 4))
    physics = physics_of(GOODS.train, V100)
    assert (physics.mass, physics.rotating_mass) == approx((208_000, (1.1 * 62 + 1.04 * 48) / 110))


def test_one_number_is_a_constant_effort():
    assert layout(changed(LAYOUT, "{72: 35, 0: 180 kN}", "90")).locos["V100"].traction.effort == (
        (0, 90_000),
    )


def test_only_a_loco_with_the_keys_and_speed_steps_has_physics():
    assert physics_of(GOODS.train, PLAN.locos["Köf"]) is None
    assert physics_of(GOODS.train, replace(V100, station="mqtt")) is None


def test_wagons_of_unknown_mass_weigh_2_tonnes_a_metre():
    assert physics_of(replace(GOODS.train, wagons=None), V100).mass == approx(64_000 + 48 * 2000)


def test_the_mass_goes_with_the_wagons_when_a_train_is_parted_and_coupled():
    hauled, left = (placed.train for placed in split(GOODS, 2, "Left"))
    assert (physics_of(hauled, V100).mass, left.wagons) == (approx(64_000 + 36_000), GOODS.train.wagons)
    other = PLAN.trains["Wagons"].train
    longer = replace(hauled, vehicles=hauled.vehicles + other.vehicles, wagons=coupled_wagons(hauled, other))
    assert physics_of(longer, V100).mass == approx(100_000 + 20 * 2000)
    light = replace(hauled, vehicles=hauled.vehicles[:1], wagons=None)
    assert coupled_wagons(light, left).load == approx(2000)


def test_the_state_file_and_the_journal_keep_the_wagons(tmp_path):
    changed_since = replace(GOODS, train=replace(GOODS.train, wagons=Wagons(1e3 / 3, 1e-7)))
    started = Started(trains=(changed_since,))
    save_state(tmp_path / "state.yaml", PLAN, started)
    assert load_state(tmp_path / "state.yaml", PLAN).trains[0].train == changed_since.train
    assert event_of(record_of(0.0, started)) == started


@pytest.mark.parametrize(
    ("old", "new", "at", "message"),
    [
        ("mass: 62 t, ", "", "V100: {", "locos > V100 has tractive_effort, so it also needs mass."),
        (
            "max_step: 12",
            "load: 3",
            "Köf: {",
            "locos > Köf has load, so it also needs mass and tractive_effort.",
        ),
        ("driven_mass: 31", "driven_mass: 63", "V100: {", "locos > V100 has a driven_mass above its mass."),
        ("{72: 35, 0: 180 kN}", "0", "tractive_effort", "tractive_effort must be more than 0 at some speed."),
        ("180 kN", "180 N", "tractive_effort", 'must be a number, with no unit or with kn, not "180 N".'),
        ("mass: 1.1,", "mass: 0.1,", "tractive_effort", "locos > V100 > rotating_mass must be at least 1."),
        ("base: 1.2", "base: -1", "wagons: {", "wagons > resistance > base must be at least 0."),
        (
            "vehicles: 5",
            "vehicles: 1",
            "wagons: {",
            '"Goods" is only a loco. Give "vehicles", so that it has',
        ),
    ],
)
def test_a_mistake_gets_its_line_and_cause(old, new, at, message):
    (found,) = problems(layout, changed(LAYOUT, old, new))
    assert found.startswith(f"plan.yaml, line {line_of(LAYOUT, at)}: ") and message in found


def test_keys_that_have_no_effect_get_a_warning():
    behind_kof = changed(LAYOUT, "axles: 10,", "axles: 10, wagons: {mass: 60},")
    assert any("The wagons of RB 1 count for nothing" in warning for warning in layout(behind_kof).warnings)
    on_mqtt = changed(LAYOUT, "address: 4,", "address: 4, station: mqtt,")
    assert any("tractive effort have no effect on V100" in warning for warning in layout(on_mqtt).warnings)
