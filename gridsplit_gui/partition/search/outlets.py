"""Gives every island a way out of its own corner of the grid.

Where blackstart units stand close together, the first island to spread walls the others in, and no move of a
boundary undoes that. Paths that share no node, one from each unit to somewhere worth reaching, prevent it.
"""

import random

from gridsplit_gui.partition.disjoint_paths import DisjointPaths
from gridsplit_gui.partition.graph import Graph


def outlets(graph: Graph, chance: random.Random) -> dict[int, int]:
    """The island of each node on the paths. They lead to a random choice of the nodes that islands compete for."""
    sign = 1 if sum(graph.mw) >= 0 else -1
    weights = [max(sign * mw, 0.0) + 1e-9 for mw in graph.mw]
    count = round(len(graph.roots) * 10 ** chance.uniform(0.2, 1.4))
    ends = set(chance.choices(range(len(graph)), weights, k=count)) - set(graph.roots)
    paths = DisjointPaths(graph, ends)
    for root in chance.sample(graph.roots, len(graph.roots)):
        paths.add(root)
    return paths.islands()
