"""Many SimPy traces in one frame: how evenly does rotation spread the hours, and how long is there no spare left?"""

from functools import partial

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, load_scenario, traces

HISTORIES = 300
YEAR = 8760


if __name__ == "__main__":
    with Script(__doc__, example="wearing-shelf") as script:
        scenario = load_scenario(script.file)
        variants = {"not rotated": scenario.replace(rotation=None)}
        if scenario.rotation:
            variants["rotated"] = scenario

        runs = script.runs or HISTORIES
        many = partial(traces, runs=runs, seed=script.seed, workers=script.workers)
        spans = pd.concat(many(variant, table="spans").assign(variant=name) for name, variant in variants.items())
        events = pd.concat(
            (many(variant).assign(variant=name) for name, variant in variants.items()),
            ignore_index=True,
        )
        history = ["variant", "run"]

        # A span is a stretch of time in which a channel keeps its state.
        spans["years on"] = spans["hours"].where(spans["state"] == "on", 0) / YEAR
        years_on = spans.pivot_table("years on", history, "channel", aggfunc="sum")

        # An event's row shows the state that it left, which holds until the next row of the same history.
        years = -events.groupby(history)["time"].diff(-1).fillna(0) / YEAR
        events["bare"] = years.where((events["spares"] == 0) & (events["on"] <= events["need"]), 0)

        histories = pd.DataFrame(
            {
                "years between the most and the least used channel": years_on.max(axis=1) - years_on.min(axis=1),
                "years without a spare": events.groupby(history)["bare"].sum(),
            }
        )
        for question in histories:
            groups = histories[question].groupby("variant")
            means = pd.DataFrame({"mean": groups.mean(), "95% interval, ±": 1.96 * groups.sem()})
            script.show(means.round(2).reset_index(), f"{question}, over {runs:,} histories")
        script.save(histories.reset_index(), "many-traces.csv")

        figure, (use, bare) = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
        per_variant = years_on.groupby("variant")
        per_variant.mean().T.plot.bar(ax=use, yerr=1.96 * per_variant.sem().T, rot=0)
        use.set(xlabel="channel", ylabel="years on, with the 95% interval")
        for name, years in histories["years without a spare"].groupby("variant"):
            bare.ecdf(years, complementary=True, label=str(name))
        bare.set(xlabel="years without a spare", ylabel="share of histories with more", xlim=(0, None))
        bare.legend()
        script.save(figure, "many-traces.png")
