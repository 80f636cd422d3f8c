"""Fair summaries, schedules, labels, timelines and paths, of a graph or of a stream.

>>> import equigraph as eg
>>> graph = eg.Graph([("hub", "ann"), ("hub", "bob"), ("hub", "cy")])
>>> graph.select(budget=1).labels
['hub']

`Graph` reads a graph once and answers questions about it. `Engine` keeps answers current as events arrive.
"""

from ._engine import Engine, Stats, Update, Updates
from ._graph import Graph, Node
from ._listener import EquigraphWarning, Progress
from ._native import VERSION as _VERSION
from ._native import InternalError, VerificationError
from ._results import PathResult, Result, ScheduleResult, SelectResult, SummarizeResult, TimelineResult

__version__ = _VERSION
__all__ = [
    "Engine",
    "EquigraphWarning",
    "Graph",
    "InternalError",
    "Node",
    "PathResult",
    "Progress",
    "Result",
    "ScheduleResult",
    "SelectResult",
    "Stats",
    "SummarizeResult",
    "TimelineResult",
    "Update",
    "Updates",
    "VerificationError",
]
