"""When does a hot spare pay? It ages while it waits, but the bus may drop while a cold one starts."""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, load_scenario, sweep

DROPOUTS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1)  # the probability that the bus drops while a spare starts


if __name__ == "__main__":
    with Script(__doc__, example="wearing-shelf") as script:
        scenario = load_scenario(script.file)
        spares = max(1, scenario.converter.spares)

        layouts = {}
        for name, hot in {"all spares cold": 0, "one spare hot": 1}.items():
            grid = {"hot": [hot], "cold": [spares - hot], "dropout": DROPOUTS}
            points = sweep(scenario, grid, mission_only=True, **script.sampling)
            layouts[name] = points.set_index("switching.dropout").filter(like="unreliability")
        both = pd.concat(layouts, names=["layout"]).reset_index()
        script.show(both, "The same channels, with and without a hot spare")
        script.save(both, "hot-spare.csv")

        cold, hot_one = layouts.values()
        pays = hot_one.index[hot_one["unreliability_high"] < cold["unreliability_low"]]
        script.show(
            f"Of the dropouts tried, the hot spare surely pays from {100 * pays.min():g}% up."
            if len(pays)
            else "The hot spare is not shown to pay at any dropout tried."
        )

        figure, ax = plt.subplots(figsize=(8, 4.5), layout="constrained")
        for name, curve in layouts.items():
            ax.plot(curve["unreliability"], marker="o", label=name)
            ax.fill_between(curve.index, curve["unreliability_low"], curve["unreliability_high"], alpha=0.2)
        ax.set(xscale="log", xlabel="probability that the bus drops while a spare starts")
        ax.set(yscale="log", ylabel="unreliability over the mission")
        ax.grid(color="0.9")
        ax.legend()
        script.save(figure, "hot-spare.png")
