"""Simulated annealing of the boundaries on one level."""

from math import sqrt

from gridsplit_gui.partition.graph import EPSILON
from gridsplit_gui.partition.search.moves import gather, relabel, set_foreign
from gridsplit_gui.partition.search.state import THRESHOLDS, State, random_below

STAGES = 8
SECOND_LOOK = 32  # One move in this many is judged with what it carries, however bad it looks alone.
MOST_GATHERED = 150
OVER_LIMIT = 1e4  # Any plan within the limit beats any plan beyond it,
SHORT_OF_RAMP = 1e30  # and any plan with enough ramp beats any without.


def enter_level(s: State, level: int) -> None:
    """Add up the islands and list the boundary."""
    for island in range(s.chosen_count):
        s.island_mw[island] = 0.0
        s.island_ramp[island] = 0.0
    s.boundary_count = 0
    s.changed_count = 0
    cut = 0.0
    for node in range(s.levels[level], s.levels[level + 1]):
        home = s.island[node]
        s.island_mw[home] += s.mw[node]
        s.island_ramp[home] += s.ramp[node]
        s.best_island[node] = home
        s.is_changed[node] = 0
        s.foreign[node] = 0
        foreign = 0
        for arc in range(s.first_arc[node], s.first_arc[node + 1]):
            if s.island[s.head[arc]] != home:
                foreign += 1
                cut += s.ties[arc]
        if foreign:
            set_foreign(s, node, foreign)
    s.cut_ties = cut / 2


def penalty(s: State, mw: float, ramp: float, per_mw: float) -> float:
    """In ties. It is quadratic so that surplus flows on through an island that is itself over the limit."""
    excess = (max(abs(mw) - s.limit_mw, 0.0) + max(-ramp, 0.0) * s.ramp_to_mw) * per_mw
    return excess * (excess + 1)


def cost(s: State, per_mw: float) -> float:
    total = s.cut_ties
    for island in range(s.chosen_count):
        total += penalty(s, s.island_mw[island], s.island_ramp[island], per_mw)
    return total


def score(s: State) -> float:
    """The real objective: first enough ramp, then the limit, then ties."""
    short = 0.0
    over = 0.0
    for island in range(s.chosen_count):
        if s.island_ramp[island] < -EPSILON:
            short += s.island_ramp[island] * s.island_ramp[island]
        if abs(s.island_mw[island]) > s.limit_mw:
            over = OVER_LIMIT
    if short > 0:
        return SHORT_OF_RAMP * (1 + short)
    return over + cost(s, 1 / s.fine_mw) if over else s.cut_ties


def anneal(s: State, sweeps: float, hot: float, cold: float, loose_mw: float, tight_mw: float, last: bool) -> float:
    """Cool from `hot` to `cold` while the penalty tightens, and end on the best state seen.

    On the `last` level that is the best by the real objective; on others, finer levels can still mend the balance.
    """
    best = score(s) if last else cost(s, 1 / tight_mw)
    temperature = hot
    per_mw = 1 / loose_mw
    tries = int(sweeps * s.boundary_count / STAGES) + 1
    for _stage in range(STAGES):
        for _try in range(tries if s.boundary_count else 0):
            if _try_move(s, temperature, per_mw):
                now = score(s) if last else cost(s, 1 / tight_mw)
                if now <= best:
                    best = now
                    _settle_changes(s, True)
        temperature += (cold - hot) / (STAGES - 1)
        per_mw *= sqrt(sqrt(sqrt(loose_mw / tight_mw)))
    _settle_changes(s, False)
    s.work += 50 * STAGES * tries
    return best


def _settle_changes(s: State, keep: bool) -> None:
    for place in range(s.changed_count):
        node = s.changed[place]
        s.is_changed[node] = 0
        if keep:
            s.best_island[node] = s.island[node]
        else:
            s.island[node] = s.best_island[node]
    s.changed_count = 0


def _try_move(s: State, temperature: float, per_mw: float) -> bool:
    draw = random_below(s, 1 << 30)
    node = s.boundary[((draw >> 10) * s.boundary_count) >> 20]
    allowance = temperature * s.thresholds[draw & (THRESHOLDS - 1)]
    home = s.island[node]
    skip = random_below(s, s.foreign[node]) if s.foreign[node] > 1 else 0
    arc = s.first_arc[node]
    while s.island[s.head[arc]] == home or skip:
        skip -= s.island[s.head[arc]] != home
        arc += 1
    target = s.island[s.head[arc]]
    if not s.mask[node] >> target & 1:
        return False
    added = 0.0
    for arc in range(s.first_arc[node], s.first_arc[node + 1]):
        island = s.island[s.head[arc]]
        added += s.ties[arc] * ((island == home) - (island == target))
    mw = s.mw[node]
    ramp = s.ramp[node]
    allowance += penalty(s, s.island_mw[home], s.island_ramp[home], per_mw) + penalty(
        s, s.island_mw[target], s.island_ramp[target], per_mw
    )
    # The connectivity check is the dear part, so most moves are first judged as if the node went alone.
    if added + _penalty_after(s, home, target, mw, ramp, per_mw) > allowance and random_below(s, SECOND_LOOK):
        return False
    if not gather(s, node, MOST_GATHERED):
        return False
    for place in range(1, s.moving_count):
        carried = s.moving[place]
        if not s.mask[carried] >> target & 1:
            return False
        mw += s.mw[carried]
        ramp += s.ramp[carried]
        for arc in range(s.first_arc[carried], s.first_arc[carried + 1]):
            if s.head[arc] == node or s.island[s.head[arc]] == target:
                added -= s.ties[arc]
    if added + _penalty_after(s, home, target, mw, ramp, per_mw) > allowance:
        return False
    for place in range(s.moving_count):
        relabel(s, s.moving[place], target)
    s.island_mw[home] -= mw
    s.island_mw[target] += mw
    s.island_ramp[home] -= ramp
    s.island_ramp[target] += ramp
    s.cut_ties += added
    return True


def _penalty_after(s: State, home: int, target: int, mw: float, ramp: float, per_mw: float) -> float:
    return penalty(s, s.island_mw[home] - mw, s.island_ramp[home] - ramp, per_mw) + penalty(
        s, s.island_mw[target] + mw, s.island_ramp[target] + ramp, per_mw
    )
