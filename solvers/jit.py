"""Numba kernels that are cached on disk and say when they compile. NUMBA_DISABLE_JIT=1 runs them as plain Python."""

import gc
import hashlib
import inspect
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.extending import register_jitable

log = logging.getLogger("rotawatt")

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}
_compiled_from: set[str] = set()  # the modules that have a helper or a kernel


def helper(function: Function, inline: bool = False) -> Function:
    """Compile a function that only kernels call. It may not allocate, and so pays for no reference counts."""
    _compiled_from.add(function.__module__)
    bare = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": inline}
    return cast(Function, register_jitable(**_OPTIONS, **bare)(function))


def inlined(function: Function) -> Function:
    """A helper that is built into its callers. That is faster to run and slower to compile, so keep it for hot ones."""
    return helper(function, inline=True)


def merged(function: Function) -> Function:
    """A helper in a chain of large ones, which Numba joins at once. LLVM would optimise all below it at each link."""
    _compiled_from.add(function.__module__)
    return cast(Function, numba.njit(function, inline="always"))


def kernel(function: Function, allocates: bool = False) -> Function:
    """Compile a function that Python or several kernels call. It releases the GIL, and is cached by itself.

    As a helper, it may not allocate: counting the references to its arrays would take a tenth of its time.
    """
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)  # kernels count on inf, and on integers that wrap
    _compiled_from.add(function.__module__)
    compiled = numba.njit(no_cfunc_wrapper=True, _nrt=allocates, **_OPTIONS)(function)
    # With no folder to write to, it is compiled in every process.
    with _cache_for(function), suppress(RuntimeError):
        compiled.enable_caching()
    return cast(Function, compiled)


def allocating(function: Function) -> Function:
    """A kernel that makes arrays."""
    return kernel(function, allocates=True)


def callback(function: Function, signature: Any, cached: bool = False) -> Function:
    """Compile a function now, for kernels that take it as an argument and call it through a pointer."""
    if numba.config.DISABLE_JIT:
        return function
    if cached:
        with _cache_for(function), suppress(RuntimeError):
            return cast(Function, numba.cfunc(signature, cache=True)(function))
    return cast(Function, numba.cfunc(signature)(function))


@contextmanager
def _cache_for(function: Callable[..., Any]) -> Iterator[None]:
    """Numba notices a change in a kernel's own file alone, so each version of its helpers gets a folder."""
    sources = "".join(_source(module) for module in _modules_under(sys.modules[function.__module__]))
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rotawatt")
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(Path(root, hashlib.sha256(sources.encode()).hexdigest()[:16]))
    try:
        yield
    finally:
        numba.config.CACHE_DIR = usual


def _modules_under(top: ModuleType) -> list[ModuleType]:
    """`top`, and every module whose compiled functions it may come to call."""
    modules = [top]
    for module in modules:
        for value in filter(_is_code, list(vars(module).values())):
            name = getattr(value, "__name__" if inspect.ismodule(value) else "__module__", "")
            if name in _compiled_from | {__name__} and sys.modules[name] not in modules:
                modules.append(sys.modules[name])
    return modules


def _is_code(value: object) -> bool:
    return inspect.ismodule(value) or callable(value)


@cache
def _source(module: ModuleType) -> str:
    """Its text, and the numbers that it has by name, which may come from elsewhere."""
    numbers = {name: value for name, value in vars(module).items() if isinstance(value, int | float)}
    return Path(inspect.getfile(module)).read_text("utf-8") + repr(numbers)


class _Compiling(event.Listener):  # type: ignore[misc]
    _said = False
    _depth = 0  # a kernel's helpers compile within it

    def on_start(self, happening: Any) -> None:
        if self._depth == 0:
            self._collecting = gc.isenabled()
            gc.disable()  # the compiler makes millions of objects, and searching them takes a sixth of its time
        self._depth += 1
        if not self._said and (happening.data["dispatcher"].py_func.__module__ or "").startswith("rotawatt."):
            self._said = True
            log.warning("Compiling a kernel. This takes some seconds, and only the first time.")

    def on_end(self, happening: Any) -> None:
        self._depth -= 1
        if self._depth == 0 and self._collecting:
            gc.enable()


event.register("numba:compile", _Compiling())
