"""Any operator, any fault and any layout: no avoidable accident, no error, and always a way to recover."""

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from stellwerk.box.view import Mode
from stellwerk.model import requests as ask
from stellwerk.model.track import Lie
from tests.support.benches import is_quiet
from tests.support.lab import Lab
from tests.support.networks import SENSING, random_layout
from tests.support.traffic import Traffic, random_fault

choices = st.randoms(use_true_random=False)


class Shift(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 10_000), sensing=st.sampled_from(SENSING), overlaps=st.booleans())
    def open_the_box(self, seed, sensing, overlaps):
        self.lab = Lab(random_layout(seed, size=8, overlaps=overlaps, sensing=sensing), seed=seed)
        self.track = self.lab.layout.track
        self.faulty = self.ever_faulty = False

    @property
    def wrecked(self):
        return bool(self.lab.twin.findings)

    @rule(random=choices)
    def move(self, random):
        for train in self.lab.view().trains:
            self.lab.move(train, random.choice(list(self.lab.reachable(train) or self.track.blocks)))
        self.lab.wait(random.uniform(0, 30))

    @rule(random=choices)
    def meddle(self, random):
        train, element = random.choice(list(self.lab.layout.trains)), random.choice(list(self.track.elements))
        points, on = random.choice([*self.track.junctions, element]), random.random() < 0.5
        requests = [
            ask.Cancel(train),
            ask.Throw(points, random.choice(list(Lie))),
            ask.Clamp(points, on),
            ask.Close(element, on),
            ask.EmergencyStop(),
            ask.Resume(),
            ask.RemoveTrain(train),
            ask.BeginShunting(train, (element,)),
            ask.Throttle(train, random.uniform(-10, 10)),
            ask.EndShunting(train),
        ]
        for request in random.sample(requests, 2):
            self.lab.request(request)
            self.lab.wait(random.uniform(0, 5))

    @rule(random=choices)
    def release_a_route_by_force(self, random):
        if not self.faulty:  # else it overrules what protects a train that is not where it is shown
            self.lab.auxiliary(ask.Operation.RELEASE_ROUTE, random.choice(list(self.lab.layout.trains)))

    @rule(random=choices)
    def break_something_and_recover(self, random):
        if self.wrecked or not (fault := random_fault(random, self.lab)):
            return
        self.faulty = self.ever_faulty = True
        self.lab.instructor.inject(fault)
        self.lab.run()
        if not self.wrecked:
            self.lab.recover()
            self.faulty = False
            assert self.lab.box.mode is Mode.RUNNING and not self.lab.view().alarms

    @invariant()
    def nothing_avoidable_happens(self):
        assert [finding.message for finding in self.lab.twin.findings[:1] if finding.avoidable] == []
        assert "alarm.core_error" not in self.lab.alarms

    @invariant()
    def without_a_fault_there_is_no_alarm_and_no_objection(self):
        assert self.ever_faulty or not (self.lab.alarms or self.lab.objections), self.lab.notes[-8:]


TestShift = Shift.TestCase
TestShift.settings = settings(
    max_examples=25,
    stateful_step_count=12,
    deadline=None,
    derandomize=True,
    phases=[Phase.generate],  # shrinking takes minutes
    suppress_health_check=list(HealthCheck),
)


@pytest.mark.parametrize("sensing", SENSING)
@pytest.mark.parametrize("seed", range(3))
def test_random_traffic_raises_no_alarm(sensing, seed):
    traffic = Traffic(seed, sensing=sensing).run(10)
    assert traffic.moves >= 10 and is_quiet(traffic.lab)
