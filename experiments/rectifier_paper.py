"""Pustovarov, Orobinsky and Shevchenko replayed: their table 1, their worked example, and their shortcut's error."""

import pandas as pd

from rotawatt import Script, harmonics, harmonics_shortcut, plot_harmonics, shortcut_error

FORMS = ("equation-1", "printed")  # the shortcut as the paper derives it, and as it prints it
EXAMPLE = ({"order": 8, "amplitude": 14.5, "phase": 225}, {"order": 16, "amplitude": 7.5, "phase": 110})


def table1() -> pd.DataFrame:
    """A row per order from 2, with the DC voltage and the line current of each pulse number in %, or NaN."""
    columns: dict[str, dict[int, float]] = {}
    for number in (2, 3, 6, 12):
        spectrum = harmonics(number, max_order=25)
        columns |= {f"dc_voltage_{number}": spectrum.dc_voltage, f"line_current_{number}": spectrum.line_current}
    frame = pd.DataFrame(columns).drop(1)
    return frame.where(frame > 0).rename_axis("order").reset_index()


if __name__ == "__main__":
    with Script(__doc__) as script:
        unbalanced = harmonics(12, unbalance=0.03, max_order=24)
        error = shortcut_error(unbalanced)

        # Orders 8 and 16 at 12 pulses, by each form of the shortcut.
        worked = pd.concat(harmonics_shortcut(12, EXAMPLE, form=form).assign(form=form) for form in FORMS)

        for name, title, frame in (
            ("table1", "Table 1, in %", table1()),
            ("example", "The worked example, in volts and degrees", worked),
            ("shortcut_error", "The shortcut at 12 pulses and 3% of unbalance, in %", error[error["six_pulse"] > 0]),
        ):
            script.show(frame.round(4), title)
            script.save(frame, f"rectifier_{name}.csv")

        script.save(plot_harmonics(unbalanced, error), "rectifier_shortcut_error.png")
