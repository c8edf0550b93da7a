"""The `rotawatt` command."""

import gc
import io
import logging
import os
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from rotawatt import __version__, stopping
from rotawatt.commands import chain, converter, fit, network, rectifier, start, studies, system, trace
from rotawatt.commands.common import Verbose, with_common_options
from rotawatt.model.values.notes import collecting
from rotawatt.reports import console

_COMMANDS: dict[str, Sequence[Callable[..., None]]] = {
    "Start here": (start.demo, start.init, converter.run, trace.trace, studies.advise, studies.report),
    "More questions on a converter": (
        *(studies.design, studies.compare, studies.tune, studies.sleep, studies.control),
        *(studies.sweep, studies.sensitivity, studies.uncertainty, fit.fit, fit.spares),
    ),
    "The supply around it": (system.system, network.network, chain.chain, rectifier.harmonics),
    "For other tools": (start.schema, converter.export),
    "The papers' own calculations": (
        *(studies.death_scheme, studies.periods, studies.delta_chart, rectifier.harmonics_shortcut),
    ),
}


class _Placeholders:
    """Help names an option's value after the option, and nothing else has one. Typer would show Python's types."""

    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for option in parameters:
            if option.param_type_name == "option" and option.metavar is None:
                option.metavar = "" if option.is_flag else option.name.rpartition("_")[2].upper()
            elif option.param_type_name == "argument":
                option.display_type_rich = lambda ctx: None
        return parameters


class _Command(_Placeholders, TyperCommand):
    pass


class _Group(_Placeholders, TyperGroup):
    pass


def _print_version(asked: bool) -> None:
    if asked:
        print(f"rotawatt {__version__}")
        raise typer.Exit


def _root(
    context: typer.Context,
    verbose: Verbose = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """How reliable is a redundant power converter, and does rotating its channels help?

    Start with `rotawatt init`, then `rotawatt run vr-modules.toml`.
    """
    context.with_resource(console.verbosely(verbose))


def build(asked: str = "") -> typer.Typer:
    """The command line. Its help lists the commands in the order of `_COMMANDS`.

    If the word `asked` names a command, the others are left out, as setting them up would slow its start.
    """
    app = typer.Typer(
        cls=_Group,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    commands = [(heading, command) for heading, listed in _COMMANDS.items() for command in listed]
    named = [(heading, command) for heading, command in commands if command.__name__.replace("_", "-") == asked]
    for heading, command in named or commands:
        app.command(cls=_Command, rich_help_panel=heading)(with_common_options(command))
    return app


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        console.say(record.getMessage())


def execute(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0 done, 2 bad input or an unfit method, 1 anything else."""
    log, notes = logging.getLogger("rotawatt"), _Notes()
    log.addHandler(notes)
    level = log.level
    log.setLevel(logging.INFO)
    try:
        with stopping.errors_reported(), collecting(), stopping.stoppable():
            build(next(iter(sys.argv[1:] if argv is None else argv), ""))(args=argv, prog_name="rotawatt")
    except SystemExit as stop:
        if stop.code == 130:  # Typer's word for Ctrl-C
            console.say("Interrupted.")
        return stop.code if stop.code in (0, 2) else 1
    finally:
        log.removeHandler(notes)
        log.setLevel(level)
    return 0


def main() -> None:
    os.environ["MPLBACKEND"] = "agg"  # plots go to files
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=console.SPELLED)
    gc.set_threshold(100_000)  # imports and compilation make many lasting objects, and collecting finds nothing
    stopping.start_watchdog()
    with stopping.printing():
        status = execute()
    gc.freeze()  # nor need they be searched on the way out
    stopping.leave(status)
