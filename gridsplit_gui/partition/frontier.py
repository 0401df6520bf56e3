"""Candidate plans, and the trade-off between imbalance and ties among them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gridsplit_gui.case import Settings
from gridsplit_gui.partition.graph import EPSILON, Assignment, Graph

MOST_PLANS = 7
OPTIMAL_GAP = 1e-4


def is_proven(best_mw: float, bound_mw: float) -> bool:
    return best_mw <= bound_mw * (1 + OPTIMAL_GAP) + 10 * EPSILON


@dataclass(frozen=True, eq=False)
class Candidate:
    """Connected islands that respect relays, pins and the hop limit. They may still be short of ramp."""

    islands: NDArray[np.int64]
    mw: NDArray[np.float64]  # By island.
    ramp: NDArray[np.float64]
    worst_mw: float
    ties: int
    ramp_short: float  # In all, over the islands that are short.


class Frontier:
    """The candidates that no other beats on both imbalance and ties, with what has been proven about them."""

    def __init__(self, graph: Graph, settings: Settings) -> None:
        self.graph, self.settings = graph, settings
        self.bound_mw = 0.0
        self.infeasible = False
        self.fewest_ties_proven = False
        self.candidates: list[Candidate] = []  # By rising imbalance, the tie cap aside.
        self.nearest_miss: Candidate | None = None  # The least short of ramp, among those that are.
        self._mw, self._ramp = np.array(graph.mw), np.array(graph.ramp)
        edges = np.array(graph.edges, dtype=float).reshape(-1, 3)
        self._one, self._other, self._ties = edges[:, 0].astype(int), edges[:, 1].astype(int), edges[:, 2]

    def measure(self, assignment: Assignment | NDArray[np.int64]) -> Candidate:
        islands, count = np.array(assignment, dtype=np.int64), len(self.graph.roots)
        mw, ramp = (np.bincount(islands, amounts, count).astype(float) for amounts in (self._mw, self._ramp))
        ties = self._ties[islands[self._one] != islands[self._other]].sum()
        return Candidate(
            islands, mw, ramp, round(float(np.abs(mw).max()), 6), round(ties), float(-ramp[ramp < -EPSILON].sum())
        )

    def offer(self, assignment: Assignment | NDArray[np.int64]) -> Candidate:
        new = self.measure(assignment)
        if new.ramp_short:
            if not self.nearest_miss or new.ramp_short < self.nearest_miss.ramp_short:
                self.nearest_miss = new
        elif not any(old.worst_mw <= new.worst_mw and old.ties <= new.ties for old in self.candidates):
            kept = [old for old in self.candidates if old.worst_mw < new.worst_mw or old.ties < new.ties]
            self.candidates = sorted([*kept, new], key=lambda candidate: candidate.worst_mw)
        return new

    @property
    def valid(self) -> list[Candidate]:
        cap = math.inf if self.settings.max_ties is None else self.settings.max_ties
        return [candidate for candidate in self.candidates if candidate.ties <= cap]

    @property
    def best(self) -> Candidate:
        return self.valid[0]

    @property
    def allowed_mw(self) -> float:
        return self.settings.allowed_imbalance_mw(self.best.worst_mw) + EPSILON

    @property
    def recommended(self) -> Candidate:
        limit = self.allowed_mw
        return [candidate for candidate in self.valid if candidate.worst_mw <= limit][-1]

    @property
    def balance_proven(self) -> bool:
        return bool(self.valid) and is_proven(self.best.worst_mw, self.bound_mw)

    def shortlist(self) -> list[Candidate]:
        """The recommended plan, then the best balance and the points that save most ties for their imbalance."""
        points = self.valid
        if not points:
            return []
        recommended = self.recommended
        offset = max(points[0].worst_mw, 1.0) / 100

        def worth(index: int) -> float:
            # The area that only this point dominates, with imbalance on a log scale above the best.
            here, after = (math.log(points[i].worst_mw - points[0].worst_mw + offset) for i in (index, index + 1))
            return (after - here) * (points[index - 1].ties - points[index].ties)

        while len(points) > MOST_PLANS:
            del points[min((i for i in range(1, len(points) - 1) if points[i] is not recommended), key=worth)]
        return [recommended, *(point for point in points if point is not recommended)]
