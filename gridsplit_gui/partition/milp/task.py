"""What is asked of CBC, and what it answers."""

from dataclasses import dataclass
from typing import Literal

from gridsplit_gui.partition.graph import Graph


@dataclass(frozen=True)
class Task:
    graph: Graph
    minimise: Literal["imbalance", "ties"]
    limit_mw: float | None = None
    max_ties: int | None = None
    steps: int | None = None  # Use the paper's propagation model with this many steps, not flows.
    max_nodes: int | None = None
    first_plan_only: bool = False
    seconds: float = 0.0
    seed: int = 0


@dataclass(frozen=True)
class Outcome:
    islands: list[int] | None = None
    bound: float = 0.0  # On the objective; infinite if the model has no solution.
    finished: bool = False


def run_task(task: Task) -> Outcome:
    from gridsplit_gui.partition.milp.model import solve_task  # CBC is loaded only where this runs.

    return solve_task(task)
