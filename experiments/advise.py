"""The best use of the channels at hand. And does that advice still hold in a cooler or a warmer room?"""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, advise, load_scenario, plot_study, sweep

TARGET = 0.95  # the reliability wanted over the mission, if the scenario states none


if __name__ == "__main__":
    with Script(__doc__, example="wearing-shelf") as script:
        given = load_scenario(script.file)

        advice = advise(given, target=given.mission.target or TARGET, **script.sampling)
        script.show(advice)
        script.save(advice, "advise.csv")

        hardware = given.converter
        designs = {"as advised": advice.answer["scenario"], "not rotated": given.replace(rotation=None)}
        designs["all hot"] = designs["not rotated"].replace(converter={"hot": hardware.spares, "cold": 0})
        rooms = {"ambient": [given.mean_conditions().ambient + step for step in (-10, -5, 0, 5, 10)]}
        swept = pd.concat(
            sweep(design, rooms, mission_only=True, **script.sampling).assign(design=name)
            for name, design in designs.items()
        )
        risk = swept.pivot_table(index="channel.ambient", columns="design", values="unreliability")
        script.show(risk.reset_index(), "Unreliability by ambient temperature")

        figure, (weighed, by_room) = plt.subplots(1, 2, figsize=(13, 4.5), layout="constrained")
        plot_study(advice, weighed)
        risk.plot(ax=by_room, logy=True, marker="o", xlabel="ambient, °C", ylabel="unreliability over the mission")
        script.save(figure, "advise.png")
