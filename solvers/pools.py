"""Threads and processes as pools of workers, which end when their work is no longer wanted."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple, TypeVar

from rotawatt.model.values.errors import WorkersLost

Answer = TypeVar("Answer")
Call = Callable[[], Any]

_GRACE = 0.5  # seconds for which a closing pool waits for its threads
_GLANCE = 0.2  # seconds; on Windows, a wait without end is deaf to Ctrl-C

# Those of the pools that this thread works for: its own, and those whose tasks opened it.
_closings: ContextVar[tuple[threading.Event, ...]] = ContextVar("closings", default=())


class Pool(NamedTuple):
    """`start(task)` gives a function that waits for the answer. `width` tasks are worked on at once."""

    start: Callable[[Call], Call]
    width: int


class Cancelled(BaseException):
    """Ends a task whose pool has closed. Nobody waits for that task, so nobody sees this."""


def check_wanted() -> None:
    """In a pool's thread, end the task if that pool has closed."""
    if any(closing.is_set() for closing in _closings.get()):
        raise Cancelled


def _answer(future: "Future[Any]") -> Any:
    while not wait([future], _GLANCE).done:
        check_wanted()
    return future.result()


@contextmanager
def threads(count: int) -> Iterator[Pool]:
    """A thread cannot be killed. So it stops at its next `check_wanted`, and is not waited for beyond a moment."""
    closing, running = threading.Event(), set[Future[Any]]()
    executor = ThreadPoolExecutor(count, initializer=_closings.set, initargs=((*_closings.get(), closing),))

    def start(task: Call) -> Call:
        running.add(future := executor.submit(task))
        future.add_done_callback(running.discard)
        return partial(_answer, future)

    try:
        yield Pool(start, count)
    finally:
        closing.set()
        executor.shutdown(wait=False, cancel_futures=True)
        wait(running.copy(), _GRACE)


def aside(work: Callable[[], Answer]) -> Answer:
    """`work()` in a thread, so that Ctrl-C is heard here even within a long call of compiled code."""
    with threads(1) as pool:
        answer: Answer = pool.start(work)()
    return answer


@contextmanager
def processes(count: int) -> Iterator[Pool]:
    from loky import ProcessPoolExecutor  # unlike the standard pool, it sends lambdas and needs no __main__ guard

    executor = ProcessPoolExecutor(count, initializer=_serve, initargs=(os.getpid(),))

    def start(task: Call) -> Call:
        with _interrupts_held():
            return partial(_answer, executor.submit(task))

    try:
        yield Pool(start, count)
    except BrokenExecutor as error:
        raise WorkersLost("a worker process died, perhaps for want of memory; try fewer --workers") from error
    finally:
        executor.shutdown(kill_workers=True)  # which needs psutil, where there is no pgrep


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process that starts inside inherits this, so that Ctrl-C gives no traceback while it imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(parent: int) -> None:
    """In a worker process: leave Ctrl-C to the `parent`, and end with it, however it ends."""
    import psutil

    def follow() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()
