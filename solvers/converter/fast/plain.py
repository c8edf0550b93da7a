"""The kernel for like channels that fail only while on, under steady conditions, and are switched only as they fail.

Every such history has the same number of failures, so a block of histories goes through them in step, in loops that
the processor runs on several histories at once. Time is kept on the clock of the stress, which all modes must share.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from rotawatt.model import features
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.modes import even_pace, mode_table, own_stress
from rotawatt.model.scenario import Scenario
from rotawatt.solvers.draws import Root, history_key, root, streamed_exponential, tabulate
from rotawatt.solvers.jit import helper, kernel
from rotawatt.solvers.records import Row, zeros

BLOCK = 128


class Shelf(NamedTuple):
    channels: int
    on: int
    needed: int
    rate: float
    life: float  # inf without wear
    duration: float
    horizon: float


class Block:
    """Histories that have all had the same number of failures. Each row is by history."""

    weibull: Root
    key: Annotated[Row[np.uint64], BLOCK]
    now: Annotated[Row[float], BLOCK]  # the time of the last failure
    lost: Annotated[Row[float], BLOCK]  # channels, within the mission
    worn: Annotated[Row[float], BLOCK]  # those of them that wore out
    gap: Annotated[Row[float], BLOCK]  # on the clock, from the last failure to the next
    place: Annotated[Row[int], BLOCK]  # of the channel that then fails


class Lives:
    """The channel at one place among those that are on, in each history of a block."""

    left: Annotated[Row[float], BLOCK]  # of its life, on the clock
    wears_out: Annotated[Row[float], BLOCK]  # 1 if wear is what ends it


def serves(scenario: Scenario) -> bool:
    known = ["[wear]"] if scenario.wear else ["[rotation]"]  # without wear, clean ticks change nothing
    one_clock = len({mode.stress for mode in mode_table(scenario) if mode.while_on}) <= 1
    return one_clock and not features.beyond(scenario, known)


def simulate(scenario: Scenario, seed: int, first: int, horizon: float, times: Floats) -> dict[str, Floats]:
    """Fill `times` with the lives of histories `first`, `first + 1`, ..., and return the sums of their losses."""
    layout = scenario.converter
    rate = scenario.failure_rates[0]
    mode = next((mode for mode in mode_table(scenario) if mode.ageing), own_stress(scenario))
    life = mode.laws[0].scale if mode.ageing else np.inf
    shelf = Shelf(layout.channels, layout.on, layout.needed, rate, life, scenario.mission.duration, horizon)
    paces = np.array([even_pace(scenario, mode, on) for on in range(layout.on + 1)])
    blocks = zeros(Block)
    if scenario.wear:
        tabulate(blocks[0].weibull, scenario.wear.shape)
    losses = np.zeros((2, 2))
    lives = zeros(Lives, layout.on + 1 if scenario.wear else 1)
    _histories(shelf, paces, np.uint64(seed), first, blocks, lives, times, losses)
    return {"random": losses[0], "wear": losses[1]}


@helper
def _draw_lives(shelf: Shelf, block: Block, lives: Lives, channel: int) -> None:
    for i in range(BLOCK):
        lives.left[i] = streamed_exponential(block.key[i], 2 * channel)
        lives.wears_out[i] = 1.0
    for i in range(BLOCK):
        lives.left[i] = shelf.life * root(block.weibull, lives.left[i])
    for i in range(BLOCK if shelf.rate else 0):
        random = streamed_exponential(block.key[i], 2 * channel + 1) / shelf.rate
        lives.wears_out[i] = lives.left[i] < random
        lives.left[i] = min(lives.left[i], random)


@helper
def _lose_first(shelf: Shelf, block: Block, lives: Row[Lives], hours: float, left: int) -> None:
    """With wear: find the next failure among `left` channels, and put a spare in its place if there is one."""
    spare = lives[shelf.on]
    for i in range(BLOCK):
        block.gap[i] = math.inf
    for place in range(shelf.on):
        ends = lives[place].left
        for i in range(BLOCK):
            block.place[i] = place if ends[i] < block.gap[i] else block.place[i]
            block.gap[i] = min(block.gap[i], ends[i])
    for place in range(shelf.on):
        ends = lives[place].left
        for i in range(BLOCK):
            ends[i] -= block.gap[i]
    if left > shelf.on:
        _draw_lives(shelf, block, spare, left - 1)
    for i in range(BLOCK):
        failed = lives[block.place[i]]
        block.worn[i] += failed.wears_out[i] * (block.now[i] + block.gap[i] * hours <= shelf.duration)
        failed.left[i] = spare.left[i] if left > shelf.on else math.inf
        failed.wears_out[i] = spare.wears_out[i]


@helper
def _fail(shelf: Shelf, paces: Floats, block: Block, lives: Row[Lives]) -> None:
    """Take a block from time 0 to its converters' failures."""
    wears = shelf.life < math.inf
    for place in range(shelf.on if wears else 0):
        _draw_lives(shelf, block, lives[place], place)
    for left in range(shelf.channels, shelf.needed - 1, -1):
        on = min(left, shelf.on)
        hours = 1 / paces[on]
        if wears:
            _lose_first(shelf, block, lives, hours, left)
        else:
            wait = 1 / (on * shelf.rate)
            for i in range(BLOCK):
                block.gap[i] = wait * streamed_exponential(block.key[i], left)
        within = 0
        for i in range(BLOCK):
            block.now[i] += block.gap[i] * hours
            block.lost[i] += block.now[i] <= shelf.duration
            within += block.now[i] <= shelf.duration
        if within == 0 and shelf.horizon == shelf.duration:
            break


@kernel
def _histories(
    shelf: Shelf,
    paces: Floats,
    seed: np.uint64,
    first: int,
    blocks: Row[Block],
    lives: Row[Lives],
    times: Floats,
    losses: Floats,
) -> None:
    block = blocks[0]
    random = worn = random_squares = worn_squares = 0.0
    for start in range(0, len(times), BLOCK):
        for i in range(BLOCK):
            block.key[i] = history_key(seed, first + start + i)
            block.now[i] = block.lost[i] = block.worn[i] = 0.0
        _fail(shelf, paces, block, lives)
        for i in range(min(BLOCK, len(times) - start)):
            times[start + i] = block.now[i] if block.now[i] <= shelf.horizon else math.inf
            random += block.lost[i] - block.worn[i]
            random_squares += (block.lost[i] - block.worn[i]) ** 2
            worn += block.worn[i]
            worn_squares += block.worn[i] ** 2
    losses[0, 0], losses[0, 1] = random, random_squares
    losses[1, 0], losses[1, 1] = worn, worn_squares
