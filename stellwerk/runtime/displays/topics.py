"""The topics, ``stellwerk/v1/BOX/KIND``, and the two small messages."""

import json
import re
from collections.abc import Mapping
from typing import Literal, TypeVar

from pydantic import BaseModel, ConfigDict

ROOT = "stellwerk/v1"
LONGEST_PAYLOAD = 5_000_000  # bytes

Kind = Literal["layout", "state", "status", "heartbeat"]
Word = Literal["online", "closed", "lost"]


def box_level(name: str, *, twin: bool = False) -> str:
    """A name as one level of a topic: "Gleis 1/Süd" is ``gleis-1-süd``. A twin never takes the railway's."""
    return ("-".join(re.findall(r"\w+", name.casefold()))[:100] or "box") + ("-twin" if twin else "")


def topic(box: str, kind: Kind | Literal["+"]) -> str:
    return f"{ROOT}/{box}/{kind}"


def payload(message: Mapping[str, object]) -> bytes:
    return json.dumps(message, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")


class Message(BaseModel):
    """Unknown keys are skipped, so that a later version may add some."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Status(Message):
    run: str
    status: Word


class Heartbeat(Message):
    run: str
    number: int  # of the last state
    clock: float


M = TypeVar("M", bound=Message)


def parse(kind: type[M], raw: bytes) -> M:
    """Raises ValueError."""
    return kind.model_validate_json(raw, strict=True)
