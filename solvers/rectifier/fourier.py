"""The spectrum of a rectifier's waveforms.

The Fourier integrals are taken piece by piece between the switching instants, by Gauss-Legendre quadrature. The
waveforms are smooth there, so the result is good to rounding, where an FFT would smear every step.
"""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.rectifier.circuit import Rectifier
from rotawatt.model.rectifier.compliance import HarmonicLimits
from rotawatt.model.rectifier.spectrum import DECIMALS, Spectrum, Waveform
from rotawatt.solvers.rectifier.waveform import TURN, Bridges, Circuit, Complexes, Ideal

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_CYCLES_PER_PIECE = 2  # 16 nodes integrate two cycles of a sine to rounding
_DRAWN_POINTS = 1_440
_BESIDE_AN_EDGE = 1e-9  # radians


def spectrum_of(rectifier: Rectifier, max_order: int, limits: HarmonicLimits | None = None) -> Spectrum:
    """The harmonics of orders 1 to `max_order`, and the totals."""
    circuit = Bridges(rectifier) if rectifier.bridges else Ideal(rectifier.pulses)
    angle, weight = _quadrature(circuit, max_order)
    voltage, currents = circuit.at(angle)
    sizes = np.abs(_phasors(np.vstack([voltage, currents]) * weight, angle, max_order))
    mean, fundamental = float(voltage @ weight), sizes[1, 0]
    distortion = np.sqrt(2 * currents**2 @ weight / sizes[1:, 0] ** 2 - 1)
    orders = sizes[1:] / sizes[1:, :1]  # by phase, as shares of its fundamental
    listed_distortion = np.linalg.norm(orders[:, 1:], axis=1)
    waveform = _drawn(circuit, fundamental)
    return Spectrum(
        rectifier,
        dc_voltage=_by_order(sizes[0] / np.sqrt(2)),
        line_current=_by_order(orders[0]),
        line_current_by_phase=dict(zip("ABC", map(_by_order, orders), strict=False)),
        worst_line_current=_by_order(orders.max(axis=0)),
        mean_voltage=_percent(mean),
        peak_to_peak=round(float(np.ptp(waveform.dc_voltage)), DECIMALS),
        ripple=_percent(math.hypot(*sizes[0]) / np.sqrt(2)),
        ripple_all_orders=_percent(math.sqrt((voltage - mean) ** 2 @ weight)),
        thd=_percent(listed_distortion[0]),
        thd_all_orders=_percent(distortion[0]),
        worst_thd=_percent(listed_distortion.max()),
        worst_thd_all_orders=_percent(distortion.max()),
        waveform=waveform,
        limits=limits,
    )


def _quadrature(circuit: Circuit, max_order: int) -> tuple[Floats, Floats]:
    """Angles, and weights that average over a period."""
    pieces = (max_order + 2 * circuit.bandwidth) // _CYCLES_PER_PIECE + 1
    cuts = np.union1d(circuit.edges, np.linspace(0, TURN, pieces + 1))
    half = np.diff(cuts)[:, None] / 2
    return (cuts[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS / TURN).ravel()


def _phasors(weighted: Floats, angle: Floats, max_order: int) -> Complexes:
    """The peak phasors of each row of `weighted`, a column per order."""
    step, turned, columns = np.exp(-1j * angle), 2 * weighted.astype(complex), []
    for _ in range(max_order):
        turned *= step
        columns.append(turned.sum(axis=1))
    return np.stack(columns, axis=1)


def _drawn(circuit: Circuit, fundamental: float) -> Waveform:
    """An even grid, with a point on either side of each edge so that steps stay upright and peaks are met."""
    points = np.concatenate([circuit.edges, np.linspace(0, TURN, _DRAWN_POINTS, endpoint=False)])
    angle = np.union1d((circuit.edges - _BESIDE_AN_EDGE) % TURN, (points + _BESIDE_AN_EDGE) % TURN)
    voltage, currents = circuit.at(angle)
    return Waveform(np.degrees(angle), 100 * voltage, 100 * currents[0] / fundamental)


def _percent(share: float) -> float:
    return round(100 * float(share), DECIMALS) + 0.0  # never -0.0


def _by_order(shares: Floats) -> dict[int, float]:
    return {order: _percent(share) for order, share in enumerate(shares, 1)}
