"""Each call's keywords, for type checkers. tests/test_stubs.py writes them from the Rust types."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal, TypedDict

from ._results import Result
from ._sources import StrPath


class Graph(TypedDict, total=False):
    directed: bool
    window: float | str | timedelta | None
    node_window: float | str | timedelta | None
    max_jump: float | str | timedelta | None
    on_error: Literal["stop", "skip"] | None
    columns: str | Sequence[str] | Mapping[str, str] | None
    bipartite: bool
    min_weight: float | None
    node_id: str | None
    node_label: str | None
    node_columns: str | Sequence[str] | Mapping[str, str] | None
    fold_case: bool
    format: str | None
    member: str | None
    delimiter: str | None
    header: bool | None
    encoding: str | None
    date_format: str | None
    time_unit: str | None
    decimal_mark: str | None


class Engine(TypedDict, total=False):
    every: int | None
    http: str | int | bool | None
    stall_limit: float | str | timedelta | None
    rejects: StrPath | None
    full: bool
    clock: Literal["event", "wall"] | None
    listen: str | Sequence[str] | None
    data_dir: StrPath | None
    snapshot_every: int | None
    retain: int | str | None
    directed: bool
    window: float | str | timedelta | None
    node_window: float | str | timedelta | None
    max_jump: float | str | timedelta | None
    on_error: Literal["stop", "skip"] | None
    columns: str | Sequence[str] | Mapping[str, str] | None
    bipartite: bool
    min_weight: float | None
    node_id: str | None
    node_label: str | None
    node_columns: str | Sequence[str] | Mapping[str, str] | None
    fold_case: bool
    format: str | None
    member: str | None
    delimiter: str | None
    header: bool | None
    encoding: str | None
    date_format: str | None
    time_unit: str | None
    decimal_mark: str | None
    token_file: StrPath | None
    no_auth: bool
    allow_host: str | Sequence[str] | None
    tls_cert: StrPath | None
    tls_key: StrPath | None


class Input(TypedDict, total=False):
    columns: str | Sequence[str] | Mapping[str, str] | None
    bipartite: bool
    min_weight: float | None
    node_id: str | None
    node_label: str | None
    node_columns: str | Sequence[str] | Mapping[str, str] | None
    fold_case: bool
    format: str | None
    member: str | None
    delimiter: str | None
    header: bool | None
    encoding: str | None
    date_format: str | None
    time_unit: str | None
    decimal_mark: str | None
    on_error: Literal["stop", "skip"] | None


class _SummarizeRequired(TypedDict):
    group_by: str | float | Iterable[str | float]


class Summarize(_SummarizeRequired, total=False):
    bounds: Mapping[Any, tuple[int, int] | list[int] | range | int] | None
    fairness: Literal["equal", "proportional"] | None
    bands: str | float | Iterable[str | float] | None
    size: int
    patterns: int
    radius: int
    curve: bool
    utility: Callable[[list[str]], float] | str
    audience: str | float | None
    even_reach: bool
    include: str | float | Iterable[str | float] | None
    exclude: str | float | Iterable[str | float] | None
    among: Mapping[Any, str | float | Iterable[str | float]] | None
    evaluate: Result | Mapping[Any, Any] | None
    steady: bool
    pattern_attrs: str | float | Iterable[str | float] | None
    explain: str | float | None
    expand: bool
    method: Literal["auto", "patterns-first", "nodes-first", "online"]
    edge_label: str | float | Iterable[str | float] | None
    min_contacts: int | None
    weigh: Literal["contacts"] | None
    seed: int
    effort: float
    time_limit: float | None


class _ScheduleRequired(TypedDict):
    group_by: str | float
    terminal: str | float | Iterable[str | float]


class Schedule(_ScheduleRequired, total=False):
    group_separator: str | float | None
    alpha: float | None
    quota: Mapping[Any, int] | None
    reach: int
    max_rounds: int | None
    direction: Literal["to", "from"]
    method: Literal["auto", "tree-dp", "bicriteria", "greedy", "closest", "alternating"]
    epsilon: float | None
    allow_shortfall: bool
    edge_label: str | float | Iterable[str | float] | None
    min_contacts: int | None
    weigh: Literal["contacts"] | None
    seed: int
    effort: float
    time_limit: float | None


class Select(TypedDict, total=False):
    budget: int | None
    importance: str
    keep: str | float | Iterable[str | float] | None
    evaluate: str | float | Iterable[str | float] | None
    predict: str | float | None
    predict_as: Literal["class", "number"] | None
    predictor: Literal["auto", "class-mass", "poisson", "harmonic"] | None
    curve: bool
    largest_component: bool
    method: Literal["auto", "tree-dp", "flow-greedy"]
    bisect: Literal["fiedler", "metis"]
    balance: float | None
    edge_label: str | float | Iterable[str | float] | None
    min_contacts: int | None
    weigh: Literal["contacts"] | None
    seed: int
    effort: float
    time_limit: float | None


class Timeline(TypedDict, total=False):
    objective: Literal["total", "max"]
    intervals: int
    present: Literal["either", "both"]
    method: Literal["auto", "exact", "lp-rounding", "feedback"]
    edge_label: str | float | Iterable[str | float] | None
    min_contacts: int | None
    weigh: Literal["contacts"] | None
    seed: int
    effort: float
    time_limit: float | None


class _PathRequired(TypedDict):
    source: str | float
    target: str | float
    group_by: str | float


class Path(_PathRequired, total=False):
    groups: str | float | Iterable[str | float] | None
    max_spread: int | None
    max_ratio: float | None
    max_margin: int | None
    proportional: float | None
    bounds: Mapping[Any, tuple[int, int] | list[int] | range | int] | None
    timed: bool
    curve: bool
    shortest: bool
    max_length: float | None
    method: Literal["auto", "best-first", "representative"]
    edge_label: str | float | Iterable[str | float] | None
    min_contacts: int | None
    weigh: Literal["contacts"] | None
    seed: int
    effort: float
    time_limit: float | None
