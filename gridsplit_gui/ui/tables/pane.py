"""The five tables and the Problems list, in tabs."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit, QTabWidget

from gridsplit_gui.case import BRANCHES, BUSES, TABLES, Table, errors_in
from gridsplit_gui.ui.panels.problems import ProblemsPanel
from gridsplit_gui.ui.state.workspace import Workspace
from gridsplit_gui.ui.tables.view import TableView
from gridsplit_gui.ui.theme import icon
from gridsplit_gui.ui.widgets import button, holding, row


class CasePane(QTabWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.views = {table: TableView(workspace, table) for table in TABLES}
        self.problems = ProblemsPanel(workspace)
        for table, view in self.views.items():
            self.addTab(view, table.sheet)
        self.addTab(self.problems, "Problems")
        self.filter = QLineEdit(placeholderText="Filter rows", clearButtonEnabled=True)
        self.filter.setFixedWidth(130)
        self._filters = dict.fromkeys(TABLES, "")
        self._typing = QTimer(self, singleShot=True, interval=150)
        self._typing.timeout.connect(self._apply_filter)
        self.filter.textEdited.connect(lambda: self._typing.start())
        self.add = button("Add", partial(self.run, TableView.add_row), about="Add a row")
        self.delete = button("Delete", partial(self.run, TableView.delete_rows), about="Delete the selected rows")
        self.fill = button("Set…", partial(self.run, TableView.set_column), about="Set a column for many rows")
        for widget in (self.add, self.delete, self.fill):
            widget.setFixedWidth(widget.fontMetrics().horizontalAdvance(widget.text()) + 24)
        self._tools = holding(row(self.filter, self.add, self.delete, self.fill, margin=1, spacing=4))
        self.setCornerWidget(self._tools)
        self.currentChanged.connect(self._tab_changed)
        workspace.cells_wanted.connect(self.show_cells)
        workspace.document.replaced.connect(self._start_over)
        workspace.selection.changed.connect(self._follow_selection)
        for signal in (workspace.document.findings_changed, workspace.theme.changed):
            signal.connect(self._count_problems)

    @property
    def view(self) -> TableView | None:
        widget = self.currentWidget()
        return widget if isinstance(widget, TableView) else None

    def run(self, command: Callable[[TableView], object]) -> None:
        if view := self.view:
            command(view)

    def show_cells(self, table: Table, rows: Sequence[int], key: str) -> None:
        view = self.views[table]
        self.setCurrentWidget(view)
        if self._filters[table] and not set(rows) <= set(view.cells.order):
            self.filter.clear()
            self._apply_filter()
        view.select_rows(rows, key)
        view.setFocus()

    def _apply_filter(self) -> None:
        if view := self.view:
            self._filters[view.table] = self.filter.text()
            view.cells.set_filter(self.filter.text())

    def _tab_changed(self) -> None:
        self._tools.setEnabled(self.view is not None)
        self.filter.setText(self._filters[self.view.table] if self.view else "")

    def _start_over(self) -> None:
        self._filters = dict.fromkeys(TABLES, "")
        self.setCurrentIndex(0)
        self._tab_changed()

    def _follow_selection(self) -> None:
        """Turn to the table that has what was clicked, unless this one has it too."""
        selection, view = self._workspace.selection, self.view
        if (
            view
            and not isinstance(selection.source, TableView)
            and not view.selectionModel().hasSelection()
            and (selection.buses or selection.branch_rows)
        ):
            self.setCurrentWidget(self.views[BUSES if selection.buses else BRANCHES])

    def _count_problems(self) -> None:
        findings, colours = self._workspace.document.findings, self._workspace.theme.colours
        index = self.indexOf(self.problems)
        kind = "error" if errors_in(findings) else "warning" if findings else "passed"
        self.setTabText(index, f"Problems ({len(findings):,})" if findings else "Problems")
        self.setTabIcon(index, icon(kind, getattr(colours, kind)))
