"""A large layout for the desk's benchmarks: one ring of small stations, drawn as a serpentine."""

import json

_PITCH, _ROW = 44, 12  # grid units from one station to the next, and from one row to the next


def sprawl(rows=24, across=14, trains=32, port=None):
    """The text of a layout with six elements and two signals for each station. ``rows`` must be even.

    The trains run the same way round and call at every twelfth station. With a ``port`` it has a z21.
    """
    count = rows * across
    blocks, points, links, signals = {}, {}, [], {}
    panel = {"blocks": {}, "points": {}, "captions": []}
    for n in range(count):
        blocks |= {f"A{n}": {"length": 300}, f"B{n}": {"length": 300}}
        blocks |= {f"S{n}/{k}": {"length": 220, "station": f"Halt {n}"} for k in (1, 2)}
        points |= {f"W{n}{end}": {"drive": {"dcc": 2 * n + k}} for k, end in enumerate("ab", 1)}
        links += [[f"A{n}.b", f"W{n}a.toe"], [f"W{n}b.toe", f"B{n}.a"], [f"B{n}.b", f"A{(n + 1) % count}.a"]]
        for k, leg in ((1, "straight"), (2, "diverging")):
            links += [[f"W{n}{end}.{leg}", f"S{n}/{k}.{end}"] for end in "ab"]
            signals[f"N{n}/{k}"] = {"at": f"S{n}/{k}.b"}
        _draw_station(panel, n, across, count)
    starts = [n * count // trains for n in range(trains)]
    halts = [f"Halt {n}" for n in range(0, count, 12)]
    sections = {
        "settings": {"hold_time": 0.3},
        "blocks": blocks,
        "points": points,
        "links": links,
        "signals": signals,
        "sensors": {
            f"D {name}": {"covers": [name], "input": {"loconet": n}}
            for n, name in enumerate((*blocks, *points), 1)
        },
        "locos": {f"Loco {n}": {"address": n + 1, "max_speed": 80} for n in range(trains)},
        "trains": {
            f"RB {n}": {"loco": f"Loco {n}", "length": 90, "vehicles": 4, "at": f"S{at}/1", "facing": "b"}
            | {"circuit": halts[at // 12 + 1 :] + halts[: at // 12 + 1], "dwell": 5}
            for n, at in enumerate(starts)
        },
        "panel": panel,
    } | ({"hardware": {"z21": {"host": "127.0.0.1", "port": port}}} if port else {})
    return "format: 1\nname: Sprawl\n" + "".join(f"{k}: {json.dumps(v)}\n" for k, v in sections.items())


def _draw_station(panel, n, across, count):
    row, column = divmod(n, across)
    way, y = (-1 if row % 2 else 1), row * _ROW
    start = (across - column if row % 2 else column) * _PITCH

    def at(along, down=0):
        return [start + way * along, y + down]

    onwards = [at(35), at(44)]
    if n == count - 1:
        onwards += [at(50), at(53, -3), at(53, 3 - y), at(50, -y), at(44, -y)]
    elif column == across - 1:
        onwards += [at(47, 3), at(47, _ROW - 3), at(44, _ROW)]
    panel["blocks"] |= {f"A{n}": [at(0), at(9)], f"B{n}": onwards}
    panel["blocks"] |= {f"S{n}/1": [at(14), at(30)], f"S{n}/2": [at(14, 3), at(30, 3)]}
    for end, toe, centre, legs in (("a", 9, 11, 14), ("b", 35, 33, 30)):
        drawing = {"centre": at(centre), "toe": at(toe), "straight": at(legs), "diverging": at(legs, 3)}
        panel["points"][f"W{n}{end}"] = drawing
    panel["captions"].append({"text": f"Halt {n}", "at": at(22, -4)})
