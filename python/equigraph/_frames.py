"""What pandas and polars frames have that an Arrow table lacks: an index, and columns of objects."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Iterator
from typing import Any

from . import _native
from ._listener import warn, warn_of_nested
from ._values import is_nested

# A column of ids may repeat a few, and an attribute repeats most.
_DISTINCT_SHARE = 0.6
_TIME = re.compile(r"(?i)^(time|timestamp|ts|date)$")
_ID = re.compile(r"(?i)id$|node|name|key")


def is_numbered(frame: Any) -> bool:
    """Whether pandas has numbered the columns for want of names."""
    return list(frame.columns) == list(range(frame.shape[1]))


def of_series(series: Any, is_node_table: bool) -> Any:
    """One attribute by the nodes' ids, or the weights by pairs, as `groupby(...).size()` gives."""
    if is_node_table and series.name is None:
        raise ValueError('nodes: the Series has no name for its attribute; give it one, as in .rename("gender")')
    is_weight = not is_node_table and series.dtype.kind in "iuf" and not _TIME.search(str(series.name))
    frame = series.to_frame("weight" if is_weight else series.name)
    return frame.rename_axis("id") if is_node_table and frame.index.names == [None] else frame


def with_index_as_columns(frame: Any, is_node_table: bool, node_id: str | None) -> Any:
    """An index with a name is a column. One without may be the ids of nodes, or the times of edges."""
    if frame.index.names == [None]:
        if is_node_table:
            name = node_id if node_id == "index" else "id" if not node_id and _has_ids_in_index(frame) else None
        else:
            name = "time" if frame.index.dtype.kind == "M" else None
        return frame if name is None or name in frame.columns else frame.rename_axis(name).reset_index()
    # `set_index(..., drop=False)` leaves the column where it was.
    return frame.reset_index(level=[at for at, name in enumerate(frame.index.names) if name not in frame.columns])


def _has_ids_in_index(frame: Any) -> bool:
    """An index of integers may be only the rows' numbers, and yields to a column that looks like ids."""
    if frame.index.dtype.kind not in "iu" or not frame.shape[1]:
        return True
    if any(str(column).lower() in ("node_id", "nodeid", "id") for column in frame.columns):
        return False
    kind, first = frame.dtypes.iloc[0].kind, str(frame.columns[0])
    is_key = kind != "f" and frame.iloc[:, 0].nunique() > _DISTINCT_SHARE * len(frame)
    if is_key and kind in "iu" and not _ID.search(first) and list(frame.index) != list(range(len(frame))):
        warn(f'nodes: the ids are read from {first!r}, not from the index; node_id="index" or {first!r} settles it')
    return not is_key


def to_arrow(frame: Any, header: tuple[str, ...]) -> Any:
    """A pandas frame's columns, without a copy where their types allow. It needs pyarrow."""
    import pyarrow

    def array(column: Any) -> Any:
        # pyarrow has no type for a column that mixes numbers and text.
        with contextlib.suppress(ValueError, TypeError, OverflowError, NotImplementedError):
            typed = pyarrow.array(column, from_pandas=True)
            # Periods and the intervals of `cut` would come as the numbers that they are stored as.
            if not isinstance(getattr(typed.type, "value_type", typed.type), pyarrow.BaseExtensionType):
                return typed
        if any(map(is_nested, column)):
            return pyarrow.nulls(len(column), pyarrow.list_(pyarrow.null()))
        return pyarrow.array(_texts(column), pyarrow.large_string())

    return pyarrow.table([array(frame.iloc[:, at]) for at in range(len(header))], names=header)


def to_rows(frame: Any, name: str) -> Iterator[tuple[object, ...]]:
    """A pandas frame's rows, for want of pyarrow."""
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    nested = [at for at, column in enumerate(columns) if column.dtype == object and any(map(is_nested, column))]
    warn_of_nested(name.strip("<>"), [frame.columns[at] for at in nested])
    return zip(*([None] * len(frame) if at in nested else column for at, column in enumerate(columns)), strict=True)


def with_types_of_arrow(frame: Any) -> Any:
    """A polars frame, with text for the columns that other readers of Arrow would misread or refuse."""
    import polars

    columns: list[polars.Series | polars.Expr] = []
    for name, kind in frame.schema.items():
        if kind == polars.Object:
            columns.append(polars.Series(name, _texts(frame[name]), polars.String))
        elif kind == polars.Null or str(kind).endswith("Int128"):
            columns.append(frame[name].cast(polars.String))
        elif kind.is_nested():
            # It is not read, and may hold any of the above.
            columns.append(polars.lit(None, polars.List(polars.Int8)).alias(name))
    return frame.with_columns(columns) if columns else frame


def _texts(column: Iterable[object]) -> list[str]:
    return [_native.text_of(value) for value in column]
