"""Try every connected split of a tiny graph. It proves the whole trade-off before CBC could even start."""

from gridsplit_gui.partition.frontier import Frontier
from gridsplit_gui.partition.graph import EPSILON

_MOST_FREE_NODES = 22
_MOST_STEPS = 40_000


class _TooManyError(Exception):
    pass


def enumerate_plans(frontier: Frontier) -> bool:
    """Offer the frontier every plan that matters, and say whether that was finished."""
    graph = frontier.graph
    if len(graph) - len(graph.roots) > _MOST_FREE_NODES:
        return False
    try:
        _Enumeration(frontier).extend(0.0)
    except _TooManyError:
        return False
    frontier.infeasible = not frontier.valid
    if frontier.valid:
        frontier.bound_mw, frontier.fewest_ties_proven = frontier.best.worst_mw, True
    return True


class _Enumeration:
    """Takes a node beside an island, and either adds it or bars it from that island for good."""

    def __init__(self, frontier: Frontier) -> None:
        self.frontier, self.graph = frontier, frontier.graph
        graph = self.graph
        self.island = [-1] * len(graph)
        for island, root in enumerate(graph.roots):
            self.island[root] = island
        self.free = [node for node, island in enumerate(self.island) if island < 0]
        self.allowed = list(graph.allowed)
        self.mw, self.ramp = ([amounts[root] for root in graph.roots] for amounts in (graph.mw, graph.ramp))
        self.fixed_ties = sum(ties for u, v, ties in graph.edges if self.island[u] >= 0 and self.island[v] >= 0)
        self.steps = 0

    def extend(self, ties: float) -> None:
        self.steps += 1
        if self.steps > _MOST_STEPS:
            raise _TooManyError
        choice = self._next_choice()
        if choice is None:
            if min(self.island) >= 0:
                self._finish(ties + self.fixed_ties)
            return
        node, island = choice
        added = sum(t for other, t in self.graph.neighbours[node].items() if self.island[other] not in (-1, island))
        before = self.mw[island], self.ramp[island]
        self.island[node] = island
        self.mw[island] += self.graph.mw[node]
        self.ramp[island] += self.graph.ramp[node]
        self.extend(ties + added)
        self.island[node] = -1
        self.mw[island], self.ramp[island] = before
        self.allowed[node] &= ~(1 << island)
        if self.allowed[node]:
            self.extend(ties)
        self.allowed[node] |= 1 << island

    def _next_choice(self) -> tuple[int, int] | None:
        for node in self.free:
            if self.island[node] < 0:
                for other in self.graph.neighbours[node]:
                    if self.island[other] >= 0 and self.allowed[node] >> self.island[other] & 1:
                        return node, self.island[other]
        return None

    def _finish(self, ties: float) -> None:
        # Most plans are no better than one already seen, and that is quicker to tell here than in the frontier.
        frontier, worst_mw = self.frontier, max(map(abs, self.mw))
        if short := -sum(ramp for ramp in self.ramp if ramp < -EPSILON):
            useful = not frontier.nearest_miss or short < frontier.nearest_miss.ramp_short
        else:
            useful = not any(old.worst_mw <= worst_mw + EPSILON and old.ties <= ties for old in frontier.candidates)
        if useful:
            frontier.offer(self.island)
