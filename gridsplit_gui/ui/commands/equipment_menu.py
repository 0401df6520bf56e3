"""The menu on a right-click of buses or circuits."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from gridsplit_gui.case import BRANCHES, BUSES, GENERATORS, Generator, Table
from gridsplit_gui.case.edits import with_bus_blackstart, with_rows_added
from gridsplit_gui.case.findings import counted
from gridsplit_gui.ui.dialogs.messages import ask_number
from gridsplit_gui.ui.state.workspace import Workspace
from gridsplit_gui.ui.widgets import add_action, popup_menu


def equipment_menu(parent: QWidget, workspace: Workspace, buses: Sequence[str], branch_rows: Sequence[int]) -> QMenu:
    menu, case = popup_menu(parent), workspace.document.case
    if buses:
        rows = [case.bus_rows[bus] for bus in buses]
        first = case.buses[rows[0]]
        add_action(
            menu, f"Bus {first.bus} {first.name}" if len(rows) == 1 else counted(len(rows), "bus"), bool, enabled=False
        )
        _flag(menu, workspace, BUSES, rows, "in_service", "In service")
        _blackstart(menu, parent, workspace, buses)
        _islands(menu, workspace, buses, rows)
        add_action(menu, "Show in the table", partial(workspace.cells_wanted.emit, BUSES, rows, "bus"))
    if branch_rows:
        menu.addSeparator()
        add_action(
            menu,
            case.branches[branch_rows[0]].label if len(branch_rows) == 1 else counted(len(branch_rows), "circuit"),
            bool,
            enabled=False,
        )
        for key, text in (
            ("in_service", "In service"),
            ("synchrocheck", "Synchrocheck relay"),
            ("critical", "Critical"),
        ):
            _flag(menu, workspace, BRANCHES, branch_rows, key, text)
        add_action(menu, "Show in the table", partial(workspace.cells_wanted.emit, BRANCHES, branch_rows, "from_bus"))
    return menu


def _flag(menu: QMenu, workspace: Workspace, table: Table, rows: Sequence[int], key: str, text: str) -> None:
    document = workspace.document
    now = all(getattr(document.case.rows(table)[row], key) for row in rows)
    add_action(
        menu,
        text,
        partial(document.set_cells, f"Change {table.column(key).header}", table, [(row, key, not now) for row in rows]),
        checked=now,
    )


def _blackstart(menu: QMenu, parent: QWidget, workspace: Workspace, buses: Sequence[str]) -> None:
    document = workspace.document
    generating = sorted({unit.bus for _, unit in document.case.live(GENERATORS)}.intersection(buses))
    if generating:
        now = set(generating) <= set(document.case.blackstart_buses)
        add_action(
            menu,
            "Blackstart",
            lambda: document.edit("Change Blackstart", with_bus_blackstart(document.case, generating, not now)),
            checked=now,
        )
    elif len(buses) == 1:

        def add(capacity_mw: float) -> None:
            unit = Generator(buses[0], "BS", capacity_mw, blackstart=True)
            document.edit("Add a blackstart unit", with_rows_added(document.case, GENERATORS, [unit]))

        add_action(
            menu,
            "Add a blackstart unit here…",
            lambda: ask_number(
                parent,
                "Add a blackstart unit",
                "This bus has no generator in service. Capacity of the new unit, in MW:",
                0.0,
                1e5,
                add,
            ),
            enabled=buses[0] in document.case.live_buses,
        )


def _islands(menu: QMenu, workspace: Workspace, buses: Sequence[str], rows: Sequence[int]) -> None:
    document, results = workspace.document, workspace.results
    case, roots = document.case, document.case.blackstart_buses
    names = {root: f"Island {number} (blackstart bus {root})" for number, root in enumerate(roots, start=1)}
    free = [row for row in rows if case.buses[row].bus not in roots]
    pins = menu.addMenu("Pin to")
    pins.setEnabled(bool(roots and free) or any(case.buses[row].pin for row in rows))
    for root, text in {"": "No pin", **names}.items():
        cells = [(row, "pin", root) for row in (free if root else rows)]
        add_action(
            pins,
            text,
            partial(document.set_cells, "Change the pin", BUSES, cells),
            checked=all(case.buses[row].pin == root for row in rows),
        )
    moves, home = menu.addMenu("Move to"), results.plan.assignment if results.plan and results.settled else {}
    moving = {case.buses[row].bus for row in free} & home.keys()
    beside = {
        home.get(end) for _, branch in case.live(BRANCHES) if not moving.isdisjoint(branch[:2]) for end in branch[:2]
    }
    for root in roots:
        if root in beside and any(home[bus] != root for bus in moving):
            add_action(moves, names[root], partial(results.move_buses, moving, root))
    if moves.isEmpty():
        add_action(moves, "Not beside another island" if home else "Solve first", bool, enabled=False)
    menu.addSeparator()
