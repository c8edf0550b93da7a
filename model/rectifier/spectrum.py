"""A rectifier's waveforms and their spectrum, held against the user's limits."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.stamp import stamped
from rotawatt.model.figures.summary import Rows, Summary, Viewable
from rotawatt.model.rectifier.circuit import Rectifier
from rotawatt.model.rectifier.compliance import Excess, HarmonicLimits
from rotawatt.model.values.errors import choice

if TYPE_CHECKING:
    import pandas as pd

DECIMALS = 9
"""Percentages are rounded to this, so that a cancelled order is 0, and 20% does not exceed a limit of 20%."""

QUANTITIES = ("dc_voltage", "line_current")

_NAMES = {"dc_voltage": "DC voltage", "line_current": "line current", "ripple": "ripple", "thd": "THD"}


class Waveform(NamedTuple):
    """A period in degrees: the DC voltage in % of the ideal mean, phase A's current in % of its fundamental's peak."""

    angle: Floats
    dc_voltage: Floats
    line_current: Floats


@dataclass(frozen=True, repr=False, eq=False)
class Spectrum(Viewable):
    """Harmonics by order, from 1.

    Voltages are rms, in % of the ideal no-load mean voltage that the bridges in service give on a balanced supply.
    Currents are in % of their phase's fundamental. `ripple` and `thd` take in the listed orders only.
    """

    VISIBLE = 0.0005  # the least percentage that the printed table shows

    rectifier: Rectifier
    dc_voltage: dict[int, float]
    line_current: dict[int, float]  # of phase A
    line_current_by_phase: dict[str, dict[int, float]]
    worst_line_current: dict[int, float]  # each order in the phase that has most of it
    mean_voltage: float
    peak_to_peak: float  # the DC voltage's highest value less its lowest
    ripple: float  # the rms of the DC voltage's harmonics
    ripple_all_orders: float
    thd: float  # the total harmonic distortion of phase A's current
    thd_all_orders: float
    worst_thd: float  # that of the phase that has most
    worst_thd_all_orders: float
    waveform: Waveform
    limits: HarmonicLimits | None = None
    judged_to: int | None = None  # the last order that counts against the limits on ripple and THD; None for all

    @property
    def phases_differ(self) -> bool:
        """Whether another phase has more of some order than phase A."""
        return any(worst - self.line_current[order] > 1e-6 for order, worst in self.worst_line_current.items())

    @property
    def exceeded(self) -> list[Excess]:
        """The figures above their limits. A current is judged in its worst phase."""
        if (allowed := self.limits) is None:
            return []
        figures = sorted(
            Excess(name, order, sizes[order], most)
            for name, sizes in zip(QUANTITIES, (self.dc_voltage, self.worst_line_current), strict=True)
            for order, most in getattr(allowed, name).items()
        )
        ripple, thd = self._totals()
        for name, value, most in (("ripple", ripple, allowed.ripple), ("thd", thd, allowed.thd)):
            if most is not None:
                figures.append(Excess(name, None, value, most))
        return [figure for figure in figures if figure.value > figure.limit]

    def _totals(self) -> tuple[float, float]:
        """The ripple and the worst phase's THD, as they are judged."""
        return (self.ripple, self.worst_thd) if self.judged_to else (self.ripple_all_orders, self.worst_thd_all_orders)

    def orders_exceeded(self, quantity: str) -> list[int]:
        """The orders of "dc_voltage" or "line_current" that are above their limits."""
        quantity = choice("quantity", quantity, QUANTITIES)
        return [excess.order for excess in self.exceeded if excess.quantity == quantity and excess.order]

    @property
    def table(self) -> "pd.DataFrame":
        """A row per order; given limits, each quantity has its limit and whether it is exceeded."""
        import pandas as pd

        columns = {"dc_voltage": self.dc_voltage, "line_current": self.line_current}
        columns |= {f"line_current_{name.lower()}": one for name, one in list(self.line_current_by_phase.items())[1:]}
        frame = pd.DataFrame(columns).rename_axis("order").reset_index()
        for name in QUANTITIES if self.limits else ():
            frame[f"{name}_limit"] = frame["order"].map(getattr(self.limits, name))
            frame[f"{name}_exceeded"] = frame["order"].isin(self.orders_exceeded(name))
        return frame

    def to_dict(self) -> dict[str, Any]:
        """The record that `--json` prints."""
        settings = {"max_order": len(self.dc_voltage), "limits": self.limits and self.limits.to_dict()}
        record = {
            "inputs": self.rectifier.to_dict() | settings,
            "seed": None,
            **{name: value for name, value in vars(self).items() if isinstance(value, float | dict)},
            "exceeded": self.limits and [excess._asdict() for excess in self.exceeded],
            **self.summary().record(),
        }
        return stamped(record)

    def summary(self) -> Summary:
        ripple, thd = self._totals()
        orders = f"to order {self.judged_to}" if self.judged_to else "over all orders"
        answer = [f"The line current's THD is {thd:.3g}% and the DC voltage's ripple {ripple:.3g}%, {orders}."]
        answer += [self._verdict()] if self.limits else []
        tables = [self._order_rows(), self._total_rows()]
        return Summary(self.rectifier.describe(), tables, self._notes(), answer, self._details())

    def _order_rows(self) -> Rows:
        figures = {"DC voltage, %": self.dc_voltage, "line current, %": self.line_current}
        if self.phases_differ:
            figures["worst phase, %"] = self.worst_line_current
        marks: dict[int | None, list[str]] = {}
        for excess in self.exceeded:
            marks.setdefault(excess.order, []).append(f"{_NAMES[excess.quantity]} > {excess.limit:g}")
        rows = [["order", *figures, "over the limit"]]
        for order in self.dc_voltage:
            cells = [f"{column[order]:.3f}" if column[order] >= self.VISIBLE else "" for column in figures.values()]
            if any(cells) or order in marks:
                rows.append([str(order), *cells, ", ".join(marks.get(order, ()))])
        return rows if self.limits else [row[:-1] for row in rows]

    def _total_rows(self) -> Rows:
        last = len(self.dc_voltage)
        totals = {
            "mean DC voltage": self.mean_voltage,
            f"ripple, rms to order {last}": self.ripple,
            "ripple, rms of all orders": self.ripple_all_orders,
            "ripple, peak to peak": self.peak_to_peak,
            f"THD to order {last}": self.thd,
            "THD of all orders": self.thd_all_orders,
        }
        if self.phases_differ:
            totals[f"THD to order {last}, worst phase"] = self.worst_thd
            totals["THD of all orders, worst phase"] = self.worst_thd_all_orders
        return [["figure", "%"], *([name, f"{value:.3f}"] for name, value in totals.items())]

    def _notes(self) -> list[str]:
        if not self.rectifier.bridges_out:
            return []
        left, installed = len(self.rectifier.shifts), self.rectifier.bridges
        return [
            f"Voltages are in % of the mean of the {left} of {installed} bridges in service, which is "
            f"{left / installed:.1%} of a healthy rectifier's."
        ]

    def _details(self) -> list[str]:
        details = ["Voltages are in % of the ideal no-load mean; currents are phase A's, in % of its fundamental."]
        if unseen := [str(one.order) for one in self.rectifier.supply_harmonics if not one.sequence]:
            details.append(f"Supply harmonics of zero sequence do not reach a bridge: order {', '.join(unseen)}.")
        return details

    def _verdict(self) -> str:
        parts = [
            f"{_NAMES[name]} of order {', '.join(map(str, orders))}"
            for name in QUANTITIES
            if (orders := self.orders_exceeded(name))
        ]
        parts += [f"{_NAMES[one.quantity]} {one.value:.3f} > {one.limit:g}" for one in self.exceeded if not one.order]
        return f"Over the limits: {'; '.join(parts)}." if parts else "Within the limits."
