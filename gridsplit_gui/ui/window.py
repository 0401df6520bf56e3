"""The main window: it puts the parts together, and holds no state of its own."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QStackedWidget, QTabWidget, QWidget

from gridsplit_gui.case import GENERATORS, errors_in
from gridsplit_gui.ui.canvas.pane import FindBox, NetworkPane, VoltageFilter
from gridsplit_gui.ui.commands.exporting import Exporting
from gridsplit_gui.ui.commands.menus import Menus
from gridsplit_gui.ui.commands.opening import Opening
from gridsplit_gui.ui.commands.recovery import Recovery
from gridsplit_gui.ui.commands.saving import Saving, finish_typing
from gridsplit_gui.ui.dialogs.help import Manual
from gridsplit_gui.ui.dialogs.messages import tell, tell_failure
from gridsplit_gui.ui.panels.plan_tables import RestorationPane
from gridsplit_gui.ui.panels.solve_panel import SolvePanel
from gridsplit_gui.ui.panels.studies import StudiesPane
from gridsplit_gui.ui.start_page import StartPage
from gridsplit_gui.ui.state.workspace import Workspace
from gridsplit_gui.ui.status_bar import StatusBar
from gridsplit_gui.ui.tables.pane import CasePane
from gridsplit_gui.ui.theme import icon
from gridsplit_gui.ui.widgets import scrolling

_Area = Qt.DockWidgetArea
_DOCKS_VERSION = 1


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(self)
        workspace.theme.apply(workspace.preferences.dark)
        self.network = NetworkPane(workspace)
        self.find_box, self.voltage_filter = FindBox(workspace), VoltageFilter(workspace, self.network.canvas)
        self.saving = Saving(self, workspace)
        self.opening = Opening(self, workspace, self.saving)
        self.exporting = Exporting(self, workspace, self.network.canvas)
        self.recovery = Recovery(self, workspace, self.opening)
        self.solve_panel, self.case_pane = SolvePanel(workspace, self.solve), CasePane(workspace)
        self.restoration, self.studies = RestorationPane(workspace), StudiesPane(workspace)
        self.docks = {
            title: self._dock(title, widget)
            for title, widget in (
                ("Solve", self.solve_panel),
                ("Case", self.case_pane),
                ("Restoration", self.restoration),
                ("Studies", self.studies),
            )
        }
        self.start_page = StartPage(self.opening, workspace.preferences, self.show_manual)
        self._pages = QStackedWidget()
        self._pages.addWidget(scrolling(self.start_page))
        self._pages.addWidget(self.network)
        self.setCentralWidget(self._pages)
        self.menus = Menus(self)
        self.manual: Manual | None = None
        self.setStatusBar(StatusBar(workspace))
        self._may_close = False
        self.setWindowIcon(icon("gridsplit"))
        self.setAcceptDrops(True)
        self.setCorner(Qt.Corner.BottomRightCorner, _Area.RightDockWidgetArea)
        self.setTabPosition(_Area.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        if not self.restoreGeometry(workspace.preferences.blob("geometry")):
            room = self.screen().availableSize()
            self.resize(min(room.width(), 1500), min(room.height() - 30, 940))
        workspace.document.replaced.connect(self._show_case)
        workspace.document.modified_changed.connect(self._show_title)
        workspace.results.failed.connect(lambda error: tell_failure(self, "The solve did not finish", error))
        workspace.cells_wanted.connect(lambda *_: self.raise_dock("Case"))
        workspace.theme.changed.emit()
        self._show_title()

    def _dock(self, title: str, widget: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(widget)
        self.addDockWidget(_Area.RightDockWidgetArea if title == "Solve" else _Area.BottomDockWidgetArea, dock)
        dock.hide()
        return dock

    def _show_title(self) -> None:
        document = self.workspace.document
        self.setWindowTitle(
            f"{document.title.replace('[*]', '')}[*] – GridSplit" if document.is_open else "GridSplit[*]"
        )
        self.setWindowModified(document.modified)

    def _show_case(self) -> None:
        if self._pages.currentWidget() is not self.network:
            self._pages.setCurrentWidget(self.network)
            self.reset_docks()
            self.restoreState(self.workspace.preferences.blob("docks"), _DOCKS_VERSION)

    def reset_docks(self) -> None:
        side, first, *others = self.docks.values()
        for dock in self.docks.values():
            dock.setFloating(False)
            self.addDockWidget(_Area.RightDockWidgetArea if dock is side else _Area.BottomDockWidgetArea, dock)
            if dock in others:
                self.tabifyDockWidget(first, dock)  # Before it shows: side by side, they would widen the window.
            dock.show()
        first.raise_()
        self.resizeDocks([side], [side.widget().sizeHint().width()], Qt.Orientation.Horizontal)
        self.resizeDocks([first], [round(0.29 * self.height())], Qt.Orientation.Vertical)

    def raise_dock(self, title: str) -> None:
        self.docks[title].show()
        self.docks[title].raise_()

    def set_dark(self, dark: bool) -> None:
        self.workspace.preferences.dark = dark
        self.workspace.theme.apply(dark)

    def show_manual(self) -> None:
        self.manual = self.manual or Manual(self)
        self.manual.show()
        self.manual.raise_()

    def solve(self, *, from_current_plan: bool = False) -> None:
        finish_typing()
        document = self.workspace.document
        self.raise_dock("Solve")
        if not document.checking and (errors := errors_in(document.findings)):
            self.raise_dock("Case")
            self.case_pane.setCurrentWidget(self.case_pane.problems)
            tell(
                self, "The case has errors", f"{errors[0].message}\n\nClick an entry under Problems to go to its cell."
            )
        elif not document.case.blackstart_buses:
            self.workspace.cells_wanted.emit(GENERATORS, (), "blackstart")
            tell(
                self,
                "No blackstart unit",
                "Tick Blackstart for at least one generator that is in service, or right-click its bus on the drawing.",
            )
        else:
            self.workspace.results.solve(from_current_plan=from_current_plan or self.solve_panel.warm_start.isChecked())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        QTimer.singleShot(0, self, lambda: self.opening.open(paths))  # The program it came from waits until we return.

    def closeEvent(self, event: QCloseEvent) -> None:
        finish_typing()
        if self.workspace.files.jobs:
            event.ignore()  # A file is being written: let it finish.
            QTimer.singleShot(100, self, self.close)
        elif self.workspace.document.modified and not self._may_close:
            event.ignore()
            self.saving.when_safe(self.close_without_asking)
        else:
            self.workspace.preferences.set_blob("geometry", self.saveGeometry())
            if self.workspace.document.is_open:
                self.workspace.preferences.set_blob("docks", self.saveState(_DOCKS_VERSION))
            self.recovery.close()
            self.workspace.close(self)

    def close_without_asking(self) -> None:
        self._may_close = True
        QTimer.singleShot(0, self, self.close)
