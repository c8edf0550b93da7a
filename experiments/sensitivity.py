"""Which input matters most, and so deserves a measurement or a better part?"""

from rotawatt import Script, load_scenario, plot_study, sensitivity

# None moves every input in use a little. Or name your own doubts: {"ambient": [20, 40], "mtbf": [1e5, 4e5]}.
RANGES = None
WORTH_KNOWING = 0.10  # a change in the unreliability that you would care about


if __name__ == "__main__":
    with Script(__doc__, example="server-supplies") as script:
        scenario = load_scenario(script.file)

        inputs = sensitivity(scenario, RANGES, **script.sampling)
        script.show(inputs)
        script.save(inputs, "sensitivity.csv")

        # The ends of the intervals, so that noise cannot pass an input as harmless.
        widest = inputs.filter(regex="^change_at_.*_(low|high)$").abs().max(axis="columns")
        harmless = inputs.loc[widest < WORTH_KNOWING, "key"]
        script.show(f"Moving the unreliability by less than {WORTH_KNOWING:.0%}: {', '.join(harmless) or 'none'}.")

        script.save(plot_study(inputs), "sensitivity.png")
