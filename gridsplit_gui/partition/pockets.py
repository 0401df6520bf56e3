"""A bound for blackstart units that hem one another in.

If more blackstart nodes lie in a pocket than it has ways out, some islands must stay inside it. They can take little
of the grid's surplus, so the other islands must share the rest.
"""

from collections.abc import Iterator, Sequence

from gridsplit_gui.partition.disjoint_paths import DisjointPaths
from gridsplit_gui.partition.graph import Graph

_RADII = (0, 1, 2, 4, 8)
_LARGEST_POCKET = 3000  # A larger one holds too much to bound anything.


def pocket_bound_mw(graph: Graph) -> float:
    """No plan's worst imbalance is below this."""
    sign = 1 if sum(graph.mw) >= 0 else -1  # A deficit is shared out just as a surplus is.
    mw = [sign * amount for amount in graph.mw]
    hops = graph.distances(graph.roots, limit=max(_RADII))
    prizes, bound = [node for node, amount in enumerate(mw) if amount > 0], 0.0
    for radius in _RADII:
        paths = DisjointPaths(graph, {node for node in prizes if hops.get(node, radius + 1) > radius})
        inside: set[int] = set()
        for root in graph.roots:
            if len(pocket := paths.add(root)) > _LARGEST_POCKET:
                break
            inside |= pocket
        rest_mw, sharing = sum(mw), len(graph.roots)
        for most_mw, count in sorted(_shut_in(graph, mw, inside), key=lambda held: held[0] / held[1]):
            rest_mw, sharing = rest_mw - most_mw, sharing - count
            bound = max(bound, rest_mw / sharing if sharing else 0.0)
    return bound


def _shut_in(graph: Graph, mw: Sequence[float], inside: set[int]) -> Iterator[tuple[float, int]]:
    """For each pocket: the most MW that the islands shut in it can hold, and how many they are.

    This holds for any set of nodes; the paths only suggest a good one.
    """
    roots, left = set(graph.roots), set(inside)
    near = inside | {other for node in inside for other in graph.neighbours[node] if other not in roots}
    while left:
        part = set(graph.distances([min(left)], near.__contains__))
        pocket = part & inside
        left -= pocket
        own_mw = sorted((mw[root] for root in pocket & roots), reverse=True)
        if (count := len(own_mw) - len(part - pocket)) > 0:  # Each way out serves one island.
            yield sum(own_mw[:count]) + sum(max(mw[node], 0.0) for node in pocket - roots), count
