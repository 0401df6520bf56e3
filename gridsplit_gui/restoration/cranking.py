"""Energising paths from each blackstart unit to its island's generators and priority loads."""

import math
from collections import defaultdict
from dataclasses import dataclass

import networkx as nx

from gridsplit_gui.case import BRANCHES, GENERATORS, LOADS, Case
from gridsplit_gui.partition.results import Island, Plan
from gridsplit_gui.restoration.circuits import is_transformer

# A path's cost is its line charging, plus this much for each circuit and each transformer.
CIRCUIT_MVAR, TRANSFORMER_MVAR = 1.0, 25.0


@dataclass(frozen=True)
class CrankingStep:
    number: int  # From 1 in each island.
    from_bus: str  # Already energised.
    to_bus: str
    row: int  # Index into `Case.branches`.
    transformer: bool


@dataclass(frozen=True)
class CrankingPath:
    island: int
    bus: str
    target: str  # In words.
    steps: tuple[CrankingStep, ...]  # What earlier paths have not energised.
    branch_rows: tuple[int, ...]  # The whole way from the blackstart bus.
    charging_mvar: float | None  # Of the whole way; None if the case gives it for none of the circuits.
    warnings: tuple[str, ...]


def cranking_paths(case: Case, plan: Plan) -> list[CrankingPath]:
    """For each island: priority loads in their order, then generators from the nearest outwards."""
    home, graph = plan.assignment, nx.Graph()
    graph.add_nodes_from(home)
    for row, branch in case.live(BRANCHES):
        ends = branch.from_bus, branch.to_bus
        if ends[0] in home and home[ends[0]] == home.get(ends[1]):
            transformer = is_transformer(case, branch)
            cost = abs(branch.charging_mvar or 0.0) + (TRANSFORMER_MVAR if transformer else CIRCUIT_MVAR)
            if cost < graph.get_edge_data(*ends, {"weight": math.inf})["weight"]:
                graph.add_edge(*ends, weight=cost, row=row, transformer=transformer)
    targets: dict[str | None, list[_Target]] = defaultdict(list)
    for _, load in case.live(LOADS):
        if load.priority:
            name = f"Priority {load.priority} load {load.load}".strip()
            targets[home.get(load.bus)].append(_Target(load.priority, load.bus, name))
    for _, unit in case.live(GENERATORS):
        if not unit.blackstart:
            name = f"Generator {unit.unit}".strip()
            targets[home.get(unit.bus)].append(_Target(math.inf, unit.bus, name, unit.cranking_mw))
    return [path for island in plan.islands for path in _paths(case, graph, island, targets[island.blackstart_bus])]


@dataclass(frozen=True)
class _Target:
    priority: float
    bus: str
    name: str
    cranking_mw: float | None = None


def _paths(case: Case, graph: nx.Graph, island: Island, targets: list[_Target]) -> list[CrankingPath]:
    """All paths lie on one tree of cheapest paths, so no circuit is energised twice and no loop is closed."""
    root = island.blackstart_bus
    before, cost = nx.dijkstra_predecessor_and_distance(graph, root)
    starters = [unit for unit in case.generators if unit.blackstart and unit.in_service and unit.bus == root]
    absorbs = [unit.absorb_mvar for unit in starters if unit.absorb_mvar is not None]
    capacity_mw = sum(unit.capacity_mw or 0.0 for unit in starters)
    ways: dict[str, tuple[int, ...]] = {root: ()}
    paths = []
    for target in sorted(targets, key=lambda target: (target.priority, cost[target.bus])):
        dead, bus, steps = [], target.bus, []
        while bus not in ways:
            dead.append(bus)
            bus = before[bus][0]
        for next_bus in reversed(dead):
            edge = graph.edges[bus, next_bus]
            steps.append(CrankingStep(len(ways), bus, next_bus, edge["row"], edge["transformer"]))
            ways[next_bus], bus = (*ways[bus], edge["row"]), next_bus
        known = [mvar for row in ways[bus] if (mvar := case.branches[row].charging_mvar) is not None]
        mvar, warnings = round(math.fsum(known), 6) if known else None, []
        if absorbs and mvar is not None and mvar > sum(absorbs):
            warnings.append(
                f"The path's charging of {mvar:,.1f} Mvar exceeds the {sum(absorbs):,.1f} Mvar that the "
                "blackstart unit can absorb."
            )
        if target.cranking_mw and target.cranking_mw > capacity_mw:
            warnings.append(
                f"The unit needs {target.cranking_mw:,.1f} MW to start, more than the blackstart unit's "
                f"{capacity_mw:,.1f} MW."
            )
        paths.append(
            CrankingPath(
                island.number,
                target.bus,
                f"{target.name} at bus {target.bus}",
                tuple(steps),
                ways[bus],
                mvar,
                tuple(warnings),
            )
        )
    return paths
