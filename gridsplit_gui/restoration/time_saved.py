"""The paper's measure of the time that parallel restoration saves."""

from dataclasses import dataclass
from statistics import fmean

from gridsplit_gui.case import GENERATORS, Case


@dataclass(frozen=True)
class RestorationTimes:
    blackstart_bus: str
    rows: tuple[int, ...]  # Its blackstart units, which count as one: the longest time entered stands for them.
    whole_grid_h: float | None
    island_h: float | None


def restoration_times(case: Case) -> list[RestorationTimes]:
    starters = [(row, unit) for row, unit in case.live(GENERATORS) if unit.blackstart]

    def at(bus: str) -> RestorationTimes:
        units = {row: unit for row, unit in starters if unit.bus == bus}
        whole, island = (
            max((hours for unit in units.values() if (hours := getattr(unit, key)) is not None), default=None)
            for key in ("whole_grid_h", "island_h")
        )
        return RestorationTimes(bus, tuple(units), whole, island)

    return [at(bus) for bus in case.blackstart_buses]


def time_saved_h(case: Case) -> float | None:
    """The mean whole-grid time over the blackstart units, less the slowest island's. None until all are entered."""
    times = restoration_times(case)
    whole = [entry.whole_grid_h for entry in times if entry.whole_grid_h is not None]
    islands = [entry.island_h for entry in times if entry.island_h is not None]
    return round(fmean(whole) - max(islands), 6) if times and len(whole) == len(islands) == len(times) else None
