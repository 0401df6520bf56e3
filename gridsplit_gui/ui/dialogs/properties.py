"""The case's name, source, notes and assumptions."""

from dataclasses import replace

from PySide6.QtWidgets import QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from gridsplit_gui.ui.dialogs.messages import Dialog
from gridsplit_gui.ui.state.document import Document


class PropertiesDialog(Dialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Case properties")
        case, form, self._document = document.case, QFormLayout(), document
        self.name, self.source = QLineEdit(case.name), QLineEdit(case.source)
        self.notes, self.assumptions = QPlainTextEdit(case.notes), QPlainTextEdit("\n".join(case.assumptions))
        self.source.setCursorPosition(0)
        self.assumptions.setPlaceholderText("One on each line. They are printed on every export.")
        for text, field in (
            ("Name", self.name),
            ("Source", self.source),
            ("Notes", self.notes),
            ("Assumptions", self.assumptions),
        ):
            form.addRow(text, field)
        self.present(form, self._apply, (640, 420))

    def _apply(self) -> None:
        lines = (line.strip() for line in self.assumptions.toPlainText().split("\n"))
        self._document.edit(
            "Change the properties",
            replace(
                self._document.case,
                name=self.name.text().strip(),
                source=self.source.text().strip(),
                notes=self.notes.toPlainText().strip(),
                assumptions=tuple(dict.fromkeys(filter(None, lines))),
            ),
        )
