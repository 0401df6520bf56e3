"""The rules for the chosen plan, with what was not checked."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from gridsplit_gui.ui.state.workspace import Workspace
from gridsplit_gui.ui.theme import icon

_LOOKS = {"passed": "passed", "broken": "error", "off": "off", "not checked": "warning"}


class Checklist(QListWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.setWordWrap(True)
        self.setSpacing(3)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Rules")
        self.itemClicked.connect(self._pick_out)
        workspace.results.changed.connect(self._refresh)
        workspace.theme.changed.connect(self._refresh)

    def _refresh(self) -> None:
        results, colours = self._workspace.results, self._workspace.theme.colours
        icons = {state: icon(name, getattr(colours, name, colours.muted)) for state, name in _LOOKS.items()}
        self.clear()
        for check in results.plan.checks if results.plan else ():
            state = "" if check.state in ("passed", "off") else f"{check.state.capitalize()}. "
            QListWidgetItem(icons[check.state], f"{check.title}\n{state}{check.detail}".strip(), self)
        self.setEnabled(not results.stale)

    def _pick_out(self, item: QListWidgetItem) -> None:
        if plan := self._workspace.results.plan:
            check = plan.checks[self.row(item)]
            self._workspace.selection.set(check.buses, check.branch_rows, self, reveal=True)
