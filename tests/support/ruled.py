"""A small railway with rules of a test's own."""

from textwrap import dedent, indent

from stellwerk.model import rule_notes
from stellwerk.model.rule_requests import SetSwitch
from tests.support.lab import Lab

# Gap and Far have no sensor.
PLAN = """\
format: 1
settings: {speed: 80}
blocks:
  West: {length: 150}
  Gap: {length: 60, stop: false}
  Middle: {length: 200}
  North: {length: 150, station: East}
  South: {length: 150, station: East}
  Island: {length: 150}
points: {W: {}}
links: [[West.b, Gap.a], [Gap.b, Middle.a], [Middle.b, W.toe], [W.straight, North.a], [W.diverging, South.a]]
signals: {A: {at: West.b}, B: {at: Middle.b}}
sensors:
  1: {covers: West}
  2: {covers: Middle}
  3: {covers: W}
  4: {covers: North}
  5: {covers: South}
  6: {covers: Island}
locos: {V: {address: 3, max_speed: 80, acceleration: 2, deceleration: 2}}
trains:
  Goods: {loco: V, length: 40, at: West, facing: b}
  Coach: {length: 20, at: Island, facing: a, kind: passenger}
accessories: {Lamp: {drive: {dcc: 20}}}
rules:
"""


def with_rules(rules, plan=PLAN):
    return plan + indent(dedent(rules).strip("\n"), "  ") + "\n"


class Ruled(Lab):
    def __init__(self, rules, plan=PLAN, **options):
        super().__init__(with_rules(rules, plan), scramble=False, **options)

    def switch(self, name, on=True):
        self.request(SetSwitch(name, on))
        self.wait(0.5)

    @property
    def rules(self):
        return self.view().rules

    @property
    def fired(self):
        return [note.details["rule"] for note in self.told(rule_notes.FIRED)]

    @property
    def causes(self):
        return [note.details["cause"] for note in self.told(rule_notes.FIRED)]

    @property
    def refused(self):
        return [note.message for note in self.told(rule_notes.REFUSED)]
