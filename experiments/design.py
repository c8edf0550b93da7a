"""How many spares reach a target, how many of them should be hot, and what does more money buy?"""

from rotawatt import Script, design, load_scenario, plot_study

TARGET = 0.99999  # the reliability wanted over the mission
CHANNEL_COST = 400  # assumed; in any currency, or a mass


if __name__ == "__main__":
    with Script(__doc__, example="vr-modules") as script:
        scenario = load_scenario(script.file)

        # One spare stays hot, to carry the load while a cold one starts.
        layouts = design(scenario, target=TARGET, min_hot=1, channel_cost=CHANNEL_COST, **script.sampling)
        script.show(layouts)
        script.save(layouts, "design.csv")

        front = layouts[layouts["on_front"]].sort_values("cost")
        steps = front[["hot", "cold", "cost"]].assign(
            extra_cost=front["cost"].diff(),
            risk_divided_by=(front["unreliability"].shift() / front["unreliability"]).round(1),
        )
        script.show(steps, "What each step up in cost buys")

        script.save(plot_study(layouts), "design.png")
