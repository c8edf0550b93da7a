"""How far is Chetin's death scheme, as printed, from the exact model? At the mission's end, and on the way there."""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, death_scheme, load_scenario, plot_study

SHARED_UNITS = {"unit_rate": "100 FIT", "channels_per_unit": 2}  # assumed, for the shipped converter


if __name__ == "__main__":
    with Script(__doc__, example="vr-modules") as script:
        scenario = load_scenario(script.file)
        if not script.own_file:
            scenario = scenario.replace(control=SHARED_UNITS)

        models = death_scheme(scenario)
        script.show(models)
        script.save(models, "death-scheme.csv")

        mission = {name: result.curve.iloc[1:101].set_index("time") for name, result in models.results.items()}
        risk = pd.DataFrame({name: curve["unreliability"] for name, curve in mission.items()})
        errors = 100 * (risk.iloc[:, 1:4].div(risk.iloc[:, 0], axis="index") - 1)

        figure, (curves, gaps) = plt.subplots(1, 2, figsize=(13, 4.5), layout="constrained")
        plot_study(models, curves)
        errors.plot(ax=gaps, style=["--", "-.", ":"], xlabel="time, h", ylabel="error in the unreliability, %")
        gaps.axhline(0, color="0.5", linewidth=0.8)
        script.save(figure, "death-scheme.png")
