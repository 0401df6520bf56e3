"""The buses and circuits that are picked out, shared by the drawing, the tables and the results."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from gridsplit_gui.ui.state.document import Document


class Selection(QObject):
    changed = Signal()
    revealed = Signal()  # The drawing should bring the selection into view.

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._branch_count = document, 0
        self.buses: tuple[str, ...] = ()
        self.branch_rows: tuple[int, ...] = ()
        self.source: object = None  # Who made it, so that they need not follow it.
        document.replaced.connect(self.set)
        document.changed.connect(self._drop_what_is_gone)

    def set(
        self, buses: Iterable[str] = (), branch_rows: Iterable[int] = (), source: object = None, *, reveal: bool = False
    ) -> None:
        case = self._document.case
        self.buses = tuple(bus for bus in dict.fromkeys(buses) if bus in case.bus_rows)
        self.branch_rows = tuple(row for row in dict.fromkeys(branch_rows) if row < len(case.branches))
        self.source = source
        self.changed.emit()
        if reveal:
            self.revealed.emit()

    def _drop_what_is_gone(self) -> None:
        case = self._document.case
        shifted, self._branch_count = len(case.branches) != self._branch_count, len(case.branches)
        if (shifted and self.branch_rows) or any(bus not in case.bus_rows for bus in self.buses):
            self.set(self.buses, () if shifted else self.branch_rows, self.source)
