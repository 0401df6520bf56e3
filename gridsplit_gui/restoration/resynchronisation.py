"""The order in which islands rejoin."""

import math
from dataclasses import dataclass

from gridsplit_gui.case import Case
from gridsplit_gui.partition.results import Plan, Tie
from gridsplit_gui.restoration.circuits import is_transformer, voltage_kv


@dataclass(frozen=True)
class Join:
    number: int
    one: tuple[int, ...]  # The islands of each part, which are still apart.
    other: tuple[int, ...]
    synchronise: Tie
    close: tuple[Tie, ...]  # The other ties between the two parts.
    imbalance_mw: float  # Of the merged island.
    ramp_margin_mw_per_min: float


def joins(case: Case, plan: Plan) -> list[Join]:
    """The strongest ties join first. Choosing another tie for a join leaves the order as it is."""

    def strength(tie: Tie) -> tuple[float, bool, int]:
        branch = case.branches[tie.row]
        return -(voltage_kv(case, branch) or 0.0), is_transformer(case, branch), tie.row

    part: dict[int, tuple[int, ...]] = {island.number: (island.number,) for island in plan.islands}
    waiting, result = sorted(plan.cutset, key=strength), list[Join]()
    while waiting:
        one, other = sorted((part[waiting[0].from_island], part[waiting[0].to_island]))
        merged = tuple(sorted(one + other))
        ties = [tie for tie in waiting if tie.from_island in merged and tie.to_island in merged]
        chosen = next((tie for tie in ties if case.branches[tie.row].synchronise_here), ties[0])
        islands = [plan.islands[number - 1] for number in merged]
        result.append(
            Join(
                len(result) + 1,
                one,
                other,
                chosen,
                tuple(tie for tie in ties if tie is not chosen),
                round(math.fsum(island.imbalance_mw for island in islands), 6),
                round(math.fsum(island.ramp_margin_mw_per_min for island in islands), 6),
            )
        )
        part |= dict.fromkeys(merged, merged)
        waiting = [tie for tie in waiting if part[tie.from_island] != part[tie.to_island]]
    return result
