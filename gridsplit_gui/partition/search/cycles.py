"""One cycle takes a few neighbouring islands, coarsens them, and anneals their boundaries from coarse to fine.

Working on a few islands at a time lets gains in different places add up, where one cycle over all of them would
need everything to go well at once.
"""

from math import sqrt

from gridsplit_gui.partition.graph import EPSILON
from gridsplit_gui.partition.search.annealing import anneal, enter_level, score
from gridsplit_gui.partition.search.coarsening import coarsen, copy_chosen_islands
from gridsplit_gui.partition.search.state import MASK_BITS, MOST_LEVELS, State, random_below, random_between

# Each cycle draws its own settings from these ranges, because no one setting suits every grid.
ONE_MORE_ISLAND = 0.7
MOST_HEAT = 3.0  # The starting temperature, in typical edges' ties.
SWEEPS = 30.0  # Tries for each boundary node, on each level.
FEWEST_COARSE_NODES, MOST_COARSE_NODES = 6.0, 30.0  # For each island, on the coarsest level.
LEAST_SOFTNESS, MOST_SOFTNESS = 0.03, 2.0  # The excess that costs about one tie at first, in typical nodes' MW.


def improve(s: State, work: int) -> int:
    """Run cycles until `work` is used up, keeping each that is no worse. Return the work done."""
    s.work = 0
    while s.work < work:
        count = 2
        while count < s.islands and random_between(s, 0.0, 1.0) < ONE_MORE_ISLAND:
            count += 1
        _choose_islands(s, count)
        before = _prepare(s)
        if _cycle(s, random_between(s, 1.0, MOST_HEAT), SWEEPS) <= before:
            _keep(s)
    return s.work


def scramble(s: State) -> int:
    """Melt all boundaries and let them set again, for a start that owes little to the plan it came from."""
    s.work = 0
    _choose_islands(s, s.islands)
    _prepare(s)
    _cycle(s, MOST_HEAT, 2 * SWEEPS)
    _keep(s)
    return s.work


def _choose_islands(s: State, count: int) -> None:
    """Choose islands that touch, each with a chance that grows with its ties to those already chosen."""
    ends = 0
    for node in range(s.nodes):
        for arc in range(s.first_arc[node], s.first_arc[node + 1]):
            if s.island[s.head[arc]] != s.island[node]:
                s.order[ends] = s.island[node] * s.islands + s.island[s.head[arc]]
                ends += 1
    s.work += 8 * s.nodes + 1000
    for island in range(s.islands):
        s.local[island] = -1
    s.chosen_count = 0
    island = s.order[random_below(s, ends)] // s.islands if ends else 0
    if random_below(s, 2):
        island = _odd_one_out(s, island)
    while island >= 0 and s.chosen_count < min(count, MASK_BITS):
        s.local[island] = s.chosen_count
        s.chosen[s.chosen_count] = island
        s.chosen_count += 1
        island = -1
        seen = 0
        for place in range(ends):
            if s.local[s.order[place] // s.islands] >= 0 and s.local[s.order[place] % s.islands] < 0:
                seen += 1
                if random_below(s, seen) == 0:
                    island = s.order[place] % s.islands


def _odd_one_out(s: State, otherwise: int) -> int:
    """While the goal is unmet: an island, with a chance that grows with how far it is from the rest."""
    mean_mw = 0.0
    for island in range(s.islands):
        s.island_mw[island] = 0.0
        s.island_ramp[island] = 0.0
    for node in range(s.nodes):
        s.island_mw[s.island[node]] += s.mw[node]
        s.island_ramp[s.island[node]] += s.ramp[node]
        mean_mw += s.mw[node]
    mean_mw /= s.islands
    odd = otherwise
    total = 0.0
    unmet = False
    for island in range(s.islands):
        if abs(s.island_mw[island]) > s.limit_mw or s.island_ramp[island] < -EPSILON:
            unmet = True
        distance = abs(s.island_mw[island] - mean_mw) + max(-s.island_ramp[island], 0.0) * s.ramp_to_mw
        total += distance
        if random_between(s, 0.0, total) < distance:
            odd = island
    s.work += 3 * s.nodes
    return odd if unmet else otherwise


def _prepare(s: State) -> float:
    copy_chosen_islands(s)
    enter_level(s, 1)
    return score(s)


def _cycle(s: State, heat: float, sweeps: float) -> float:
    top = 1
    coarsest = s.chosen_count * random_between(s, FEWEST_COARSE_NODES, MOST_COARSE_NODES)
    while _may_coarsen(s, top, coarsest):
        coarsen(s, top)
        top += 1
    softness = random_between(s, sqrt(sqrt(LEAST_SOFTNESS)), sqrt(sqrt(MOST_SOFTNESS)))
    softness *= softness
    softness *= softness
    result = 0.0
    for step in range(top):
        level = top - step
        first = s.levels[level]
        last = s.levels[level + 1]
        typical_mw = 0.0
        typical_ties = 1.0
        for node in range(first, last):
            typical_mw += abs(s.mw[node])
            if step:
                s.island[node] = s.island[s.coarse[node]]
        for arc in range(s.first_arc[first], s.first_arc[last]):
            typical_ties += s.ties[arc]
        typical_ties /= s.first_arc[last] - s.first_arc[first] + 1
        loose_mw = max(softness * typical_mw / (last - first), s.fine_mw)
        hot = typical_ties * (heat if step == 0 else 1.0)
        enter_level(s, level)
        if level > 1:
            anneal(s, sweeps * (3.0 if step == 0 else 1.0), hot, typical_ties / 5, loose_mw, loose_mw / 2, False)
        elif s.stir > 0:
            # Cooling would freeze it among the few states with fewest ties, and a close balance is rarely one of those.
            result = anneal(s, 6 * sweeps, s.stir * typical_ties, s.stir * typical_ties, loose_mw, loose_mw / 2, True)
        else:
            result = anneal(s, 3 * sweeps, hot, typical_ties / 4, loose_mw, s.fine_mw, True)
    return result


def _may_coarsen(s: State, level: int, coarsest: float) -> bool:
    first = s.levels[level]
    last = s.levels[level + 1]
    if (
        level + 3 >= MOST_LEVELS
        or 2 * last - first >= s.room
        or 2 * s.first_arc[last] - s.first_arc[first] > s.arc_room
    ):
        return False
    return last - first > coarsest if level == 1 or last - first < 0.9 * (first - s.levels[level - 1]) else False


def _keep(s: State) -> None:
    for node in range(s.nodes):
        if s.coarse[node] >= 0:
            s.island[node] = s.chosen[s.island[s.coarse[node]]]
