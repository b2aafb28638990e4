"""Small track plans, worked by hand in the tests of the interlocking, and ways to read and walk them."""

from stellwerk.files.document import Document
from stellwerk.files.layout import read_layout
from stellwerk.model.track import Lie

# West ─ W1 ─ Main ─ W2 ─ East ─ Far
#         ╰── Side ──╯
STATION = """
blocks:
  West: {length: 400}
  Main: {length: 300}
  Side: {length: 300}
  East: {length: 120}
  Far: {length: 400}
points: {W1: {}, W2: {}}
links: [[West.b, W1.toe], [W1.straight, Main.a], [W1.diverging, Side.a],
        [Main.b, W2.straight], [Side.b, W2.diverging], [W2.toe, East.a], [East.b, Far.a]]
"""
# One ─╮
# Two ─ W ─ Line
TERMINUS = """
blocks:
  One: {length: 250}
  Two: {length: 250}
  Line: {length: 200}
points: {W: {}}
links: [[Line.b, W.toe], [W.straight, One.a], [W.diverging, Two.a]]
"""
# The terminus, with a reversing loop at the far end of Line.
BALLOON = """
blocks:
  One: {length: 250}
  Two: {length: 250}
  Line: {length: 200}
  Loop: {length: 150}
points: {W: {}, L: {}}
links: [[Line.b, W.toe], [W.straight, One.a], [W.diverging, Two.a],
        [Line.a, L.toe], [L.straight, Loop.a], [Loop.b, L.diverging]]
"""
# A1 ─ P ──── A2
#       ╲
# B1 ─── Q ── B2
CROSSOVER = """
blocks: {A1: {length: 200}, A2: {length: 200}, B1: {length: 200}, B2: {length: 200}}
points: {P: {}, Q: {}}
links: [[A1.b, P.toe], [P.straight, A2.a], [P.diverging, Q.diverging], [B1.b, Q.straight], [Q.toe, B2.a]]
"""
# A1 ─ P ─── A2      T can protect only one of P and Q at a time.
#       ╲
#        T ─ U ─ Yard (U's other leg leads to Stub)
#       ╱
# B1 ─ Q ─── B2
DOUBLE_DUTY = """
blocks: {A1: {length: 200}, A2: {length: 200}, B1: {length: 200}, B2: {length: 200},
         Stub: {length: 100}, Yard: {length: 200}}
points: {P: {}, Q: {}, T: {}, U: {}}
links: [[A1.b, P.toe], [P.straight, A2.a], [B1.b, Q.toe], [Q.straight, B2.a], [P.diverging, T.straight],
        [Q.diverging, T.diverging], [T.toe, U.straight], [U.diverging, Stub.a], [U.toe, Yard.a]]
"""
# A route from C to D passes Y, which would else protect P.
SLIP_BESIDE = """
blocks: {A1: {length: 99}, A2: {length: 99}, C: {length: 99}, D: {length: 99}}
points: {P: {}, Y: {}}
crossings: {X: {kind: double_slip}}
links: [[A1.b, P.toe], [P.straight, A2.a], [P.diverging, X.a1], [X.b1, Y.straight],
        [Y.toe, C.a], [X.a2, D.b]]
"""
RING = """
blocks: {A: {length: 100}, B: {length: 200}, C: {length: 300}}
links: [[A.b, B.b], [B.a, C.a], [C.b, A.a]]
"""
LOOP = """
blocks: {Line: {length: 200}, Loop: {length: 150}}
points: {L: {}}
links: [[Line.a, L.toe], [L.straight, Loop.a], [Loop.b, L.diverging]]
"""
# The crossover, with one detector for both points and none for three of the blocks.
SHARED_THROAT = f"""{CROSSOVER}
sensors:
  Throat: {{covers: [P, Q], input: {{rbus: [1, 1]}}}}
  S: {{covers: [A2], input: {{rbus: [1, 2]}}}}
"""
GERMAN = "settings: {overlaps: german}\n"


def crossing(kind):
    return f"""
blocks: {{A1: {{length: 200}}, A2: {{length: 200}}, B1: {{length: 200}}, B2: {{length: 200}}}}
crossings: {{X: {{kind: {kind}}}}}
links: [[A1.b, X.a1], [A2.b, X.a2], [X.b1, B1.a], [X.b2, B2.a]]
"""


def changed(plan, block, keys):
    """The plan with more keys for one block."""
    assert f"{block}: {{length" in plan
    return plan.replace(f"{block}: {{length", f"{block}: {{{keys}, length")


def with_trains(plan, length=40, **places):
    """Trains are given as ``NAME="Block.end"``. They are the plan's last section."""
    lines = [plan, "locos:"]
    lines += (f"  {name}: {{address: {n}, max_speed: 80}}" for n, name in enumerate(places, 1))
    lines.append("trains:")
    for name, place in places.items():
        block, end = place.split(".")
        lines.append(f"  {name}: {{loco: {name}, length: {length}, at: {block}, facing: {end}}}")
    return "\n".join(lines) + "\n"


def layout_text(plan):
    return plan if plan.startswith("format") else f"format: 1\n{plan}"


def layout_of(plan):
    return read_layout(Document(layout_text(plan), "plan.yaml"))


def walk(track, start, way=""):
    """The passages from a block end such as ``West.b`` over ``"W1- Side"``, where - means diverging."""
    block, end = start.split(".")
    passages = [track.blocks[block].towards(end)]
    for word in way.split():
        onward = [passage for passage in track.after(passages[-1]) if passage.element == word.rstrip("-")]
        passages += [passage for passage in onward if (passage.lie is Lie.DIVERGING) == word.endswith("-")]
        assert passages[-1] in onward, word
    return tuple(passages)


def spelt(passages):
    return " ".join(p.element + "-" * (p.lie is Lie.DIVERGING) for p in passages)
