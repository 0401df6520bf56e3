"""Takes a newer network model, and keeps what only the engineer knew."""

from dataclasses import dataclass, replace
from typing import Any

from gridsplit_gui.case.findings import counted, listed
from gridsplit_gui.case.model import Case, Place
from gridsplit_gui.case.tables import BRANCHES, BUSES, GENERATORS, LOADS, TABLES, WIND, Table

# The engineer's marks, which no other program's case holds.
_MARKS = {
    BUSES: ("pin",),
    BRANCHES: ("synchrocheck", "critical", "from_breaker", "to_breaker", "synchronise_here"),
    GENERATORS: ("blackstart", "cranking_mw", "whole_grid_h", "island_h"),
    WIND: (),
    LOADS: ("priority",),
}


@dataclass(frozen=True)
class Update:
    case: Case
    report: tuple[str, ...]  # What no longer matches, and what is new.


def update_network(old: Case, newer: Case) -> Update:
    """Rows match by bus and ID. A matched row keeps its marks, its place on the drawing, and whatever the newer
    model leaves blank."""
    report: list[str] = []
    newer = _with_wind_as_before(old, newer, report)
    tables: dict[str, Any] = {}
    places = {}
    for table in TABLES:
        tables[table.key], places[table.key] = _merged(old, newer, table, report)
    assumptions = (*old.assumptions, f"The network was updated from {newer.source or newer.name}.", *newer.assumptions)
    return Update(
        replace(
            old, **tables, assumptions=tuple(dict.fromkeys(assumptions)), origin=replace(old.origin, places=places)
        ),
        tuple(report),
    )


def _with_wind_as_before(old: Case, newer: Case, report: list[str]) -> Case:
    """Units that the engineer moved to the Wind table stay there, with their forecasts."""
    elsewhere = {*(_name(GENERATORS, unit) for unit in old.generators), *(_name(WIND, row) for row in newer.wind)}
    plants = {name: plant for plant in old.wind if (name := _name(WIND, plant)) not in elsewhere}
    moved = [
        plants[name]._replace(in_service=unit.in_service)
        for unit in newer.generators
        if (name := _name(GENERATORS, unit)) in plants
    ]
    if moved:
        report.append(f"Kept in the Wind table, though the file has them as generators: {_named(WIND, moved)}.")
    generators = tuple(unit for unit in newer.generators if _name(GENERATORS, unit) not in plants)
    return replace(newer, generators=generators, wind=(*newer.wind, *moved))


def _merged(
    old: Case, newer: Case, table: Table, report: list[str]
) -> tuple[tuple[Any, ...], tuple[Place | None, ...]]:
    waiting: dict[tuple[str, ...], list[Any]] = {}
    for row in newer.rows(table):
        waiting.setdefault(_name(table, row), []).append(row)
    known = old.origin.places.get(table.key, ())
    rows, places, gone, back = [], [], [], []
    for index, row in enumerate(old.rows(table)):
        if matches := waiting.get(_name(table, row)):
            rows.append(_kept(table, row, matches.pop(0)))
            places.append(known[index] if index < len(known) else None)
            back += [row] if rows[-1].in_service and not row.in_service else []
        else:
            gone.append(row)
    added = [row for matches in waiting.values() for row in matches]
    note = ""
    if table is BRANCHES and added and newer.relays_assumed and not old.relays_assumed:
        added, note = [row._replace(synchrocheck=False) for row in added], " They are taken to have no relay."
    marked = [row for row in gone if any(getattr(row, key) for key in _MARKS[table])]
    for text, which, most in (
        ("No longer in the model", gone, 8),
        ("Marks that no longer match anything", marked, 200),
        ("Back in service, as the file says", back, 200),
        ("New", added, 8),
    ):
        if which:
            report.append(
                f"{text} ({counted(len(which), table.noun)}): {_named(table, which, most)}."
                + (note if which is added else "")
            )
    return (*rows, *added), tuple(places)


def _name(table: Table, row: Any) -> tuple[str, ...]:
    """What a sheet leaves without an ID, a power-flow case calls 1."""
    *buses, own = table.identify(row)
    return (*buses, own or "1")


def _kept(table: Table, old: Any, new: Any) -> Any:
    if table is BRANCHES and old.from_bus != new.from_bus:
        # Keep our direction, so that each breaker stays at its own end.
        new = new._replace(
            from_bus=new.to_bus, to_bus=new.from_bus, from_breaker=new.to_breaker, to_breaker=new.from_breaker
        )
    ours = {column.key for column in table.columns if getattr(new, column.key) in (None, "")} - set(dict(new.unread))
    ours |= {key for key in _MARKS[table] if getattr(old, key) or key == "synchrocheck"}
    ours |= {"x", "y"} if table is BUSES and old.x is not None else set()
    ours |= {"absorb_mvar"} if table is GENERATORS and old.blackstart and old.absorb_mvar is not None else set()
    ours |= (
        {"forecast_mw"}
        if table is WIND and old.ramp_need_mw_per_min is not None and (new.ramp_need_mw_per_min is None)
        else set()
    )
    extra = tuple(sorted((dict(old.extra) | dict(new.extra)).items()))
    unread = tuple(entry for entry in new.unread if entry[0] not in ours)
    return new._replace(
        **{key: getattr(old, key) for key in ours},
        extra=extra,
        unread=unread + tuple(entry for entry in old.unread if entry[0] in ours),
    )


def _named(table: Table, rows: list[Any], most: int = 8) -> str:
    return listed([row.label if table is BRANCHES else " ".join(table.identify(row)).strip() for row in rows], most)
