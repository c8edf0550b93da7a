"""A Markov chain in the PRISM language. Comments at its head give the properties to check."""

from collections import defaultdict

from rotawatt.model.service import OUTAGE_CAUSES
from rotawatt.model.state_space import StateSpace


def prism_model(space: StateSpace, duration: float, *, through_outages: bool) -> str:
    """The chain up to the first failure or, `through_outages`, with a variable `was_down` that remembers the first."""
    moves: list[list[str]] = [[] for _ in range(space.size)]
    gains: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for (state, target), rate in space.rates.items():
        if target > space.size:
            name = space.counters[target - space.size - 1]
            for reward in (name, "outages") if name in OUTAGE_CAUSES else (name,):
                gains[reward][f"s={state}"] += rate
            continue
        failing = rate if target in space.down else space.dropouts.get((state, target), 0.0)
        if rate > failing:
            moves[state].append(f"{rate - failing!r} : (s'={target})")
        if failing:
            moves[state].append(f"{failing!r} : (s'={target}) & (was_down'=true)")
    head = [
        "// A redundant converter, exported by rotawatt. Rates are per hour.",
        f'// Unreliability: P=? [ F<={duration!r} "failed" ]',
        '// Mean time to failure: R{"hours"}=? [ F "failed" ]',
    ]
    rewards: dict[str, dict[str, float]]
    variables = [f"s : [0..{space.size}] init 0;"]
    if through_outages:
        head += [
            f'// Hours down, which over {duration:g} are the unavailability: R{{"hours_down"}}=? [ C<={duration!r} ]',
            f"// Likewise, the mission's {', '.join(name for name in gains if name != 'hours_down')}.",
            '// Unavailability in the long run: S=? [ "down" ]',
        ]
        variables.append("was_down : bool init false;")
        down = " | ".join(f"s={state}" for state in sorted(space.down)) or "false"
        labels = ['label "failed" = was_down;', f'label "down" = {down};']
        rewards = {"hours": {"!was_down": 1}, **gains}
    else:
        labels = [f'label "failed" = s={space.size};']
        rewards = {"hours": {f"s<{space.size}": 1}}
    commands = [f"[] s={at} -> {' + '.join(ways)};  // {space.labels[at]}" for at, ways in enumerate(moves) if ways]
    module = ["module converter", *(f"  {line}" for line in variables + commands), "endmodule"]
    blocks = [[*head, "ctmc"], module, labels]
    for name, per_hour in rewards.items():
        blocks.append([f'rewards "{name}"', *(f"  {at} : {gain!r};" for at, gain in per_hour.items()), "endrewards"])
    return "\n\n".join(map("\n".join, blocks)) + "\n"
