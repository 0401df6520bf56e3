"""Runs the inner loops on two cores. Jobs go in fixed pairs and count their work, so every run repeats exactly."""

import math
import random
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridsplit_gui.partition.compiled import Machine, Program
from gridsplit_gui.partition.frontier import Candidate, Frontier
from gridsplit_gui.partition.graph import Graph
from gridsplit_gui.partition.search.cycles import improve, scramble
from gridsplit_gui.partition.search.state import MASK_BITS, MOST_LEVELS, THRESHOLDS, State

LANES = 2
SECOND = 1e9  # Units of work that one core does in about a second.
_LEVEL_ROOM = 6  # All levels together fit in this many copies of the graph.
_SLICE = 0.05 * SECOND  # The longest a lane goes without looking at the clock.


@dataclass(frozen=True)
class Goal:
    """Keep every island within `limit_mw`, with few ties. An excess of `fine_mw` weighs about as much as a tie."""

    limit_mw: float
    fine_mw: float
    stir: float = 0.0  # Keeps the boundaries moving, at this temperature, to try many balances.

    def rank(self, candidate: Candidate) -> tuple[float, bool, float]:
        """Lower is better, in the order that the inner loops use."""
        short, cost = self.merit(candidate)
        return short, candidate.worst_mw > self.limit_mw, cost

    def merit(self, candidate: Candidate) -> tuple[float, float]:
        """Like `rank`, but a plan just beyond the limit with far fewer ties is still worth working on."""
        excess = np.maximum(np.abs(candidate.mw) - self.limit_mw, 0) / self.fine_mw
        return candidate.ramp_short, candidate.ties + float((excess * (excess + 1)).sum())


@dataclass(frozen=True)
class Job:
    start: Candidate
    goal: Goal
    work: float
    rival: Candidate | None = None  # A plan whose boundaries may be borrowed.
    afresh: bool = False


class Engine:
    def __init__(self, frontier: Frontier, out_of_time: Callable[[], bool], *, compiled: bool = True) -> None:
        self.frontier, self.out_of_time = frontier, out_of_time
        self.chance = random.Random(frontier.settings.seed)
        self.work = 0.0  # Along the busier lane.
        graph = frontier.graph
        program = Program(State, _lengths(graph), [improve, scramble], compiled=compiled)
        self._slice = _SLICE if program.module else _SLICE / 100
        self._machines = [Machine(program) for _ in range(LANES)]
        data = _graph_data(graph)
        for machine in self._machines:
            machine.write(**data)

    def run(self, jobs: Sequence[Job]) -> list[Candidate]:
        """Each job's result, which the frontier has been offered."""
        results = []
        with ThreadPoolExecutor(LANES) as pool:
            for first in range(0, len(jobs), LANES):
                batch = jobs[first : first + LANES]
                seeds = [self.chance.getrandbits(62) for _ in batch]
                done = list(pool.map(self._run_job, self._machines, batch, seeds))
                self.work += max(work for _, work in done) + 4e5
                results += [self.frontier.offer(islands) for islands, _ in done]
        return results

    def _run_job(self, machine: Machine, job: Job, seed: int) -> tuple[NDArray[np.int64], float]:
        start = job.start.islands
        machine.write(
            island=start,
            rival=job.rival.islands if job.rival else np.zeros_like(start),
            random=seed,
            limit_mw=job.goal.limit_mw,
            fine_mw=job.goal.fine_mw,
            stir=job.goal.stir,
        )
        work = machine.run(scramble) if job.afresh and not self.out_of_time() else 0
        while work < job.work and not self.out_of_time():
            work += machine.run(improve, math.ceil(min(job.work - work, self._slice)))
        return machine.read("island", len(start)), work


def _lengths(graph: Graph) -> dict[str, int]:
    nodes, arcs, islands = len(graph), 2 * len(graph.edges), len(graph.roots)
    groups = {
        "first_arc mw ramp size mask is_root island rival coarse next_member first_member slot foreign best_island "
        "is_changed visit side": _LEVEL_ROOM * nodes + 1,
        "head ties": _LEVEL_ROOM * arcs + 1,
        "boundary changed queue moving leader waiting has_root": nodes,
        "order": nodes + arcs,
        "local chosen island_mw island_ramp": islands,
        "allowed": nodes * (islands // MASK_BITS + 1),
        "levels": MOST_LEVELS,
        "thresholds": THRESHOLDS,
    }
    return {name: length for names, length in groups.items() for name in names.split()}


def _graph_data(graph: Graph) -> dict[str, Any]:
    nodes, islands = len(graph), len(graph.roots)
    is_root = np.zeros(nodes, dtype=np.int64)
    is_root[graph.roots] = 1
    shifts = range(0, islands + 1, MASK_BITS)
    return {
        "nodes": nodes,
        "islands": islands,
        "room": _LEVEL_ROOM * nodes,
        "arc_room": _LEVEL_ROOM * 2 * len(graph.edges),
        "mw": graph.mw,
        "ramp": graph.ramp,
        "size": np.ones(nodes),
        "is_root": is_root,
        "first_arc": np.cumsum([0, *map(len, graph.neighbours)]),
        "head": [other for around in graph.neighbours for other in around],
        "ties": [ties for around in graph.neighbours for ties in around.values()],
        "allowed": [mask >> shift & (1 << MASK_BITS) - 1 for mask in graph.allowed for shift in shifts],
        "thresholds": [-math.log((step + 0.5) / THRESHOLDS) for step in range(THRESHOLDS)],
        "ramp_to_mw": 3 * max(sum(map(abs, graph.mw)), nodes) / (sum(map(abs, graph.ramp)) or 1),
    }
