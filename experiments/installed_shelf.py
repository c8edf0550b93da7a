"""The life left in an installed shelf with one older module, and what replacing that module today would gain."""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import InputError, Script, figure_text, load_scenario, plot_reliability, plot_unreliability, run

YEAR = 8760


if __name__ == "__main__":
    with Script(__doc__, example="installed-shelf") as script:
        scenario = load_scenario(script.file)
        if not any(scenario.ages):
            raise InputError(f"{script.file}: gives no channel.age, so all its channels are new")

        ages = list(scenario.ages)
        oldest = ages.index(max(ages))
        ages[oldest] = 0  # the new module is of the same type as the old one
        variants = {
            "as installed": scenario,
            f"module {oldest + 1} replaced": scenario.replace({"channel.age": ages}),
            "all new": scenario.replace({"channel.age": 0}),
        }
        results = {name: run(variant, **script.sampling) for name, variant in variants.items()}

        left = f"years until reliability falls to {100 * scenario.mission.gamma:g}%"
        table = pd.DataFrame(
            {
                "shelf": name,
                "unreliability": figure_text(result.unreliability),
                left: figure_text(result.gamma_life and result.gamma_life.scaled(1 / YEAR)),
            }
            for name, result in results.items()
        )
        script.show(table, "Counted from today")
        curves = pd.concat(result.curve.assign(shelf=name) for name, result in results.items())
        script.save(curves, "installed-shelf.csv")

        figure, (mission, life) = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
        plot_unreliability(results, mission).set_title("over the mission")
        plot_reliability(results, life).set_title("over the life that is left")
        script.save(figure, "installed-shelf.png")
