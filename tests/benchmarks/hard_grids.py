"""Made-up grids of 2,025 buses that are hard in one way each: python -m tests.benchmarks.hard_grids"""

from gridsplit_gui import solve
from tests.benchmarks.measuring import print_header, print_row
from tests.grids import mesh

GRIDS = {
    "Relays on a fifth of the lines": {"islands": 5, "relay_share": 0.2},
    "Clustered blackstart units": {"islands": 6, "clustered": True},
    "Ramp capability 3 % above the need": {"islands": 6, "wind": True},
    "A deficit of 20 %": {"islands": 6, "supply": 0.8},
    "Generation equal to load": {"islands": 6, "supply": 1.0},
    "40 islands": {"islands": 40},
}

if __name__ == "__main__":
    print_header("Grid", "Best balance MW", "Bound MW", "Ties", "Solve s")
    for name, options in GRIDS.items():
        result = solve(mesh(45, 45, **options))
        figures = result.best_balance_mw, result.lower_bound_mw, len(result.plans[0].cutset), result.solve_seconds
        print_row(name, *(f"{round(figure, 1):g}" for figure in figures))
