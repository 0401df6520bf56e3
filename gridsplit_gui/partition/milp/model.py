"""The partition model. Equation numbers are those of Jiang and Ortmeyer (2021)."""

import math
import time
from typing import Any

import mip
from mip import xsum

from gridsplit_gui.partition.graph import EPSILON, UNCUTTABLE, islands_in
from gridsplit_gui.partition.milp.connectivity import Members, connect_by_flow, connect_by_propagation
from gridsplit_gui.partition.milp.task import Outcome, Task

_Status = mip.OptimizationStatus


def solve_task(task: Task) -> Outcome:
    began = time.perf_counter()
    model = mip.Model(solver_name="CBC")
    model.verbose, model.threads, model.seed = 0, 1, task.seed % 2**31

    members = _one_island_each(model, task)
    if task.steps is None:
        connect_by_flow(model, task.graph, members)
        model.preprocess = 0  # On this model it costs more time than it saves.
    else:
        connect_by_propagation(model, task.graph, members, task.steps)
    _keep_uncuttable_together(model, task, members)
    _cover_ramp(model, task, members)
    objective = _worst_imbalance(model, task, members)
    if task.minimise == "ties" or task.max_ties is not None:
        ties = _count_ties(model, task, members)
        objective = ties if task.minimise == "ties" else objective

    model.objective = mip.minimize(objective)
    model.max_mip_gap, model.max_mip_gap_abs = (0.0, 0.9) if task.minimise == "ties" else (1e-7, 1e-6)
    status = model.optimize(
        max_seconds=max(task.seconds - (time.perf_counter() - began), 0.01),
        max_nodes=task.max_nodes or mip.INT_MAX,
        max_solutions=1 if task.first_plan_only else mip.INT_MAX,
    )
    return _outcome(model, status, task, members, in_time=time.perf_counter() - began < task.seconds)


def _one_island_each(model: Any, task: Task) -> Members:
    """Equation 14. A node has no variable for an island that a pin or the hop limit (22) bars it from."""
    members: Members = [{} for _ in task.graph.roots]
    for node, mask in enumerate(task.graph.allowed):
        for island in islands_in(mask):
            members[island][node] = model.add_var(var_type=mip.BINARY)
        model.add_constr(xsum(members[island][node] for island in islands_in(mask)) == 1)
    return members


def _keep_uncuttable_together(model: Any, task: Task, members: Members) -> None:
    """Equations 16 and 18, island by island: summed over the islands, as printed, 18 always holds."""
    for u, v, ties in task.graph.edges:
        for member in members if ties == UNCUTTABLE else ():
            if u in member or v in member:
                model.add_constr(xsum([member.get(u, 0), -member.get(v, 0)]) == 0)


def _cover_ramp(model: Any, task: Task, members: Members) -> None:
    """Equation 20."""
    for member in members:
        if any(task.graph.ramp[node] < 0 for node in member):
            model.add_constr(xsum(task.graph.ramp[node] * x for node, x in member.items()) >= -EPSILON)


def _worst_imbalance(model: Any, task: Task, members: Members) -> Any:
    """Equations 9, 10 and 19."""
    worst = model.add_var(ub=mip.INF if task.limit_mw is None else task.limit_mw)
    for member in members:
        net = xsum(task.graph.mw[node] * x for node, x in member.items())
        model.add_constr(net <= worst)
        model.add_constr(net >= -worst)
    return worst


def _count_ties(model: Any, task: Task, members: Members) -> Any:
    """Equation 17. An edge is cut to the extent that one end has left an island that the other is in."""
    total = model.add_var(ub=mip.INF if task.max_ties is None else task.max_ties + 1e-3)
    terms = []
    for u, v, ties in task.graph.edges:
        for member in members if 0 < ties < UNCUTTABLE else ():
            if u in member:
                leaves = model.add_var(ub=1)
                model.add_constr(leaves >= member[u] - member.get(v, 0))
                terms.append(ties * leaves)
    model.add_constr(total >= xsum(terms))
    return total


def _outcome(model: Any, status: Any, task: Task, members: Members, in_time: bool) -> Outcome:
    # Interrupted in its first LP, CBC may say anything, so only an answer given in time counts as a proof.
    if status in (_Status.INFEASIBLE, _Status.INT_INFEASIBLE):
        return Outcome(bound=math.inf, finished=True) if in_time else Outcome()
    islands = None
    if status in (_Status.OPTIMAL, _Status.FEASIBLE):
        islands = [
            max(islands_in(mask), key=lambda island: members[island][node].x)
            for node, mask in enumerate(task.graph.allowed)
        ]
    if status == _Status.OPTIMAL and in_time:
        return Outcome(islands, model.objective_value, finished=True)
    bound = model.objective_bound if status in (_Status.FEASIBLE, _Status.NO_SOLUTION_FOUND) else None
    return Outcome(islands, bound if bound is not None and 0 < bound < 1e12 else 0.0)
