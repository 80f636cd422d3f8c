"""The keywords of each call, as the Rust options types describe them."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from . import _native

_DESCRIBED = json.loads(_native.describe_options())
KEYWORD_OF_FIELD = {"from": "source", "to": "target"}
# What Python takes beside the JSON form, by problem and field.
_FURTHER_TYPES = {
    ("summarize", "utility"): "Callable[[list[str]], float]",
    ("summarize", "evaluate"): "Result",
}
# By what the command's help calls a value.
_TYPE_OF_VALUE = {
    None: "bool",
    "YES|NO": "bool",
    "N": "int",
    "W": "float",
    "SIZE": "int | str",
    "DURATION": "float | str | timedelta",
    "FILE": "StrPath",
    "DIR": "StrPath",
    "ADDRESS": "str | int | bool",
    "LIST": "str | Sequence[str] | Mapping[str, str]",
}
_TYPE_OF_JSON = {"string": "str", "integer": "int", "number": "float", "boolean": "bool", "null": "None"}


class Option(NamedTuple):
    """One keyword."""

    name: str
    annotation: str
    help: str
    default: object = None
    is_required: bool = False
    repeats: bool = False
    choices: tuple[tuple[str, str], ...] = ()
    """Each allowed text, with its help."""
    placeholder: str = ""
    """What the help calls the value, as in `Q`, or how it is spelled, as in `sum:ATTR`."""


def _alternatives(schema: Any) -> Iterator[dict[str, Any]]:
    """The schemas of which a value fits one, each with one type or one constant."""
    if not isinstance(schema, dict):
        yield {}
    elif inner := schema.get("anyOf") or schema.get("oneOf"):
        for alternative in inner:
            yield from _alternatives(alternative)
    elif "enum" in schema:
        yield from ({"type": "null"} if value is None else {"const": value} for value in schema["enum"])
    elif isinstance(schema.get("type"), list):
        yield from ({**schema, "type": name} for name in schema["type"])
    else:
        yield schema


def _literal(choices: list[str]) -> str:
    return f"Literal[{', '.join(map(json.dumps, choices))}]"


def _annotation(schema: Any) -> str:
    def of_one(one: dict[str, Any]) -> str:
        match one:
            case {"type": "array", "minItems": 2, "maxItems": 2}:
                return "tuple[int, int] | list[int] | range | int"
            case {"type": "array"}:
                return f"Iterable[{_annotation(one['items'])}]"
            case {"type": "object"}:
                return f"Mapping[Any, {_annotation(one.get('additionalProperties'))}]"
        return _TYPE_OF_JSON.get(one.get("type", ""), "Any")

    alternatives = list(_alternatives(schema))
    choices = [one["const"] for one in alternatives if "const" in one]
    others = [of_one(one) for one in alternatives if "const" not in one]
    return " | ".join(dict.fromkeys([_literal(choices), *others] if choices else others))


def _problem(schema: dict[str, Any]) -> tuple[str, dict[str, Option]]:
    fields = dict(schema["properties"])
    kind, options = fields.pop("kind")["const"], {}
    placeholders = {flag["name"]: flag["value"] for flag in _DESCRIBED["problems"][kind]}
    for field, own in fields.items():
        name, is_required = KEYWORD_OF_FIELD.get(field, field), field in schema["required"]
        default = own.get("default", False if own.get("type") == "boolean" else None)
        annotation = " | ".join(filter(None, (_FURTHER_TYPES.get((kind, field)), _annotation(own))))
        lacks_none = default is None and not is_required and not annotation.endswith("| None")
        options[name] = Option(
            name,
            f"{annotation} | None" if lacks_none else annotation,
            " ".join(own["description"].split()),
            default,
            is_required,
            placeholder=placeholders[field] or "",
            choices=tuple((one["const"], one.get("description", "")) for one in _alternatives(own) if "const" in one),
        )
    return kind, options


def _flags(described: list[dict[str, Any]]) -> dict[str, Option]:
    def option(name: str, help: str, value: str | None, choices: list[str], repeats: bool) -> Option:
        one = _TYPE_OF_VALUE.get(value) or (_literal(choices) if choices else "str")
        listed = () if one == "bool" else tuple((choice, "") for choice in choices)
        if value is None:
            return Option(name, one, help, default=False)
        annotation = f"{one} | Sequence[{one}] | None" if repeats else f"{one} | None"
        return Option(name, annotation, help, repeats=repeats, choices=listed, placeholder=value)

    return {flag["name"]: option(**flag) for flag in described}


PROBLEMS = dict(map(_problem, _DESCRIBED["query"]["oneOf"]))
GRAPH, ENGINE, INPUT = (_flags(_DESCRIBED[call]) for call in ("graph", "engine", "input"))
