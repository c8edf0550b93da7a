"""A Dask cluster as a pool of workers: only those with this very rotawatt, and never waited for without end."""

import hashlib
import logging
import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

from rotawatt.model.values.errors import InputError, WorkersLost
from rotawatt.solvers.pools import Call, Pool

PATIENCE = 30
"""Seconds for which a scheduler may be silent, or without workers."""

_CONNECTING = 10  # seconds

# The packages that must agree, to so many parts of their version. The scheduler opens no array.
_ON_THE_SCHEDULER = {"python": 2, "dask": 3, "distributed": 3}
_ON_A_WORKER = _ON_THE_SCHEDULER | {"numpy": 2}


@cache
def edition() -> str:
    """The version, and a checksum of the code behind the figures, as two checkouts may share a version."""
    checksum = hashlib.sha256()
    for package in ("model", "processes", "solvers", "studies"):
        folder = Path(import_module(f"rotawatt.{package}").__path__[0])
        for name in sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*.py")):
            checksum.update((folder / name).read_text("utf-8").encode())
    return f"{import_module('rotawatt').__version__} ({checksum.hexdigest()[:8]})"


def serve(task: bytes) -> bytes:
    """On a worker: do a pickled task. Its answer or its error goes back as bytes, which no scheduler opens."""
    import cloudpickle

    outcome: tuple[Any, Exception | None]
    try:
        outcome = pickle.loads(task)(), None
    except Exception as error:
        outcome = None, error
    return bytes(cloudpickle.dumps(outcome))


def _courier() -> Callable[[str, bytes], bytes | str]:
    """The function that Dask runs. Being nested, it travels by value, so it arrives where rotawatt is not installed."""

    def rotawatt_task(wanted: str, task: bytes) -> bytes | str:
        try:
            rotawatt = import_module("rotawatt")
        except ImportError:
            return "no rotawatt"
        try:
            from rotawatt.solvers import cluster
        except ImportError:
            return f"rotawatt {getattr(rotawatt, '__version__', 'of another kind')}"
        return cluster.serve(task) if cluster.edition() == wanted else f"rotawatt {cluster.edition()}"

    return rotawatt_task


class _Connection:
    """A client that gives up."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def workers(self) -> dict[str, int]:
        """Each worker's threads. While there is no worker, it waits for one."""
        deadline = time.monotonic() + PATIENCE
        while not (threads := dict(self._ask("ncores", PATIENCE))):
            if time.monotonic() > deadline:
                raise WorkersLost(f"the scheduler at {self._address} has had no workers for {PATIENCE} s")
            time.sleep(0.2)
        return threads

    def _ask(self, handler: str, patience: float, **details: Any) -> Any:
        """Call one of the scheduler's handlers."""
        if self._client.status == "running":
            with suppress(OSError, CancelledError):
                return self._client.sync(getattr(self._client.scheduler, handler), callback_timeout=patience, **details)
        raise self._gone()

    def _gone(self) -> WorkersLost:
        return WorkersLost(f"the scheduler at {self._address} is gone")

    def check_versions(self) -> None:
        """Refuse a scheduler or a worker whose Python, Dask or NumPy could not read what ours writes."""
        self._compare("the scheduler", self._ask("versions", _CONNECTING), _ON_THE_SCHEDULER)
        for name, worker in self._ask("broadcast", _CONNECTING, msg={"op": "versions"}, on_error="ignore").items():
            self._compare(f"the worker {name}", worker, _ON_A_WORKER)

    def _compare(self, who: str, theirs: dict[str, Any], parts: dict[str, int]) -> None:
        from distributed.versions import get_versions

        ours, there, here = get_versions(), [], []
        for name, count in parts.items():
            its, own = (str(one["packages"].get(name) or "missing").removesuffix(".final.0") for one in (theirs, ours))
            if its.split(".")[:count] != own.split(".")[:count]:
                there.append(f"{name} {its}")
                here.append(f"{name} {own}")
        if there:
            problem = f"{who} has {', '.join(there)}, and this has {', '.join(here)}"
            raise InputError(f"scheduler = {self._address!r}: {problem}; install the same versions everywhere")

    def check(self, workers: dict[str, int]) -> None:
        """Refuse a cluster on which a worker has another rotawatt, or none."""
        self.check_versions()
        trials = {name: self._submit(bool, workers=[name], allow_other_workers=True) for name in workers}
        for name, trial in trials.items():
            if isinstance(found := self._wait(trial), str):
                raise InputError(f"scheduler = {self._address!r}: the worker {name} {_differs(found)}")

    def start(self, task: Call) -> Call:
        return partial(self._answer, self._submit(task))

    def _submit(self, task: Call, **where: Any) -> Any:
        import cloudpickle

        content = cloudpickle.dumps(task)
        try:
            return self._client.submit(_courier(), edition(), content, pure=False, **where)
        except Exception as error:  # Dask has no narrower class for a closed client, in all versions
            raise self._gone() from error

    def _answer(self, future: Any) -> Any:
        if isinstance(reply := self._wait(future), str):
            raise WorkersLost(f"a worker that joined later {_differs(reply)}")
        answer, error = pickle.loads(reply)
        if error is not None:
            raise error
        return answer

    def _wait(self, future: Any) -> bytes | str:
        from distributed import KilledWorker

        while True:
            try:
                future.exception(timeout=1)  # waits for the task; the fetch then has a time limit of its own
                fetch = partial(self._client.gather, future, asynchronous=True)
                reply: bytes | str = self._client.sync(fetch, callback_timeout=PATIENCE)
            except TimeoutError:
                self.workers()
            except KilledWorker as error:
                raise WorkersLost("a task killed one worker after another, perhaps for want of memory") from error
            except (OSError, CancelledError) as error:
                raise self._gone() from error
            except Exception as error:  # our own errors come as bytes, so a worker could not even open the task
                self.check_versions()
                raise WorkersLost(f"the cluster could not run a task ({type(error).__name__}: {error})") from error
            else:
                return reply


def _differs(found: str) -> str:
    return f"has {found}, and this is rotawatt {edition()}; install the same on every worker"


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """The workers of the scheduler at `address`, which itself needs Dask only."""
    try:
        from distributed import Client, __version__
    except ImportError:
        raise InputError("a scheduler needs Dask: install rotawatt with its `cluster` extra") from None
    with _quiet():
        try:
            client = Client(address, timeout=_CONNECTING, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler = {address!r}: no Dask scheduler answers there ({error})") from None
        except Exception as error:  # what another version of the protocol raises cannot be listed
            problem = f"answers in a way that Dask {__version__} cannot read ({type(error).__name__})"
            raise InputError(f"scheduler = {address!r}: {problem}; install the same version everywhere") from None
        try:
            connection = _Connection(client, address)
            connection.check_versions()
            try:
                workers = connection.workers()
            except WorkersLost as error:
                raise InputError(str(error)) from None
            connection.check(workers)
            yield Pool(connection.start, max(2, sum(workers.values())))
        finally:
            with suppress(OSError, CancelledError):
                client.close(timeout=2)


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each broken connection, where we say what happened in a sentence."""
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mismatched versions")
            yield
    finally:
        log.setLevel(level)
