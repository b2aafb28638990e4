import pickle
from collections.abc import Hashable
from copy import deepcopy
from dataclasses import FrozenInstanceError, astuple, dataclass, field, replace

import pytest

from stellwerk.model.value import entity, mutable, value


def family(decorate):
    @decorate
    class Base:
        time: float = field(default=0.0, kw_only=True)

    @decorate
    class Move(Base):
        train: str
        via: tuple = field(default_factory=tuple)
        remark: str = field(default="", compare=False, repr=False)

        def __post_init__(self):
            if not self.train:
                raise ValueError("no train")

    return Base, Move


@value
class Stored:
    name: str
    step: int = 0


@pytest.mark.parametrize("decorate", [value, dataclass(frozen=True, slots=True)])
def test_a_value_behaves_as_a_frozen_dataclass_does(decorate):
    base, move = family(decorate)
    one = move("Goods", remark="late", time=2.0)
    assert astuple(one) == (2.0, "Goods", (), "late")
    assert repr(one).endswith("Move(time=2.0, train='Goods', via=())")
    assert one == move("Goods", time=2.0) != replace(one, via=("West",))
    assert base(time=2.0) == base(time=2.0) != one
    assert (hash(one), hash(base())) == (hash((2.0, "Goods", ())), hash((0.0,)))
    assert move.__match_args__ == ("train", "via", "remark")
    assert not hasattr(one, "__dict__")
    with pytest.raises(FrozenInstanceError):
        one.train = "Express"
    with pytest.raises(FrozenInstanceError):
        del one.train
    with pytest.raises(ValueError, match="no train"):
        move("")
    with pytest.raises(TypeError, match="train"):
        move()


def test_a_value_can_be_copied_and_sent_to_another_process():
    assert pickle.loads(pickle.dumps(Stored("V100", 3))) == deepcopy(Stored("V100", 3)) == Stored("V100", 3)


@pytest.mark.parametrize(
    ("decorate", "by_fields"),
    [
        (mutable, True),
        (dataclass(slots=True), True),
        (entity, False),
        (dataclass(slots=True, eq=False), False),
    ],
)
def test_the_changeable_kinds_behave_as_their_dataclasses_do(decorate, by_fields):
    _, move = family(decorate)
    one, other = move("Goods", time=2.0), move("Express", time=2.0)
    other.train = "Goods"
    assert astuple(one) == astuple(deepcopy(other)) == (2.0, "Goods", (), "")
    assert (one == other, isinstance(one, Hashable)) == (by_fields, not by_fields)
    one.via = [one]
    assert repr(one).endswith("Move(time=2.0, train='Goods', via=[...])")
    with pytest.raises(ValueError, match="no train"):
        move("")
