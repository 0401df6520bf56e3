"""The tables that follow from a plan. The window, the workbook and the PDF all show these same rows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gridsplit_gui.case import GENERATORS, LOADS, WIND, Case
from gridsplit_gui.case.findings import listed
from gridsplit_gui.formats.report.wording import STATUS, plan_title
from gridsplit_gui.partition.results import Plan, Result
from gridsplit_gui.restoration.circuits import voltage_kv
from gridsplit_gui.restoration.cranking import cranking_paths
from gridsplit_gui.restoration.margins import island_margins
from gridsplit_gui.restoration.relay_study import RelayOption
from gridsplit_gui.restoration.resynchronisation import joins
from gridsplit_gui.restoration.scenarios import Outcome, describe
from gridsplit_gui.restoration.switching import switching_steps
from gridsplit_gui.restoration.time_saved import restoration_times, time_saved_h

SIGN_OFF = "Done by", "Time"  # Left blank, to be filled in by hand.


class Subject(NamedTuple):
    """The equipment that a row is about."""

    buses: Sequence[str] = ()
    branch_rows: Sequence[int] = ()


@dataclass
class Section:
    title: str
    headers: tuple[str, ...]
    notes: tuple[str, ...] = ()
    rows: list[tuple[Any, ...]] = field(default_factory=list)  # A float is a figure to two decimals.
    subjects: list[Subject] = field(default_factory=list)
    starts_group: set[int] = field(default_factory=set)
    alarming: set[int] = field(default_factory=set)

    def add(
        self,
        *cells: Any,
        buses: Sequence[str] = (),
        branch_rows: Sequence[int] = (),
        group: bool = False,
        alarm: bool = False,
    ) -> None:
        self.starts_group.update([len(self.rows)] if group else [])
        self.alarming.update([len(self.rows)] if alarm else [])
        self.rows.append((*cells, *[None] * (len(self.headers) - len(cells))))
        self.subjects.append(Subject(buses, branch_rows))


class Nominal(float):
    """A figure such as a voltage, shown without trailing zeros."""


def shown(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:g}" if isinstance(cell, Nominal) else f"{round(cell, 2) + 0.0:,.2f}"
    return "" if cell is None else str(cell)


def _kv(value: float | None) -> Nominal | None:
    return None if value is None else Nominal(value)


def _numbers(islands: Iterable[int]) -> str:
    return " + ".join(map(str, islands))


def switching_list(case: Case, plan: Plan) -> Section:
    section = Section(
        "Switching list",
        (
            "Step",
            "Station",
            "Action",
            "Bus",
            "Name",
            "From bus",
            "To bus",
            "Circuit",
            "kV",
            "Breaker",
            "Island",
            "Other island",
            *SIGN_OFF,
        ),
        () if plan.cutset else ("The plan has no ties, so there is nothing to open.",),
    )
    last = None
    for step in switching_steps(case, plan):
        tie, place = step.tie, step.station or (step.bus,)
        section.add(
            step.number,
            step.station,
            step.action,
            step.bus,
            step.name,
            tie.from_bus,
            tie.to_bus,
            tie.circuit,
            _kv(step.kv),
            step.breaker,
            step.island,
            step.other_island,
            buses=[step.bus],
            branch_rows=[tie.row],
            group=place != last,
        )
        last = place
    return section


def islands(plan: Plan) -> Section:
    section = Section(
        "Islands",
        (
            "Island",
            "Blackstart bus",
            "Buses",
            "Capacity MW",
            "Wind MW",
            "Load MW",
            "Imbalance MW",
            "Ramp MW/min",
            "Ramp need MW/min",
            "Ramp margin MW/min",
        ),
    )
    for island in plan.islands:
        section.add(
            island.number,
            island.blackstart_bus,
            len(island.buses),
            island.capacity_mw,
            island.wind_mw,
            island.load_mw,
            island.imbalance_mw,
            island.ramp_mw_per_min,
            island.ramp_need_mw_per_min,
            island.ramp_margin_mw_per_min,
            buses=island.buses,
            alarm=island.ramp_margin_mw_per_min < 0,
        )
    return section


def buses(case: Case, plan: Plan) -> Section:
    section = Section(
        "Buses", ("Bus", "Name", "kV", "Area", "Island", "Blackstart bus", "State", "Capacity MW", "Wind MW", "Load MW")
    )
    sums: list[dict[str, float]] = []
    for table, key in ((GENERATORS, "capacity_mw"), (WIND, "forecast_mw"), (LOADS, "load_mw")):
        sums.append(defaultdict(float))
        for _, row in case.live(table):
            sums[-1][row.bus] += getattr(row, key)
    numbers: dict[str | None, int] = {island.blackstart_bus: island.number for island in plan.islands}
    for bus in case.buses:
        root = plan.assignment.get(bus.bus)
        state = "In an island" if root else "Unreachable" if bus.in_service else "Out of service"
        section.add(
            bus.bus,
            bus.name,
            _kv(bus.kv),
            bus.area,
            numbers.get(root),
            root,
            state,
            *(total.get(bus.bus) for total in sums),
            buses=[bus.bus],
        )
    return section


def checklist(plan: Plan) -> Section:
    section = Section("Rules", ("Rule", "Result", "Detail"))
    for check in plan.checks:
        section.add(
            check.title,
            check.state.capitalize(),
            check.detail,
            buses=check.buses,
            branch_rows=check.branch_rows,
            alarm=check.state == "broken",
        )
    return section


def alternatives(result: Result, chosen: Plan) -> Section:
    section = Section("Plans found", ("Plan", "Worst imbalance MW", "Ties", "This report"))
    for plan in (*result.plans, *([] if any(chosen is plan for plan in result.plans) else [chosen])):
        section.add(
            plan_title(result, plan), plan.worst_imbalance_mw, len(plan.cutset), "Yes" if plan is chosen else ""
        )
    return section


def cranking(case: Case, plan: Plan) -> Section:
    paths = cranking_paths(case, plan)
    used = {step.row for path in paths for step in path.steps}
    unknown = sum(case.branches[row].charging_mvar is None and case.branches[row].type in ("", "Line") for row in used)
    absorbing = {unit.bus for unit in case.generators if unit.blackstart and unit.absorb_mvar is not None}
    notes = ["The warnings are a screen, not a voltage study. Paths prefer little line charging and few transformers."]
    notes += [f"The case gives no charging for {unknown:,} of these lines, which count as 0 Mvar."] if unknown else []
    if blind := [island.blackstart_bus for island in plan.islands if island.blackstart_bus not in absorbing]:
        notes.append(f"Charging was not screened for blackstart bus {listed(blind)}: the case gives no Absorb Mvar.")
    section = Section(
        "Cranking paths",
        (
            "Island",
            "Step",
            "Action",
            "From bus",
            "To bus",
            "Circuit",
            "kV",
            "Mvar",
            "Path to",
            "Path Mvar",
            "Warning",
            *SIGN_OFF,
        ),
        tuple(notes),
    )
    for path in paths:
        about: dict[str, Any] = {"buses": [path.bus], "branch_rows": path.branch_rows}
        for step in path.steps:
            branch = case.branches[step.row]
            section.add(
                path.island,
                step.number,
                "Energise transformer" if step.transformer else "Energise",
                step.from_bus,
                step.to_bus,
                branch.circuit,
                _kv(voltage_kv(case, branch)),
                branch.charging_mvar and float(branch.charging_mvar),
                path.target,
                group=step is path.steps[0],
                **about,
            )
        section.add(
            path.island,
            None,
            "Supply reached",
            None,
            path.bus,
            None,
            None,
            None,
            path.target,
            path.charging_mvar,
            " ".join(path.warnings),
            group=not path.steps,
            alarm=bool(path.warnings),
            **about,
        )
    return section


def resynchronisation(case: Case, plan: Plan) -> Section:
    order = joins(case, plan)
    notes = ["Synchronise across the first tie of each join. Its other ties are then closed within one system."]
    if (parts := len(plan.islands) - len(order)) > 1:
        notes.append(f"The grid ends in {parts} parts, because no circuit in service joins them.")
    section = Section(
        "Resynchronisation",
        (
            "Step",
            "Join",
            "Islands",
            "With islands",
            "Action",
            "From bus",
            "To bus",
            "Circuit",
            "kV",
            "Merged imbalance MW",
            "Merged ramp margin MW/min",
            *SIGN_OFF,
        ),
        tuple(notes),
    )
    for join in order:
        for tie in (join.synchronise, *join.close):
            first = tie is join.synchronise
            section.add(
                len(section.rows) + 1,
                join.number,
                _numbers(join.one),
                _numbers(join.other),
                "Synchronise" if first else "Close",
                tie.from_bus,
                tie.to_bus,
                tie.circuit,
                _kv(voltage_kv(case, case.branches[tie.row])),
                *((join.imbalance_mw, join.ramp_margin_mw_per_min) if first else ()),
                branch_rows=[tie.row],
                group=first,
            )
    return section


def margins(case: Case, plan: Plan) -> Section:
    section = Section(
        "Margins",
        (
            "Island",
            "Wind may fall MW",
            "Wind may fall %",
            "Wind may rise MW",
            "Ramp need may rise MW/min",
            "Ramp need may rise %",
            "Largest unit",
            "Its MW",
            "Imbalance without it MW",
            "Ramp margin without it MW/min",
            "With it lost",
        ),
        (
            "Wind may fall until generation no longer covers the load, and rise until it alone exceeds "
            "the load. Ramp need may rise until it equals the generators' ramp.",
        ),
    )
    for island, m in zip(plan.islands, island_margins(case, plan), strict=True):
        section.add(
            m.island,
            "Short already" if m.wind_may_fall_mw is None else m.wind_may_fall_mw,
            m.wind_may_fall_percent,
            m.wind_may_rise_mw,
            m.ramp_need_may_rise_mw_per_min,
            m.ramp_need_may_rise_percent,
            m.largest_unit,
            float(m.largest_unit_mw),
            m.imbalance_without_it_mw,
            m.ramp_margin_without_it_mw_per_min,
            m.without_largest_unit,
            buses=island.buses,
            alarm=m.without_largest_unit != "Holds",
        )
    return section


def time_saved_text(case: Case) -> str:
    hours = time_saved_h(case)
    if hours is None:
        return "Enter both times for every blackstart bus to see the time saved."
    return (
        f"Parallel restoration {'saves' if hours >= 0 else 'loses'} {abs(hours):.3g} h: the mean whole-grid time, "
        "less the slowest island's. The times are those entered, not calculated."
    )


def time_saved(case: Case) -> Section:
    section = Section("Time saved", ("Blackstart bus", "Whole-grid time h", "Island time h"), (time_saved_text(case),))
    for times in restoration_times(case):
        section.add(times.blackstart_bus, times.whole_grid_h, times.island_h, buses=[times.blackstart_bus])
    return section


def scenarios(case: Case, outcomes: Sequence[Outcome]) -> Section:
    section = Section(
        "Scenarios",
        (
            "Scenario",
            "Differences",
            "Islands",
            "Worst imbalance MW",
            "Ties",
            "Least ramp margin MW/min",
            "Unreachable load MW",
            "Buses that change island",
            "Outcome",
        ),
        ("Each row is that scenario's recommended plan.",),
    )
    for outcome in outcomes:
        plan, result = outcome.plan, outcome.result
        figures = (
            (
                len(plan.islands),
                plan.worst_imbalance_mw,
                len(plan.cutset),
                min(island.ramp_margin_mw_per_min for island in plan.islands),
                float(plan.unreachable_load_mw),
                len(outcome.changed_buses) if outcomes[0].plan else None,
            )
            if plan
            else (None,) * 6
        )
        words = (
            " ".join([f"{STATUS[result.status]}.", *(reason.text for reason in result.reasons[:1]), *result.notes])
            if result
            else outcome.fault
        )
        section.add(
            outcome.scenario.name,
            describe(outcome.scenario, case),
            *figures,
            words,
            buses=outcome.changed_buses,
            alarm=not plan,
        )
    return section


def added_relays(case: Case, options: Sequence[RelayOption]) -> Section:
    note = "Each row is the best balance found with that many relays added."
    if not any(option.rows for option in options):
        note = "No added relay was found to help." if options else "No plan was found, even with added relays."
    section = Section(
        "Added relays", ("Relays added", "Best balance MW", "Gain MW", "Ties", "Proven best", "Circuits"), (note,)
    )
    for option in options:
        section.add(
            len(option.rows),
            option.plan.worst_imbalance_mw,
            option.gain_mw,
            len(option.plan.cutset),
            "Yes" if option.proven else "No",
            "; ".join(case.branches[row].label for row in option.rows),
            branch_rows=option.rows,
        )
    return section
