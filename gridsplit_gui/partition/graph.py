"""The solvers' view of a case: numbered nodes with net MW and ramp, and edges that cost ties to cut."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from gridsplit_gui.case import BRANCHES, BUSES, GENERATORS, LOADS, WIND, Case

UNCUTTABLE = math.inf
# Figures are reported to six decimals, so a difference that rounds to nothing is none.
EPSILON = 5e-7

Edge = tuple[int, int, float]
Assignment = Sequence[int]  # Each node's island, as an index into `Graph.roots`.


@dataclass(frozen=True)
class Graph:
    mw: list[float]  # Capacity + wind − load.
    ramp: list[float]  # Capability − need; all zero when the ramp rule is off.
    allowed: list[int]  # Bit i is set if the node may join island i. This carries pins and the hop limit.
    edges: list[Edge]  # (node, node, ties if cut)
    roots: list[int]  # Each island's blackstart node.

    def __len__(self) -> int:
        return len(self.mw)

    @cached_property
    def neighbours(self) -> list[dict[int, float]]:
        """For each node, the ties to each neighbour."""
        neighbours: list[dict[int, float]] = [{} for _ in self.mw]
        for u, v, ties in self.edges:
            neighbours[u][v] = neighbours[v][u] = neighbours[u].get(v, 0.0) + ties
        return neighbours

    def distances(
        self, starts: Iterable[int], may_enter: Callable[[int], object] | None = None, limit: float = math.inf
    ) -> dict[int, int]:
        """The hops to each node that can be reached, nearest first."""
        hops = dict.fromkeys(starts, 0)
        queue, neighbours = list(hops), self.neighbours
        for node in queue:
            step = hops[node] + 1
            if step > limit:
                break
            for other in neighbours[node]:
                if other not in hops and (may_enter is None or may_enter(other)):
                    hops[other] = step
                    queue.append(other)
        return hops

    def groups(self, joins: Callable[[int, int, float], object]) -> list[int]:
        """Number the sets of nodes that the chosen edges join, in order of their first node."""
        leader = list(range(len(self)))

        def find(node: int) -> int:
            while leader[node] != node:
                leader[node] = leader[leader[node]]
                node = leader[node]
            return node

        for u, v, ties in self.edges:
            if joins(u, v, ties):
                leader[find(u)] = find(v)
        return renumbered([find(node) for node in range(len(self))])

    def contracted(self, group: Sequence[int]) -> "Graph":
        """Merge each group into one node, and parallel edges into one. Group −1 is left out."""
        size = max(group) + 1
        mw, ramp, allowed = [0.0] * size, [0.0] * size, [-1] * size
        for node, into in enumerate(group):
            if into >= 0:
                mw[into] += self.mw[node]
                ramp[into] += self.ramp[node]
                allowed[into] &= self.allowed[node]
        merged: dict[tuple[int, int], float] = {}
        for u, v, ties in self.edges:
            a, b = group[u], group[v]
            if a != b and a >= 0 and b >= 0:
                ends = (a, b) if a < b else (b, a)
                merged[ends] = merged.get(ends, 0.0) + ties
        return Graph(
            mw, ramp, allowed, [(*ends, ties) for ends, ties in merged.items()], [group[root] for root in self.roots]
        )


@dataclass(frozen=True)
class Grid:
    """The graph of the buses that a blackstart unit can reach, and the way back to the case."""

    graph: Graph
    buses: list[str]  # By node.
    branch_rows: list[int]  # By edge.

    def named(self, assignment: Assignment) -> dict[str, str]:
        roots = [self.buses[root] for root in self.graph.roots]
        return {bus: roots[island] for bus, island in zip(self.buses, assignment, strict=True)}


def renumbered(labels: Iterable[int]) -> list[int]:
    """The same groups, numbered from 0 with no gaps. −1 stays."""
    numbers = {-1: -1}
    return [numbers.setdefault(label, len(numbers) - 1) for label in labels]


def islands_in(mask: int) -> list[int]:
    return [island for island in range(mask.bit_length()) if mask >> island & 1]


def build_grid(case: Case) -> Grid:
    grid = _grid_of(case, [bus.bus for _, bus in case.live(BUSES)])
    reached = grid.graph.distances(grid.graph.roots)
    if len(reached) < len(grid.buses):
        grid = _grid_of(case, [bus for node, bus in enumerate(grid.buses) if node in reached])
    _restrict(grid, case)
    return grid


def _grid_of(case: Case, buses: list[str]) -> Grid:
    node = {bus: number for number, bus in enumerate(buses)}
    mw, ramp = [0.0] * len(buses), [0.0] * len(buses)
    terms = [(mw, GENERATORS, "capacity_mw", 1), (mw, WIND, "forecast_mw", 1), (mw, LOADS, "load_mw", -1)]
    if case.settings.ramp_rule:
        terms += [(ramp, GENERATORS, "ramp_mw_per_min", 1), (ramp, WIND, "ramp_need_mw_per_min", -1)]
    for total, table, key, sign in terms:
        for _, row in case.live(table):
            if row.bus in node:
                total[node[row.bus]] += sign * (getattr(row, key) or 0.0)
    if min(ramp) >= 0:
        ramp = [0.0] * len(buses)  # The rule cannot bind.
    branches = [(index, row) for index, row in case.live(BRANCHES) if row.from_bus in node]
    edges = [
        (node[row.from_bus], node[row.to_bus], 1.0 if row.synchrocheck and not row.critical else UNCUTTABLE)
        for _, row in branches
    ]
    roots = [node[bus] for bus in case.blackstart_buses]
    graph = Graph(mw, ramp, [(1 << len(roots)) - 1] * len(buses), edges, roots)
    return Grid(graph, buses, [index for index, _ in branches])


def _restrict(grid: Grid, case: Case) -> None:
    graph, limit = grid.graph, case.settings.hop_limit
    if limit is not None:
        graph.allowed[:] = [0] * len(graph)
        for island, root in enumerate(graph.roots):
            for node in graph.distances([root], limit=limit):
                graph.allowed[node] |= 1 << island
    for island, root in enumerate(graph.roots):
        graph.allowed[root] &= 1 << island
    for node, bus in enumerate(grid.buses):
        if pin := case.buses[case.bus_rows[bus]].pin:
            graph.allowed[node] &= 1 << case.blackstart_buses.index(pin)
