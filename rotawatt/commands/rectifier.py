"""The rectifier's commands: `harmonics` and `harmonics-shortcut`."""

import re
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import rotawatt
from rotawatt import reports
from rotawatt.commands import options as shared
from rotawatt.commands.options import argument, option
from rotawatt.model.figures.summary import Summary, frame_rows
from rotawatt.model.values.errors import InputError, choice, shown


def harmonics(
    pulses: Annotated[int, option("M", "The pulse number: 2, 3, or a multiple of 6.")],
    overlap: Annotated[str, option("DEG", "The commutation overlap, below 60 degrees.")] = "0",
    firing: Annotated[str, option("DEG", "The firing delay; 0 for diodes.")] = "0",
    unbalance: Annotated[str, option("U", "The negative sequence, as in 0.03 or 3%.")] = "0",
    bridge_out: Annotated[
        list[str] | None, option("I ...", "Bypass these bridges. Bridge I is the one shifted by 360·I/M degrees.")
    ] = None,
    more_bridges: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="I")] = None,
    supply_harmonic: Annotated[
        list[str] | None, option("ORDER:SIZE[@DEG]", "A harmonic of the supply voltage, as in 5:4%@180. Repeatable.")
    ] = None,
    max_order: Annotated[
        int | None, option("N", "Count only the orders to N. By default all count, and 50 are listed.")
    ] = None,
    limits: Annotated[Path | None, option("FILE", "A table of limits in %; orders above them are marked.")] = None,
    shortcut_error: Annotated[
        bool, typer.Option("--shortcut-error", help="Put the published shortcut beside the waveform's own spectrum.")
    ] = False,
    **output: Annotated[Any, shared.OUTPUT],
) -> None:
    """Harmonics, ripple and THD of a multi-pulse rectifier. The plot has the waveforms and their spectra."""
    allowed = None if limits is None else rotawatt.load_harmonic_limits(limits)
    delivery = shared.Delivery(output)
    spectrum = rotawatt.harmonics(
        pulses,
        overlap=overlap,
        firing=firing,
        unbalance=unbalance,
        bridges_out=_bridges(bridge_out or [], more_bridges or []),
        supply_harmonics=[_supply_harmonic(text) for text in supply_harmonic or ()],
        max_order=max_order,
        limits=allowed,
    )
    error = rotawatt.shortcut_error(spectrum) if shortcut_error else None
    view = spectrum.summary()
    more: dict[str, Any] = {}
    if error is not None:
        more = {"shortcut": error["shortcut"], "shortcut_error": error["error"]}
        rows = error[error[["six_pulse", "waveform"]].max(axis=1) >= spectrum.VISIBLE].round(3) + 0
        rows.columns = ["order", "DC voltage at 6 pulses, %", "shortcut, %", "waveform, %", "error"]
        view = view._replace(tables=[*view.tables, frame_rows(rows)])
    record = spectrum.to_dict() | {"shortcut_error": error}
    plot = partial(rotawatt.plot_harmonics, spectrum, error)
    delivery.send(view, record, table=lambda: spectrum.table.assign(**more), plot=plot)


def harmonics_shortcut(
    pulses: Annotated[int, option("M", "The pulse number: 12, 18, 24, ...")],
    file: Annotated[Path | None, argument("TABLE", "Six-pulse harmonics: order, amplitude and phase.")] = None,
    order: Annotated[str | None, option("K", "The order of one harmonic, without a table.")] = None,
    amplitude: Annotated[str | None, option("A", "Its amplitude at six pulses.")] = None,
    phase: Annotated[str | None, option("DEG", "Its phase at six pulses.")] = None,
    form: Annotated[
        str, typer.Option(help="equation-1, or printed: the paper's equations 2 and 3, which count a bridge twice.")
    ] = "equation-1",
    **output: Annotated[Any, shared.OUTPUT],
) -> None:
    """Harmonics of a multi-pulse DC voltage from six-pulse ones, by the shortcut of Pustovarov and others."""
    from rotawatt.solvers.rectifier.shortcut import FORMS

    given = _six_pulse(file, {"order": order, "amplitude": amplitude, "phase": phase})
    delivery = shared.Delivery(output)
    form = choice("form", form, FORMS)
    frame = rotawatt.harmonics_shortcut(pulses, given, form=form)
    caution = (
        "The printed form counts the first bridge twice; use it only to follow the paper's example."
        if form == "printed"
        else "The shortcut is exact on a balanced supply only; `rotawatt harmonics --shortcut-error` shows its error."
    )
    largest = frame.nlargest(1, "amplitude").iloc[0]
    answer = f"At {pulses} pulses the largest is {largest['amplitude']:.4g}, of order {largest['order']:g}."
    headings = ["order", "amplitude at 6 pulses", "phase at 6 pulses", "factor", "amplitude", "phase"]
    view = Summary(f"{pulses} pulses from 6, form {form}", [[headings, *frame_rows(frame)[1:]]], [caution], [answer])
    record = {"inputs": {"pulses": pulses, "form": form, "six_pulse": given}, "seed": None, "harmonics": frame}
    delivery.send(
        view,
        record | view.record(),
        table=lambda: frame,
        plot=lambda: reports.rectifier.plot_shortcut(frame, view.title),
    )


def _bridges(named: list[str], loose: list[str]) -> list[str]:
    """An option takes one word, so the further numbers of `--bridge-out 1 2` arrive as `loose` arguments."""
    for word in loose:
        if not (named and word.strip(",").isdecimal()):
            raise InputError(f"unexpected argument {shown(word)}; only --bridge-out takes more than one value")
    return [number for word in named + loose for number in word.replace(",", " ").split() or [word]]


def _supply_harmonic(text: str) -> dict[str, str]:
    if (found := re.fullmatch(r"([^:@]+):([^:@]+)(?:@([^:@]+))?", text)) is None:
        raise InputError(f"--supply-harmonic {shown(text)}: must be ORDER:SIZE or ORDER:SIZE@DEG, as in 5:4%@180")
    return {"order": found[1], "size": found[2], "phase": found[3] or "0"}


def _six_pulse(file: Path | None, single: dict[str, str | None]) -> list[Any]:
    from rotawatt.model.rectifier.circuit import Harmonic

    missing = [f"--{name}" for name, value in single.items() if value is None]
    if file is not None and len(missing) < len(single):
        raise InputError("give a table or --order, --amplitude and --phase, and not both")
    if file is None and missing:
        raise InputError(f"give a table, or --order, --amplitude and --phase; missing: {', '.join(missing)}")
    return [Harmonic.from_dict(single)] if file is None else rotawatt.load_harmonics(file)
