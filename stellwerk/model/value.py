"""Dataclasses with slots that are quick to import.

``@dataclass`` compiles up to six methods for each class, which for several hundred classes slows the
desk's start. Here they are shared, and ``__init__`` is compiled when it is first needed.
"""

from collections.abc import Callable
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from operator import attrgetter
from reprlib import recursive_repr
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")

_UNSET = object()


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def value(plain: type[T]) -> type[T]:
    """As ``@dataclass(frozen=True, slots=True)``."""
    cls: Any = entity(plain)
    _compare_by_fields(cls, hashable=True)
    cls.__getstate__, cls.__setstate__ = _state, _restore
    cls.__setattr__ = cls.__delattr__ = _refuse
    made: type[T] = cls
    return made


@dataclass_transform(field_specifiers=(field,))
def mutable(plain: type[T]) -> type[T]:
    """As ``@dataclass(slots=True)``."""
    cls = entity(plain)
    _compare_by_fields(cls, hashable=False)
    return cls


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def entity(plain: type[T]) -> type[T]:
    """As ``@dataclass(eq=False, slots=True)``: it is equal only to itself."""
    plain.__doc__ = plain.__doc__ or plain.__name__  # or one is worked out from the signature
    cls: Any = dataclass(init=False, repr=False, eq=False, slots=True)(plain)
    cls.__init__, cls.__repr__ = _InitToCome(cls), _represent
    made: type[T] = cls
    return made


def _compare_by_fields(cls: Any, *, hashable: bool) -> None:
    key = _key_of(cls)
    cls.__eq__ = lambda self, other: key(self) == key(other) if type(other) is type(self) else NotImplemented
    cls.__hash__ = (lambda self: hash(key(self))) if hashable else None


def _key_of(cls: Any) -> Callable[[Any], tuple[Any, ...]]:
    """``attrgetter`` gives a tuple only for two names or more."""
    names = [each.name for each in fields(cls) if each.compare]
    if len(names) == 1:
        return lambda self: (getattr(self, names[0]),)
    return attrgetter(*names) if names else lambda _: ()


class _InitToCome:
    """Puts the real one in its own place when it is first looked at."""

    def __init__(self, cls: Any) -> None:
        self._cls = cls

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        self._cls.__init__ = _compile_init(self._cls)
        return self._cls.__init__.__get__(instance, owner)


def _compile_init(cls: Any) -> Callable[..., None]:
    """A value's slots are filled directly, which is quicker than going round its ``__setattr__``."""
    names: dict[str, Any] = {"_UNSET": _UNSET}
    positional: list[str] = []
    keywords: list[str] = []
    body = []
    for each in fields(cls):
        name = parameter = given = each.name
        names[f"_set_{name}"] = getattr(cls, name).__set__
        if each.default_factory is not MISSING:
            names[f"_new_{name}"], parameter = each.default_factory, f"{name}=_UNSET"
            given = f"_new_{name}() if {name} is _UNSET else {name}"
        elif each.default is not MISSING:
            names[f"_default_{name}"], parameter = each.default, f"{name}=_default_{name}"
        if each.init:
            (keywords if each.kw_only else positional).append(parameter)
            body.append(
                f"_set_{name}(self, {given})" if cls.__setattr__ is _refuse else f"self.{name} = {given}"
            )
        elif parameter != name:
            raise TypeError(f"{cls.__name__}.{name} must be set in __post_init__, not by a default")
    body.append("self.__post_init__()" if hasattr(cls, "__post_init__") else "pass")
    parameters = ", ".join(["self", *positional, *(["*", *keywords] if keywords else [])])
    exec(f"def __init__({parameters}): {'; '.join(body)}", names)
    made: Callable[..., None] = names["__init__"]
    made.__qualname__ = f"{cls.__qualname__}.__init__"
    return made


@recursive_repr()
def _represent(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _state(self: Any) -> list[Any]:
    return [getattr(self, each.name) for each in fields(self)]


def _restore(self: Any, state: list[Any]) -> None:
    for each, part in zip(fields(self), state, strict=True):
        object.__setattr__(self, each.name, part)


def _refuse(_: Any, name: str, *_new: Any) -> None:
    raise FrozenInstanceError(f"cannot change the field {name!r}")
