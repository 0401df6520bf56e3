from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QComboBox

from gridsplit_gui.case import LOADS
from gridsplit_gui.ui.dialogs.messages import Dialog
from tests.grids import example, figures
from tests.ui.user import CONTROL

SHIFT = Qt.KeyboardModifier.ShiftModifier


def test_a_case_can_be_built_from_new(user):
    user.menu("New")
    pane = user.window.case_pane
    for _ in range(3):
        user.click(pane.add)
    user.paste(user.tab(pane, "Branches"), "From bus\tTo bus\tSynchrocheck\n1\t2\tYes\n2\t3\tYes\n")
    user.paste(user.tab(pane, "Generators"), "1\tA\t50\t1\tYes\n3\tB\t10,5\t1\tx\n")
    user.tab(pane, "Loads")
    user.click(pane.add)
    user.type_in("Loads", 0, "Bus", "2")
    user.type_in("Loads", 0, "Load MW", "40")
    user.settle()
    user.solve()
    assert figures(user.results.plan) == (10.5, 1)


def test_a_paste_is_one_undo_step(opened):
    opened.paste(opened.cell("Loads", 0, "Load MW"), "1.234,5\r\n7,25\r\n")
    assert [load.load_mw for load in opened.case.loads[:2]] == [1234.5, 7.25]
    assert opened.window.isWindowModified()
    opened.shortcut(Qt.Key.Key_Z)
    assert opened.case == example("ieee14")
    assert not opened.window.isWindowModified()
    opened.shortcut(Qt.Key.Key_Y)
    assert opened.case.loads[1].load_mw == 7.25


def test_a_copied_block_holds_no_formula_and_pastes_back_the_same(opened):
    opened.type_in("Buses", 0, "Name", "=Oak")
    opened.cell("Buses", 0, "Bus")
    view = opened.cell("Buses", 1, "Name", SHIFT)
    opened.bot.keyClick(view, Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text() == "1\t'=Oak\n2\t\n"
    opened.paste(opened.cell("Buses", 2, "Name"), "'=Oak\n")
    assert opened.case.buses[2].name == "=Oak"


def test_edits_land_on_the_right_row_when_sorted_and_filtered(opened):
    view = opened.tab(opened.window.case_pane, "Loads")
    header = view.horizontalHeader()
    opened.click(header.viewport(), QPoint(header.sectionViewportPosition(2) + 20, 8))
    least = min(opened.case.loads, key=lambda load: load.load_mw)
    opened.type_in("Loads", 0, "Load", "Smallest")
    assert [load.bus for load in opened.case.loads if load.load == "Smallest"] == [least.bus]
    opened.bot.keyClicks(opened.window.case_pane.filter, "small")
    opened.wait(lambda: view.model().rowCount() == 1)
    opened.cell("Loads", 0, "Bus")
    opened.click(opened.window.case_pane.delete)
    assert least.bus not in [load.bus for load in opened.case.loads]


def test_a_column_is_set_for_many_rows_at_once(opened):
    opened.cell("Branches", 0, "Circuit")
    opened.cell("Branches", 2, "Circuit", SHIFT)
    opened.click(opened.window.case_pane.fill)
    which, value, _ = opened.dialog(Dialog).findChildren(QComboBox)
    which.setCurrentText("Synchrocheck")
    value.setCurrentText("No")
    opened.answer("OK", Dialog)
    assert [branch.synchrocheck for branch in opened.case.branches[:4]] == [False, False, False, True]


def test_renaming_and_deleting_a_bus_deal_with_what_is_attached(opened):
    opened.type_in("Buses", 0, "Bus", "2")
    assert "already a bus 2" in opened.answer("OK")
    opened.type_in("Buses", 0, "Bus", "Oak")
    assert opened.case.branches[0].from_bus == opened.case.generators[0].bus == "Oak"
    opened.click(opened.window.case_pane.delete)
    assert "3 branches, 1 generator" in opened.answer("Delete")
    assert (len(opened.case.buses), len(opened.case.branches), opened.document.findings) == (13, 18, [])


def test_a_click_on_a_problem_goes_to_its_highlighted_cell(opened):
    opened.type_in("Loads", 7, "Load MW", "lots")
    opened.cell("Buses", 0, "Bus")
    problems = opened.tab(opened.window.case_pane, "Problems (1)")
    assert "row 9, column Load MW (cell C9): 'lots' cannot be read" in problems.item(0).text()
    opened.click_row(problems, 0)
    view = opened.window.case_pane.view
    assert (view.table, view.currentIndex().row(), view.currentIndex().data()) == (LOADS, 7, "lots")
    assert (
        view.currentIndex().data(Qt.ItemDataRole.BackgroundRole).name().upper()
        == opened.workspace.theme.colours.error_fill
    )
