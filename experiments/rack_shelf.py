"""A rack's six modules on a daily load: what letting them sleep saves, what it costs, and how two days look."""

from rotawatt import Script, load_scenario, plot_study, plot_timeline, sleep, trace

TARGET = 0.999  # the reliability that a setting must keep; assumed
ENERGY_PRICE = 0.15  # for a kWh; assumed
CHANNEL_COST = 400  # of replacing a module; assumed


if __name__ == "__main__":
    with Script(__doc__, example="rack-shelf") as script:
        scenario = load_scenario(script.file)

        settings = sleep(
            scenario, target=TARGET, energy_price=ENERGY_PRICE, channel_cost=CHANNEL_COST, **script.sampling
        )
        script.show(settings)
        script.save(settings, "rack-shelf.csv")
        script.save(plot_study(settings), "rack-shelf.png")

        two_days = trace(scenario.replace({"mission.duration": "2 d"}), seed=script.seed)
        script.save(plot_timeline(two_days), "rack-shelf-timeline.png")
