from dataclasses import replace

import openpyxl
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from gridsplit_gui.ui.dialogs.scenario import ScenarioDialog
from tests.grids import example
from tests.ui.user import CONTROL


def page(user, menu, pane, title):
    user.menu(menu)
    user.wait(pane.isVisible)
    return user.tab(pane, title)


def test_a_cranking_path_is_shown_on_the_canvas(solved):
    view = page(solved, "Restoration steps", solved.window.restoration, "Cranking").view
    solved.click_row(view, len(view.section.rows) - 1)
    rows = solved.canvas.network.equipment.rows[solved.canvas.network.marked_branches]
    assert {bus for row in rows for bus in solved.case.branches[row][:2]} == {"11", "10", "9", "7", "8"}


def test_another_tie_can_be_chosen_to_synchronise_across(solved):
    view = page(solved, "Restoration steps", solved.window.restoration, "Resynchronisation").view
    solved.click_row(view, 3)
    solved.click(solved.window.restoration.synchronise)
    assert view.section.rows[0][4:7] == ("Synchronise", "5", "6")
    rows = openpyxl.load_workbook(solved.export())["Resynchronisation"].values
    assert [row[5:7] for row in rows if row[4] == "Synchronise"] == [("5", "6")]


def test_the_papers_comparisons_take_a_few_clicks(user):
    user.open_case(replace(example("ieee14"), scenarios=()))
    panel = page(user, "Studies", user.window.studies, "Scenarios")

    def add(text):
        panel.menu.popup(panel.add.pos())
        user.pick(panel.menu, text)

    for ends in ("47", "49", "56"):
        user.click(user.canvas.viewport(), user.place_of(*ends), CONTROL)
    add("Relays only on")
    user.click(user.canvas.viewport(), user.place_of("8"))
    add("Blackstart at")
    add("No wind")
    add("Another scenario")
    user.dialog(ScenarioDialog).wind.setValue(50)
    user.answer("OK", ScenarioDialog)
    user.click(panel.solve)
    user.settle()
    rows = panel.view.section.rows
    assert [row[1] for row in rows] == [
        "none",
        "relays on 3 circuits",
        "blackstart at 2, 11, 8",
        "no wind",
        "wind at 50 %",
    ]
    assert ([row[2] for row in rows], rows[1][3]) == ([2, 2, 3, 2, 2], 567.2)

    user.click_row(panel.view, 1)
    assert user.workspace.selection.buses == ("4",)
    assert user.window.network.notice.text.text().startswith("Showing the scenario")
    user.click(panel.adopt)
    assert sum(branch.synchrocheck for branch in user.case.branches) == 3


def test_the_relay_study_and_the_margins(user):
    user.open_case(example("ieee14_three_relays"))
    user.solve()
    assert len(page(user, "Studies", user.window.studies, "Margins").view.section.rows) == 2
    panel = user.tab(user.window.studies, "Added relays")
    user.click(panel.run)
    user.settle()
    assert [panel.view.section.rows[row][1] for row in (0, -1)] == [567.2, 323.5]
    user.click_row(panel.view, 1)
    assert not any(user.case.branches[row].synchrocheck for row in user.workspace.selection.branch_rows)


def test_the_time_saved_from_times_typed_in(opened):
    panel = page(opened, "Studies", opened.window.studies, "Time saved")
    for row, column, hours in ((0, 1, "12"), (1, 1, "16"), (0, 2, "7"), (1, 2, "6")):
        opened.click_row(panel.table, row, column)
        opened.bot.keyClick(panel.table, Qt.Key.Key_F2)
        opened.enter(next(editor for editor in panel.table.findChildren(QLineEdit) if editor.isVisible()), hours)
    assert "saves 7 h" in panel.note.text()
