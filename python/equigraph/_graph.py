"""A graph that is read once, and the five problems as its methods."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _native, _networkx, _options, _sources
from ._listener import Listener, ProgressOption
from ._options import takes
from ._results import PathResult, Result, ScheduleResult, SelectResult, SummarizeResult, TimelineResult
from ._schema import GRAPH, PROBLEMS
from ._sources import Data, StrPath
from ._wording import count

if TYPE_CHECKING:
    import networkx
    from typing_extensions import Unpack

    from . import _keywords

_FORMATS = ("jsonl", "graphml", "gexf", "csv", "nodes-csv")


class Node(NamedTuple):
    """A node as the graph has it. Its label is empty if it has none."""

    name: str
    label: str
    attrs: dict[str, str]


class Graph:
    """A graph that does not change, for any number of threads and forked processes.

    Names and attribute values are text; a number stands for its digits. `infeasible` and `unknown` are results
    like any other. Where a method takes `progress`, that is True, False or a function of a `Progress`; by default
    a long call shows its progress in a notebook or on a terminal.
    """

    notices: list[str]
    """What was read and how, with any warnings."""

    @takes(GRAPH)
    def __init__(
        self,
        edges: Data | None = None,
        nodes: Data | None = None,
        *,
        progress: ProgressOption = None,
        **options: Unpack[_keywords.Graph],
    ) -> None:
        """Reads a graph.

        Parameters
        ----------
        edges
            A path or an open file of any format, or a data directory; a pandas, polars or Arrow table; a list of
            paths or tables; a networkx graph or a Graph; or tuples, or dicts that are read as JSON events are.
        nodes
            The nodes' attributes: a path or a table, dicts with an "id", or a dict from names to attributes.
        """
        flags, inputs = _options.flags("Graph", GRAPH, options), _sources.split(edges, is_node_table=False)
        is_stored = bool(inputs) and _sources.is_path(inputs[0]) and os.path.isdir(os.path.expanduser(inputs[0]))
        directory = os.path.expanduser(inputs.pop(0)) if is_stored else None
        sources = _sources.Reader("edges", options, bool(options.get("directed"))).sources(inputs, nodes)
        with Listener(progress) as listener:
            self._graph = _native.Graph.load(listener, directory, sources, flags)
        self.notices = listener.notices

    @classmethod
    def _of(cls, native: _native.Graph) -> Graph:
        graph = cls.__new__(cls)
        graph._graph, graph.notices = native, []
        return graph

    @takes(PROBLEMS["summarize"])
    def summarize(self, *, progress: ProgressOption = None, **options: Unpack[_keywords.Summarize]) -> SummarizeResult:
        """A fair shortlist of nodes, and the patterns that describe it.

        `utility` may be a function from a list of names to their worth. A further node must never lower that,
        nor add more to a list than to a part of it.
        """
        return SummarizeResult(*self._solve("summarize", progress, options))

    @takes(PROBLEMS["schedule"])
    def schedule(self, *, progress: ProgressOption = None, **options: Unpack[_keywords.Schedule]) -> ScheduleResult:
        """Which links to activate, and when, so that every group gets through."""
        return ScheduleResult(*self._solve("schedule", progress, options))

    @takes(PROBLEMS["select"])
    def select(self, *, progress: ProgressOption = None, **options: Unpack[_keywords.Select]) -> SelectResult:
        """Which nodes to label so that the rest can be predicted."""
        return SelectResult(*self._solve("select", progress, options))

    @takes(PROBLEMS["timeline"])
    def timeline(self, *, progress: ProgressOption = None, **options: Unpack[_keywords.Timeline]) -> TimelineResult:
        """When each node was active."""
        return TimelineResult(*self._solve("timeline", progress, options))

    @takes(PROBLEMS["path"])
    def path(self, *, progress: ProgressOption = None, **options: Unpack[_keywords.Path]) -> PathResult:
        """A short path on which the groups are fairly represented."""
        return PathResult(*self._solve("path", progress, options))

    def _solve(
        self, kind: str, progress: ProgressOption, options: Mapping[str, object]
    ) -> tuple[_native.Answer, Callable[[], _native.Graph]]:
        (query, utility), graph = _options.query(kind, options), self._graph
        with Listener(progress) as listener:
            try:
                return graph.solve(listener, query, utility), lambda: graph
            except BaseException:
                if utility:
                    utility.withdraw()
                raise

    def verify(self, result: Result | Mapping[str, Any]) -> Literal[True]:
        """Checks a result against this graph, from its problem's definition. A flaw raises `VerificationError`."""
        self._graph.verify(Listener(), _answer(result))
        return True

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return self._graph.counts()[0]

    @property
    def edge_count(self) -> int:
        """The number of edges. An edge counts once, however many timestamps it has."""
        return self._graph.counts()[1]

    @property
    def seq(self) -> int:
        """The number of events that it was made of."""
        return self._graph.counts()[2]

    @property
    def directed(self) -> bool:
        """Whether edges have a direction."""
        return self._graph.is_directed()

    def node(self, name: object) -> Node:
        """The node of this name, or a `KeyError`."""
        return Node(*self._graph.node(name))

    def nodes(self) -> list[Node]:
        """All nodes."""
        return [Node(*node) for node in self._graph.nodes()]

    def neighbors(self, name: object) -> list[str]:
        """The nodes that share an edge with this one, whatever its direction."""
        return list(dict.fromkeys(self._graph.neighbors(name)))

    def to_networkx(self, *results: Result) -> networkx.Graph:
        """The graph, with each node's part in these results as further attributes.

        Edges have a `weight`, and any `label` and `times`. It is a multigraph if two nodes share several edges.
        """
        return _networkx.to_networkx(self._annotated(results))

    def export(self, file: StrPath, *results: Result, to: str | None = None) -> None:
        """Writes the graph, with each node's part in these results as further attributes.

        `to` is "jsonl", "graphml", "gexf", "csv" or "nodes-csv"; by default the file's extension says which.
        """
        to = to or Path(file).suffix.lstrip(".").lower() or "jsonl"
        if to not in _FORMATS:
            raise ValueError(f"cannot write {to!r}: `to` or the file's extension must be one of {', '.join(_FORMATS)}")
        if results and to == "csv":
            raise ValueError('a result becomes attributes of the nodes, which edges lack: give to="nodes-csv"')
        self._annotated(results).export(Listener(), to, os.path.expanduser(file))

    def _annotated(self, results: tuple[Result, ...]) -> _native.Graph:
        return self._graph.annotated(Listener(), [_answer(result) for result in results]) if results else self._graph

    def __reduce__(self) -> tuple[Callable[..., Graph], tuple[bytes, bool]]:
        return _from_events, (self._graph.events(Listener()), self.directed)

    def __repr__(self) -> str:
        direction = ", directed" if self.directed else ""
        return f"<Graph: {count(self.node_count, 'node')}, {count(self.edge_count, 'edge')}{direction}>"


def _answer(result: Result | Mapping[str, Any]) -> _native.Answer:
    if not isinstance(result, Result | Mapping):
        raise TypeError(f"expected a result or its dict, not {type(result).__name__}")
    return (result if isinstance(result, Result) else Result.from_dict(result))._answer


def _from_events(events: bytes, directed: bool) -> Graph:
    # Whatever there was to warn of was said when the graph was first read.
    flags = _options.flags("Graph", GRAPH, {"directed": directed})
    sources = _sources.Reader("edges", {}, directed).sources([events], None)
    return Graph._of(_native.Graph.load(Listener(warns=False), None, sources, flags))
