"""Does rotation help, and at what period? And what does it do to the risk in each part of the mission?"""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, load_scenario, plot_study, plot_unreliability, run, tune

if __name__ == "__main__":
    with Script(__doc__, example="wearing-shelf") as script:
        scenario = load_scenario(script.file)

        tried = tune(scenario, **script.sampling)
        script.show(tried)
        script.save(tried, "tune.csv")

        variants = {"not rotated": scenario.replace(rotation=None)}
        if tried.answer["rotate"]:
            period = tried.answer["period"]
            variants[f"rotated every {period:,.0f} h"] = scenario.replace(rotation={"period": period})
        results = {name: run(variant, mission_only=True, **script.sampling) for name, variant in variants.items()}

        quarters = [25, 50, 75, 100]  # a curve has 100 steps over the mission
        risk = pd.concat(result.curve.iloc[quarters].assign(variant=name) for name, result in results.items())
        script.show(risk[["time", "variant", "unreliability", "low", "high"]].sort_values("time"), "Along the mission")

        figure, (by_period, by_time) = plt.subplots(1, 2, figsize=(13, 4.5), layout="constrained")
        plot_study(tried, by_period)
        plot_unreliability(results, by_time)
        script.save(figure, "tune.png")
