"""Numba kernels that are cached on disk, say when they compile, and work from a read-only install."""

import getpass
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.extending import register_jitable

log = logging.getLogger("rotawatt")

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}
_SHORT_LOOPS: set[Callable[..., Any]] = set()


def helper(function: Function, inline: bool = False) -> Function:
    """Compile a function that only kernels call. It may not allocate, and so pays for no reference counts."""
    bare = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": inline}
    return cast(Function, register_jitable(**_OPTIONS, **bare)(function))  # njit would compile it per constant argument


def inlined(function: Function) -> Function:
    """A helper that is built into its callers. That is faster to run and slower to compile, so keep it for hot ones."""
    return helper(function, inline=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is compiled once per version of its source."""
    folder = _cache_folder(Path(function.__code__.co_filename))
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return cast(Function, numba.njit(cache=bool(folder), no_cfunc_wrapper=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


@cache
def _cache_folder(source: Path) -> str:
    """A writable folder named after the sources beside `source`; "" if there is none.

    Numba itself notices a change in a kernel's own file only, and would run stale copies of its helpers.
    """
    files = sorted({*source.parent.glob("*.py"), Path(__file__), Path(__file__).with_name("draws.py")})
    name = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]
    roots = [os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("rotawatt"), _private_temporary_folder]
    for root in filter(None, roots):
        try:
            folder = Path(root() if callable(root) else root) / name
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, KeyError):
            continue
        return str(folder)
    return ""


def _private_temporary_folder() -> Path:
    """Cached kernels are code, so a folder that another user could write to will not do."""
    folder = Path(tempfile.gettempdir()) / f"rotawatt-{getpass.getuser()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    if hasattr(os, "getuid") and (folder.lstat().st_uid != os.getuid() or folder.lstat().st_mode & 0o022):
        raise PermissionError(folder)
    return folder


def short_loops(function: Function) -> Function:
    """Mark a kernel, below `@kernel`, whose loops have a handful of turns. Vectorising and unrolling only cost time."""
    _SHORT_LOOPS.add(function)
    return function


class _Compiling(event.Listener):  # type: ignore[misc]
    """Numba has no such options per function, so its settings are changed while a marked kernel compiles."""

    _said = False

    def on_start(self, happening: Any) -> None:
        function, config = happening.data["dispatcher"].py_func, numba.config
        if function in _SHORT_LOOPS:
            self._settings = config.LOOP_VECTORIZE, config.OPT
            config.LOOP_VECTORIZE, config.OPT = False, type(config.OPT)(1)
        if not self._said and (function.__module__ or "").startswith("rotawatt."):
            self._said = True
            log.warning("Compiling a kernel. This takes some seconds, and only the first time.")

    def on_end(self, happening: Any) -> None:
        if happening.data["dispatcher"].py_func in _SHORT_LOOPS:
            numba.config.LOOP_VECTORIZE, numba.config.OPT = self._settings


event.register("numba:compile", _Compiling())
