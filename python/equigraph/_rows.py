"""Tuples and dicts as events, or as the rows of a table. A ValueError takes the place of a row that is neither."""

from __future__ import annotations

import datetime
import itertools
import numbers
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

from . import _native, _networkx
from ._listener import warn, warn_of_nested
from ._values import in_order, is_instance, is_nested

# As in a file, a bare number is a time only from this size on.
_EPOCH_SIZE = 1e8
# How many of a key's neighbours are searched for another key.
_SAMPLE = 1000
# Where names may be a header or nodes, two of these settle it.
_ENDS = {"src", "dst", "source", "target", "from", "to"}


def is_row(row: object) -> bool:
    if isinstance(row, tuple | list):
        return True
    return hasattr(row, "__len__") and hasattr(row, "__getitem__") and not isinstance(row, str | bytes | Mapping)


def names_ends(names: Iterable[object]) -> bool:
    return len({name.lower() for name in names if isinstance(name, str)} & _ENDS) >= 2


def is_header(first: Any, options: Mapping[str, Any]) -> bool:
    """Whether the first row names the columns, as that of a `csv.reader` may."""
    return is_row(first) and (names_ends(first) if options.get("header") is None else options["header"])


def header(first: Any, is_node_table: bool, options: Mapping[str, Any]) -> tuple[str, ...] | None:
    """The names of the columns of the table that this row opens, which may be empty. None if it opens events."""
    if not is_row(first) or len(first) < (1 if is_node_table else 2) or isinstance(first[-1], Mapping):
        return None
    if names := getattr(first, "_fields", None) or getattr(getattr(first, "dtype", None), "names", None):
        return tuple(names)
    if is_node_table and not options.get("node_columns"):
        raise ValueError('nodes: tuples have no header; name their values, as in node_columns="id,gender"')
    if is_node_table or options.get("columns"):
        return ("",) * len(first)
    if len(first) == 2 and not options.get("bipartite"):
        return None
    if len(first) == 3 and (_is_time(first[1]) or not _is_time(first[0])):
        if _is_time(first[2]):
            return "src", "dst", "time"
        if isinstance(first[2], numbers.Number):
            return "src", "dst", "weight"
    return ("",) * len(first)


def _is_time(value: Any) -> bool:
    if isinstance(value, datetime.date) or is_instance(value, "numpy", "datetime64"):
        return True
    return isinstance(value, numbers.Real) and float(value) >= _EPOCH_SIZE


def is_adjacency(data: Mapping[Any, Any], options: Mapping[str, Any]) -> bool:
    """Whether a dict holds each node's neighbours, rather than a table's columns or an event's fields."""
    if all(isinstance(value, Mapping | Set) for value in data.values()):
        return True
    if options.get("columns") or names_ends(data) or not all(is_row(it) or isinstance(it, Set) for it in data.values()):
        return False
    sample = (item for value in data.values() for item in itertools.islice(value, _SAMPLE))
    is_uneven = len({len(value) for value in data.values()}) > 1
    if is_uneven or any(isinstance(item, str | numbers.Number) and item in data for item in sample):
        return True
    warn("a dict of even lists is read as a table's columns; `columns` confirms that, and sets are read as neighbours")
    return False


def adjacency_events(data: Mapping[Any, Any], is_directed: bool) -> Iterator[object]:
    """A node for each key, and its edges. Without directions, an edge that both its ends list is one event."""
    listed: set[tuple[object, object]] = set()
    for node, neighbors in data.items():
        yield {"op": "node", "id": node}
        for neighbor in in_order(neighbors):
            if not is_directed and (neighbor, node) in listed:
                continue
            listed.add((node, neighbor))
            own = neighbors[neighbor] if isinstance(neighbors, Mapping) else {}
            yield from _networkx.events_of_edge(node, neighbor, own if isinstance(own, Mapping) else {"weight": own})


def matrix_lines(rows: Iterable[Any]) -> Iterator[bytes]:
    """A matrix as a file has it, with its nodes numbered from 0."""
    for number, row in enumerate(rows):
        if number == 0:
            yield ",".join(["", *map(str, range(len(row)))]).encode() + b"\n"
        cells = (_native.text_of(cell) for cell in (row.tolist() if hasattr(row, "tolist") else row))
        yield ",".join([str(number), *({"true": "1", "false": "0"}.get(cell, cell) for cell in cells)]).encode() + b"\n"


def edge_events(rows: Iterator[Any]) -> Iterator[object]:
    for row in rows:
        if _is_event(row):
            yield row
        elif is_row(row) and len(row) == 2:
            yield {"src": row[0], "dst": row[1]}
        elif is_row(row) and len(row) == 3 and isinstance(row[2], Mapping):
            yield from _networkx.events_of_edge(*row)
        else:
            yield _refusal("a dict, (src, dst) or (src, dst, dict)", row)


def node_events(rows: Iterator[Any]) -> Iterator[object]:
    nested: set[str] = set()

    def flat(fields: Any) -> object:
        if not isinstance(fields, Mapping):
            return fields
        nested.update(str(name) for name, value in fields.items() if name != "attrs" and is_nested(value))
        return {name: flat(value) for name, value in fields.items() if name == "attrs" or not is_nested(value)}

    for row in rows:
        if _is_event(row):
            yield flat(row)
        elif not is_row(row):
            yield {"id": row}
        elif len(row) == 2 and isinstance(row[1], Mapping):
            yield {"id": row[0], "attrs": flat(row[1])}
        else:
            yield _refusal("a dict, a name or (name, dict)", row)
    warn_of_nested("nodes", sorted(nested))


def table_rows(rows: Iterator[Any]) -> Iterator[object]:
    return (row if is_row(row) else _refusal("a tuple like the first", row) for row in rows)


def _is_event(row: object) -> bool:
    return isinstance(row, dict | Mapping) or hasattr(row, "__dataclass_fields__")


def _refusal(expected: str, row: object) -> ValueError:
    return ValueError(f"expected {expected}, not {row!r:.80}")
