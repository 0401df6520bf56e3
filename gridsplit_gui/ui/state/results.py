"""The solve, its result, and the plan that is chosen."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from gridsplit_gui.case import Case, SavedPlan
from gridsplit_gui.case.summary import same_problem
from gridsplit_gui.partition.clock import time_limit_s
from gridsplit_gui.partition.results import Plan, Progress, Result
from gridsplit_gui.partition.verifier import verify
from gridsplit_gui.ui import child_jobs
from gridsplit_gui.ui.jobs import Job, Lane
from gridsplit_gui.ui.state.document import Document, Step


@dataclass(frozen=True)
class Solved:
    """A result, with the case that it answers."""

    case: Case
    result: Result
    plan: Plan | None
    edited: Plan | None = None  # The latest plan changed by hand, whether or not it is the chosen one.


class Results(QObject):
    changed = Signal()
    finished = Signal()
    failed = Signal(object)

    def __init__(self, document: Document, lane: Lane) -> None:
        super().__init__(document)
        self._document, self._lane = document, lane
        self.solved: Solved | None = None
        self.stale = False
        self.phase, self.limit_s = "", 0.0
        self._job: Job | None = None
        self._began = 0.0
        self._before: Solved | None = None
        document.replaced.connect(self._forget)
        document.changed.connect(self._compare)

    @property
    def running(self) -> bool:
        return self._job is not None

    @property
    def elapsed_s(self) -> float:
        return time.perf_counter() - self._began

    @property
    def result(self) -> Result | None:
        return self.solved.result if self.solved else None

    @property
    def plan(self) -> Plan | None:
        return self.solved.plan if self.solved else None

    @property
    def case(self) -> Case:
        """The case that the plan's rows refer to. While the plan is current, that has the latest names."""
        return self.solved.case if self.solved and self.stale else self._document.case

    @property
    def settled(self) -> bool:
        return bool(self.plan) and not self.stale and not self.running

    def why_not_exportable(self) -> str:
        if self.running:
            return "A solve is running. Wait for it, or press Stop."
        if not self.plan:
            return "There is no plan yet. Press Solve."
        if self.stale:
            return "The case has changed since this plan was made. Press Solve again."
        return "" if self.plan.valid else "The edited plan breaks a rule. Undo the move, or choose another plan."

    def case_to_save(self) -> Case:
        case = self._document.case
        return replace(case, plan=SavedPlan(self.plan.assignment, self.plan.edited)) if self.plan else case

    def solve(self, *, from_current_plan: bool = False) -> None:
        case, start = self._document.case, self.case_to_save().plan
        self.stop()
        self._lane.cancel()
        self._before, self._began = self.solved, time.perf_counter()
        self.phase, self.limit_s = "Preparing", time_limit_s(case)
        self._job = self._lane.submit(
            "",
            child_jobs.solve,
            child_jobs.bare(case),
            dict(start.assignment) if start and from_current_plan else None,
            on_progress=lambda progress: self._progress(case, progress),
            on_error=self._fail,
            on_done=lambda result: self._finish(_solved(case, result)),
        )
        self._show(None)

    def stop(self, why: str = "") -> None:
        """Keeps the best plan so far; if there is none yet, the results from before the solve come back."""
        if self._job:
            self._lane.cancel(self._job)
            if self.solved and self.solved.plan:
                self._finish(replace(self.solved, result=self.solved.result.stopped(why)))
            else:
                self._job = None
                self._show(self._before)

    def restore(self, result: Result, plan: Plan | None) -> None:
        self._show(Solved(self._document.case, result, plan, plan if plan and plan.edited else None))

    def choose(self, plan: Plan) -> None:
        if self.solved and plan is not self.solved.plan:
            self._choose(replace(self.solved, plan=plan))

    def move_buses(self, buses: Iterable[str], blackstart_bus: str) -> None:
        if self.solved and self.solved.plan and self.settled:
            plan = verify(self.case, self.solved.plan.assignment | dict.fromkeys(buses, blackstart_bus), edited=True)
            self._record("Move to another island", self.solved, replace(self.solved, plan=plan, edited=plan))

    def _record(self, text: str, before: Solved, after: Solved) -> None:
        self._document.history.push(Step(text, self._choose, before, after))

    def _choose(self, solved: Solved) -> None:
        if self._job:
            self._lane.cancel(self._job)
            self._job = None
        self._show(solved)
        self._document.note_plan_chosen()

    def _progress(self, case: Case, progress: Progress) -> None:
        self.phase = progress.phase
        self._show(_solved(case, progress.result))

    def _finish(self, solved: Solved) -> None:
        self._job = None
        if self._before and self._before.edited:
            self._record("Solve", self._before, solved)  # Undo brings the hand-made plan back.
        elif solved.plan:
            self._choose(solved)
        else:
            self._show(solved)
        self.finished.emit()

    def _fail(self, error: Exception) -> None:
        self.stop(str(error))
        self.failed.emit(error)

    def _show(self, solved: Solved | None) -> None:
        same_case = bool(solved and self.solved and solved.case is self.solved.case)
        self.solved = solved
        if not same_case:
            self.stale = bool(solved and not same_problem(solved.case, self._document.case))
        self.changed.emit()

    def _compare(self) -> None:
        if self.solved:
            self.stale = not same_problem(self.solved.case, self._document.case)
            self.changed.emit()

    def _forget(self) -> None:
        self._lane.cancel()
        self._job = self._before = None
        self._show(None)


def _solved(case: Case, result: Result) -> Solved:
    return Solved(case, result, result.plans[0] if result.plans else None)
