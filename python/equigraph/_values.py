"""The values of numpy, pandas and the standard library, as those that JSON has."""

import dataclasses
import datetime
import decimal
import enum
import os
import sys
from collections.abc import Collection, Iterable, Mapping, Set
from typing import Any


def is_instance(value: object, module: str, name: str) -> bool:
    """`isinstance` for a class of an optional package, which has no instances unless it was imported."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_nested(value: object) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes)


def in_order(items: Iterable[Any]) -> Iterable[Any]:
    """The order of a set of names differs between runs, and answers must not."""
    return sorted(items, key=str) if isinstance(items, set | frozenset) else items


def plain(value: Any) -> object:
    """One step towards text, a number, a list, a dict or None. `_native` calls it for every other type."""
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, enum.Enum):
        return value.value
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, decimal.Decimal):
        return int(value) if value.is_finite() and value == value.to_integral_value() else float(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if is_instance(value, "numpy", "generic"):
        return _numpy_scalar(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Set):
        return list(in_order(value))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.asdict(value)
    if hasattr(value, "as_py"):
        return value.as_py()
    if isinstance(value, Iterable):
        return list(value)
    if not any("__str__" in vars(kind) for kind in type(value).__mro__[:-1]):
        raise ValueError(f"expected text, a number or a date, not a {type(value).__name__}")
    return str(value)


def _numpy_scalar(value: Any) -> object:
    match value.dtype.kind:
        case "M" | "m" if value != value:
            return None
        case "M":
            return value.astype("datetime64[us]").item()
        case "m":
            return value.astype("timedelta64[us]").item()
        case "f":
            # By its digits: widened, the 0.1 of a float32 is 0.10000000149.
            return float(str(value))
        case _:
            return value.item()
