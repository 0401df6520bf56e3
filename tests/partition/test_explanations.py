from dataclasses import replace

from gridsplit_gui import solve
from gridsplit_gui.restoration.relay_study import with_relays
from tests.grids import make_case, mesh, with_settings


def reasons(case):
    result = solve(case)
    assert (result.status, result.plans) == ("infeasible", ())
    return result.reasons


def test_blackstart_buses_bound_together_name_the_path_and_the_fewest_relays():
    case = make_case("1-2 1-2 2-3 3-4 3-5 5-4", {1: 5, 4: 5}, [1, 4], relays=())
    (reason,) = reasons(case)
    assert reason.buses == ("1", "2", "3", "4")
    assert reason.remedy == "To free them, add a synchrocheck relay to 2–3 circuit 1."
    assert solve(with_relays(case, reason.remedy_rows)).plans


def test_a_critical_circuit_is_named_as_such():
    (reason,) = reasons(make_case("1-2", {1: 5}, [1, 2], critical={0}))
    assert "1–2 circuit 1 (critical)" in reason.text
    assert "clear the critical mark" in reason.remedy


def test_the_remedy_frees_every_pair_on_a_large_grid():
    case = mesh(12, 12, 4)
    case = replace(case, branches=tuple(branch._replace(synchrocheck=False) for branch in case.branches))
    assert solve(with_relays(case, tuple(row for reason in reasons(case) for row in reason.remedy_rows))).plans


def test_the_island_short_of_ramp_and_by_how_much():
    case = make_case("1-2 2-3", {1: 5, 3: 5}, [1, 3], ramp={1: 4, 2: -6.5, 3: 3})
    (reason,) = reasons(case)
    assert "blackstart bus 1 is 2.5 MW/min short" in reason.text
    assert solve(with_settings(case, ramp_rule=False)).plans


def test_a_large_grid_short_of_ramp_as_a_whole():
    case = mesh(12, 12, 3, wind=True)
    wind = (case.wind[0]._replace(ramp_need_mw_per_min=case.wind[0].ramp_need_mw_per_min + 10), *case.wind[1:])
    short = sum(p.ramp_need_mw_per_min for p in wind) - sum(unit.ramp_mw_per_min for unit in case.generators)
    (reason,) = reasons(replace(case, wind=wind))
    assert f"at least {short:.6g} MW/min short" in reason.text


def test_buses_beyond_the_hop_limit():
    (reason,) = reasons(make_case("1-2 2-3 3-4 4-5", {1: 5}, [1], hop_limit=2))
    assert (reason.buses, reason.remedy) == (("4", "5"), "Raise the hop limit to 4.")


def test_only_the_pins_that_conflict_are_named():
    (reason,) = reasons(make_case("1-2 2-3 3-4 4-5 1-6", {1: 5}, [1, 5], pins={2: 5, 4: 1, 6: 1}))
    assert reason.rule == "pins"
    assert set(reason.buses) == {"2", "4"}


def test_a_tie_cap_that_is_too_low():
    (reason,) = reasons(make_case("1-2 2-3 3-4 4-1", {1: 5}, [1, 3], max_ties=1))
    assert reason.remedy == "Raise the cap to 2, the fewest ties found."
