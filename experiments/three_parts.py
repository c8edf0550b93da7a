"""Which part limits a module at each ambient, and what is resting worth if that part keeps running?"""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import InputError, Script, channel_life, figure_text, load_scenario, run

AMBIENTS = range(25, 66, 5)
YEAR = 8760


if __name__ == "__main__":
    with Script(__doc__, example="three-parts") as script:
        scenario = load_scenario(script.file)
        life = channel_life(scenario)
        if life is None or not scenario.modes:
            raise InputError(f"{script.file}: has no [modes] to tell apart")

        rows = []
        for ambient in AMBIENTS:
            there = channel_life(scenario.replace({"channel.ambient": ambient})) or life
            rows.append({"ambient, °C": ambient, "B10 life, years": there.b10 / YEAR, **there.shares})
        parts = pd.DataFrame(rows)
        script.show(parts.round(2), "One module's life, and each part's share of its failures")
        script.save(parts, "three-parts.csv")

        limiting = pd.Series(life.shares).reindex(list(scenario.modes), fill_value=0).idxmax()
        running = scenario.replace({f"modes.{limiting}.while_off": 1})
        layout = scenario.converter
        variants = {
            "all on": scenario.replace({"converter.hot": layout.spares, "converter.cold": 0, "rotation": None}),
            "as given": scenario,
            f"as given, but no rest for the {limiting}": running,
        }
        results = [run(variant, mission_only=True, **script.sampling) for variant in variants.values()]
        risks = [figure_text(result.unreliability) for result in results]
        script.show(pd.DataFrame({"modules": list(variants), "unreliability": risks}), "What resting is worth")

        figure, ax = plt.subplots(figsize=(8, 4), layout="constrained")
        ax.stackplot(parts["ambient, °C"], parts[list(life.shares)].T, labels=list(life.shares))
        ax.set(xlabel="ambient, °C", ylabel="share of a module's failures", ylim=(0, 1))
        ax.margins(x=0)
        ax.legend(loc="lower left")
        script.save(figure, "three-parts.png")
