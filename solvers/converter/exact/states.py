"""The states that a converter can reach, and the chain that they form."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from rotawatt.model.modes import loss_causes
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import COLUMNS
from rotawatt.model.state_space import Entries, StateSpace
from rotawatt.model.values import limits
from rotawatt.solvers.converter.exact.lumping import State
from rotawatt.solvers.converter.exact.rules import Dropout, Outcomes, Rules, lost_to


def state_space(scenario: Scenario, through_outages: bool = False, by_cause: bool = False) -> StateSpace:
    """The chain up to the first failure, or that of a converter in service, which goes on `through_outages`.

    With `by_cause`, a state that is down remembers what took it down.
    """
    rules = Rules(scenario, through_outages, by_cause)
    most = limits.EXACT_MAINTAINED_STATES if rules.returns else limits.EXACT_STATES
    states = [rules.first()]
    index = {states[0]: 0}
    flows: list[Outcomes] = []
    ticks: list[Outcomes] = []
    visits: list[Outcomes] = []
    routine = rules.visit if scenario.visited else rules.test if scenario.tested else None
    for state in states:  # the list grows as it is read
        flows.append(rules.flow(state))
        ticks.append(rules.tick(state) if rules.can_rotate(state) else {})
        visits.append(routine(state) if routine else {})
        for outcome in (*flows[-1], *ticks[-1], *visits[-1]):
            target = outcome.state if isinstance(outcome, Dropout) else outcome
            if isinstance(target, State) and target not in index:
                index[target] = len(states)
                states.append(target)
        limits.require(len(states), most, "states found so far")
    counters = COLUMNS if through_outages else (*map(lost_to, loss_causes(scenario)), "hours")
    columns: dict[object, int] = {name: len(states) + k for k, name in enumerate((None, *counters))}
    columns.update(index.items())
    dropouts: dict[object, int] = {Dropout(state): column for state, column in index.items()}
    out = [scenario.converter.channels - sum(map(len, state.queues)) - len(state.dark) for state in states]
    return StateSpace(
        labels=[_label(state) for state in states],
        out=out,
        rates={at: rate for at, rate in _entries(flows, columns | dropouts).items() if at[0] != at[1]},
        ticks=_entries(ticks, columns),
        order=sorted(
            range(len(states)), key=lambda k: (states[k].frozen, out[k], len(states[k].hidden | states[k].unseen))
        ),
        visits=_entries(visits, columns),
        counters=counters,
        returns=rules.returns,
        down=frozenset(k for k, state in enumerate(states) if not rules.is_up(state)),
        dropouts=_entries(flows, dropouts) if through_outages else {},
    )


def _entries(rows: Sequence[Outcomes], columns: Mapping[object, int]) -> Entries:
    """The weights of the outcomes that have a column."""
    entries: Entries = defaultdict(float)
    for row, outcomes in enumerate(rows):
        for outcome, weight in outcomes.items():
            if weight and outcome in columns:
                entries[row, columns[outcome]] += weight
    return dict(entries)


def _label(state: State) -> str:
    spares = len(set(state.queues.standby) - state.hidden)
    flags = {f"{len(state.dark)} dark": state.dark, "frozen": state.frozen, "bus fault": state.faults}
    return ", ".join([f"{len(state.on)} on", f"{spares} off", *(flag for flag, there in flags.items() if there)])
