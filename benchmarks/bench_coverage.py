"""How often the rare engine's 95% interval holds the known answer, over a few hundred seeds."""

import math

from scipy import stats

import rotawatt

SEEDS, RUNS = 300, 20_000
BASE = rotawatt.Scenario.from_dict(
    {"converter": {"needed": 4, "cold": 2}, "channel": {"failure_rate": 3e-7}, "mission": {"duration": 8760}}
)


def cases() -> dict[str, tuple[rotawatt.Scenario, float]]:
    """Each answer is from the exact engine or, for wear, from the binomial of a Weibull law."""
    solvable = {
        "weekly rotation, switching failures": BASE.replace(rotation={"period": 168}, switching={"on_failure": 1e-5}),
        "shared units and a node that freezes": BASE.replace(
            control={"unit_rate": 1e-9, "channels_per_unit": 2, "central_rate": 1e-9}
        ),
        "hidden failures, monthly rotation": BASE.replace(
            channel={"standby_rate": 3e-7}, maintenance={"hidden_standby_failures": True}, rotation={"period": 720}
        ),
    }
    known = {name: (one, rotawatt.run(one, "exact").unreliability.value) for name, one in solvable.items()}
    worn = BASE.replace(converter={"hot": 2, "cold": 0}, channel={"failure_rate": 0}, wear={"life": 6e4, "shape": 4})
    return known | {"wear": (worn, float(stats.binom.sf(2, 6, -math.expm1(-((8760 / 6e4) ** 4)))))}


if __name__ == "__main__":
    print(f"{SEEDS} seeds of {RUNS:,} histories; a sound interval covers 95% ± {196 * (0.0475 / SEEDS) ** 0.5:.1f}%")
    for name, (scenario, truth) in cases().items():
        found = [rotawatt.run(scenario, "rare", runs=RUNS, seed=seed).unreliability for seed in range(SEEDS)]
        covered = sum(one.low <= truth <= one.high for one in found) / SEEDS
        bias = sum(one.value for one in found) / SEEDS / truth - 1
        million = rotawatt.run(scenario, "rare", runs=10**6).unreliability.precision
        print(
            f"{name:40} Q = {truth:.2e}  covers {covered:.1%}  mean off by {bias:+.2%}  ±{million:.2%} from a million"
        )
