"""Chetin's table of rotation periods and his bounds, beside the reliability that the table really gives."""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, load_scenario, periods, plot_study, plot_unreliability

if __name__ == "__main__":
    with Script(__doc__, example="vr-modules") as script:
        scenario = load_scenario(script.file)

        # The periods keep his lower bound at mission.gamma: scenario.replace({"mission.gamma": 0.99}) shortens them.
        table = periods(scenario, **script.sampling)
        script.show(table)
        script.save(table, "periods.csv")

        rotations = pd.DataFrame({"channels_out": table["channels_out"], "ticks_a_year": 8760 / table["period"]})
        rotations["starts_a_year"] = rotations["ticks_a_year"] * table["batch"]
        script.show(rotations.round(2), "The switching that the table asks for")

        figure, (bounds, real) = plt.subplots(1, 2, figsize=(13, 4.5), layout="constrained")
        plot_study(table, bounds)
        plot_unreliability(table.results, real).set_title("the converter itself")
        script.save(figure, "periods.png")
