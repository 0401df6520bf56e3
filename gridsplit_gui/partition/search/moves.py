"""Moving a node across a boundary, along with whatever it would cut off from the blackstart node."""

from gridsplit_gui.partition.search.state import State


def gather(s: State, node: int, most: int) -> bool:
    """List in `moving` the node and what hangs on it. False if that takes more than `most` nodes to settle.

    One search starts from each neighbour in the island. Searches that meet become one, and one that runs dry without
    finding the blackstart node has found a part that hangs on the node. The last one left is the island itself.
    """
    home = s.island[node]
    s.moving[0] = node
    s.moving_count = 1
    if s.first_arc[node + 1] - s.first_arc[node] - s.foreign[node] == 1:
        return True
    s.visits += 1
    s.visit[node] = s.visits
    end = 0
    for arc in range(s.first_arc[node], s.first_arc[node + 1]):
        other = s.head[arc]
        if s.island[other] == home:
            s.visit[other] = s.visits
            s.side[other] = end
            s.leader[end] = end
            s.waiting[end] = 1
            s.has_root[end] = s.is_root[other]
            s.queue[end] = other
            end += 1
    searches = end
    position = 0
    root_side = -1
    dry = 0
    while searches > 1 or (searches == 1 and root_side >= 0):
        if position == most:
            s.work += 22 * position
            return False
        here = s.queue[position]
        position += 1
        side = _leader(s, s.side[here])
        for arc in range(s.first_arc[here], s.first_arc[here + 1]):
            other = s.head[arc]
            if s.island[other] != home or other == node:
                continue
            if s.visit[other] != s.visits:
                s.visit[other] = s.visits
                s.side[other] = side
                s.waiting[side] += 1
                s.has_root[side] |= s.is_root[other]
                s.queue[end] = other
                end += 1
            elif s.side[other] != side:
                met = _leader(s, s.side[other])
                if met != side:
                    s.leader[met] = side
                    s.waiting[side] += s.waiting[met]
                    s.has_root[side] |= s.has_root[met]
                    searches -= 1
        s.waiting[side] -= 1
        if s.waiting[side] == 0:
            searches -= 1
            dry += 1
            if s.has_root[side]:
                root_side = side
    s.work += 22 * position + 20
    for place in range(end if dry else 0):
        side = _leader(s, s.side[s.queue[place]])
        if s.waiting[side] == 0 and side != root_side:
            s.moving[s.moving_count] = s.queue[place]
            s.moving_count += 1
    return True


def _leader(s: State, side: int) -> int:
    while s.leader[side] != side:
        side = s.leader[side]
    return side


def relabel(s: State, node: int, target: int) -> None:
    """Put one node in another island, keeping the boundary list and the list of changes."""
    home = s.island[node]
    s.island[node] = target
    foreign = 0
    for arc in range(s.first_arc[node], s.first_arc[node + 1]):
        other = s.head[arc]
        if s.island[other] == target:
            set_foreign(s, other, s.foreign[other] - 1)
        else:
            foreign += 1
            if s.island[other] == home:
                set_foreign(s, other, s.foreign[other] + 1)
    set_foreign(s, node, foreign)
    if not s.is_changed[node]:
        s.is_changed[node] = 1
        s.changed[s.changed_count] = node
        s.changed_count += 1
    s.work += 90


def set_foreign(s: State, node: int, count: int) -> None:
    before = s.foreign[node]
    s.foreign[node] = count
    if s.is_root[node]:
        return
    if before == 0 and count > 0:
        s.slot[node] = s.boundary_count
        s.boundary[s.boundary_count] = node
        s.boundary_count += 1
    elif before > 0 and count == 0:
        s.boundary_count -= 1
        last = s.boundary[s.boundary_count]
        s.boundary[s.slot[node]] = last
        s.slot[last] = s.slot[node]
