"""Six supplies on two feeds: 4+2 against 3+3, and what the feeds do to both."""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, figure_text, load_scenario, run

DESIGNS: dict[str, dict[str, object]] = {
    "4+2, throttles on three": {},
    "4+2, stops on three": {"throttle": None},
    "3+3, with 3.4 kW supplies": {"channel.rating": "3.4 kW", "converter.hot": 3, "throttle": None},  # assumed
    "4+2, no generators": {"feeds.A.generator": None, "feeds.B.generator": None},
}
MINUTES = 365 * 24 * 60  # in a year


if __name__ == "__main__":
    with Script(__doc__, example="gpu-server") as script:
        server = load_scenario(script.file)

        rows = []
        for name, keys in DESIGNS.items():
            variant = server.replace(keys)
            result = run(variant, mission_only=True, **script.sampling)
            causes = result.downtime_causes or {}
            shares = {f"down: {cause.replace('_', ' ')}": share for cause, share in causes.items()}
            for state, share in (shares | {"throttled": result.throttled}).items():
                if share and share.high:
                    time = share.scaled(MINUTES)
                    row = {"design": name, "state": state, "text": figure_text(time), "bound": time.is_bound}
                    rows.append(row | time.to_dict())
        minutes = pd.DataFrame(rows)
        table = minutes.pivot(index="design", columns="state", values="text").reindex(list(DESIGNS)).fillna("")
        script.show(table.reset_index(), "Minutes a year")
        script.save(minutes.drop(columns="text"), "gpu-server.csv")

        figure, ax = plt.subplots(figsize=(7, 3.4), layout="constrained")
        for index, (label, part) in enumerate(minutes.groupby("state")):
            places = part["design"].map(list(DESIGNS).index) + 0.18 * (index - 1)
            seen, color = ~part["bound"], f"C{index}"
            bars = (part["value"] - part["low"])[seen], (part["high"] - part["value"])[seen]
            ax.errorbar(part["value"][seen], places[seen], xerr=bars, fmt="os^D"[index % 4], color=color, label=label)
            bounds = part["high"][~seen]
            ax.errorbar(bounds, places[~seen], xerr=0.6 * bounds, xuplims=True, fmt="|", color=color)
        ax.set_yticks(range(len(DESIGNS)), list(DESIGNS))
        ax.set(xscale="log", ylim=(len(DESIGNS) - 0.5, -0.5), xlabel="minutes a year; an arrow is an upper bound")
        ax.grid(color="0.9")
        figure.legend(loc="outside upper center", ncols=3, frameon=False)
        script.save(figure, "gpu-server.png")
