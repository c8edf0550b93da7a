"""What happens to ripple and THD when a 24-pulse supply loses bridges? `--limits FILE` takes your own limits."""

import pandas as pd

from rotawatt import Script, Spectrum, harmonics, load_harmonic_limits, plot_harmonics

OVERLAP = 15.0  # degrees; assumed

# On a balanced supply, every other choice of bridges has the spectrum of one of these.
CASES = {"healthy": (), "one out": (1,), "two out, 30° apart": (1, 3), "two out, 15° apart": (1, 2)}


def figures(spectrum: Spectrum) -> dict[str, object]:
    """`voltage_left` is in % of the healthy mean voltage. The DC current, and so the overlap, stays as it was."""
    return {
        "voltage_left": 100 * len(spectrum.rectifier.shifts) / spectrum.rectifier.bridges,
        "ripple": spectrum.ripple,
        "thd": spectrum.thd,
        "dc_voltage_exceeded": " ".join(map(str, spectrum.orders_exceeded("dc_voltage"))),
        "line_current_exceeded": " ".join(map(str, spectrum.orders_exceeded("line_current"))),
        "totals_exceeded": " ".join(one.quantity for one in spectrum.exceeded if one.order is None),
    }


if __name__ == "__main__":
    with Script(__doc__, example="rectifier-limits", flag="--limits") as script:
        limits = load_harmonic_limits(script.file)

        last = max(50, limits.highest_order)
        spectra = {
            name: harmonics(24, overlap=OVERLAP, bridges_out=out, max_order=last, limits=limits)
            for name, out in CASES.items()
        }
        frame = pd.DataFrame({"case": name, **figures(spectrum)} for name, spectrum in spectra.items())
        script.show(frame.round(2), f"24 pulses at {OVERLAP:g}° of overlap, against {script.file.name}; figures in %")
        script.save(frame, "bridge-out.csv")

        script.save(plot_harmonics(spectra["healthy"]), "bridge-out-healthy.png")
        script.save(plot_harmonics(spectra["one out"]), "bridge-out.png")
