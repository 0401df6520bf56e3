"""Builds the levels. No cluster crosses a boundary, so every level holds the plan exactly."""

from gridsplit_gui.partition.search.state import MASK_BITS, State, random_below, random_between


def copy_chosen_islands(s: State) -> None:
    """Make level 1. Edges to other islands are ties whatever happens, so they are left out."""
    words = s.islands // MASK_BITS + 1
    end = s.nodes
    for node in range(s.nodes):
        s.coarse[node] = -1
        if s.local[s.island[node]] >= 0:
            _start_cluster(s, node, end)
            s.island[end] = s.local[s.island[node]]
            mask = 0
            for number in range(s.chosen_count):
                island = s.chosen[number]
                mask |= (s.allowed[node * words + island // MASK_BITS] >> island % MASK_BITS & 1) << number
            s.mask[end] = mask
            end += 1
    s.levels[1] = s.nodes
    s.levels[2] = end
    s.work += 3 * s.nodes
    _link_clusters(s, s.nodes, end)


def coarsen(s: State, level: int) -> None:
    """Make the next level by joining each node to the neighbour it is most tightly bound to, size for size."""
    first = s.levels[level]
    last = s.levels[level + 1]
    for node in range(first, last):
        s.coarse[node] = -1
        place = random_below(s, node - first + 1)
        s.order[node - first] = s.order[place]
        s.order[place] = node
    end = last
    for place in range(last - first):
        node = s.order[place]
        if s.coarse[node] < 0:
            partner = _partner(s, node)
            if partner < 0:
                _start_cluster(s, node, end)
                end += 1
            else:
                if s.coarse[partner] < 0:
                    _start_cluster(s, partner, end)
                    end += 1
                _join_cluster(s, node, s.coarse[partner])
    s.levels[level + 2] = end
    _link_clusters(s, last, end)


def _partner(s: State, node: int) -> int:
    # Blackstart nodes stay alone: whatever joined one could never leave its island.
    if s.is_root[node]:
        return -1
    partner = -1
    best = -1.0
    for arc in range(s.first_arc[node], s.first_arc[node + 1]):
        other = s.head[arc]
        if s.island[other] == s.island[node] and s.rival[other] == s.rival[node] and not s.is_root[other]:
            size = s.size[other] if s.coarse[other] < 0 else s.size[s.coarse[other]]
            rating = s.ties[arc] * s.ties[arc] / size * random_between(s, 1.0, 2.0)
            if rating > best:
                best = rating
                partner = other
    if partner >= 0 and s.coarse[partner] >= 0 and random_below(s, 2):
        return -1
    return partner


def _start_cluster(s: State, node: int, cluster: int) -> None:
    s.mw[cluster] = 0.0
    s.ramp[cluster] = 0.0
    s.size[cluster] = 0.0
    s.mask[cluster] = -1
    s.first_member[cluster] = -1
    s.is_root[cluster] = s.is_root[node]
    s.island[cluster] = s.island[node]
    s.rival[cluster] = s.rival[node]
    s.slot[cluster] = -1
    _join_cluster(s, node, cluster)


def _join_cluster(s: State, node: int, cluster: int) -> None:
    s.coarse[node] = cluster
    s.mw[cluster] += s.mw[node]
    s.ramp[cluster] += s.ramp[node]
    s.size[cluster] += s.size[node]
    s.mask[cluster] &= s.mask[node]
    s.next_member[node] = s.first_member[cluster]
    s.first_member[cluster] = node


def _link_clusters(s: State, first: int, last: int) -> None:
    end = s.first_arc[first]
    for cluster in range(first, last):
        start = end
        node = s.first_member[cluster]
        while node >= 0:
            for arc in range(s.first_arc[node], s.first_arc[node + 1]):
                other = s.coarse[s.head[arc]]
                if other < 0 or other == cluster:
                    continue
                if s.slot[other] >= start:
                    s.ties[s.slot[other]] += s.ties[arc]
                else:
                    s.slot[other] = end
                    s.head[end] = other
                    s.ties[end] = s.ties[arc]
                    end += 1
            node = s.next_member[node]
        s.first_arc[cluster + 1] = end
    s.work += 75 * (end - s.first_arc[first])
