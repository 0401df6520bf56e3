"""Findings are values: the same one gives a message, a highlighted cell and a test's assertion."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from gridsplit_gui.case.model import Place

Severity = Literal["error", "warning"]
TEXT_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Finding:
    severity: Severity
    rule: str  # A stable name, such as "unknown-bus".
    text: str
    remedy: str = ""
    table: str = ""  # With `column` and `rows`: the cells of the case to highlight, by key and index.
    column: str = ""
    rows: tuple[int, ...] = ()
    file: str = ""  # With `places` and `header`: the same cells as the user's file has them.
    places: tuple[Place, ...] = ()
    header: str = ""
    letter: str = ""

    @property
    def location(self) -> str:
        parts = [self.file] if self.file else []
        for sheet in dict.fromkeys(place.sheet for place in self.places):
            rows = [place.row for place in self.places if place.sheet == sheet and place.row]
            if sheet:
                parts.append(f"file {sheet}" if sheet.lower().endswith(TEXT_TABLE_SUFFIXES) else f"sheet {sheet}")
            if rows:
                parts.append(f"{'row' if sheet else 'line'}{'s' if len(rows) > 1 else ''} {listed(rows)}")
        if self.header:
            one_cell = self.letter and len(self.places) == 1 and self.places[0].row
            parts.append(f"column {self.header}" + (f" (cell {self.letter}{self.places[0].row})" if one_cell else ""))
        return ", ".join(parts)

    @property
    def message(self) -> str:
        sentences = f"{self.text} {self.remedy}".strip()
        return f"{self.location}: {sentences}" if self.location else sentences


class CaseError(Exception):
    """Input that cannot be used. `findings` says why, and what to do."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(finding.message for finding in self.findings)


def refusal(rule: str, text: str, remedy: str, file: object = "", sheet: str = "", row: int = 0) -> CaseError:
    """The error for one fault that stops a file from being read or written."""
    return CaseError([Finding("error", rule, text, remedy, file=str(file), places=(Place(sheet, row),))])


def errors_in(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


def listed(items: Sequence[object], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    shown = ", ".join(str(item) for item in items[:most])
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown


def counted(count: int, noun: str) -> str:
    plural = f"{noun}es" if noun.endswith(("s", "ch")) else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"
