"""Keywords on their way to the Rust options types, and into signatures and docstrings."""

from __future__ import annotations

import atexit
import datetime
import decimal
import difflib
import inspect
import math
import numbers
import os
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from . import _native
from ._results import Result
from ._schema import KEYWORD_OF_FIELD, PROBLEMS, Option
from ._values import is_instance
from ._wording import help_of

Function = TypeVar("Function", bound=Callable[..., Any])

ANY_LOCAL_PORT = "127.0.0.1:0"
_FIELD_OF_KEYWORD = {keyword: field for field, keyword in KEYWORD_OF_FIELD.items()}

atexit.register(_native.end_utility_calls)
os.register_at_fork(after_in_child=_native.forget_utility_calls)


def takes(options: Mapping[str, Option]) -> Callable[[Function], Function]:
    """Shows these options in the function's signature, in the place of `**options`, and in its docstring."""

    def document(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        keywords = [_parameter(option) for option in options.values()]
        parameters = sorted([*keywords, *own], key=lambda parameter: parameter.kind)
        function.__dict__["__signature__"] = signature.replace(parameters=parameters)
        listed = "\n".join(map(_describe, options.values()))
        function.__doc__ = f"{inspect.cleandoc(function.__doc__ or '')}\n\nOptions\n-------\n{listed}"
        return function

    return document


def _parameter(option: Option) -> inspect.Parameter:
    default = inspect.Parameter.empty if option.is_required else option.default
    return inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=option.annotation)


def _describe(option: Option) -> str:
    lines = [help_of(option), *(f'- "{choice}": {help}' for choice, help in option.choices if help)]
    return f"{option.name} : {option.annotation}\n" + textwrap.indent("\n".join(lines), "    ")


def given(keywords: Mapping[str, object]) -> dict[str, Any]:
    """The keywords that have a value. None stands for the default."""
    return {name: value for name, value in keywords.items() if value is not None}


def _checked(call: str, options: Mapping[str, Option], keywords: Mapping[str, object]) -> dict[str, Any]:
    """The keywords that have a value, after the checks that Python makes of any call."""
    for name in keywords:
        if name not in options:
            close = difflib.get_close_matches(name.rstrip("_"), [*options, *KEYWORD_OF_FIELD], n=1)
            close = [keyword for field in close if (keyword := KEYWORD_OF_FIELD.get(field, field)) in options]
            hint = f"did you mean {close[0]!r}?" if close else f"it takes {', '.join(options)}"
            raise TypeError(f"{call}() got an unexpected keyword argument {name!r}; {hint}")
    if missing := [repr(name) for name, option in options.items() if option.is_required and keywords.get(name) is None]:
        raise TypeError(f"{call}() needs the keyword {' and '.join(missing)}")
    return given(keywords)


def query(kind: str, keywords: Mapping[str, object]) -> tuple[dict[str, object], _native.Utility | None]:
    """The fields of a query, and its custom utility."""
    if kind not in PROBLEMS:
        raise ValueError(f"{kind!r} is not one of {', '.join(PROBLEMS)}")
    values = _checked(kind, PROBLEMS[kind], keywords)
    utility = _native.Utility(values.pop("utility")) if callable(values.get("utility")) else None
    fields = {_FIELD_OF_KEYWORD.get(name, name): _field(PROBLEMS[kind][name], value) for name, value in values.items()}
    return {"kind": kind, **fields}, utility


def _field(option: Option, value: Any) -> object:
    name, kind = option.name, option.annotation.removesuffix(" | None")
    if kind in ("int", "float"):
        return _number(name, value, is_count=kind == "int")
    if isinstance(value, Result) or (kind.startswith("Mapping") and is_instance(value, "pandas", "Series")):
        value = value.to_dict()
    if name == "bounds" and isinstance(value, Mapping):
        return {group: _bounds(count) for group, count in value.items()}
    return value


def _number(name: str, value: Any, is_count: bool) -> object:
    number = value.total_seconds() if isinstance(value, datetime.timedelta) else value
    is_number = isinstance(number, numbers.Real | decimal.Decimal) and not isinstance(number, bool)
    if not is_number or not math.isfinite(number) or (is_count and (number < 0 or number % 1)):
        raise ValueError(f"{name} must be {'a whole number from 0' if is_count else 'a finite number'}, not {value!r}")
    return number


def _bounds(count: object) -> object:
    if isinstance(count, range):
        return count.start, count.stop - 1
    return (count, count) if isinstance(count, numbers.Number) else count


def flags(call: str, options: Mapping[str, Option], keywords: Mapping[str, object]) -> list[tuple[str, str]]:
    """The keywords with their values as the command line has them."""
    pairs = []
    for name, value in _checked(call, options, keywords).items():
        option = options[name]
        if option.annotation.startswith("bool"):
            if value not in (True, False):
                raise ValueError(f"{name} must be True or False, not {value!r}")
            pairs.append((name, "true" if value else "false"))
        elif name == "http" and isinstance(value, bool):
            pairs += [(name, ANY_LOCAL_PORT)] if value else []
        elif option.annotation.startswith("StrPath"):
            pairs.append((name, os.path.expanduser(value)))
        elif option.repeats and not isinstance(value, str):
            pairs += [(name, _text(one)) for one in value]
        else:
            pairs.append((name, _text(value)))
    return pairs


def _text(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{role}={column}" for role, column in value.items())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(_native.text_of, value))
    return _native.text_of(value)
