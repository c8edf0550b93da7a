"""Does rotation help? The answer of `tune` for three shipped converters, or for your own."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import Script, Study, example_path, figure_text, load_scenario, percent_text, plot_study, tune

SHIPPED = ("vr-modules", "wearing-shelf", "server-supplies")  # no memory; wear; hidden failures


def answers(studies: Mapping[str, Study]) -> pd.DataFrame:
    """A row of text per converter."""
    rows = []
    for name, study in studies.items():
        answer = study.answer
        row = {"scenario": name, "unreliability, still": figure_text(answer["unreliability_without_rotation"])}
        if answer["rotate"]:
            row["rotated"] = figure_text(answer["unreliability"])
            row["gain"] = percent_text(answer["gain"], "")
            row["about as good, h"] = "{:,g} to {:,g}".format(*answer["period_range"])
        rows.append(row | {"answer": answer["verdict"]})
    columns = ["scenario", "unreliability, still", "rotated", "gain", "about as good, h", "answer"]
    return pd.DataFrame(rows, columns=columns)


if __name__ == "__main__":
    with Script(__doc__, example=SHIPPED[0]) as script:
        files = [script.file] if script.own_file else [example_path(name) for name in SHIPPED]

        studies = {file.stem: tune(load_scenario(file), **script.sampling) for file in files}

        frame = answers(studies)
        script.show(frame, "Does rotation help?")
        script.save(frame, "does-rotation-help.csv")

        figure = plt.figure(figsize=(8, 3.5 * len(studies)), layout="constrained")
        for place, (name, study) in enumerate(studies.items(), 1):
            plot_study(study, figure.add_subplot(len(studies), 1, place)).set_title(name, pad=28)
        script.save(figure, "does-rotation-help.png")
