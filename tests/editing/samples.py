"""A layout as untidy as people type them, and edits as users make them."""

from contextlib import suppress

from stellwerk.editing import arranging, clipboard, equipping, laying, references
from stellwerk.editing.plan import Thing
from stellwerk.editing.problems import examine
from stellwerk.editing.routing import anchor_at, route
from stellwerk.model.errors import UserError
from stellwerk.model.track import Port

TYPED = """\
# Süd – our club layout
---
Format: 1
NAME: 'The club''s line'   # as on the door
scale: N

Blocks:
  # the main line
  007: &main {Length: 400m,   speed: 80}  # measured twice
  "NO":
      length: 120cm   # on the model
      Station: Süd

      platform: [20, 100]
  1.10: {<<: *main, speed: 40}
  Spur: *main
points:
  W 1: {drive: {DCC: 1}, }
  Spare:
links: [
  [007.B, W 1.Toe],  # the throat
  # both platforms
  [W 1.straight, NO.a],
  ['W 1.diverging', 1.10.a],
  [NO.b, 007.a],  # through the wall
]
signals: {A: {at: 007.b}, N: {at: NO.b}}
uncouplers:
  U: {at: 1.10.b}
sensors:
  S1:
    covers:
    - 007   # and the points
    - W 1
    input: {rbus: [1, 1]}
  S2: {covers: "NO", input: {rbus: [1, 2]}}
locos:
  V 100: {address: 3, max_speed: 100}
trains:
  Goods: {loco: V 100, length: 50, at: 007, facing: b, circuit: [007, Süd, 1.10]}
rules:
  - rule: Hold  # until the light is on
    when: [start, {Enters: [007, NO]}]
    do: {hold_signal: N}
  - template: Halt
    parameters: [track]
    rules:
      - {rule: Go on, when: {stops: <track>}, do: {move: Goods, to: 007}}
  - {use: Halt, with: {track: NO}}
panel:
  blocks:
    007: [[0, 0], [16, 0]]
    NO:
      - [22, 0]   # by the tunnel
      - [36, 0]
    1.10: [[22, 3], [34.50, 3]]
    Spur: [[0, 9], [12, 9]]
  points:
    W 1: {Centre: [18, 0], toe: [16, 0], straight: [22, 0], diverging: [[21, 3], [22, 3]]}
    Spare: {centre: [30, 9], toe: [28, 9], straight: [34, 9], diverging: [33, 12]}
# the end"""


def drag(draft, start, *trail):
    ends = [anchor_at(draft.plan, point, 0.5) for point in (start, trail[-1])]
    line = route(*ends, trail)
    return line and draft.change(lambda edit: laying.lay(edit, line, *ends))


def layout_of(draft):
    verdict = examine(draft.plan, draft.file)
    assert verdict.layout, (verdict.problems, draft.text)
    return verdict.layout


def links_of(draft):
    return {frozenset(map(str, pair)) for pair in layout_of(draft).track.links.items()}


def edit_at_random(draft, chance):
    plan, pick = draft.plan, chance.choice
    elements = [plan.element(name) for name in plan.shapes]
    blocks = [thing for thing in elements if thing.section == "blocks"]
    others = [
        Thing(section, n)
        for section in ("signals", "sensors", "locos", "trains")
        for n in plan.names(section)
    ]

    def place():
        near = plan.shapes[pick(elements).name].centre if elements else (0, 0)
        return near[0] + chance.randint(-9, 9), near[1] + pick((0, 0, 0, -3, 3, 6))

    if len(blocks) < 3 or chance.random() < 0.25:
        with suppress(UserError):
            drag(draft, place(), place(), place())
        return
    some, block = chance.sample(elements, 2), pick(blocks)
    name = pick(("007", "NO", "1.10", "a: b", "Süd #2", "it's", "[x]", "~", "*")) + pick(("", " 1", "2"))
    key, value = pick(
        (("speed", "60"), ("speed", None), ("length", "450 cm"), ("station", name), ("stop", "false"))
    )
    action = pick(
        (
            lambda edit: references.rename(edit, pick(elements + others), name.replace("~", "~x")),
            lambda edit: references.delete(edit, [pick(elements + others)]),
            lambda edit: arranging.move(edit, some, (chance.randint(-3, 3), 3)),
            lambda edit: arranging.turn(edit, some, pick((arranging.mirror, arranging.quarter_turn))),
            lambda edit: arranging.reshape(edit, block.name, pick(plan.shapes[block.name].lines[0]), place()),
            lambda edit: equipping.set_value(edit, (*block.path, key), value),
            lambda edit: equipping.add_signal(edit, Port(block.name, pick("ab"))),
            lambda edit: equipping.add_train(edit, Port(block.name, "a")),
            lambda edit: equipping.add_caption(edit, place()),
            lambda edit: equipping.wire_detector(
                edit, block.name, pick((None, {"loconet": str(chance.randint(1, 2000))}))
            ),
            lambda edit: clipboard.paste(edit, clipboard.read_copy(clipboard.copied(plan, some)), (0, 15)),
            lambda edit: edit.unlink(Port(block.name, "a")),
        )
    )
    with suppress(UserError):
        draft.change(action)
