"""The canvas with its notice, legend, search box and kV filter."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QFrame, QLineEdit, QWidget

from gridsplit_gui.case import errors_in
from gridsplit_gui.case.findings import counted
from gridsplit_gui.ui.canvas.legend import Legend
from gridsplit_gui.ui.canvas.view import Canvas
from gridsplit_gui.ui.state.workspace import Workspace
from gridsplit_gui.ui.widgets import button, column, label, row, set_role

_MOST_LEVELS = 14


class NetworkPane(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.canvas, self.legend, self.notice = Canvas(workspace), Legend(workspace.theme), Notice(workspace)
        self.setLayout(column(self.notice, (self.canvas, 1), self.legend, spacing=0))
        self.setMinimumSize(320, 180)


class Notice(QFrame):
    """The one thing that most needs saying about what is drawn."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.text = workspace, label()
        self._remedy: Callable[[], object] | None = None
        self.button = button("", lambda: self._remedy and self._remedy())
        self.setLayout(row((self.text, 1), self.button, margin=6))
        for signal in (
            workspace.document.findings_changed,
            workspace.results.changed,
            workspace.studies.preview_changed,
        ):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        role, text, action, self._remedy = self._notice()
        set_role(self, role)
        self.text.setText(text)
        self.button.setText(action)
        self.button.setVisible(bool(action))
        self.setVisible(bool(text))

    def _notice(self) -> tuple[str, str, str, Callable[[], object] | None]:
        document, results, studies = self._workspace.document, self._workspace.results, self._workspace.studies
        if studies.preview:
            return "info", f"Showing {studies.preview.title}", "Back to the case", studies.show
        if errors := errors_in(document.findings):
            return "error", f"Correct {counted(len(errors), 'error')} before solving: see Problems.", "", None
        if document.case.buses and not document.case.blackstart_buses:
            return (
                "info",
                (
                    "Mark the blackstart units: right-click a bus with generation, or tick Blackstart in the "
                    "Generators table."
                ),
                "",
                None,
            )
        if results.stale:
            return (
                "warning",
                "Out of date: the case has changed since this plan was made.",
                "Solve again",
                results.solve,
            )
        if results.plan and not results.plan.valid:
            broken = next(check for check in results.plan.checks if check.state == "broken")
            return "error", f"This edited plan breaks a rule and cannot be exported. {broken.detail}", "", None
        if document.case.relays_assumed:
            return "warning", "The file has no relay data, so relays are assumed. Every export will say so.", "", None
        return "", "", "", None


class FindBox(QLineEdit):
    """Enter goes to the next bus whose number or name matches."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(placeholderText="Find a bus by number or name", clearButtonEnabled=True)
        self._workspace = workspace
        self.setFixedWidth(self.fontMetrics().horizontalAdvance(self.placeholderText()) + 44)
        self.returnPressed.connect(self._find)

    def begin(self) -> None:
        self.setFocus()
        self.selectAll()

    def _find(self) -> None:
        wanted, selection = self.text().strip().casefold(), self._workspace.selection
        ranked = sorted(
            (0 if wanted == number else 1 if wanted == name else 2, row, bus.bus)
            for row, bus in enumerate(self._workspace.document.case.buses)
            if wanted in (number := bus.bus.casefold()) + "\n" + (name := bus.name.casefold())
        )
        matches = [bus for *_, bus in ranked] if wanted else []
        if not matches:
            self._workspace.announced.emit(f"No bus matches '{self.text()}'.")
            return
        again = not self.isModified() and selection.source is self and selection.buses and selection.buses[0] in matches
        index = (matches.index(selection.buses[0]) + 1) % len(matches) if again else 0
        self.setModified(False)
        selection.set([matches[index]], source=self, reveal=True)
        self._workspace.announced.emit(f"Match {index + 1} of {len(matches):,}. Press Enter for the next.")


class VoltageFilter(QComboBox):
    def __init__(self, workspace: Workspace, canvas: Canvas) -> None:
        super().__init__()
        self._workspace, self._canvas, self._levels = workspace, canvas, [-1.0]
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setToolTip("Hide the lower voltages. Ties and blackstart buses always show.")
        self.currentIndexChanged.connect(self._apply)
        workspace.document.replaced.connect(lambda: self.setCurrentIndex(0))
        workspace.document.changed.connect(self._list_levels)
        self._list_levels()

    def _list_levels(self) -> None:
        levels = sorted({bus.kv or 0.0 for bus in self._workspace.document.case.buses})[1:][-_MOST_LEVELS:]
        if levels != self._levels:
            self._levels = levels
            self.clear()
            self.addItem("All voltages", 0.0)
            for kv in levels:
                self.addItem(f"{kv:g} kV and above", kv)

    def _apply(self) -> None:
        self._canvas.least_kv = self.currentData() or 0.0
        self._canvas.refresh()
