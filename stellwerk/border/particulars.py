"""What one Stellwerk tells another about a train: one field of JSON, with no semicolon in it."""

import json
from bisect import bisect_right
from itertools import pairwise
from typing import Any

from stellwerk.model.stock import TOP_STEP, Loco, Train
from stellwerk.model.units import MetresPerSecond, from_kmh
from stellwerk.model.value import value

FORMAT = 1
MOST_VEHICLES = 200
ASSUMED_SPEED = from_kmh(60)
_FASTEST = from_kmh(600)


@value
class Particulars:
    train: Train
    loco: Loco  # with the speeds that have been learned
    forward: bool  # the loco's direction as it crosses
    speed: MetresPerSecond  # at the border, at the most; for a stepless loco as measured, or 0
    measured: bool = True  # the train's length is known
    directed: bool = True  # so is ``forward``


def stepless_loco(name: str) -> Loco:
    return Loco(name, 0, ASSUMED_SPEED, 14, (0.0, ASSUMED_SPEED), 1, guest=True, stepless=True)


def step_for(loco: Loco, speed: MetresPerSecond) -> int:
    """The highest allowed step that is no faster, or else the lowest that moves it."""
    step = bisect_right(loco.speeds, min(speed, loco.max_speed) + 1e-6) - 1
    return min(max(step, bisect_right(loco.speeds, 0.0)), loco.max_step)


def tidy(name: str, longest: int = 60) -> str:
    """A name from outside, fit for the panel and the state file."""
    return " ".join("".join(c if c.isprintable() else " " for c in name).split())[:longest].strip()


def written(particulars: Particulars) -> str:
    train, loco = particulars.train, particulars.loco
    content: dict[str, Any] = {
        "format": FORMAT,
        "name": tidy(train.name),
        "kind": train.kind,
        "vehicles": [round(length, 2) for length in train.vehicles],
        "loco_index": train.loco_index,
        "axles": train.axles,
        "forward": particulars.forward,
        "speed": round(particulars.speed, 3),
        "measured": particulars.measured,
        "directed": particulars.directed,
    }
    if not loco.start_stop:
        content["loco"] = {
            "steps": loco.steps,
            "max_step": loco.max_step,
            "max_speed": round(loco.max_speed, 3),
            "acceleration": loco.acceleration,
            "deceleration": loco.deceleration,
            "speeds": [round(speed, 3) for speed in loco.speeds],
        }
    return json.dumps(content, separators=(",", ":")).replace(";", "\\u003b")


def read(text: str) -> Particulars:
    """Raises ValueError, with a clause that says what is wrong."""
    try:
        content = json.loads(text)
        if content["format"] != FORMAT:
            raise ValueError(f"its format is not {FORMAT}")
        name = tidy(_typed(content["name"], str))
        vehicles = tuple(_number(length, 0.01, 1000) for length in content["vehicles"])
        axles = content["axles"] and _whole(content["axles"], 1, 20 * MOST_VEHICLES)
        index = _whole(content["loco_index"], 0, min(len(vehicles), MOST_VEHICLES) - 1)
        passenger = content["kind"] == "passenger"
        train = Train(name, vehicles, None, index, "passenger" if passenger else "goods", 0, axles or None)
        speed = _number(content["speed"], 0, _FASTEST)
        loco = _loco(name, content["loco"]) if "loco" in content else stepless_loco(name)
        forward, measured, directed = (_typed(content[k], bool) for k in ("forward", "measured", "directed"))
    except (KeyError, TypeError, RecursionError, json.JSONDecodeError):
        raise ValueError("the train's particulars are incomplete") from None
    return Particulars(train, loco, forward, speed, measured, directed)


def _loco(name: str, content: Any) -> Loco:
    speeds = tuple(_number(speed, 0, _FASTEST) for speed in content["speeds"])
    steps = _whole(content["steps"], 14, 128)
    if len(speeds) != TOP_STEP[steps] + 1 or speeds[0] or any(a > b for a, b in pairwise(speeds)):
        raise ValueError("its speeds do not rise from 0, step by step")
    max_step = _whole(content["max_step"], 1, len(speeds) - 1)
    if speeds[max_step] < 0.1:
        raise ValueError("no step moves its loco")
    up, down = (_number(content[key], 0.01, 100) for key in ("acceleration", "deceleration"))
    top = _number(content["max_speed"], 0.1, _FASTEST)
    return Loco(name, 0, top, steps, speeds, max_step, up, down, guest=True)


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError
    return value


def _whole(value: Any, least: int, most: int) -> int:
    return int(_number(_typed(value, int), least, most))


def _number(value: Any, least: float, most: float) -> float:
    if type(value) not in (int, float) or not least <= value <= most:
        raise ValueError("a number in its particulars is impossible")
    return float(value)
