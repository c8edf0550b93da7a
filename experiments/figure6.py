"""Chetin's figure 6: the gain in gamma-percent life of N+1+K over N+L, against a channel's share of the power."""

from rotawatt import Script, delta_chart, load_scenario, plot_study

WORTH_IT = 0.05  # the gain in life that would justify cold spares


if __name__ == "__main__":
    with Script(__doc__, example="vr-modules") as script:
        # The chart takes the scenario's channel, and tries layouts of its own.
        scenario = load_scenario(script.file)

        chart = delta_chart(scenario, **script.sampling)
        script.show(chart)
        script.save(chart, "figure6.csv")

        # A cold spare must be switched and controlled. Where is the gain surely large enough to pay for that?
        pays = chart[chart["delta_low"] >= WORTH_IT].groupby("spares")["needed"].max()
        script.show(pays.reset_index(), f"The largest N tried at which cold spares gain at least {WORTH_IT:.0%}")

        script.save(plot_study(chart), "figure6.png")
