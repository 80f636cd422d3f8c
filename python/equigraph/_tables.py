"""A result's tables as pandas frames."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._optional import require

if TYPE_CHECKING:
    import pandas

# The columns of the command's CSV. All others hold names, which stay text even if they are digits.
_COUNTS = {"pattern", "round", "budget", "spread", "stop"}
_AMOUNTS = {"worth", "cost", "confidence", "psi", "upper_bound", "span", "length", "distance"}
_TIMES = {"start", "end", "time"}
# The names of the parts of a field's items, where the JSON result has them as lists.
_PARTS = {
    "activations": ("src", "dst", "round"),
    "corrections": ("src", "dst", "label"),
    "expansion": ("src", "dst", "label"),
    "intervals": ("start", "end"),
}


def main_table(rows: list[list[str]], fields: Mapping[str, Any]) -> pandas.DataFrame:
    """The table of `--csv`, with a type for each column."""
    pandas = require("pandas")
    header, *body = rows
    frame = pandas.DataFrame([[cell or None for cell in row] for row in body], columns=header)
    predicts_numbers = fields["query"].get("predict_as") == "number"
    for name in header:
        if name in _TIMES and fields.get("dates"):
            frame[name] = pandas.to_datetime(frame[name], format="ISO8601")
        elif name in _AMOUNTS or name in _TIMES or (name == "value" and predicts_numbers):
            frame[name] = frame[name].astype(float)
        elif name in _COUNTS:
            frame[name] = frame[name].astype(float).astype("Int64")
        elif name == "optimal":
            frame[name] = frame[name] == "true"
    return frame


def field_table(name: str, value: object) -> pandas.DataFrame:
    """A list or a dict of the JSON result, with a row for each item. A dict's keys are the index."""

    def row(item: Any) -> object:
        if isinstance(item, list) and name in _PARTS:
            return dict(zip(_PARTS[name], item, strict=False))
        return item if isinstance(item, dict) else {name: item}

    pandas = require("pandas")
    if isinstance(value, list):
        return pandas.DataFrame(map(row, value))
    if not isinstance(value, dict):
        raise ValueError(f"{name!r} is {value!r}, which is no table")
    if name in ("explanation", "prediction_summary", "query"):
        return pandas.DataFrame([value])
    items = [(key, item) for key, own in value.items() for item in (own if isinstance(own, list) else [own])]
    return pandas.DataFrame([row(item) for _, item in items], index=[key for key, _ in items])
