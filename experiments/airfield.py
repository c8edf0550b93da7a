"""Airfield lighting with and without a solar source: as Kazak, Mazur and Novachuk's chains, and as a timed system."""

import matplotlib.pyplot as plt
import pandas as pd

from rotawatt import (
    Script,
    System,
    airfield_chain,
    example_path,
    load_system,
    plot_chain,
    plot_weakest,
    run_chain,
    run_system,
)

# By the supply: the paper's number of sources, its steps, and the probability that it prints for the first state.
_PAPER = {"mains and diesel": (3, 3, 0.92), "mains, diesel and solar": (4, 4, 0.96)}
_RELIABILITY = 0.98

# Assumed: a plant with its battery, always connected, which runs flat ten times a year for a day on average.
_SOLAR = {"failure_rate": "10 /year", "repair_time": "24 h", "repair": "exponential"}
_FIGURES = ("unreliability", "unavailability", "interruptions", "failures", "interruption_length")


def chains() -> pd.DataFrame:
    """A row per chain, with every source at 0.98: the first state's probability, ours beside the paper's."""
    rows = []
    for supply, (sources, steps, printed) in _PAPER.items():
        result = run_chain(airfield_chain([_RELIABILITY] * sources), steps)
        first, *_, dark = result.probabilities[steps]
        rows.append((supply, steps, first, printed, dark, result.mean_steps))
    return pd.DataFrame(rows, columns=["supply", "steps", "first_state", "paper", "dark", "mean_steps_to_dark"])


if __name__ == "__main__":
    with Script(__doc__) as script:
        published = chains()
        script.show(published, "The paper's chains, with every source at 0.98")
        script.save(published, "airfield-chains.csv")

        plain = load_system(example_path("airfield"))
        assert isinstance(plain, System)
        works = "switchgear and (feeder_1 or feeder_2 or diesel or solar)"
        systems = plain, plain.replace({"system.works": works, "elements.solar": _SOLAR})
        results = {
            supply: run_system(system, mission_only=True, **script.sampling)
            for supply, system in zip(_PAPER, systems, strict=True)
        }
        figures = pd.DataFrame(
            {"supply": supply, "figure": name, **found.to_dict()}
            for supply, result in results.items()
            for name in _FIGURES
            if (found := getattr(result, name))
        )
        script.show(figures, "The timed system over a year; a failure is an interruption of over 15 s")
        script.show("Lengths are in hours. The transfer gaps are the paper's, and every other input is assumed.")
        script.save(figures, "airfield.csv")

        figure, grid = plt.subplots(2, 2, figsize=(11, 7), layout="constrained")
        for (top, bottom), (supply, (sources, *_)) in zip(grid.T, _PAPER.items(), strict=True):
            plot_chain(run_chain(airfield_chain([_RELIABILITY] * sources), 100), top).set_title(supply)
            plot_weakest(results[supply], bottom)
        script.save(figure, "airfield.png")
