"""What the search's inner loops work on.

All levels share one numbering: the whole graph's nodes come first, then a copy of the islands being improved, then
each coarser level in turn. `levels` holds the first node of each.
"""

from gridsplit_gui.partition.compiled import Floats, Ints

MASK_BITS = 60  # Islands in one word of `allowed`, and the most that one cycle takes.
MOST_LEVELS = 40
THRESHOLDS = 1024


class State:
    random: int
    work: int  # Roughly nanoseconds, but counted, so that a run repeats exactly.
    thresholds: Floats  # −ln(u) at evenly spaced u.

    # The goal: no island beyond `limit_mw`, judged on the scale of `fine_mw`; then few ties.
    limit_mw: float
    fine_mw: float
    stir: float  # Above 0, the finest level stays this hot.
    ramp_to_mw: float

    nodes: int
    islands: int
    room: int  # Nodes that all levels together may take.
    arc_room: int
    allowed: Ints
    levels: Ints

    # By node, on every level.
    first_arc: Ints
    mw: Floats
    ramp: Floats
    size: Floats
    mask: Ints
    is_root: Ints
    island: Ints
    rival: Ints  # Its island in a second plan, whose boundaries coarsening also keeps.
    coarse: Ints
    next_member: Ints
    first_member: Ints
    slot: Ints
    foreign: Ints  # Neighbours in other islands.
    best_island: Ints
    is_changed: Ints
    visit: Ints
    side: Ints

    # By arc.
    head: Ints
    ties: Floats

    # Lists of nodes.
    order: Ints
    boundary: Ints
    boundary_count: int
    changed: Ints
    changed_count: int
    queue: Ints
    moving: Ints
    moving_count: int

    # By search, in the check that an island stays connected.
    visits: int
    leader: Ints
    waiting: Ints
    has_root: Ints

    # By island of the whole graph.
    local: Ints
    # By island of the cycle.
    chosen: Ints
    chosen_count: int
    island_mw: Floats
    island_ramp: Floats
    cut_ties: float


def random_below(s: State, limit: int) -> int:
    s.random = (s.random * 6364136223846793005 + 1442695040888963407) & 0x7FFFFFFFFFFFFFFF
    return ((s.random >> 32) * limit) >> 31


def random_between(s: State, low: float, high: float) -> float:
    return low + (high - low) * random_below(s, 65536) / 65536
