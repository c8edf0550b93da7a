"""Hot against mixed against rotated redundancy: the same hardware, used in three ways."""

from collections.abc import Sequence

import pandas as pd

from rotawatt.experiments import scenarios
from rotawatt.experiments.engines import evaluate
from rotawatt.experiments.script import Script
from rotawatt.model.sampling import Sampling
from rotawatt.model.scenario import Scenario


def schemes(scenario: Scenario, *, runs: int | None = None, seed: int = 0) -> pd.DataFrame:
    """A row per scheme, with its unreliability and 95% interval. `scenario` is the rotated one."""
    variants = {
        "all hot": scenario.replace(rotation=None, converter={"hot": scenario.converter.spares, "cold": 0}),
        "mixed": scenario.replace(rotation=None),
        "mixed with rotation": scenario,
    }
    sampling = Sampling(runs or 2000, seed)
    figures = {name: evaluate(one, "des", sampling, mission_only=True).unreliability for name, one in variants.items()}
    rows = [(name, figure.value, figure.low, figure.high) for name, figure in figures.items()]
    return pd.DataFrame(rows, columns=["scheme", "unreliability", "low", "high"])


def main(argv: Sequence[str] | None = None) -> None:
    script = Script(__doc__, argv)
    frame = schemes(scenarios.load_example("wearing-shelf"), runs=script.runs, seed=script.seed)
    script.show(frame, "A shelf of supplies that wear out")
    script.save(frame, "schemes.csv")


if __name__ == "__main__":
    main()
