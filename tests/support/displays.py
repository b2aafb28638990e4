"""A busy railway as it is published, and messages with one part spoiled."""

import json
from functools import cache

from hypothesis import strategies as st

from stellwerk.files.layout import load_layout
from stellwerk.model.requests import Move
from stellwerk.runtime.displays.plan import layout_id, layout_payload
from stellwerk.runtime.displays.state import state_of
from stellwerk.runtime.displays.topics import payload
from stellwerk.runtime.virtual import VirtualRailway

LINE = """format: 1
name: Line
settings: {{hold_time: 0.1}}
blocks: {{A: {{length: 200}}, B: {{length: 90000}}}}
links: [[A.b, B.a]]
sensors: {{a: {{covers: [A], input: {{rbus: [1, 1]}}}}, b: {{covers: [B], input: {{rbus: [1, 2]}}}}}}
locos: {{V: {{address: 3, max_speed: 20}}}}
trains: {{Goods: {{loco: V, length: 30, at: A, facing: b}}}}
hardware: {{z21: {{host: 127.0.0.1, port: {z21}}}, mqtt: {mqtt}}}
"""
_ODD = [None, True, -1, 0, 7, 1e6, -1e6, 1e308, "", "a", "Birkwalde 2", "diverging", "x" * 300, [], [0], {}]


@cache
def busy_demo():
    """The box's view, and the messages of run "r"."""
    railway = VirtualRailway(load_layout("demo"))
    railway.start()
    railway.request(Move("Railbus", "Birkwalde 3"))
    railway.run_until(25)
    view, layout = railway.view(), layout_payload(railway.layout)
    head = {"run": "r", "number": 1, "layout": layout_id(layout), "twin": True}
    return view, {"layout": layout, "state": payload(head | state_of(view))}


def _places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _places(value[key])


@st.composite
def spoiled(draw, raw):
    message = json.loads(raw)
    places = list(_places(message))
    owner, key = places[draw(st.integers(0, len(places) - 1))]
    owner[key] = draw(st.sampled_from(_ODD))
    return json.dumps(message).encode()
