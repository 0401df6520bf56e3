"""Gives every island a way out of its own corner of the grid.

Where blackstart units stand close together, the first island to spread walls the others in, and no move of a
boundary undoes that. Paths that share no node, one from each unit to somewhere worth reaching, prevent it.
"""

import random

from gridsplit_gui.partition.graph import Graph


def outlets(graph: Graph, chance: random.Random) -> dict[int, int]:
    """The island of each node on the paths. They lead to a random choice of the nodes that islands compete for."""
    sign = 1 if sum(graph.mw) >= 0 else -1
    weights = [max(sign * mw, 0.0) + 1e-9 for mw in graph.mw]
    count = round(len(graph.roots) * 10 ** chance.uniform(0.2, 1.4))
    ends = set(chance.choices(range(len(graph)), weights, k=count)) - set(graph.roots)
    previous: dict[int, int] = {}
    for root in chance.sample(graph.roots, len(graph.roots)):
        _add_path(graph, root, ends, previous)
    following = {before: node for node, before in previous.items()}
    islands = {}
    for island, node in enumerate(graph.roots):
        while node in following:
            node = following[node]
            islands[node] = island
    return islands


def _add_path(graph: Graph, root: int, ends: set[int], previous: dict[int, int]) -> None:
    """One augmenting path of a flow in which each node carries one unit. `previous` holds the paths so far."""
    roots = set(graph.roots)
    # For each node that a path could leave: the node it was reached from, and the node entered on the way.
    came_by: dict[int, tuple[int, int]] = {root: (-1, -1)}
    queue = [root]
    for node in queue:
        # Stepping onto a taken node displaces its path, which must then leave from the node before.
        for entered in (*graph.neighbours[node], *([node] if node in previous else [])):
            leaves = previous.get(entered, entered)
            if entered in roots or leaves in came_by:
                continue
            came_by[leaves] = node, entered
            queue.append(leaves)
            if leaves == entered and entered in ends:
                while leaves != root:
                    leaves, entered = came_by[leaves]
                    if leaves == entered:
                        del previous[entered]
                    else:
                        previous[entered] = leaves
                return
