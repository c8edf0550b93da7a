"""Does a rule of rotation of your own beat the best fixed period, on a shelf with hot slots and aged channels?"""

import matplotlib.pyplot as plt

from rotawatt import Now, Script, Strategy, compare, load_scenario, plot_timeline, trace

TICKS = (250, 60, 20, 5)  # in a mission: the fixed periods to try


def wear_and_heat(now: Now, channel: int) -> float:
    """A worn channel in a hot slot has the most to lose from another turn."""
    return now.wear[channel] * (1 + now.self_heating[channel])


def freshness(now: Now, channel: int) -> float:
    """Use up the worn channels first, and keep the others as new."""
    return -now.wear[channel]


STRATEGIES = {
    "rest the worn and hot": Strategy(start=wear_and_heat, stop=wear_and_heat),
    "use up the worn": Strategy(start=freshness, stop=freshness),
}


if __name__ == "__main__":
    with Script(__doc__, example="uneven-shelf") as script:
        shelf = load_scenario(script.file)
        plain = shelf.replace(rotation=None)

        periods = [float(f"{shelf.mission.duration / ticks:.3g}") for ticks in TICKS]
        in_turn = {f"every {period:g} h": plain.replace(rotation={"period": period}) for period in periods}
        fixed = compare(in_turn, **script.sampling)
        script.show(fixed)
        best = in_turn[fixed.answer["best"]]

        # Another seed, so that the luck which picked that period does not speak for it here.
        rules = compare(best, policy=STRATEGIES, runs=script.runs, seed=script.seed + 1, workers=script.workers)
        script.show(rules)
        script.save(rules, "own-strategy.csv")

        # The ratios are to the scenario as given, which is now the best fixed period.
        winner = rules[rules["own"]].sort_values("ratio").iloc[0]
        name = winner["scheme"]
        verdict = "beats" if winner["ratio_high"] < 1 else "is not shown to beat"
        ratio = f"{winner['ratio']:.2f} [{winner['ratio_low']:.2f}, {winner['ratio_high']:.2f}]"
        script.show(f'"{name}" {verdict} the best fixed period: it has {ratio} times the risk.')

        figure, axes = plt.subplots(2, sharex=True, figsize=(9, 5), layout="constrained")
        for ax, (title, policy) in zip(axes, {"in turn": None, name: STRATEGIES[name]}.items(), strict=True):
            plot_timeline(trace(best, seed=script.seed, policy=policy), ax)
            ax.set_title(title, loc="right")
        script.save(figure, "own-strategy.png")
