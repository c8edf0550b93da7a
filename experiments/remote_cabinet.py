"""How large a battery does a remote telecom cabinet need, and do its rectifiers matter at all?"""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, design, figure_text, load_scenario, run

AVAILABILITY = 0.9999  # assumed
RESERVES = (1, 4, 8, 16, 24, 32)  # hours
MINUTES = 365 * 24 * 60  # in a year


if __name__ == "__main__":
    with Script(__doc__, example="remote-cabinet") as script:
        cabinet = load_scenario(script.file)

        sized = design(cabinet, availability=AVAILABILITY, vary="battery.reserve", **script.sampling)
        script.show(sized)

        script.runs = script.runs or 100_000
        rows = []
        for reserve in RESERVES:
            variant = cabinet.replace({"battery.reserve": reserve})
            result = run(variant, mission_only=True, **script.sampling)
            for cause, share in (result.downtime_causes or {}).items():
                if share.value:
                    down = share.scaled(MINUTES)
                    rows.append({"reserve, h": reserve, "cause": cause, "text": figure_text(down), **down.to_dict()})
        minutes = pd.DataFrame(rows)
        table = minutes.pivot(index="reserve, h", columns="cause", values="text").fillna("none seen")
        script.show(table.reset_index(), "Minutes down a year, by cause")
        script.save(minutes.drop(columns="text"), "remote-cabinet.csv")

        figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
        for (name, part), marker in zip(minutes.groupby("cause"), "os^Dv", strict=False):
            bars = part["value"] - part["low"], part["high"] - part["value"]
            ax.errorbar(part["reserve, h"], part["value"], bars, marker=marker, label=str(name).replace("_", " "))
        ax.axhline((1 - AVAILABILITY) * MINUTES, color="0.4", linestyle="--", label=f"{AVAILABILITY:.2%} available")
        ax.set(yscale="log", xlabel="battery reserve, h", ylabel="minutes down a year, with the 95% interval")
        ax.grid(color="0.9")
        figure.legend(loc="outside upper center", ncols=4, frameon=False)
        script.save(figure, "remote-cabinet.png")
