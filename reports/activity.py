"""The line on a terminal that shows that long work goes on: its time so far and, where it counts, a bar."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from contextvars import ContextVar
from typing import Any, TextIO, cast

_QUIET = 1.0  # seconds without output, after which the line shows
_BUSY = 0.1  # seconds of processor time among them, without which a script is only waiting for its user
_REDRAW = 0.125  # seconds


class Activity:
    """It gives way to whatever is printed, and comes back if the work goes on."""

    def __init__(self, terminal: TextIO) -> None:
        from rich import progress
        from rich.console import Console

        self._line = progress.Progress(
            progress.SpinnerColumn("line"),
            progress.TimeElapsedColumn(),
            progress.BarColumn(),
            "{task.description}",
            console=Console(file=terminal),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._line.add_task("working", total=None)
        (self._task,) = self._line.tasks
        self._lock = threading.RLock()
        self._printed = time.monotonic(), time.process_time()
        self._within_a_line = False

    def count(self, words: str = "working", share: float | None = None) -> None:
        """Show these `words`, and a bar that is filled to this `share`; without one, it pulses."""
        self._task.description = words
        self._task.total = None if share is None else 1
        self._task.completed = share or 0

    def draw(self) -> None:
        with self._lock:
            wall, processor = self._printed
            busy = self._task.total or time.process_time() > processor + _BUSY
            if busy and time.monotonic() > wall + _QUIET and not self._within_a_line:
                self._line.start()
                self._line.refresh()

    @contextmanager
    def aside(self, text: str = "") -> Iterator[None]:
        """Inside, the line is off the terminal, so that `text` can be written."""
        with self._lock:
            if self._line.live.is_started:
                self._line.stop()
            yield
            self._printed = time.monotonic(), time.process_time()
            self._within_a_line = not text.endswith("\n") if text else self._within_a_line


class _Announced:
    """A stream that has the line step aside for what it writes."""

    def __init__(self, stream: TextIO, activity: Activity) -> None:
        self._stream = stream
        self._activity = activity

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._activity.aside(text):
            return self._stream.write(text)

    def flush(self) -> None:
        with self._activity.aside():
            self._stream.flush()


current: ContextVar[Activity | None] = ContextVar("activity", default=None)


@contextmanager
def working() -> Iterator[None]:
    """Inside, any second of silent work brings up the line, if standard error is a terminal."""
    if current.get() or not (sys.stdout and sys.stderr and sys.stderr.isatty()):
        yield
        return
    activity = Activity(sys.stderr)
    over = threading.Event()

    def keep_drawing() -> None:
        while not over.wait(_REDRAW):
            activity.draw()

    drawing = threading.Thread(target=keep_drawing, daemon=True)
    out, err = (cast(TextIO, _Announced(stream, activity)) for stream in (sys.stdout, sys.stderr))
    token = current.set(activity)
    with redirect_stdout(out), redirect_stderr(err):
        drawing.start()
        try:
            yield
        finally:
            over.set()
            drawing.join()
            err.flush()
            current.reset(token)
