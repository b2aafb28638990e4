"""The steps of a trace and the violations at its end, each with its sentence."""

from enum import Enum, StrEnum
from typing import NamedTuple

from stellwerk.model.track import Lie, Passage


class Act(Enum):
    STRAY = "An unidentified vehicle stands on {element}."
    REQUEST = "{train} gets the route over {stage}."
    REVERSE = "{train} reverses and gets the route over {stage}."
    RUN_ON = "{train} gets its next stage, over {stage}."
    CANCEL = "{train} stops, and the rest of its route is cancelled."
    END = "{train} has stopped, and its move ends."
    WAIT = "{train} waits for its next stage, and its overlap is released."
    THROW = "The operator throws {element} {lie}."
    ARRIVE = "{element} now lies {lie}."
    ENTER = "The head of {train} enters {element}."
    LEAVE = "The tail of {train} leaves {element}."
    SEE_ENTER = "The box learns that {train} has entered {element}."
    SEE_LEAVE = "The box learns that {train} has left {element}."


class Step(NamedTuple):
    act: Act
    train: str = ""
    element: str = ""
    lie: Lie | None = None
    stage: tuple[Passage, ...] = ()

    @property
    def sentence(self) -> str:
        stage = ", ".join(f"{p.element} ({p.lie})" if p.lie else p.element for p in self.stage)
        return self.act.value.format(train=self.train, element=self.element, lie=self.lie, stage=stage)


class Harm(StrEnum):
    COLLISION = "collision"
    POINTS_MOVED = "points_moved"
    UNSAFE_SIGNAL = "unsafe_signal"


class Finding(NamedTuple):
    harm: Harm
    element: str
    message: str
