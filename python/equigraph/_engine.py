"""The engine of `equigraph run`, inside this process."""

from __future__ import annotations

import contextlib
import json
import time
import weakref
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, NoReturn, overload

from . import _native, _options, _sources
from ._graph import Graph
from ._listener import Listener, ProgressOption
from ._options import ANY_LOCAL_PORT, takes
from ._results import Result
from ._schema import ENGINE, INPUT
from ._sources import Data
from ._wording import count

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _keywords


class Stats(NamedTuple):
    """An engine's counters. docs/protocol.md defines them."""

    seq: int
    nodes: int
    edges: int
    rejected: int
    late: int
    loops: int
    lag: int


class Update(NamedTuple):
    """A view's answer after `seq` events, of which `time` is the greatest, and what entered and left it."""

    view: str
    seq: int
    time: float | None
    result: Any
    """The `Result` of the view's problem."""
    changes: dict[str, Any]


class Engine:
    """A graph that takes events from any number of threads, and keeps views of it current.

    Use it in a `with` block, or call `close`.
    """

    @takes(ENGINE)
    def __init__(self, *, nodes: Data | None = None, **options: Unpack[_keywords.Engine]) -> None:
        """Starts an engine, from what `data_dir` holds if that is given, and sends it the table `nodes`.

        The options for tables hold for all that is sent. `http=True` picks a free port, which `url` tells.
        """
        self._options = dict(options)
        self._engine = _native.Engine.start(Listener(), _options.flags("Engine", ENGINE, options))
        self._utilities: dict[str, _native.Utility] = {}
        # An engine that is lost, or still runs at exit, seals its log.
        self._abandon = weakref.finalize(self, _abandon, self._engine, self._utilities)
        if nodes is not None:
            try:
                self.send(nodes=nodes)
            except BaseException:
                self._abandon()
                raise

    @takes(INPUT)
    def send(
        self,
        events: Data | None = None,
        nodes: Data | None = None,
        *,
        progress: ProgressOption = False,
        **options: Unpack[_keywords.Input],
    ) -> int:
        """Takes whatever `Graph` takes, and returns `seq` once it is applied, and on disk with a `data_dir`.

        A generator's dicts are applied as it yields them. At a bad row, those before it stay applied.
        """
        flags = _options.flags("send", INPUT, options)
        reader = _sources.Reader("events", {**self._options, **_options.given(options)}, self._engine.is_directed())
        with Listener(progress) as listener:
            return self._engine.send(listener, reader.sources(_sources.split(events, False), nodes), flags)

    @overload
    def view(self, name: str, kind: Literal["summarize"], **options: Unpack[_keywords.Summarize]) -> None: ...
    @overload
    def view(self, name: str, kind: Literal["schedule"], **options: Unpack[_keywords.Schedule]) -> None: ...
    @overload
    def view(self, name: str, kind: Literal["select"], **options: Unpack[_keywords.Select]) -> None: ...
    @overload
    def view(self, name: str, kind: Literal["timeline"], **options: Unpack[_keywords.Timeline]) -> None: ...
    @overload
    def view(self, name: str, kind: Literal["path"], **options: Unpack[_keywords.Path]) -> None: ...
    def view(self, name: str, kind: str, **options: Any) -> None:
        """Keeps the answer to a problem current, replacing any view of that name.

        `kind` names a method of `Graph`, such as "summarize", and the options are that method's.
        """
        query, utility = _options.query(kind, options)
        self._engine.define_view(Listener(), name, query, utility)
        self._utilities.pop(name, None)
        if utility:
            self._utilities[name] = utility

    def remove_view(self, name: str) -> None:
        """Drops a view, which ends its updates."""
        self._engine.remove_view(Listener(), name)
        self._utilities.pop(name, None)

    @property
    def views(self) -> dict[str, dict[str, Any]]:
        """The query of each view, by its name."""
        return {name: json.loads(query) for name, query in self._engine.views()}

    def result(self, name: str, *, full: bool = False, progress: ProgressOption = None) -> Any:
        """The view's `Result` for all that was sent; less its bulk, such as `intervals`, unless `full`."""
        with Listener(progress) as listener, self._blaming_utility(name):
            return self._update(name, self._engine.current(listener, name, full)).result

    def updates(self, name: str, *, timeout: float | None = None) -> Updates:
        """The view's latest `Update` and each later one, until the view is dropped or the engine closes.

        With a `timeout`, so many seconds without an update raise `TimeoutError`. A reader never holds the engine up:
        past 1,024 unread updates, the oldest are skipped.
        """
        return Updates(self, name, timeout)

    def graph(self) -> Graph:
        """The graph with all that was sent, also after the close. Later events do not change it."""
        return Graph._of(self._engine.graph(Listener()))

    @property
    def stats(self) -> Stats:
        """The counters."""
        counters = json.loads(self._engine.stats())
        return Stats(*(counters[name] for name in Stats._fields))

    def serve(self, address: str | int = ANY_LOCAL_PORT) -> str:
        """Serves the monitoring page and the HTTP API, unless they are served already, and returns their URL."""
        self._engine.serve(Listener(), str(address))
        return self.url or ""

    @property
    def url(self) -> str | None:
        """Where the monitoring page is, if it is served."""
        return self._engine.addresses()[0]

    @property
    def listening(self) -> list[str]:
        """The sockets of `listen`, with the ports that were really bound."""
        return self._engine.addresses()[1]

    def close(self) -> None:
        """Brings the views up to date, ends their updates, and seals the log. Ctrl-C skips the first."""
        try:
            self._engine.close(Listener())
        except BaseException:
            self._abandon()
            raise
        # The results of its views may still call their utilities, to be verified.
        self._abandon.detach()

    def __enter__(self) -> Engine:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self.close()
        else:
            self._abandon()

    def __reduce__(self) -> NoReturn:
        raise TypeError("an engine works only in the process that started it; give workers its graph()")

    def __repr__(self) -> str:
        if not self._engine.is_running():
            return "<Engine: closed>"
        stats, views = self.stats, ", ".join(self.views) or "none"
        page = f"; {self.url}" if self.url else ""
        counts = ", ".join([count(stats.seq, "event"), count(stats.nodes, "node"), count(stats.edges, "edge")])
        return f"<Engine: {counts}; views: {views}{page}>"

    def _update(self, name: str, fields: tuple[int, float | None, _native.Answer, str]) -> Update:
        seq, latest, answer, changes = fields
        return Update(name, seq, latest, Result._of(answer, _graph_at(self._engine, seq)), json.loads(changes))

    @contextlib.contextmanager
    def _blaming_utility(self, name: str) -> Iterator[None]:
        """The engine takes an exception in a view's utility for a bug of its own."""
        try:
            yield
            return
        except _native.InternalError as error:
            bug = error
        if name in self._utilities:
            self._utilities[name].raise_failure()
        raise bug


class Updates:
    """An iterator that waits for each update of a view. If the view fails at one, it raises, and can go on."""

    def __init__(self, engine: Engine, name: str, timeout: float | None) -> None:
        self._engine, self._name, self._timeout = engine, name, timeout
        self._updates = engine._engine.updates(name)

    def __iter__(self) -> Updates:
        return self

    def __next__(self) -> Update:
        started, listener = time.monotonic(), Listener()
        while True:
            with self._engine._blaming_utility(self._name):
                fields, is_finished = self._updates.poll(listener)
            if fields:
                return self._engine._update(self._name, fields)
            if is_finished:
                raise StopIteration
            if self._timeout is not None and time.monotonic() - started >= self._timeout:
                raise TimeoutError(f"the view {self._name!r} had no update for {self._timeout} s")


def _abandon(engine: _native.Engine, utilities: dict[str, _native.Utility]) -> None:
    for utility in utilities.values():
        utility.withdraw()
    engine.abandon()


def _graph_at(engine: _native.Engine, seq: int) -> Callable[[], _native.Graph]:
    """The graph for a result's drawing, while the engine still has it. Holding it would make the engine copy it."""

    def graph() -> _native.Graph:
        with contextlib.suppress(RuntimeError):
            if (current := engine.graph(Listener())).counts()[2] == seq:
                return current
        return _native.Graph.empty()

    return graph
