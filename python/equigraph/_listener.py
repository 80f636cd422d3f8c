"""What the user hears while a call runs: warnings, notices and progress."""

from __future__ import annotations

import logging
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any, NamedTuple, TypeAlias

from ._wording import reword

# Work that ends sooner shows no progress: an early sign of life against flicker.
_SHOWN_AFTER_SECONDS = 1.0
# Smooth motion against messages to the notebook.
_REDRAWN_EVERY_SECONDS = 0.25
_BAR_WIDTH = 24


class EquigraphWarning(UserWarning):
    """The graph may not be what its input meant, or a bad row was skipped."""


class Progress(NamedTuple):
    """How far a call has come. A `total` of 0 is not known."""

    stage: str
    done: int
    total: int


ProgressOption: TypeAlias = bool | Callable[[Progress], object] | None


def warn(message: str) -> None:
    """Warns from the line that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, EquigraphWarning, stacklevel=level)


def warn_of_nested(source: str, names: Sequence[object]) -> None:
    """Names the columns or attributes that were left out, if there are any."""
    if names:
        warn(f"{source}: lists and dicts are not read: {', '.join(map(repr, names))}")


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Listener:
    """Hears of one call from `_native`, on the caller's thread."""

    def __init__(self, progress: ProgressOption = False, warns: bool = True) -> None:
        self.notices: list[str] = []
        self._progress, self._warns = progress, warns
        self._started = time.monotonic()
        self._next_drawing = self._started + _SHOWN_AFTER_SECONDS
        self._drawn = ""
        self._display: Any = None

    def __enter__(self) -> Listener:
        return self

    def __exit__(self, *_: object) -> None:
        self._draw("")

    def notice(self, level: int, text: str) -> None:
        text = reword(text)
        if level >= logging.INFO:
            self.notices.append(text)
        if level >= logging.WARNING and self._warns:
            self._draw("")
            warn(text)
        else:
            logging.getLogger("equigraph").log(min(level, logging.INFO), "%s", text)

    def progress(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if callable(self._progress):
            self._progress(Progress(stage, done, total))
        elif now >= self._next_drawing and self._is_shown():
            self._next_drawing = now + _REDRAWN_EVERY_SECONDS
            share = min(done / total, 1) if total else 0
            bar = ("#" * round(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, "-")
            extent = f"[{bar}] {share:4.0%}" if total else f"{done:,}" if done else "..."
            self._draw(f"{stage} {extent} {now - self._started:.0f} s")

    def _is_shown(self) -> bool:
        if self._progress is None:
            return _is_notebook() or (sys.stderr is not None and sys.stderr.isatty())
        return bool(self._progress)

    def _draw(self, line: str) -> None:
        if line == self._drawn:
            return
        if not _is_notebook():
            print("\r" + line.ljust(len(self._drawn)), end="" if line else "\r", file=sys.stderr, flush=True)
        elif self._display is None:
            from IPython.display import display

            self._display = display({"text/plain": line}, raw=True, display_id=True)
        else:
            self._display.update({"text/plain": line}, raw=True)
        self._drawn = line
