"""The kinds of value that the formats share, read from text as people type it."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from math import isfinite
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationInfo, WrapValidator

from stellwerk.files.text import fold
from stellwerk.files.text import typed_name as typed_name
from stellwerk.model.units import from_kmh

YES = ("true", "yes", "on", "1")
NO = ("false", "no", "off", "0")

_QUANTITY = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(.*)", re.DOTALL)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_DIGITS = re.compile(r"[-+]?[0-9]{1,18}")
_HEX = re.compile(r"0[xX][0-9a-fA-F]{1,8}")
_LARGEST = 1e9
_SMALLEST = 1e-6


def number(value: Any, *units: str) -> tuple[float, str]:
    """A number, with a decimal point or comma, and its unit: one of ``units`` or none."""
    if type(value) is str and value.isascii() and value.isdigit() and len(value) < 10:  # most are
        return float(value), ""
    match = _QUANTITY.fullmatch(value.strip().lower().replace("−", "-")) if isinstance(value, str) else None
    if not match:
        raise ValueError(f"must be a number, not {shown(value)}")
    digits, unit = match.groups()
    if unit and unit not in units:
        allowed = f", with no unit or with {' or '.join(units)}" if units else ""
        raise ValueError(f"must be a number{allowed}, not {shown(value)}")
    if _THOUSANDS.fullmatch(digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise ValueError(f"is ambiguous: write {whole} or {decimal} instead of {shown(value)}")
    amount = float(digits.replace(",", "."))
    if not isfinite(amount) or abs(amount) > _LARGEST or 0 < abs(amount) < _SMALLEST:
        raise ValueError(f"is out of range: {shown(value)}")
    return amount, unit


def shown(value: Any) -> str:
    if isinstance(value, str) and value:
        return f'"{value[:60]}"'
    return "a list" if isinstance(value, list) else "a mapping" if isinstance(value, dict) else "nothing"


def listed(names: Sequence[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")


def _length(value: Any, info: ValidationInfo) -> float:
    return _metres(value, (info.context or {}).get("scale", 87.0))


def _metres(value: Any, scale: float) -> float:
    amount, unit = number(value, "m", "km", "cm", "mm")
    return amount * {"": 1.0, "m": 1.0, "km": 1000.0, "cm": scale / 100, "mm": scale / 1000}[unit]


def whole_number(value: Any) -> int:
    if isinstance(value, str) and _DIGITS.fullmatch(value):
        return int(value)
    if isinstance(value, str) and _HEX.fullmatch(value):
        return int(value, 16)
    amount = number(value)[0]
    if not amount.is_integer():
        raise ValueError(f"must be a whole number, not {shown(value)}")
    return int(amount)


def _name(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"must be a name, not {shown(value)}")
    return typed_name(value)


def typed_length(text: str, scale: float) -> float:
    """For the command line. Raises ValueError with the end of a sentence."""
    if (length := _metres(text, scale)) < 0:
        raise ValueError("must be at least 0")
    return length


def _flag(value: Any) -> bool:
    word = fold(value) if isinstance(value, str) else None
    if word not in (*YES, *NO):
        raise ValueError(f"must be true or false, not {shown(value)}")
    return word in YES


def _in(*units: str) -> Callable[[Any], float]:
    return lambda value: number(value, *units)[0]


@cache
def adapter(kind: Any) -> TypeAdapter[Any]:
    """Building one takes far longer than using it."""
    return TypeAdapter(kind)


def _each_key_once(value: Any, read: Callable[[Any], dict[Any, Any]]) -> dict[Any, Any]:
    table = read(value)
    if isinstance(value, dict) and len(table) < len(value):
        raise ValueError("has a key that is given twice, in two spellings")
    return table


def _one_or_many(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


EachKeyOnce = WrapValidator(_each_key_once)
Word = BeforeValidator(lambda value: fold(value) if isinstance(value, str) else value)
OneOrMany = BeforeValidator(_one_or_many)

Name = Annotated[str, BeforeValidator(_name)]
Names = Annotated[tuple[Name, ...], OneOrMany]
Flag = Annotated[bool, BeforeValidator(_flag)]
Number = Annotated[float, BeforeValidator(_in())]
Whole = Annotated[int, BeforeValidator(whole_number)]
Count = Annotated[int, Field(ge=1), BeforeValidator(whole_number)]
Distance = Annotated[float, Field(ge=0), BeforeValidator(_length)]
Length = Annotated[float, Field(gt=0), BeforeValidator(_length)]
_KMH = BeforeValidator(lambda value: from_kmh(number(value, "km/h", "kmh")[0]))
SpeedOrZero = Annotated[float, Field(ge=0), _KMH]
Speed = Annotated[float, Field(gt=0), _KMH]
Rate = Annotated[float, Field(gt=0), BeforeValidator(_in("m/s²", "m/s2", "m/s^2"))]
Duration = Annotated[float, Field(ge=0), BeforeValidator(_in("s"))]
Gradient = Annotated[float, BeforeValidator(_in("‰"))]


class Between:
    def __init__(self, low: int, high: int) -> None:
        self.low, self.high = low, high

    def __call__(self, value: Any) -> int:
        if not self.low <= (amount := whole_number(value)) <= self.high:
            raise ValueError(f"must be between {self.low} and {self.high}, not {amount}")
        return amount


def whole_between(low: int, high: int) -> BeforeValidator:
    return BeforeValidator(Between(low, high))
