"""The answers to the five problems. Their attributes are the fields of the JSON result."""

from __future__ import annotations

import functools
import inspect
import json
import textwrap
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from . import _native, _tables
from ._listener import Listener, warn
from ._optional import require
from ._panel import panel
from ._wording import reword

if TYPE_CHECKING:
    import pandas

_REPR_WIDTH = 160
# A notebook saves each panel, so a larger result is shown without the fields that grow with the graph.
_PANEL_BYTES = 2 << 20
_BULK = {"corrections", "expansion", "intervals", "predictions", "confidence", "known"}


class Result:
    """An answer, or the reason why there is none. `print` shows it as the command does, and a notebook as a panel.

    A field that the query did not ask for is None.
    """

    kind: str
    status: Literal["ok", "infeasible", "unknown"]
    reason: str | None
    query: dict[str, Any]

    _classes: ClassVar[dict[str, type[Result]]] = {}

    def __init_subclass__(cls, kind: str) -> None:
        Result._classes[kind] = cls

    def __init__(self, answer: _native.Answer, graph: Callable[[], _native.Graph] = _native.Graph.empty) -> None:
        self._answer, self._graph = answer, graph

    @staticmethod
    def _of(answer: _native.Answer, graph: Callable[[], _native.Graph] = _native.Graph.empty) -> Any:
        return Result._classes[answer.kind()](answer, graph)

    @staticmethod
    def from_dict(saved: Mapping[str, Any]) -> Result:
        """A result from `to_dict`, from the command's `--json`, or from HTTP."""
        result: Result = Result._of(_native.Answer.from_json(json.dumps(dict(saved))))
        return result

    @property
    def ok(self) -> bool:
        """Whether there is an answer."""
        return self._answer.is_solved()

    def to_dict(self) -> dict[str, Any]:
        """The JSON result, as the command prints it."""
        fields: dict[str, Any] = json.loads(self._answer.json())
        return fields

    def to_pandas(self, field: str | None = None) -> pandas.DataFrame:
        """The main table, as `--csv` has it; or a field such as "groups" or "patterns"."""
        if not self.ok:
            warn(self._headline())
            return require("pandas").DataFrame()
        if field is not None:
            if field not in dir(self) or field.startswith("_"):
                raise ValueError(f"{field!r} is not one of {', '.join(self._fields)}")
            return _tables.field_table(field, getattr(self, field))
        if self._lacks_main_table():
            raise ValueError("an update leaves its table out: ask for the result with full=True")
        return _tables.main_table(self._answer.table(), self._fields)

    def to_html(self) -> str:
        """A self-contained web page, as `--html` writes."""
        return self._graph().report(Listener(), self._answer)

    def _headline(self) -> str:
        return self._answer.headline() if self._answer.is_solved() else reword(self._answer.headline())

    def _lacks_main_table(self) -> bool:
        return False

    @functools.cached_property
    def _fields(self) -> dict[str, Any]:
        return self.to_dict()

    @classmethod
    def _declared(cls) -> list[str]:
        return [name for own in cls.__mro__ for name in inspect.get_annotations(own) if not name.startswith("_")]

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if not name.startswith("_"):
                if name in self._fields:
                    return self._fields[name]
                if name == "reason" or (name in self._declared() and self.ok):
                    return None
                if name in self._declared():
                    raise AttributeError(f"there is no {name!r}, as the result is {self._headline()}")
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._fields, *(self._declared() if self.ok else ())})

    def __eq__(self, other: object) -> bool:
        return self._answer.json() == other._answer.json() if isinstance(other, Result) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._answer.json())

    def __reduce__(self) -> tuple[Callable[..., Result], tuple[dict[str, Any]]]:
        return Result.from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {textwrap.shorten(self._headline(), _REPR_WIDTH, placeholder='...')}>"

    def __str__(self) -> str:
        return self._answer.text().rstrip("\n") if self.ok else self._headline()

    def _repr_html_(self) -> str:
        shown = self._answer
        if len(shown.json()) > _PANEL_BYTES:
            abridged = {name: value for name, value in self._fields.items() if name not in _BULK}
            shown = _native.Answer.from_json(json.dumps(abridged))
        return panel(self._graph().report(Listener(), shown), str(self), title=self.kind)


class SummarizeResult(Result, kind="summarize"):
    """A fair shortlist, and the patterns that describe it. docs/summarize.md defines the fields."""

    selected: list[str]
    utility: float
    upper_bound: float
    greedy_utility: float
    unconstrained_utility: float
    groups: dict[str, dict[str, int]]
    ungrouped: int
    members: list[dict[str, Any]]
    patterns: list[dict[str, Any]]
    among: str | None
    exceptions: dict[str, list[str]]
    neighborhood_edges: int
    corrections: list[list[str]] | None
    correction_count: int
    compression_ratio: float
    accumulated_loss: int | None
    curve: list[dict[str, float]] | None
    explanation: dict[str, Any] | None
    expansion: list[list[str]] | None
    warning: str | None
    notes: list[str]


class ScheduleResult(Result, kind="schedule"):
    """Which links to activate in which round. docs/schedule.md defines the fields."""

    cost: float
    lower_bound: float
    rounds: int
    activations: list[list[str | int]]
    costs: list[float]
    groups: dict[str, dict[str, int]]
    participants: dict[str, list[str]]
    factor: float | None
    notes: list[str]


class SelectResult(Result, kind="select"):
    """Which nodes to label, and what they predict. docs/select.md defines the fields."""

    labels: list[str]
    kept: list[str] | None
    psi: float | None
    upper_bound: float | None
    bottleneck: list[str]
    curve: list[dict[str, Any]] | None
    prediction_summary: dict[str, Any] | None
    predictions: dict[str, str | float] | None
    confidence: dict[str, float] | None
    known: dict[str, str | float] | None
    notes: list[str]

    def _lacks_main_table(self) -> bool:
        return self.prediction_summary is not None and self.predictions is None and self.curve is None


class TimelineResult(Result, kind="timeline"):
    """When each node was active, in seconds. docs/timeline.md defines the fields."""

    objective: str
    total_span: float
    max_span: float
    lower_bound: float
    optimal: bool
    contacts: int
    active: int
    dates: bool
    longest: list[dict[str, Any]]
    intervals: dict[str, list[list[float]]] | None
    notes: list[str]

    def _lacks_main_table(self) -> bool:
        return self.intervals is None


class PathResult(Result, kind="path"):
    """A short path on which the groups are fairly represented. docs/path.md defines the fields."""

    path: list[str]
    length: float
    shortest_length: float
    counts: dict[str, int]
    optimal: bool
    lower_bound: float
    stops: list[dict[str, Any]]
    shortest_path: list[str]
    shortest_counts: dict[str, int]
    times: list[float] | None
    shortest_times: list[float] | None
    dates: bool | None
    curve: list[dict[str, Any]] | None
    notes: list[str]
