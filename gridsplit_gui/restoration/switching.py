"""The switching list: one step for each end of each tie."""

from collections import defaultdict
from dataclasses import dataclass

from gridsplit_gui.case import Case
from gridsplit_gui.partition.results import Plan, Tie


@dataclass(frozen=True)
class SwitchingStep:
    number: int
    station: str
    action: str
    bus: str
    name: str
    kv: float | None
    breaker: str
    island: int
    other_island: int
    tie: Tie


def switching_steps(case: Case, plan: Plan) -> list[SwitchingStep]:
    """Grouped by station, or by bus where no station is named, so that one crew's steps are together."""
    places = defaultdict(list)
    for tie in plan.cutset:
        branch = case.branches[tie.row]
        for label, breaker, island, other in (
            (tie.from_bus, branch.from_breaker, tie.from_island, tie.to_island),
            (tie.to_bus, branch.to_breaker, tie.to_island, tie.from_island),
        ):
            row = case.bus_rows[label]
            station = case.buses[row].station
            places[station, "" if station else label].append((island, row, tie.row, breaker, other, tie))
    ends = [end for group in sorted(map(sorted, places.values())) for end in group]
    return [
        SwitchingStep(
            number, (bus := case.buses[row]).station, "Open", bus.bus, bus.name, bus.kv, breaker, island, other, tie
        )
        for number, (island, row, _, breaker, other, tie) in enumerate(ends, start=1)
    ]
