"""Whatever the operator does and whatever fails, automatic traffic stays safe and gets going again."""

import pytest

from tests.support.meddling import meddle, stranded


@pytest.mark.parametrize(
    ("seed", "sensing"), list(enumerate(["detectors", "barriers", "mixed", "axles"] * 2))
)
def test_every_train_gets_on_afterwards(seed, sensing):
    lab = meddle(seed, sensing=sensing, faults=seed > 3)
    assert not stranded(lab) and not lab.accidents
    assert "alarm.core_error" not in lab.alarms
