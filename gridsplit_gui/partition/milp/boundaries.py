"""A small CBC model, cut from a large graph, that improves the boundary between two islands."""

from collections import Counter

from gridsplit_gui.partition.graph import Graph, renumbered
from gridsplit_gui.partition.milp.driver import Driver
from gridsplit_gui.partition.milp.task import Task

_BOUNDARY_NODES = 50


def improve_boundary(driver: Driver, pair: tuple[int, int], most_nodes: int) -> None:
    """Ask for fewer ties between two islands of the recommended plan, moving only nodes near their boundary."""
    frontier, graph = driver.frontier, driver.frontier.graph
    plan = frontier.recommended
    island: list[int] = plan.islands.tolist()
    ties = [(u, v, count) for u, v, count in graph.edges if {island[u], island[v]} == set(pair)]
    ends = [end for u, v, _ in ties for end in (u, v)]
    free = set(list(graph.distances(ends, lambda node: island[node] in pair))[:_BOUNDARY_NODES]) - set(graph.roots)
    parts = graph.groups(lambda u, v, _: island[u] == island[v] and u not in free and v not in free)
    group = renumbered(part if island[node] in pair else -1 for node, part in enumerate(parts))
    merged = graph.contracted(group)
    small = Graph(
        merged.mw,
        merged.ramp,
        [(mask >> pair[0] & 1) | (mask >> pair[1] & 1) << 1 for mask in merged.allowed],
        merged.edges,
        [merged.roots[number] for number in pair],
    )
    fewer = round(sum(count for *_, count in ties)) - 1
    if fewer >= 0:
        outcome = driver.ask(Task(small, "ties", frontier.allowed_mw, fewer, max_nodes=most_nodes))
        if outcome.islands:
            frontier.offer(
                [pair[outcome.islands[into]] if into >= 0 else island[node] for node, into in enumerate(group)]
            )


def longest_boundaries(driver: Driver) -> list[tuple[int, int]]:
    island: list[int] = driver.frontier.recommended.islands.tolist()
    pairs = Counter(
        (min(island[u], island[v]), max(island[u], island[v]))
        for u, v, _ in driver.frontier.graph.edges
        if island[u] != island[v]
    )
    return [pair for pair, _ in pairs.most_common()]
