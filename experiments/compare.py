"""Which scheme suits these channels: all hot, mixed, cold standby or rotated? And does the best one lead all along?"""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, compare, load_scenario, plot_reliability, plot_unreliability

RISKS = (0.01, 0.05, 0.10)  # probabilities of failure that you might accept


if __name__ == "__main__":
    with Script(__doc__, example="wearing-shelf") as script:
        scenario = load_scenario(script.file)

        schemes = compare(scenario, **script.sampling)
        script.show(schemes)
        script.save(schemes, "compare.csv")

        # Each scheme has a whole curve. `high` is the upper end of its interval, so these times are on the safe side.
        curves = pd.concat(result.curve.assign(scheme=name) for name, result in schemes.results.items())
        safe = {f"{risk:.0%}": curves[curves["high"] <= risk].groupby("scheme")["time"].max() for risk in RISKS}
        script.show(pd.DataFrame(safe).reset_index(), "Hours for which the probability of failure stays under")

        figure, (mission, life) = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
        plot_unreliability(schemes.results, mission).set_title("over the mission")
        plot_reliability(schemes.results, life).set_title("over the whole life")
        script.save(figure, "compare.png")
