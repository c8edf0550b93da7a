"""An aircraft's supply: a fleet's system failures and replacements over its service life, and its weakest elements."""

from rotawatt import Script, first_failed_system, load_system, plot_system_timeline, plot_weakest, run_system

if __name__ == "__main__":
    with Script(__doc__, example="aircraft") as script:
        result = run_system(load_system(script.file), mission_only=True, **script.sampling)
        script.show(result)
        if not script.own_file:
            script.show("Every input is assumed: `rotawatt init aircraft` writes them out.")

        script.save(result.elements, "aircraft.csv")

        script.save(plot_weakest(result), "aircraft-weakest.png")
        failing = first_failed_system(result.system, seed=script.seed)
        script.save(plot_system_timeline(failing), "aircraft-timeline.png")
