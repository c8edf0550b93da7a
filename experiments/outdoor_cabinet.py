"""An outdoor cabinet through the seasons, beside the same at its mean temperature, which flatters it."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from rotawatt import InputError, Script, figure_text, load_scenario, plot_reliability, run

DAY = 24


if __name__ == "__main__":
    with Script(__doc__, example="outdoor-cabinet") as script:
        scenario = load_scenario(script.file)
        weather = scenario.profile.ambient
        if weather is None:
            raise InputError(f"{script.file}: has no [profile.ambient] to set beside its mean")

        steady = scenario.replace({"profile.ambient": None, "channel.ambient": weather.mean})
        variants = {"through the seasons": scenario, f"at the mean, {weather.mean:.1f} °C": steady}
        results = {name: run(variant, **script.sampling) for name, variant in variants.items()}

        table = pd.DataFrame(
            {
                "cabinet": name,
                "unreliability": figure_text(result.unreliability),
                f"{100 * scenario.mission.gamma:g}% life, h": figure_text(result.gamma_life),
            }
            for name, result in results.items()
        )
        script.show(table, "Heat ages faster than cold preserves")
        curves = pd.concat(result.curve.assign(cabinet=name) for name, result in results.items())
        script.save(curves, "outdoor-cabinet.csv")

        figure, (year, lives) = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
        year.stairs(weather.values, np.array(weather.edges) / DAY, baseline=None, linewidth=1.5)
        year.axhline(weather.mean, color="C1", linestyle="--")
        year.set(xlabel="time, days", ylabel="ambient, °C")
        plot_reliability(results, lives)
        script.save(figure, "outdoor-cabinet.png")
