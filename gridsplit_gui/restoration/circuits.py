"""What the restoration steps need to know about a circuit."""

from gridsplit_gui.case import Branch, Case


def end_voltages_kv(case: Case, branch: Branch) -> list[float]:
    """Those that are known."""
    return [kv for bus in (branch.from_bus, branch.to_bus) if (kv := case.buses[case.bus_rows[bus]].kv)]


def voltage_kv(case: Case, branch: Branch) -> float | None:
    """A transformer counts at its lower voltage."""
    return min(end_voltages_kv(case, branch), default=None)


def is_transformer(case: Case, branch: Branch) -> bool:
    return branch.type == "Transformer" or (not branch.type and len(set(end_voltages_kv(case, branch))) > 1)
