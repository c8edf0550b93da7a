"""The rectifier's spectrum and shortcut, against the paper, closed forms and a sampled waveform."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rotawatt.experiments.bridge_out import CASES, figures
from rotawatt.experiments.rectifier_paper import EXAMPLE, table1
from rotawatt.model.rectifier.compliance import HarmonicLimits
from rotawatt.model.values.errors import InputError
from rotawatt.reports.rectifier import plot_spectrum, plot_waveform
from rotawatt.studies.rectifier import harmonics, harmonics_shortcut, shortcut_error


def values(by_order):
    return np.array(list(by_order.values()))


@pytest.mark.parametrize("pulses", [2, 3, 6, 12, 18, 24, 48, 192])
def test_ideal_spectrum_is_the_formula_of_table_1(pulses):
    spectrum = harmonics(pulses, max_order=200)
    orders = range(1, 201)
    voltage = [100 * math.sqrt(2) / (n * n - 1) if n % pulses == 0 else 0 for n in orders]
    current = [100 / n if n % pulses in (1, pulses - 1) else 0 for n in orders]
    assert values(spectrum.dc_voltage) == pytest.approx(voltage, abs=2e-9)
    assert values(spectrum.line_current) == pytest.approx(current, abs=2e-9)
    assert spectrum.thd == pytest.approx(math.hypot(*current[1:]))
    assert spectrum.ripple == pytest.approx(math.hypot(*voltage), abs=1e-8)

    # The totals of a cosine's cap and of a staircase, both of half-width x.
    x = math.pi / pulses
    mean = math.sin(x) / x
    assert spectrum.mean_voltage == pytest.approx(100)
    power = math.pi**2 / 8 if pulses == 2 else 1 / mean**2  # at 2 pulses, orders 2k - 1 and 2k + 1 are the same ones
    assert spectrum.thd_all_orders == pytest.approx(100 * math.sqrt(power - 1))
    square = (1 + math.sin(2 * x) / (2 * x)) / 2
    assert spectrum.ripple_all_orders == pytest.approx(100 * math.sqrt(square / mean**2 - 1), rel=1e-5)
    assert spectrum.peak_to_peak == pytest.approx(100 * (1 - math.cos(x)) / mean, abs=1e-4)


def test_printed_figures_of_table_1():
    """Pustovarov, Orobinsky and Shevchenko, table 1; they print 47.14 as 41.14, and 9.09 as 9.90 and 0.99."""
    table = table1().set_index("order").round(2)
    printed = {
        "dc_voltage_2": [47.14, 9.43, 4.04, 2.24, 1.43, 0.99, 0.73, 0.55, 0.44, 0.35, 0.29, 0.25],
        "dc_voltage_3": [17.68, 4.04, 1.77, 0.99, 0.63, 0.44, 0.32, 0.25],
        "line_current_6": [20.0, 14.29, 9.09, 7.69, 5.88, 5.26, 4.35, 4.0],
        "line_current_12": [9.09, 7.69, 4.35, 4.0],
    }
    assert {name: list(table[name].dropna()) for name in printed} == printed


@pytest.mark.parametrize(("firing", "overlap"), [(0, 19.18), (0, 59.9), (30, 0.5), (45, 20), (90, 10), (150, 29)])
def test_firing_and_overlap_follow_the_closed_forms(firing, overlap):
    """The Fourier integrals of one balanced bridge, taken by hand, as in textbooks on HVDC converters."""
    a, u = math.radians(firing), math.radians(overlap)

    def side(first, second):
        return math.sqrt(first**2 + second**2 - 2 * first * second * math.cos(2 * a + u))

    def current(n):
        below = math.sin((n - 1) * u / 2) / (n - 1) if n > 1 else u / 2
        return side(below, math.sin((n + 1) * u / 2) / (n + 1)) / n

    def voltage(n):
        return side(math.cos((n - 1) * u / 2) / (n - 1), math.cos((n + 1) * u / 2) / (n + 1)) / math.sqrt(2)

    spectrum = harmonics(6, firing=firing, overlap=overlap)
    assert spectrum.mean_voltage == pytest.approx(50 * (math.cos(a) + math.cos(a + u)))
    for n in range(6, 49, 6):
        assert spectrum.dc_voltage[n] == pytest.approx(100 * voltage(n), abs=1e-7)
        for order in (n - 1, n + 1):
            assert spectrum.line_current[order] == pytest.approx(100 * current(order) / current(1), abs=1e-7)


@pytest.mark.parametrize("overlap", [1e-200, 1e-9, 1e-6, 1e-3])
@pytest.mark.parametrize("firing", [0, 40])
def test_a_tiny_overlap_is_nearly_none(overlap, firing):
    tiny, none = (harmonics(12, overlap=angle, firing=firing, unbalance=0.02) for angle in (overlap, 0))
    assert values(tiny.line_current) == pytest.approx(values(none.line_current), abs=1e-3)


def sampled(pulses, unbalance, out, distortion, points=72_000):
    """Ideal diodes by brute force, phase by phase: the highest and the lowest conduct. An FFT does the rest."""
    angle = 2 * np.pi * (np.arange(points) + 0.5) / points
    third = 2 * np.pi / 3 * np.arange(3)[:, None]
    supply = np.cos(angle - third) + unbalance * np.cos(angle + third)
    for one in distortion:
        supply += one["size"] * np.cos(one["order"] * (angle - third) + np.radians(one["phase"]))
    voltages, current = [], 0
    for bridge in set(range(pulses // 6)) - set(out):
        windings = 2 / 3 * np.cos(2 * np.pi * bridge / pulses - third + third.T)
        phases = windings @ supply
        voltages.append(np.ptp(phases, axis=0))
        current += windings.T @ (1.0 * (phases == phases.max(axis=0)) - (phases == phases.min(axis=0)))
    voltage = np.abs(np.fft.rfft(np.mean(voltages, axis=0)))[1:51] * np.sqrt(2) / points / (3 * np.sqrt(3) / np.pi)
    currents = np.abs(np.fft.rfft(current))[:, 1:51]
    return 100 * voltage, 100 * currents / currents[:, :1]


@settings(max_examples=15)
@given(
    bridges=st.integers(1, 6),
    unbalance=st.floats(0, 0.3),
    out=st.sets(st.integers(0, 5), max_size=2),
    distortion=st.lists(
        st.fixed_dictionaries({"order": st.integers(2, 13), "size": st.floats(0, 0.02), "phase": st.floats(0, 360)}),
        max_size=2,
        unique_by=lambda one: one["order"],
    ),
)
def test_any_supply_agrees_with_a_sampled_waveform(bridges, unbalance, out, distortion):
    out = [number for number in out if number < bridges][: bridges - 1]
    spectrum = harmonics(6 * bridges, unbalance=unbalance, bridges_out=out, supply_harmonics=distortion)
    voltage, currents = sampled(6 * bridges, unbalance, out, distortion)
    assert values(spectrum.dc_voltage) == pytest.approx(voltage, abs=1e-5)
    for phase, current in zip(spectrum.line_current_by_phase.values(), currents, strict=True):
        assert values(phase) == pytest.approx(current, abs=0.02)  # six steps, each up to half a sample off


@pytest.mark.parametrize("out", range(5))
def test_three_bridges_of_four_leave_a_third_of_one_bridges_harmonics(out):
    """Four phasors cancel, so three sum to the missing one."""
    spectrum, one = harmonics(24, overlap=10, bridges_out=[out]), harmonics(6, overlap=10)
    for n in (6, 12, 18, 24):
        share = 1 if n == 24 else 1 / 3
        assert spectrum.dc_voltage[n] == pytest.approx(share * one.dc_voltage[n])
        assert spectrum.line_current[n + 1] == pytest.approx(share * one.line_current[n + 1])


def test_the_experiment_finds_twelve_pulses_in_alternate_bridges():
    limits = HarmonicLimits(line_current={5: 4, 11: 4}, thd=12)
    spectra = (harmonics(24, bridges_out=out, max_order=50, limits=limits) for out in CASES.values())
    frame = pd.DataFrame(map(figures, spectra), list(CASES))
    assert frame.loc["two out, 30° apart", "thd"] == pytest.approx(harmonics(12).thd)
    assert list(frame["voltage_left"]) == [100, 75, 50, 50]
    assert list(frame["line_current_exceeded"]) == ["", "5", "11", "5"]  # 20/3, 100/11 and 20/√2 are above 4
    assert list(frame["totals_exceeded"]) == ["", "", "thd", "thd"]


def test_worked_example_in_both_forms():
    """The paper prints 12.56 V at 195° and 6.89 V at 140°; 7.5 V times its own factor √3/2 is 6.50 V."""
    printed = harmonics_shortcut(12, EXAMPLE, form="printed").round(2)
    assert printed[["amplitude", "phase"]].to_numpy().tolist() == [[12.56, 195], [6.5, 140]]
    assert harmonics_shortcut(12, EXAMPLE)[["amplitude", "phase"]].to_numpy().tolist() == [[7.25, 165], [3.75, 170]]


def test_the_printed_form_counts_the_first_bridge_twice():
    given = [{"order": order, "amplitude": 1, "phase": 0} for order in (6, 12)]
    right = harmonics_shortcut(12, given)
    assert list(right["amplitude"]) == [0, 1] and math.isnan(right["phase"][0])
    assert list(harmonics_shortcut(12, given, form="Printed")["amplitude"]) == [0.5, 1.5]


@pytest.mark.parametrize(("pulses", "out"), [(12, ()), (18, ()), (24, ()), (24, (2,))])
def test_the_shortcut_is_exact_on_a_balanced_supply(pulses, out):
    error = shortcut_error(harmonics(pulses, overlap=15, firing=20, bridges_out=out))
    assert error["error"].abs().max() < 1e-7 < error["shortcut"].max()


def test_the_shortcut_misses_the_ripple_of_unbalance():
    """To first order the 2nd harmonic is U/√2 at any pulse number; equation 1 multiplies it by cos 30°."""
    second = shortcut_error(harmonics(12, unbalance=0.01)).set_index("order").loc[2]
    assert [second["six_pulse"], second["waveform"]] == pytest.approx([1 / math.sqrt(2)] * 2, rel=0.01)
    assert second["shortcut"] == pytest.approx(second["six_pulse"] * math.sqrt(3) / 2)


def test_limits_judge_the_worst_phase_and_allow_equality():
    assert harmonics(6, limits=HarmonicLimits(line_current={5: 20, 3: 0})).exceeded == []
    phases = harmonics(6, unbalance=0.05).line_current_by_phase
    assert phases["A"][7] < phases["B"][7] or phases["A"][5] < phases["B"][5]
    limits = HarmonicLimits(line_current={order: phases["A"][order] for order in (5, 7)})
    (excess,) = harmonics(6, unbalance=0.05, limits=limits).exceeded
    assert excess.value == phases["B"][excess.order]


def test_plots_show_the_figures():
    spectrum = harmonics(6, max_order=12, limits=HarmonicLimits(line_current={5: 25, 7: 10}))
    ax = plot_spectrum(spectrum, quantity="line_current")
    assert [bar.get_height() for bar in ax.containers[0]] == pytest.approx([100 / 5, 100 / 7, 100 / 11])
    assert list(ax.lines[0].get_xdata()) == [7]
    assert max(plot_waveform(spectrum).lines[0].get_ydata()) == pytest.approx(100 * math.pi / 3)
    with pytest.raises(InputError, match="did you mean 'line_current'"):
        plot_waveform(spectrum, quantity="current")
