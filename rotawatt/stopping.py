"""How a command or a script ends on an error, when it is asked to, and when its standard output takes no more."""

import _thread
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any, NoReturn, TextIO, cast

from rotawatt.model.values.errors import InputError, WorkersLost
from rotawatt.reports import console

_PATIENCE = 2.0  # seconds for compiled code to come back to Python after a signal

_heard = threading.Event()


def _interrupt(*_: object) -> NoReturn:
    _heard.set()
    raise KeyboardInterrupt


@contextmanager
def errors_reported() -> Iterator[None]:
    """The one place where errors are printed. Bad input exits with 2, and lost workers or an interruption with 1."""
    try:
        yield
    except (InputError, WorkersLost) as error:
        console.say("\n".join(f"error: {line}" for line in str(error).splitlines()))
        raise SystemExit(2 if isinstance(error, InputError) else 1) from None
    except KeyboardInterrupt:
        console.say("Interrupted.")
        raise SystemExit(1) from None


@contextmanager
def stoppable() -> Iterator[None]:
    """Inside, SIGTERM is Ctrl-C, and neither is lost or turned into another error by a library that it strikes."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def unraisable(error: "sys.UnraisableHookArgs") -> None:
        if isinstance(error.exc_value, KeyboardInterrupt):  # it struck a destructor, or a callback of the compiler
            threading.Timer(0.05, _thread.interrupt_main).start()
        else:
            hook(error)

    _heard.clear()
    hook, sys.unraisablehook = sys.unraisablehook, unraisable
    numbers = [one for one in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(one) not in (signal.SIG_IGN, None)]
    handlers = {number: signal.signal(number, _interrupt) for number in numbers}
    try:
        yield
    except Exception as error:
        if _heard.is_set() and not isinstance(error, InputError):
            raise KeyboardInterrupt from None
        raise
    finally:
        sys.unraisablehook = hook
        for number, handler in handlers.items():
            signal.signal(number, handler)


def start_watchdog() -> None:
    """End the process if, after a signal, one long call of compiled code keeps `stoppable` from hearing of it."""
    ours, theirs = socket.socketpair()
    theirs.setblocking(False)
    signal.set_wakeup_fd(theirs.detach(), warn_on_full_buffer=False)

    def watch() -> None:
        while ours.recv(1)[0] not in (signal.SIGINT, signal.SIGTERM):
            pass
        if not _heard.wait(_PATIENCE):
            console.say("Interrupted.")
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def leave(status: int) -> NoReturn:
    """Exit. After a signal, do not wait for threads that are still at work which nobody wants."""
    others = (thread for thread in threading.enumerate() if thread is not threading.main_thread())
    if _heard.is_set() and any(not thread.daemon for thread in others):
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)


class _Forgiving:
    """A stream that keeps its first error, and drops what follows."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, act: Callable[[], object]) -> None:
        try:
            act()
        except OSError as error:
            self.error = self.error or error
            with suppress(OSError), Path(os.devnull).open("w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def printing() -> Iterator[None]:
    """Inside, a standard output that is full or closed stops no work and no saving. It then exits with 1."""
    if sys.stdout is None:
        yield
        return
    stream = _Forgiving(sys.stdout)
    try:
        with redirect_stdout(cast(TextIO, stream)):
            yield
    finally:
        stream.flush()
    if stream.error:
        if not isinstance(stream.error, BrokenPipeError):  # its reader has seen enough
            console.say(f"error: standard output cannot be written: {stream.error.strerror}")
        raise SystemExit(1)
