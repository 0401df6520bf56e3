from dataclasses import replace

from gridsplit_gui import Generator, Load, Settings, Wind, read_case, solve
from gridsplit_gui.case import GENERATORS, Equipment, Scenario
from gridsplit_gui.case.edits import with_cells
from gridsplit_gui.restoration.margins import island_margins
from gridsplit_gui.restoration.relay_study import study_relays
from gridsplit_gui.restoration.scenarios import solve_scenarios
from gridsplit_gui.restoration.time_saved import time_saved_h
from tests.grids import SHARED, example, figures, make_case, needs_shared, with_settings


def test_scenarios_are_solved_side_by_side(worker):
    three = tuple(Equipment("branches", (*ends, "1")) for ends in ("47", "49", "56"))
    scenarios = (
        Scenario(name="Three relays", relays=three),
        Scenario(name="A third unit", blackstart_buses=("1", "2", "11")),
        Scenario(name="No wind", wind_percent=0),
        Scenario(name="Bus 14 lost", outages=(Equipment("buses", ("14",)),)),
        Scenario(name="Strict", settings=Settings(tolerance_percent=0)),
        Scenario(name="Stale", outages=(Equipment("buses", ("99",)),)),
    )
    base, relays, third, calm, lost, strict, stale = solve_scenarios(
        worker, replace(example("ieee14"), scenarios=scenarios)
    )
    assert [figures(outcome.plan) for outcome in (base, relays, strict)] == [(323.5, 4), (567.2, 3), (321.9, 6)]
    assert relays.changed_buses == ("4",)
    assert len(third.plan.islands) == 3
    assert [island.wind_mw for island in calm.plan.islands] == [0, 0]
    assert "14" not in lost.plan.assignment
    assert "not in the case: 99" in stale.fault


def test_margins():
    case = replace(
        make_case("1-2", {}, [1]),
        generators=(Generator("1", "A", 30.0, 2.0, True), Generator("2", "B", 60.0, 4.0)),
        wind=(Wind("2", "W", 40.0, 5.0),),
        loads=(Load("2", "L", 120.0),),
    )
    (margins,) = island_margins(case, solve(case).plans[0])
    assert (margins.wind_may_fall_mw, margins.wind_may_fall_percent, margins.ramp_need_may_rise_percent) == (10, 25, 20)
    assert (margins.largest_unit, margins.imbalance_without_it_mw) == ("Bus 2 unit B", -50)
    assert margins.without_largest_unit == "Short of generation and ramp"


def test_the_added_relays_that_help_most(worker):
    case = make_case("1-2 2-3 3-4 3-4 4-5", {1: 40, 2: -10, 3: -10, 4: -20, 5: 40}, [1, 5], relays={0})
    options = study_relays(worker, case, 3)
    assert [(o.rows, o.plan.worst_imbalance_mw, o.gain_mw, o.proven) for o in options] == [
        ((), 40, 0, True),
        ((1,), 30, 10, True),
        ((2, 3), 20, 20, True),
    ]


@needs_shared
def test_four_more_relays_on_ieee_118(worker):
    case = with_settings(read_case(SHARED / "cases" / "ieee118_2bs_12_relays.xlsx"), time_limit_s=4)
    options = study_relays(worker, case, 4)
    assert options[0].plan.worst_imbalance_mw == 2440.93
    assert options[-1].plan.worst_imbalance_mw <= 1754


def test_the_papers_time_saved():
    case = make_case("1-2", {1: 1, 2: 1}, [1, 2])
    times = [(0, "whole_grid_h", 12.0), (1, "whole_grid_h", 16.0), (0, "island_h", 7.0), (1, "island_h", 6.0)]
    assert time_saved_h(with_cells(case, GENERATORS, times)) == 7
    assert time_saved_h(with_cells(case, GENERATORS, times[:3])) is None
