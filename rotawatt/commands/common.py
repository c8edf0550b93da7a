"""The options that commands are given without declaring them."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, get_args

import typer

from rotawatt.readers.text import file_encoding
from rotawatt.reports.activity import working
from rotawatt.reports.console import verbosely
from rotawatt.reports.files import forcing

Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Also print the method and what was held fixed.")]
Force = Annotated[
    bool, typer.Option("--force", help="Replace output files that rotawatt did not write, or you edited.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The encoding of input files that are not UTF-8, such as cp866.")
]

_DEFAULTS = {"method": "auto", "seed": 0, "json": False, "verbose": False, "force": False}  # of the others, None
_READ_NO_FILE = ("demo", "init", "schema")


def with_common_options(command: Callable[..., None]) -> Callable[..., None]:
    """`command` with --verbose, with --force if it writes files, and with --encoding if it reads them.

    Its `**options: Annotated[Any, GROUP]`, if it has that, become an option for each key of the dict `GROUP`.
    """

    @wraps(command)
    def run(*, verbose: bool, force: bool = False, encoding: str | None = None, **options: Any) -> None:
        with verbosely(verbose), forcing(force), file_encoding(encoding), working():
            command(**options)

    signature = inspect.signature(command)
    parameters = list(signature.parameters.values())
    added: dict[str, Any] = {}
    if parameters[-1].kind is inspect.Parameter.VAR_KEYWORD:
        added |= get_args(parameters.pop().annotation)[1]
    if {"out", "plot"} & {*signature.parameters, *added}:
        added["force"] = Force
    if command.__name__ not in _READ_NO_FILE:
        added["encoding"] = Encoding
    added["verbose"] = Verbose
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_DEFAULTS.get(name), annotation=option)
        for name, option in added.items()
    ]
    vars(run)["__signature__"] = signature.replace(parameters=parameters)
    run.__annotations__ = {one.name: one.annotation for one in parameters}
    return run
