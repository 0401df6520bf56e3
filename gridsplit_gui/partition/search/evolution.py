"""What the search spends its work on: a shrinking population of plans, then the balance, then the trade-off."""

import math
from collections.abc import Callable, Iterator

from gridsplit_gui.partition.first_plan import first_plan
from gridsplit_gui.partition.frontier import OPTIMAL_GAP, Candidate
from gridsplit_gui.partition.search.engine import LANES, Engine, Goal, Job
from gridsplit_gui.partition.search.outlets import outlets

_JOB_WORK_PER_NODE = 3000
_JOBS_PER_PLAN = 12  # Sets the population's size from the work on offer.
_MOST_PLANS = 40
_MOST_JOBS = 500  # More than this finds nothing new on a small graph.
_EXPLORING_SHARE = 0.35
_PATIENCE_JOBS = 60  # A phase ends once this many jobs, and a sixth of all the work, have brought nothing.
_TRADE_OFF_STEPS = (0.03, 0.1, 0.3, 1.0)  # Imbalance above the best, as a share of it.


class Evolution:
    def __init__(self, engine: Engine, start: Candidate, work: float, report: Callable[[str], None]) -> None:
        self.engine, self.frontier, self.chance = engine, engine.frontier, engine.chance
        self.start, self.report = start, report
        graph = self.frontier.graph
        self.job_work = _JOB_WORK_PER_NODE * len(graph) + 1e6 * len(graph.roots)  # About one cycle for each island.
        self.work = min(work, _MOST_JOBS * self.job_work * max(1.0, len(graph) / 300))
        self.typical_mw = sum(map(abs, graph.mw)) / len(graph)
        self.size = round(min(max(self.work / self.job_work / _JOBS_PER_PLAN, LANES), _MOST_PLANS) / LANES) * LANES
        self.population = [start]

    def run(self) -> None:
        self._reach_tie_cap()
        self._seed()
        self._evolve("Searching", self._hopeful_goal, _EXPLORING_SHARE, self.size // 3)
        if not self.frontier.candidates:
            self._evolve(
                "Searching for enough ramp", self._ramp_goal, 0.9, LANES, done=lambda: bool(self.frontier.candidates)
            )
        if self.frontier.candidates:
            self._balance(0.15 if self.frontier.candidates[0].worst_mw < 1.02 * self.frontier.bound_mw else 0.4)
            self._meet_tie_cap()
        if self.frontier.valid:
            self._evolve("Reducing ties", lambda: self._goal(self.frontier.allowed_mw), 0.9, LANES)
            self._trade_off()

    def _goal(self, limit_mw: float) -> Goal:
        return Goal(limit_mw, max(limit_mw / 400, self.typical_mw / 50, 1e-3))

    def _hopeful_goal(self) -> Goal:
        """As if the bound could be reached, unless the plans so far are nowhere near it."""
        best = (self.frontier.candidates or self.population)[0]
        return self._goal(max(self.frontier.settings.allowed_imbalance_mw(self.frontier.bound_mw), 0.8 * best.worst_mw))

    def _ramp_goal(self) -> Goal:
        return Goal(math.inf, max(self.typical_mw / 1000, 1e-3))

    def _working(self, until: float) -> bool:
        return self.engine.work < until and not self.engine.out_of_time()

    def _improving(self, until: float, measure: Callable[[], object]) -> Iterator[None]:
        """One turn after another, while there is work left and `measure` has changed lately."""
        patience = max(_PATIENCE_JOBS * self.job_work, self.work / 6)
        last, since = measure(), self.engine.work
        while self.engine.work - since < patience and self._working(until):
            yield
            if (now := measure()) != last:
                last, since = now, self.engine.work

    def _reach_tie_cap(self) -> None:
        """The caller should hold a valid plan early, whatever its balance."""
        plans = [self.start] * LANES
        while self.frontier.settings.max_ties is not None and not self.frontier.valid and self._working(self.work / 20):
            plans = self.engine.run([Job(plan, self._ramp_goal(), self.job_work) for plan in plans])
            self.report("Meeting the tie cap")

    def _seed(self) -> None:
        goal = self._goal(self.frontier.settings.allowed_imbalance_mw(self.frontier.bound_mw))
        while len(self.population) < self.size and self._working(_EXPLORING_SHARE * self.work):
            # The plan given may be the engineer's previous one, so one job refines it as it is.
            jobs = [Job(self.start, goal, 2 * self.job_work)] if len(self.population) == 1 else []
            jobs += [Job(self._fresh_start(), goal, 2 * self.job_work, afresh=True) for _ in range(LANES - len(jobs))]
            self.population += self.engine.run(jobs)
            self.report("Searching")

    def _fresh_start(self) -> Candidate:
        if self.chance.random() < 0.5:
            return self.start
        graph = self.frontier.graph
        paths = outlets(graph, self.chance)
        plan = first_plan(
            graph,
            self.chance.getrandbits(32),
            self.engine.out_of_time,
            [paths.get(node, -1) for node in range(len(graph))],
            attempts=3,
        )
        self.engine.work += 2000 * len(graph)
        return self.frontier.offer(plan) if plan else self.start

    def _evolve(
        self,
        phase: str,
        current_goal: Callable[[], Goal],
        share: float,
        final_size: int,
        done: Callable[[], bool] = bool,
    ) -> None:
        """Improve each plan in turn, with boundaries borrowed from the others, dropping the worst as work runs out."""
        began, until = self.engine.work, share * self.work
        first_size, turn = len(self.population), 0
        for _ in self._improving(until, lambda: min(map(current_goal().rank, self.population))):
            if done():
                return
            goal = current_goal()
            left = (until - self.engine.work) / (until - began)
            self.population = self._fittest(goal, round(final_size + (first_size - final_size) * left**2))
            places = [(turn + lane) % len(self.population) for lane in range(LANES)]
            turn += LANES
            jobs = [Job(self.population[place], goal, self.job_work, self._rival()) for place in places]
            for place, child in zip(places, self.engine.run(jobs), strict=True):
                self.population[place] = min(child, self.population[place], key=goal.rank)
            self.report(phase)

    def _fittest(self, goal: Goal, size: int) -> list[Candidate]:
        """The best of the population, in their present order. The frontier's best replaces the worst if it leads."""
        ranked = sorted(self.population, key=goal.merit)[: max(size, LANES)]
        leader = min(self.frontier.candidates or ranked, key=goal.rank)
        kept = [plan for plan in self.population if plan in ranked]
        if goal.rank(leader) < min(map(goal.rank, kept)):
            kept[kept.index(ranked[-1])] = leader
        return kept

    def _rival(self) -> Candidate | None:
        return self.chance.choice(self.population) if self.chance.random() < 0.7 else None

    def _balance(self, share: float) -> None:
        """Press the worst imbalance towards the bound, whatever it costs in ties."""
        frontier, until = self.frontier, self.engine.work + share * self.work
        close_enough_mw = frontier.bound_mw * (1 + OPTIMAL_GAP / 25)
        plans = [frontier.candidates[0]] * LANES
        for _ in self._improving(until, lambda: frontier.candidates[0].worst_mw):
            best = frontier.candidates[0]
            gap_mw = best.worst_mw - close_enough_mw
            if gap_mw <= 1e-6:
                return
            # One lane presses on with the best plan; the other starts elsewhere now and then.
            plans[0] = best if self.chance.random() < 0.2 else plans[0]
            plans[1] = self.chance.choice(self.population) if self.chance.random() < 0.2 else plans[1]
            steps = [gap_mw * min(1.0, 10 ** self.chance.uniform(-1.5, 0.5)) for _ in plans]
            plans = self.engine.run(
                [
                    Job(plan, Goal(best.worst_mw - step, max(step / 10, 1e-4), self._stir()), self.job_work)
                    for plan, step in zip(plans, steps, strict=True)
                ]
            )
            self.report("Balancing")

    def _stir(self) -> float:
        return self.chance.uniform(1.0, 3.0) if self.chance.random() < 0.6 else 0.0

    def _meet_tie_cap(self) -> None:
        """Give up just enough balance to come within the cap."""
        frontier, cap = self.frontier, self.frontier.settings.max_ties
        until = max(0.8 * self.work, self.engine.work + 0.2 * self.work)
        while cap is not None and frontier.candidates[0].ties > cap and self._working(until):
            over = [candidate for candidate in frontier.candidates if candidate.ties > cap][-1]
            if frontier.valid:
                within, least_mw = frontier.best, frontier.candidates[0].worst_mw
                goals = [
                    self._goal(within.worst_mw - (within.worst_mw - least_mw) * 10 ** self.chance.uniform(-2, 0))
                    for _ in range(LANES)
                ]
            else:
                within, goals = over, [self._goal(3 * over.worst_mw + self.typical_mw), self._ramp_goal()]
            starts = [self.chance.choice([within, over, self.chance.choice(self.population)]) for _ in goals]
            self.engine.run(
                [
                    Job(start, goal, 2 * self.job_work, self._rival(), afresh=self.chance.random() < 0.1)
                    for start, goal in zip(starts, goals, strict=True)
                ]
            )
            self.report("Meeting the tie cap")

    def _trade_off(self) -> None:
        """Look for fewer ties at the best balance and at looser limits."""
        frontier, graph = self.frontier, self.frontier.graph
        until = max(self.work, self.engine.work + 0.05 * self.work)
        for _ in self._improving(until, lambda: [plan.ties for plan in frontier.candidates]):
            best_mw = frontier.best.worst_mw
            scale_mw = max(best_mw, 0.02 * self.typical_mw * len(graph) / len(graph.roots))
            limits = [
                best_mw + 1e-6,
                best_mw + (frontier.allowed_mw - best_mw) / 4,
                *(best_mw + step * scale_mw for step in _TRADE_OFF_STEPS),
            ]
            for first in range(0, len(limits), LANES):
                goals = [self._goal(limit) for limit in limits[first : first + LANES]]
                self.engine.run([Job(min(frontier.candidates, key=goal.rank), goal, self.job_work) for goal in goals])
            self.report("Finding alternatives")
