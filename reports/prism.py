"""A Markov chain in the PRISM language."""

from rotawatt.model.state_space import StateSpace


def prism_model(space: StateSpace, duration: float) -> str:
    """The chain without its ticks. A comment gives the properties for the unreliability and the mean life."""
    moves: list[list[str]] = [[] for _ in range(space.size)]
    for (state, target), rate in space.rates.items():
        if target <= space.size and rate > 0:
            moves[state].append(f"{rate!r} : (s'={target})")
    lines = [
        "// A redundant converter, exported by rotawatt. Rates are per hour.",
        f'// Unreliability: P=? [ F<={duration!r} "failed" ]',
        '// Mean time to failure: R{"hours"}=? [ F "failed" ]',
        "ctmc",
        "",
        "module converter",
        f"  s : [0..{space.size}] init 0;",
        *(f"  [] s={state} -> {' + '.join(moves[state])};  // {label}" for state, label in enumerate(space.labels)),
        "endmodule",
        "",
        f'label "failed" = s={space.size};',
        "",
        'rewards "hours"',
        f"  s<{space.size} : 1;",
        "endrewards",
    ]
    return "\n".join(lines) + "\n"
