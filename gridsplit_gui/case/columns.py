"""How a column is declared. The declarations drive files, the window's tables and validation."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, get_type_hints


class Kind(Enum):
    BUS = "bus"  # A bus label; in every table but Buses it must name a row of Buses.
    TEXT = "text"
    NUMBER = "number"
    INTEGER = "integer"
    FLAG = "flag"


@dataclass(frozen=True)
class Column:
    header: str
    kind: Kind
    help: str
    required: bool = False
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()  # Other spellings of the header, without units.
    affects_plan: bool = False  # An edit here puts solved plans out of date.
    key: str = ""  # The field's name and its value when blank: both filled in by `declared_columns`.
    default: Any = None


def declared_columns(record_type: type) -> tuple[Column, ...]:
    """The columns that a record's `Annotated` fields declare, in field order."""
    blank = record_type()
    return tuple(
        replace(hint.__metadata__[0], key=key, default=getattr(blank, key))
        for key, hint in get_type_hints(record_type, include_extras=True).items()
        if hasattr(hint, "__metadata__")
    )
