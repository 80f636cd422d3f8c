"""Whatever a graph may be read from, as one of the few kinds of source that `_native` reads."""

from __future__ import annotations

import codecs
import io
import itertools
import json
import os
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol, TypeAlias

from . import _frames, _networkx, _rows
from ._listener import Listener, warn
from ._values import in_order, is_instance, plain

if TYPE_CHECKING:
    import polars

    from ._graph import Graph

_CHUNK_BYTES = 1 << 17
# A square array up to this width may be a few edges with their weights and times, unless its diagonal is empty.
_WIDEST_EDGE = 5
_EXPECTED = "a path, a file, a table, a networkx graph, or tuples or dicts"


class ArrowStream(Protocol):
    """A table of the Arrow PyCapsule interface, as pandas, polars, pyarrow and DuckDB make."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


StrPath: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = "StrPath | bytes | Graph | ArrowStream | polars.LazyFrame | Iterable[Any]"


class Source(NamedTuple):
    kind: Literal["file", "bytes", "events", "rows", "table"]
    name: str
    """What messages call it."""
    contents: object
    """A path; chunks; dicts or rows of cells, with a ValueError for a bad one; or the capsule of an Arrow stream."""
    is_node_table: bool
    is_directed: bool = False
    header: tuple[str, ...] = ()
    """The names of the columns of rows, which may all be empty."""


def is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def split(data: object, is_node_table: bool) -> list[Any]:
    """The inputs in an argument, which may be a list of paths or of tables."""

    def is_input(item: Any) -> bool:
        # Text in a list of nodes is a name, unless it is a file's.
        if isinstance(item, str) and is_node_table:
            return os.path.isfile(item)
        is_lazy = is_instance(item, "polars", "LazyFrame")
        return is_path(item) or is_lazy or hasattr(item, "__arrow_c_stream__") and hasattr(item, "columns")

    if isinstance(data, list | tuple) and data and all(map(is_input, data)):
        return list(data)
    return [] if data is None else [data]


class Reader:
    """Turns the arguments of one call into sources, node tables first."""

    def __init__(self, name: str, options: Mapping[str, Any], is_directed: bool) -> None:
        self._name, self._options, self._is_directed = name, options, is_directed

    def sources(self, edges: list[Any], nodes: object) -> Iterator[Source]:
        for table in split(nodes, is_node_table=True):
            yield from self._read(table, "<nodes>", is_node_table=True)
        for data in edges:
            yield from self._read(data, f"<{self._name}>", is_node_table=False)

    def _read(self, data: Any, name: str, is_node_table: bool) -> Iterator[Source]:
        if is_instance(data, "polars", "LazyFrame"):
            data = data.collect()
        if is_instance(data, "polars", "DataFrame"):
            data = _frames.with_types_of_arrow(data)
        if is_instance(data, "pandas", "Series") and (is_node_table or data.index.nlevels > 1):
            data = _frames.of_series(data, is_node_table)

        if is_path(data):
            yield Source("file", name, os.path.expanduser(data), is_node_table)
        elif isinstance(data, bytes | bytearray):
            yield Source("bytes", "<bytes>", _chunks(io.BytesIO(data)), is_node_table)
        elif isinstance(data, io.IOBase) or callable(getattr(data, "readline", None)):
            yield Source("bytes", str(getattr(data, "name", "<file>")), _chunks(data), is_node_table)
        elif is_instance(data, "equigraph", "Graph") and not is_node_table:
            events = io.BytesIO(codecs.BOM_UTF8 + data._graph.events(Listener()))
            yield Source("bytes", "<graph>", _chunks(events), False, self._keeps_directions(data.directed))
        elif is_instance(data, "networkx", "Graph"):
            yield from self._network(data, is_node_table)
        elif not is_node_table and self._is_matrix(data):
            yield Source("bytes", "<matrix>", _matrix_chunks(data), False)
        elif is_instance(data, "pandas", "DataFrame"):
            yield self._frame(data, name, is_node_table)
        elif hasattr(data, "__arrow_c_stream__") and (hasattr(data, "columns") or not hasattr(data, "__len__")):
            yield Source("table", name, data.__arrow_c_stream__(), is_node_table)
        # networkx's view of the edges is both a set and a dict.
        elif isinstance(data, Mapping) and (is_node_table or not isinstance(data, Set)):
            yield from self._mapping(data, name, is_node_table)
        elif isinstance(data, Iterable):
            yield from self._rows(iter(in_order(data)), name, is_node_table)
        else:
            raise TypeError(f"{name.strip('<>')} must be {_EXPECTED}, not {type(data).__name__}")

    def _keeps_directions(self, is_directed: bool) -> bool:
        return is_directed and self._options.get("directed") is not False

    def _network(self, network: Any, is_node_table: bool) -> Iterator[Source]:
        nodes = _networkx.node_events(network, self._options.get("node_label"))
        yield Source("events", "<nodes>", nodes, is_node_table)
        if not is_node_table:
            edges = _networkx.edge_events(network, self._is_directed)
            yield Source("events", f"<{self._name}>", edges, False, self._keeps_directions(network.is_directed()))

    def _is_matrix(self, data: Any) -> bool:
        is_frame, is_array = is_instance(data, "pandas", "DataFrame"), is_instance(data, "numpy", "ndarray")
        if self._options.get("format") == "matrix":
            return is_frame or is_array or isinstance(data, list)
        if self._options.get("columns") or not (is_array or is_frame and data.index.equals(data.columns)):
            return False
        cells = data.to_numpy() if is_frame else data
        if is_frame and not _frames.is_numbered(data):
            return len(cells) > 1
        is_square = cells.ndim == 2 and cells.shape[0] == cells.shape[1] > 1 and cells.dtype.kind in "biuf"
        if is_square and len(cells) == 2:
            if cells[0, 1] == cells[1, 0] > 1 and not cells.diagonal().any():
                warn('two rows of two numbers are read as edges; format="matrix" reads them as a matrix')
            return False
        return is_square and (len(cells) > _WIDEST_EDGE or not cells.diagonal().any())

    def _frame(self, frame: Any, name: str, is_node_table: bool) -> Source:
        frame = _frames.with_index_as_columns(frame, is_node_table, self._options.get("node_id"))
        header = tuple(map(str, frame.columns))
        if not is_node_table and _frames.is_numbered(frame) and len(frame):
            first = next(frame.itertuples(index=False, name=None))
            header = _rows.header(first, False, self._options) or ("",) * len(header)
        try:
            return Source("table", name, _frames.to_arrow(frame, header).__arrow_c_stream__(), is_node_table)
        except ImportError:
            return Source("rows", name, _frames.to_rows(frame, name), is_node_table, header=header)

    def _mapping(self, data: Mapping[Any, Any], name: str, is_node_table: bool) -> Iterator[Source]:
        """Nodes by their ids, neighbours by their node, node-link data, a table by its columns, or one event."""
        if is_node_table and all(isinstance(value, Mapping) for value in data.values()):
            yield from self._rows(iter(data.items()), name, is_node_table)
        elif isinstance(data.get("nodes"), list) and ("links" in data or "edges" in data):
            yield Source("bytes", "<node-link>", _chunks(io.StringIO(json.dumps(data, default=plain))), is_node_table)
        elif not is_node_table and _rows.is_adjacency(data, self._options):
            yield Source("events", name, _rows.adjacency_events(data, self._is_directed), False)
        elif all(map(_rows.is_row, data.values())):
            if len({len(column) for column in data.values()}) > 1:
                raise ValueError(f"{name.strip('<>')}: a dict of lists is a table, but its columns differ in length")
            yield Source("rows", name, zip(*data.values(), strict=True), is_node_table, header=tuple(map(str, data)))
        elif is_node_table and self._options.get("node_id", "id") not in data:
            raise ValueError('nodes: a dict gives each name its attributes, as in {"ann": {"gender": "F"}}')
        else:
            yield Source("events", name, [data], is_node_table)

    def _rows(self, rows: Iterator[Any], name: str, is_node_table: bool) -> Iterator[Source]:
        """The first row tells events from the rows of a table."""
        for first in itertools.islice(rows, 1):
            every = itertools.chain([first], rows)
            if _rows.is_header(first, self._options):
                yield Source("rows", name, _rows.table_rows(rows), is_node_table, header=tuple(map(str, first)))
            elif header := _rows.header(first, is_node_table, self._options):
                yield Source("rows", name, _rows.table_rows(every), is_node_table, header=header)
            else:
                events = _rows.node_events(every) if is_node_table else _rows.edge_events(every)
                yield Source("events", name, events, is_node_table)


def _chunks(file: Any) -> Iterator[bytes]:
    read = getattr(file, "read1", file.read)
    chunk = read(_CHUNK_BYTES)
    if isinstance(chunk, str):
        # Text is decoded already. The mark overrules whatever it or the options say of its encoding.
        chunk = "\ufeff" + chunk.removeprefix("\ufeff")
    while chunk:
        yield chunk.encode() if isinstance(chunk, str) else bytes(chunk)
        chunk = read(_CHUNK_BYTES)


def _matrix_chunks(matrix: Any) -> Iterator[bytes]:
    if is_instance(matrix, "pandas", "DataFrame"):
        return _chunks(io.StringIO(matrix.rename_axis(None).astype(float).to_csv()))
    return _rows.matrix_lines(matrix)
