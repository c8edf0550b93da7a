"""Zhadnov's figure 5 replayed: a 2+1+2 converter rotates, first undisturbed, then losing channel 2 in period two."""

from rotawatt import Scenario, Script, plot_timeline, trace

# The rate is so low that only the injected failure happens.
TABLES = {
    "converter": {"needed": 2, "hot": 1, "cold": 2},
    "channel": {"failure_rate": 1e-20},
    "rotation": {"period": 100},
    "mission": {"duration": 490},
}

if __name__ == "__main__":
    with Script(__doc__) as script:
        scenario = Scenario.from_dict(TABLES)
        script.show(trace(scenario).grid().reset_index(), "Undisturbed")

        history = trace(scenario.replace({"mission.duration": 540}), fail={2: 150})
        grid = history.grid().reset_index()
        script.show(grid, "Channel 2 fails at 150 h")
        script.save(grid, "figure5.csv")

        script.save(plot_timeline(history), "figure5.png")
