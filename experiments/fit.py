"""From a datasheet's failure rates to a [channel] table: TDK-Lambda's QM7 and Zhadnov's module, or your own points."""

from pathlib import Path

from rotawatt import Script, example_path, fit, load_points, plot_study

# Zhadnov's two points cannot separate load from temperature, so one of the two is held.
ASSUMED = {"activation_energy": 0.15}


if __name__ == "__main__":
    with Script(__doc__, example="qm7-points") as script:
        datasheets: dict[Path, dict[str, float]] = {script.file: {}}
        if not script.own_file:
            datasheets[example_path("vr-points")] = ASSUMED

        for file, held in datasheets.items():
            points = fit(load_points(file), held)
            script.show(points)
            script.save(points, f"{file.stem}-fit.csv")

            worst = points.iloc[int(points["residual"].abs().argmax())]
            script.show(f"The point furthest from the fit is at {worst['temperature']:g} °C: {worst['residual']:+.1%}.")

            ax = plot_study(points)
            ax.figure.suptitle(file.stem)
            script.save(ax, f"{file.stem}-fit.png")
