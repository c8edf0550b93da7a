"""A rectifier shelf's modules, replaced within a day or at quarterly visits, with and without a common cause."""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, figure_text, load_scenario, run

UPKEEP = {  # assumed
    "replaced within a day": {"maintenance.repair_time": "24 h", "maintenance.service_period": "inf"},
    "quarterly visits": {"maintenance.repair_time": "inf", "maintenance.service_period": "3 months"},
}
FIVE_NINES = 1e-5 * 365 * 24 * 60  # minutes down a year


if __name__ == "__main__":
    with Script(__doc__, example="telecom-shelf") as script:
        scenario = load_scenario(script.file)
        beta = scenario.common_cause.beta or 0.02  # assumed, where the scenario has none

        rows, table = [], []
        for upkeep, keys in UPKEEP.items():
            for cause, share in {"none": 0, f"{100 * beta:g}%": beta}.items():
                variant = scenario.replace({**keys, "common_cause.beta": share})
                service = run(variant, mission_only=True, **script.sampling).service
                assert service and service.minutes_down_a_year
                case = {"upkeep": upkeep, "common cause": cause}
                figures = {
                    "minutes down a year": service.minutes_down_a_year,
                    "outages a year": service.outages_a_year,
                    "share due to shocks": (service.outage_shares or {}).get("shock"),
                }
                table.append(case | {name: figure_text(figure) for name, figure in figures.items()})
                rows.append(case | service.minutes_down_a_year.to_dict())
        script.show(pd.DataFrame(table), "Another spare would not help against the outages that shocks cause")
        minutes = pd.DataFrame(rows)
        script.save(minutes.rename(columns={"value": "minutes down a year"}), "telecom-shelf.csv")

        figure, ax = plt.subplots(figsize=(8, 3.5), layout="constrained")
        names = minutes["upkeep"] + ",\ncommon cause: " + minutes["common cause"]
        bars = minutes["value"] - minutes["low"], minutes["high"] - minutes["value"]
        ax.errorbar(minutes["value"], names, xerr=bars, fmt="o")
        ax.axvline(FIVE_NINES, color="0.4", linestyle="--", label="99.999% available")
        ax.set(xscale="log", xlabel="minutes down a year, with the 95% interval", ylim=(len(names) - 0.5, -0.5))
        ax.grid(color="0.9")
        ax.legend()
        script.save(figure, "telecom-shelf.png")
