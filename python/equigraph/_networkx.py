"""networkx graphs to events, and back."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._listener import warn, warn_of_nested
from ._optional import require
from ._values import is_nested

if TYPE_CHECKING:
    import networkx

# The attribute that holds a node's label, as in the GraphML and GEXF that equigraph exports.
_NODE_LABEL = "node_label"
_EPOCH = datetime.datetime(1970, 1, 1)


def _name(node: object) -> object:
    return node if isinstance(node, str | int | float) else str(node)


def node_events(network: networkx.Graph, label: str | None) -> Iterator[dict[str, object]]:
    """The nodes, with the attribute `label` as their label."""
    names = Counter(_native.text_of(_name(node)) for node in network)
    if len(names) < len(network):
        name, _ = names.most_common(1)[0]
        raise ValueError(f"two nodes would both be named {name!r}, as names are text: relabel one")
    if label and not any(label in attributes for _, attributes in network.nodes(data=True)):
        raise ValueError(f"node_label names {label!r}, which no node has")
    nested: set[str] = set()
    for node, attributes in network.nodes(data=True):
        flat = {str(name): value for name, value in attributes.items() if not is_nested(value)}
        if len(flat) < len(attributes):
            nested.update(str(name) for name in attributes if str(name) not in flat)
        yield {"op": "node", "id": _name(node), "label": flat.pop(label or _NODE_LABEL, None), "attrs": flat}
    warn_of_nested("nodes", sorted(nested))


def events_of_edge(src: object, dst: object, attributes: Mapping[Any, object]) -> list[dict[str, object]]:
    """An event, or one for each of the edge's `times`."""
    event = {str(name): value for name, value in attributes.items() if not is_nested(value)}
    event.update(op="edge", src=src, dst=dst)
    times: Any = attributes.get("times", attributes.get("time"))
    return [{**event, "time": time} for time in times] if is_nested(times) and len(times) else [event]


def edge_events(network: networkx.Graph, into_directed: bool) -> Iterator[dict[str, object]]:
    """The edges. In a directed graph, one without a direction is an arc each way."""
    both_ways = into_directed and not network.is_directed()
    if network.is_multigraph():
        weighed = Counter(
            (src, dst, str(own.get("label"))) for src, dst, own in network.edges(data=True) if "weight" in own
        )
        for (src, dst, _), count in weighed.most_common(1):
            if count > 1:
                warn(f"parallel edges, as from {src!r} to {dst!r}, become one with the last weight, not the sum")
    for src, dst, attributes in network.edges(data=True):
        yield from events_of_edge(_name(src), _name(dst), attributes)
        if both_ways and src != dst:
            yield from events_of_edge(_name(dst), _name(src), attributes)


def to_networkx(graph: _native.Graph) -> networkx.Graph:
    networkx, edges, directed, has_dates = require("networkx"), graph.edges(), graph.is_directed(), graph.has_dates()
    is_labelled = any(label for _, _, label, _, _ in edges)
    has_parallels = is_labelled and len({edge[:2] if directed else frozenset(edge[:2]) for edge in edges}) < len(edges)
    network = getattr(networkx, "Multi" * has_parallels + "Di" * directed + "Graph")()
    network.add_nodes_from(
        (name, {**attributes, _NODE_LABEL: label} if label else attributes) for name, label, attributes in graph.nodes()
    )

    def time(micros: int) -> object:
        return _EPOCH + datetime.timedelta(microseconds=micros) if has_dates else micros / 1e6

    for src, dst, label, weight, times in edges:
        attributes: dict[str, object] = {"weight": weight}
        if label:
            attributes["label"] = label
        if times:
            attributes["times"] = [time(micros) for micros in times]
        network.add_edge(src, dst, **attributes)
    return network
