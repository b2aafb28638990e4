import pytest
from pytest import approx

from stellwerk.files.document import Document
from stellwerk.files.profile_request import read_profile_request
from stellwerk.model.errors import UserError

TEXT = """format: 1
sections: [{name: 007, length: 300, speed: 36}, {length: 0.5 km, speed: 72}]
train: {length: 50, max_speed: 108, acceleration: 0.8, deceleration: 0.9}
start: {position: 100, speed: 18}
stop: 700
"""


def read(text):
    return read_profile_request(Document(text, "p.yaml"))


def test_values_arrive_in_si_units_and_names_as_typed():
    request = read(TEXT)
    assert request.sections == ((0, 300, 10, "007", 0), (300, 800, 20, "", 0))
    assert request.train == approx((50, 30, 0.8, 0.9, None))
    assert (request.start, request.speed, request.stop, request.emergency_rate) == (100, 5, 700, 2)


@pytest.mark.parametrize(
    ("more", "style"), [("", "fastest"), ("time: 90", "economic"), ("time: 90\nStyle: STEPPED", "stepped")]
)
def test_the_style(more, style):
    assert read(TEXT + more).style == style


def test_a_stop_at_the_very_end_survives_rounding():
    text = TEXT.replace("300", "100.1").replace("0.5 km", "200.2").replace("700", "300.3")
    request = read(text)
    assert request.stop == request.sections[-1].end


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("stop: 700", "stop: 50", "line 5: the stop at 50 m lies behind the train, whose head is at 100 m."),
        ("stop: 700", "stop: 801", "line 5: the stop at 801 m lies beyond the end of the track at 800 m."),
        ("position: 100", "position: 900", "line 4: the start at 900 m lies beyond the end"),
        ("speed: 18", "speed: 120", "line 4: the train cannot do 120 km/h: its max_speed is 108."),
        ("0.8", "0", "line 3: train > acceleration must be more than 0."),
        ("0.9", "0.9, emergency_deceleration: 0.5", "line 3: train > emergency_deceleration must not be"),
        ("108", "5000", "line 3: train > max_speed must be at most 1000 km/h."),
        ("speed: 36", "speed: 0", "line 2: sections > item 1 > speed must be more than 0."),
        ("stop: 700", "stop: 700\nstyle: slow", "line 6: style must be fastest, stepped or economic"),
        ("stop: 700", "stop: 700\ntime: -1", "line 6: time must be at least 0."),
        ("stop: 700", "", "line 1: stop is missing."),
        ("0.9", "0.9, wagons: {mass: 9}", "line 3: train has wagons, so it also needs mass and"),
    ],
)
def test_an_impossible_request_gets_the_line_and_the_reason(old, new, message):
    with pytest.raises(UserError) as raised:
        read(TEXT.replace(old, new))
    assert f"p.yaml, {message}" in str(raised.value)


def test_physics_and_gradients():
    keys = "0.9, mass: 60, tractive_effort: 100, wagons: {mass: 40, load: 20}"
    goods = read(TEXT.replace("0.9", keys).replace("speed: 72", "speed: 72, gradient: -8 ‰"))
    coaches = read(TEXT.replace("0.9", f"{keys}, kind: passenger"))
    assert (goods.sections[1].gradient, goods.train.physics.mass) == (-8, 120_000)
    assert coaches.train.physics.drag[1] > goods.train.physics.drag[1]
    assert read(TEXT.replace("0.9", "0.9, mass: 60, tractive_effort: 100")).train.physics.mass == 60_000
