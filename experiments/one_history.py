"""One history as a trace and a timeline: the first in which the converter loses a channel."""

from rotawatt import Script, first_eventful, load_scenario, plot_timeline

# Other ways to pick: first_failed(scenario), trace(scenario, run=7, fail={2: "3 years"}), or many with traces.


if __name__ == "__main__":
    with Script(__doc__, example="vr-modules") as script:
        scenario = load_scenario(script.file)

        history = first_eventful(scenario, seed=script.seed)
        script.show(history)

        events = history.trace
        script.save(events, "one-history.csv")
        news = events[~events["event"].isin(["tick", "switch_on", "switch_off"])]
        script.show(news[["time", "channel", "event", "cause", "working", "standby"]], "All but the switching")

        script.save(plot_timeline(history), "one-history.png")
