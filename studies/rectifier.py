"""The questions put to a rectifier: its spectrum, the published shortcut, and that shortcut's error."""

import cmath
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rotawatt.model.rectifier.circuit import Harmonic, Rectifier
from rotawatt.model.rectifier.compliance import HarmonicLimits
from rotawatt.model.rectifier.spectrum import DECIMALS, Spectrum
from rotawatt.model.values.errors import InputError, choice, expect
from rotawatt.model.values.limits import HARMONIC_ORDER
from rotawatt.model.values.spec import checked, whole
from rotawatt.solvers.rectifier.fourier import spectrum_of
from rotawatt.solvers.rectifier.shortcut import FORMS, factor

if TYPE_CHECKING:
    import pandas as pd

_LISTED = 50


def harmonics(
    pulses: int,
    *,
    overlap: float | str = 0,
    firing: float | str = 0,
    unbalance: float | str = 0,
    bridges_out: Iterable[int | str] = (),
    supply_harmonics: Iterable[Mapping[str, Any]] = (),
    max_order: int | None = None,
    limits: HarmonicLimits | None = None,
) -> Spectrum:
    """The spectrum of a multi-pulse rectifier's DC voltage and line current, held against limits.

    Parameters
    ----------
    pulses : int
        2, 3, or a multiple of 6.
    overlap, firing : float, default 0
        The length of a commutation and the delay of the valves. [degrees]
    unbalance : float, default 0
        The supply's negative sequence, as a share of the positive one.
    bridges_out : list of int
        Bypassed bridges. Bridge i is the one shifted by 360 i / `pulses` degrees.
    supply_harmonics : list of dict
        Such as `{"order": 5, "size": 0.04, "phase": 180}`, with the phase in degrees.
    max_order : int, optional
        The last order that is listed, and that counts against limits on ripple and THD. By default all orders count,
        and the list goes to 50, or on to the first characteristic orders and the last with a limit.
    limits : HarmonicLimits, optional

    Returns
    -------
    Spectrum
        Voltages are rms in % of the ideal no-load mean, and currents in % of the fundamental.

    Examples
    --------
    >>> round(harmonics(12).line_current[11], 2)
    9.09

    Notes
    -----
    The Fourier integrals of the waveforms are taken between the switching instants, by Gauss-Legendre quadrature.
    """
    circuit = {"pulses": pulses, "overlap": overlap, "firing": firing, "bridges_out": bridges_out}
    rectifier = Rectifier.from_dict(circuit | {"unbalance": unbalance, "supply_harmonics": supply_harmonics})
    if limits is not None:
        expect("limits", limits, HarmonicLimits, "load_harmonic_limits")
    if max_order is None:
        last = max(_LISTED, min(rectifier.pulses + 1, HARMONIC_ORDER), limits.highest_order if limits else 0)
        return spectrum_of(rectifier, last, limits)
    last = int(checked("max_order", max_order, whole(2, HARMONIC_ORDER)))
    if limits is not None and limits.highest_order > last:
        raise InputError(
            f"max_order = {last}: the limits go on to order {limits.highest_order}, and would not all be checked; "
            f"raise it to {limits.highest_order}"
        )
    return replace(spectrum_of(rectifier, last, limits), judged_to=last)


def harmonics_shortcut(
    pulses: int, six_pulse: Iterable[Harmonic | Mapping[str, Any]], *, form: str = "equation-1"
) -> "pd.DataFrame":
    """Harmonics of a multi-pulse DC voltage from those of one bridge. It is exact on a balanced supply only.

    Parameters
    ----------
    pulses : int
        12, 18, 24, ...
    six_pulse : list of dict
        Such as `{"order": 8, "amplitude": 14.5, "phase": 225}`, with the phase in degrees; or from `load_harmonics`.
    form : "equation-1" or "printed"
        "printed" follows the paper's equations 2 and 3, which count the first bridge twice.

    Returns
    -------
    DataFrame
        A row per harmonic. Amplitudes keep their unit, phases are from 0 to 360, and an order that cancels has none.

    Examples
    --------
    >>> float(harmonics_shortcut(12, [{"order": 8, "amplitude": 14.5, "phase": 225}]).amplitude[0].round(2))
    7.25

    References
    ----------
    Pustovarov, Orobinsky and Shevchenko, "Harmonics of the rectified voltage of 12-pulse rectifiers", 2003.
    """
    rectifier = _multi_pulse(Rectifier(pulses=pulses))
    chosen = choice("form", form, FORMS)
    if isinstance(six_pulse, str) or not isinstance(six_pulse, Iterable):
        raise InputError("six_pulse: must be a list of harmonics; load_harmonics gives one")
    given = [one if isinstance(one, Harmonic) else Harmonic.from_dict(one) for one in six_pulse]
    import pandas as pd

    return pd.DataFrame(
        [_shortcut_row(one, factor(rectifier, one.order, chosen)) for one in given],
        columns=["order", "six_pulse_amplitude", "six_pulse_phase", "factor", "amplitude", "phase"],
    )


def shortcut_error(spectrum: Spectrum) -> "pd.DataFrame":
    """The shortcut beside the DC voltage of the `waveform` itself, a row per order, in the units of `spectrum`.

    The shortcut starts from one unshifted bridge at the same angles on the same supply; `error` is its result less
    the waveform's.
    """
    expect("spectrum", spectrum, Spectrum, "harmonics")
    rectifier = _multi_pulse(spectrum.rectifier)
    single = spectrum_of(rectifier.replace(pulses=6, bridges_out=()), len(spectrum.dc_voltage)).dc_voltage
    import pandas as pd

    estimate = {order: size * abs(factor(rectifier, order)) for order, size in single.items()}
    frame = pd.DataFrame({"six_pulse": single, "shortcut": estimate, "waveform": spectrum.dc_voltage})
    frame["error"] = frame["shortcut"] - frame["waveform"]
    return (frame.round(DECIMALS - 1) + 0.0).rename_axis("order").reset_index()


def _multi_pulse(rectifier: Rectifier) -> Rectifier:
    if rectifier.bridges < 2:
        raise InputError(f"pulses = {rectifier.pulses}: the shortcut adds up bridges, and needs 12, 18, 24, ... pulses")
    return rectifier


def _shortcut_row(given: Harmonic, gain: complex) -> tuple[float, ...]:
    phase = round(given.phase + math.degrees(cmath.phase(gain)), DECIMALS) % 360 if gain else math.nan
    size = round(abs(gain), 14)
    return given.order, given.amplitude, given.phase, size, size * given.amplitude, phase
