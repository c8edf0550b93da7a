"""The DC voltage and the line currents of a rectifier at any instant.

Angles are radians, and voltages are shares of the positive sequence's peak. Three phases are held as one space vector
w, of which phase k is Re(w exp(-j 120° k)). A positive sequence turns forwards and a negative one backwards, so a
phase shifter, which multiplies w by exp(j shift), advances the one and delays the other.

A bridge's valves change over as w passes each multiple of 60°. Between commutations c and c + 1 the bridge draws a
current along u = exp(j (60° c + 30°)), and puts out the line voltage √3 Re(w conj(u)).
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.rectifier.circuit import Rectifier
from rotawatt.model.values.errors import InputError

Complexes = NDArray[np.complex128]

TURN = 2 * np.pi
_SECTOR = TURN / 6


class Ideal:
    """The single-phase bridge (2 pulses) or the three-phase star (3), whose transformer passes no direct current."""

    bandwidth = 1

    def __init__(self, pulses: int) -> None:
        self.width = TURN / pulses
        self.edges: Floats = self.width * (np.arange(pulses) + 0.5)
        self.phases = 1 if pulses == 2 else 3

    def at(self, angle: Floats) -> tuple[Floats, Floats]:
        crest = self.width * np.round(angle / self.width)
        mean = np.sin(self.width / 2) / (self.width / 2)
        return np.cos(angle - crest) / mean, _phases(np.exp(1j * crest))[: self.phases]


class Supply:
    """The supply's space vector: a sum of vectors that turn at whole multiples of its frequency."""

    def __init__(self, rectifier: Rectifier) -> None:
        parts: dict[int, complex] = {1: 1, -1: rectifier.unbalance}
        for one in rectifier.supply_harmonics:
            if one.sequence:
                parts[one.sequence * one.order] = one.size * np.exp(1j * one.sequence * np.radians(one.phase))
        self.speeds = np.array(list(parts))
        self.sizes = np.array(list(parts.values()), dtype=complex)

    def voltage(self, angle: Floats) -> Complexes:
        return self._sum(angle, self.sizes)

    def flux(self, angle: Floats) -> Complexes:
        """The integral of the voltage over the angle."""
        return self._sum(angle, self.sizes / (1j * self.speeds))

    def _sum(self, angle: Floats, sizes: Complexes) -> Complexes:
        return np.asarray(np.einsum("...k,k", np.exp(1j * angle[..., None] * self.speeds), sizes))


class Bridges:
    """Six-pulse bridges in series, each behind its own phase shifter and commutating reactance X.

    A valve fires `firing` after its commutating voltage e rises through zero, and takes over the DC current I by
    2 X di = e d(angle). On a balanced supply e = √3 sin(angle), so 2 X I = √3 (cos(firing) - cos(firing + overlap)):
    that is the `area` which every commutation needs, whatever the supply. Arrays have a row per bridge and a column
    per commutation, and leave out the common factor √3.
    """

    def __init__(self, rectifier: Rectifier) -> None:
        self.supply = Supply(rectifier)
        self.bandwidth = int(np.abs(self.supply.speeds).max())
        self.firing, self.overlap = np.radians(rectifier.firing), np.radians(rectifier.overlap)
        self.area = 2 * np.sin(self.firing + self.overlap / 2) * np.sin(self.overlap / 2)
        nominal = _SECTOR * np.arange(6) - np.radians(rectifier.shifts)[:, None]
        self.axes = np.exp(1j * nominal)  # where the supply's own vector points at each change-over
        natural = self._crossings(nominal)
        self.starts = natural + self.firing
        self.start_flux = self.supply.flux(self.starts)
        self.ends = self._ends(reversal=_later(natural, 3))
        self.edges: Floats = np.concatenate([self.starts, self.ends], axis=None) % TURN

    def at(self, angle: Floats) -> tuple[Floats, Floats]:
        supply, flux = self.supply.voltage(angle), self.supply.flux(angle)
        voltage, current = np.zeros_like(angle), np.zeros_like(supply)
        for axes, starts, ends, start_flux in zip(self.axes, self.starts, self.ends, self.start_flux, strict=True):
            local = starts[0] + (angle - starts[0]) % TURN
            last = np.searchsorted(starts, local, side="right") - 1
            axis, commutating = axes[last], local < ends[last]
            old, new = axis * np.exp(-0.5j * _SECTOR), axis * np.exp(0.5j * _SECTOR)
            taken = np.ones_like(angle)  # the incoming valve's share of the DC current
            taken[commutating] = np.clip(((flux - start_flux[last]) / axis).imag[commutating], 0, self.area) / self.area
            current += old + taken * (new - old)
            voltage += (supply * np.where(commutating, (old + new) / 2, new).conj()).real
        return voltage / (len(self.axes) * 3 / np.pi), _phases(current)

    def _crossings(self, nominal: Floats) -> Floats:
        """Where each commutating voltage rises through zero: the positive sequence keeps it near `nominal`."""
        direction = np.unwrap(np.angle(self.supply.voltage(np.linspace(0, TURN, 120 * self.bandwidth + 1))))
        if (np.diff(np.floor((direction - nominal[:, :1]) / _SECTOR)) < 0).any():
            raise InputError(
                "supply_harmonics: make a commutating voltage cross zero more than twice a period, so the valves "
                "have no one instant to change over; the model needs smaller harmonics"
            )
        return _rise(
            lambda angle: (self.supply.voltage(angle) / self.axes).imag, nominal - TURN / 4, nominal + TURN / 4
        )

    def _ends(self, reversal: Floats) -> Floats:
        """Where each commutation ends: before the next one starts, and before the `reversal` of its voltage."""

        def surplus(angle: Floats) -> Floats:
            return np.asarray(((self.supply.flux(angle) - self.start_flux) / self.axes).imag - self.area)

        if (self.starts > reversal).any() or (surplus(reversal) < -1e-14).any():
            raise self._outside("a commutating voltage reverses before its commutation ends")
        latest = np.minimum(_later(self.starts, 1), reversal)
        if (surplus(latest) < -1e-14).any():
            raise self._outside("a commutation lasts until the next one starts")
        return _rise(surplus, self.starts, latest) if self.area else self.starts

    def _outside(self, reason: str) -> InputError:
        return InputError(
            f"firing = {np.degrees(self.firing):g} and overlap = {np.degrees(self.overlap):g}: on this supply "
            f"{reason}; the model needs smaller angles, or less unbalance and distortion"
        )


Circuit = Ideal | Bridges
"""Waveforms that are smooth between their `edges`, and hold no order above `bandwidth` there.

`at` gives the DC voltage as a share of the ideal no-load mean, and the line currents in any unit, a row per phase.
"""


def _later(angles: Floats, steps: int) -> Floats:
    """For each commutation, the angle of the one `steps` after it."""
    return np.hstack([angles[:, steps:], angles[:, :steps] + TURN])


def _rise(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Where each element of `function` rises through zero, by bisection of all at once to the last bit."""
    for _ in range(54):
        middle = (low + high) / 2
        below = function(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return high


def _phases(vector: Complexes) -> Floats:
    return np.asarray((vector * np.exp(-1j * TURN / 3 * np.arange(3))[:, None]).real)
