"""What a command has to say, before it is printed as text or as JSON."""

import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from gridsplit_gui.case import Finding, errors_in

DONE, NO_PLAN, BAD_INPUT = 0, 1, 2
_MOST_PRINTED = 200


@dataclass
class Reply:
    data: dict[str, Any] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    problems: list[Finding] = field(default_factory=list)
    status: int = DONE

    def fail(self, findings: Iterable[Finding]) -> None:
        self.problems = list(dict.fromkeys([*findings, *self.problems]))
        self.status = BAD_INPUT

    def print_json(self) -> None:
        problems = [
            {
                "severity": problem.severity,
                "message": problem.message,
                "rule": problem.rule,
                "file": problem.file,
                "sheet": problem.places[0].sheet if problem.places else "",
                "rows": [place.row for place in problem.places if place.row],
                "column": problem.header,
                "remedy": problem.remedy,
            }
            for problem in self.problems
        ]
        print(json.dumps({**self.data, "problems": problems}, allow_nan=False))

    def print_text(self) -> None:
        for problem in self.problems[:_MOST_PRINTED]:
            print(f"{problem.severity}: {_plain(problem.message)}", file=sys.stderr)
        if more := self.problems[_MOST_PRINTED:]:
            print(
                f"... and {len(more):,} more, of which {len(errors_in(more)):,} are errors; --json lists them all.",
                file=sys.stderr,
            )
        for line in self.lines:
            print(_plain(line))


def _plain(text: str) -> str:
    """A control character in someone's bus name must not steer the terminal."""
    return "".join(char if char.isprintable() else " " for char in text)
