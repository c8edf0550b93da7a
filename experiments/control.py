"""Chetin's question of decentralisation: how many channels should share a control unit, and what does sharing cost?"""

from rotawatt import Script, control, load_scenario, plot_study

UNIT_RATE = "100 FIT"  # assumed, for a scenario that gives none


if __name__ == "__main__":
    with Script(__doc__, example="vr-modules") as script:
        scenario = load_scenario(script.file)
        if scenario.control.unit_rate == 0:
            script.show(f"{script.file.name} has no control.unit_rate, so {UNIT_RATE} is assumed.")
            scenario = scenario.replace({"control.unit_rate": UNIT_RATE})

        sizes = control(scenario, **script.sampling)
        script.show(sizes)
        script.save(sizes, "control.csv")

        by_size = sizes.sort_values("channels_per_unit")
        separate = by_size.iloc[0]
        trade = by_size[["channels_per_unit"]].assign(
            units_saved=separate["units"] - by_size["units"],
            risk_multiplied_by=(by_size["unreliability"] / separate["unreliability"]).round(1),
        )
        script.show(trade, "Against a unit for every channel")

        script.save(plot_study(sizes), "control.png")
