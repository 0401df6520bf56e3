"""Small CBC models cut from a large graph: one to bound the balance, one to improve a boundary."""

from collections import Counter, defaultdict
from dataclasses import replace

from gridsplit_gui.partition.graph import Graph, renumbered
from gridsplit_gui.partition.milp.driver import Driver
from gridsplit_gui.partition.milp.task import Task

_BOUND_VARIABLES = 900
_BOUNDARY_NODES = 50


def bound_by_surroundings(driver: Driver, most_nodes: int) -> None:
    """Keep the grid exact around the worst-placed blackstart buses, and let islands share the rest as they like.

    That is a relaxation, and it shows when a unit is hemmed in: only so many islands fit through a narrow place.
    """
    frontier, graph = driver.frontier, driver.frontier.graph
    mean_mw = frontier.best.mw.mean()
    oddness = abs(frontier.best.mw - mean_mw)
    odd = [root for root, mw in zip(graph.roots, oddness, strict=True) if mw >= oddness.max() / 2]
    room = _BOUND_VARIABLES // len(graph.roots)
    heavy = sorted(range(len(graph)), key=lambda node: -abs(graph.mw[node]))[: room // 8]
    exact = {
        *graph.roots,
        *list(graph.distances(odd))[:room],
        *(n for n in heavy if abs(graph.mw[n]) > frontier.bound_mw),
    }
    group = graph.groups(lambda u, v, _: u not in exact and v not in exact)
    sizes = Counter(group)
    amounts: dict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
    allowed = [0] * len(sizes)
    for node, into in enumerate(group):
        allowed[into] |= graph.allowed[node]
        if sizes[into] > 1:
            amounts[into][graph.mw[node] > 0] += graph.mw[node]
    relaxed = replace(graph.contracted(group), allowed=allowed, ramp=[0.0] * len(sizes))
    pools = {node: (negative, positive) for node, (negative, positive) in amounts.items()}
    if sum(mask.bit_count() for mask in allowed) <= 4 * _BOUND_VARIABLES:
        driver.report("Tightening the bound")
        outcome = driver.ask(Task(relaxed, "imbalance", pools=pools, max_nodes=most_nodes))
        driver.accept_bound(outcome.bound)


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
