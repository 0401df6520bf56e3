"""Two ways to say that each island is connected to its blackstart bus."""

from collections import defaultdict
from typing import Any

from mip import BINARY, xsum

from gridsplit_gui.partition.graph import Graph

Members = list[dict[int, Any]]  # For each island, the variable of each node that may join it.


def connect_by_flow(model: Any, graph: Graph, members: Members) -> None:
    """Exact: the blackstart bus sends one unit to each of its island's nodes, through its own nodes only."""
    for root, member in zip(graph.roots, members, strict=True):
        inflow, outflow = defaultdict(list), defaultdict(list)
        for u in member:
            for v in graph.neighbours[u]:
                if v in member and v != root:
                    flow = model.add_var()
                    outflow[u].append(flow)
                    inflow[v].append(flow)
        for node, x in member.items():
            if node != root:
                model.add_constr(xsum(inflow[node]) - xsum(outflow[node]) == x)
                model.add_constr(xsum(inflow[node]) <= (len(member) - 1) * x)
                # Implied, but it tightens the relaxation.
                model.add_constr(x <= xsum(member[other] for other in graph.neighbours[node] if other in member))


def connect_by_propagation(model: Any, graph: Graph, members: Members, steps: int) -> None:
    """The paper's equations 11 to 13 and 15. Plans that need a longer path than `steps` are lost."""
    final_lines = defaultdict(list)
    for root, member in zip(graph.roots, members, strict=True):
        edges = [(index, u, v) for index, (u, v, _) in enumerate(graph.edges) if u in member and v in member]
        buses: dict[int, Any] = {root: member[root]}
        lines: dict[int, Any] = {}
        for step in range(1, steps + 1):
            earlier_buses, earlier_lines = buses, lines
            buses, lines, at_bus = {root: member[root]}, {}, defaultdict(list)
            for index, u, v in edges:
                if ends := [earlier_buses[end] for end in (u, v) if end in earlier_buses]:
                    lines[index] = model.add_var(var_type=BINARY)
                    model.add_constr(lines[index] <= xsum(ends))  # (11)
                    at_bus[u].append(lines[index])
                    at_bus[v].append(lines[index])
            for node, touching in at_bus.items():
                if node != root:
                    buses[node] = member[node] if step == steps else model.add_var(var_type=BINARY)
                    model.add_constr(buses[node] <= xsum(touching))  # (12)
            for before, after in ((earlier_buses, buses), (earlier_lines, lines)):
                for key, variable in before.items():
                    if variable is not after[key]:
                        model.add_constr(variable <= after[key])  # (13)
        for node in member.keys() - buses.keys():
            model.add_constr(member[node] == 0)
        for index, variable in lines.items():
            final_lines[index].append(variable)
    for variables in final_lines.values():
        model.add_constr(xsum(variables) <= 1)  # (15)
