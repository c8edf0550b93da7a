"""How warm may the room be, with each number of cold spares? A grid over any keys of a scenario."""

from rotawatt import Script, load_scenario, plot_study, sweep

GRID = {"ambient": range(10, 71, 15), "cold": (0, 1, 2)}
ALLOWED = 1e-3  # the probability of failure that the mission may have


if __name__ == "__main__":
    with Script(__doc__, example="vr-modules") as script:
        scenario = load_scenario(script.file)

        points = sweep(scenario, GRID, mission_only=True, **script.sampling)
        script.show(points)
        script.save(points, "sweep.csv")

        good = points[points["unreliability_high"] <= ALLOWED]
        warmest = good.groupby("converter.cold")["channel.ambient"].max()
        script.show(warmest.reset_index(), f"The warmest ambient tried that keeps the unreliability under {ALLOWED:g}")

        ax = plot_study(points)
        ax.axhline(ALLOWED, color="0.4", linewidth=0.8)
        script.save(ax, "sweep.png")
