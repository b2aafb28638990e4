"""The part of the state file that holds what has been learned about each loco."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from math import isfinite, nan
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from stellwerk.files.schema import Entry
from stellwerk.files.state_text import text_of
from stellwerk.files.values import Name, Whole, shown
from stellwerk.model.learned import Learned


def _exact(value: Any) -> float:
    """Of any size, unlike a number that people type."""
    try:
        amount = float(value)
    except (TypeError, ValueError):
        amount = nan
    if not isfinite(amount):
        raise ValueError(f"has {shown(value)} in place of a number")
    return amount


def _row(value: Any) -> tuple[float, ...]:
    if not isinstance(value, str):
        raise ValueError(f"must be numbers with spaces between them, not {shown(value)}")
    return tuple(map(_exact, value.split()))


def _has_negative_variance(triangle: tuple[float, ...], size: int) -> bool:
    return any(triangle[row * (row + 3) // 2] < 0 for row in range(size))


Row = Annotated[tuple[float, ...], BeforeValidator(_row)]


class LearnedEntry(Entry):
    declared: Name
    trips: Annotated[Whole, Field(ge=0)]
    agreement: Annotated[float, BeforeValidator(_exact)]
    mean: Row
    covariance: Row
    stop_errors: Row = ()

    @field_validator("covariance")
    @classmethod
    def _is_a_triangle(cls, covariance: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        if "mean" in info.data:
            size = len(info.data["mean"])
            if len(covariance) != (needed := size * (size + 1) // 2):
                raise ValueError(f"must have {needed} numbers for a mean of {size}, not {len(covariance)}")
            if _has_negative_variance(covariance, size):
                raise ValueError("has a negative number on its diagonal")
        return covariance

    def record(self, loco: str) -> Learned:
        return Learned(loco, **dict(self))


def learned_text(records: Iterable[Learned]) -> str:
    text = "".join(_writer(record.loco)(record) for record in records)
    return text and f"learned:\n{text}"


@lru_cache(maxsize=1024)
def _writer(loco: str) -> Callable[[Learned], str]:
    """It remembers the loco's latest text, as the file is written twice a second and few records change."""
    return lru_cache(maxsize=1)(_text)


def _text(record: Learned) -> str:
    """Nothing for a record that has gone wrong, which would keep the box from starting again."""
    rows = {"mean": record.mean, "covariance": record.covariance, "stop_errors": record.stop_errors}
    finite = all(isfinite(number) for row in ((record.agreement,), *rows.values()) for number in row)
    if not finite or _has_negative_variance(record.covariance, len(record.mean)):
        return ""
    content = {"declared": record.declared, "trips": record.trips, "agreement": float(record.agreement)}
    content |= {key: " ".join(repr(float(number)) for number in row) for key, row in rows.items()}
    return text_of({"learned": {record.loco: content}}).removeprefix("learned:\n")
