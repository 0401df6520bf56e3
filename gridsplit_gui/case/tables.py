"""The five tables of a case, with each column declared once.

Every row ends with two fields that are not columns:
- `extra`: the user's own columns, as (header, value) pairs;
- `unread`: (column key, original text) for each cell that could not be read. The field itself then holds
  its blank value, validation reports an error, and saving writes the text back, so nothing is lost.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, NamedTuple

from gridsplit_gui.case.columns import Column, Kind, declared_columns

Extra = tuple[tuple[str, Any], ...]
Unread = tuple[tuple[str, str], ...]

# Far above any real grid, and low enough that sums stay exact to a kilowatt.
LARGEST_MW = 1e7


def _bus(header: str, help: str, *aliases: str) -> Column:
    return Column(header, Kind.BUS, help, required=True, aliases=aliases, affects_plan=True)


def _text(header: str, help: str, *aliases: str) -> Column:
    return Column(header, Kind.TEXT, help, aliases=aliases)


def _rule_flag(header: str, help: str, *aliases: str) -> Column:
    return Column(header, Kind.FLAG, help, aliases=aliases, affects_plan=True)


def _amount(header: str, unit: str, help: str, *aliases: str) -> Column:
    return Column(header, Kind.NUMBER, help, unit=unit, minimum=0, maximum=LARGEST_MW, aliases=aliases)


def _power(header: str, help: str, *aliases: str, minimum: float = 0) -> Column:
    return Column(header, Kind.NUMBER, help, required=True, unit="MW", minimum=minimum, maximum=LARGEST_MW,
                  aliases=aliases, affects_plan=True)


def _ramp(header: str, help: str, *aliases: str) -> Column:
    return Column(header, Kind.NUMBER, help, unit="MW/min", minimum=0, maximum=LARGEST_MW, aliases=aliases,
                  affects_plan=True)


_BUS_ALIASES = ("Bus number", "Bus no", "Bus ID", "Node")
_AT_BUS = _bus("Bus", "The bus it is connected to.", *_BUS_ALIASES)
_UNIT = _text("Unit", "Tells apart the units on one bus.", "ID", "Unit ID")
_IN_SERVICE = _rule_flag("In service", "No if it is damaged or unavailable. Blank means Yes.", "Status", "Available")


class Bus(NamedTuple):
    bus: Annotated[str, _bus("Bus", "A number or name that no other bus has.", *_BUS_ALIASES, "Number")] = ""
    name: Annotated[str, _text("Name", "The name that operators use.", "Bus name")] = ""
    kv: Annotated[float | None, _amount("kV", "kV", "Nominal voltage.", "Base kV", "Nom kV", "Voltage")] = None
    area: Annotated[str, _text("Area", "Control area or region.", "Area name", "Region")] = ""
    in_service: Annotated[bool, _IN_SERVICE] = True
    x: Annotated[float | None, Column("X", Kind.NUMBER, "Position on the drawing, left to right.",
                                      aliases=("Longitude",))] = None
    y: Annotated[float | None, Column("Y", Kind.NUMBER, "Position on the drawing, bottom to top.",
                                      aliases=("Latitude",))] = None
    station: Annotated[str, _text("Station", "Keeps one crew's switching steps together.", "Substation")] = ""
    pin: Annotated[str, Column("Pin to", Kind.BUS, "The blackstart bus whose island this bus must join.",
                               aliases=("Pin",), affects_plan=True)] = ""
    extra: Extra = ()
    unread: Unread = ()


class Branch(NamedTuple):
    from_bus: Annotated[str, _bus("From bus", "The bus at one end.", "From", "From bus number")] = ""
    to_bus: Annotated[str, _bus("To bus", "The bus at the other end.", "To", "To bus number")] = ""
    circuit: Annotated[str, Column("Circuit", Kind.TEXT, "Tells parallel circuits apart.",
                                   aliases=("Ckt", "Circuit ID", "ID"), affects_plan=True)] = ""
    type: Annotated[str, Column("Type", Kind.TEXT, "Cranking paths prefer few transformers. Blank means Line.",
                                choices=("Line", "Transformer", "Switch"), aliases=("Branch type",))] = ""
    in_service: Annotated[bool, _IN_SERVICE] = True
    synchrocheck: Annotated[bool, _rule_flag("Synchrocheck", "Yes if it has a synchrocheck relay, as a tie must.",
                                             "Synchrocheck relay", "Sync check", "Relay")] = False
    critical: Annotated[bool, _rule_flag("Critical", "Yes if it must never be a tie.", "Critical line")] = False
    charging_mvar: Annotated[float | None, Column("Charging Mvar", Kind.NUMBER, "Line charging at nominal voltage.",
                                                  unit="Mvar", aliases=("Charging", "Line charging"))] = None
    from_breaker: Annotated[str, _text("From breaker", "The breaker at the From end.")] = ""
    to_breaker: Annotated[str, _text("To breaker", "The breaker at the To end.")] = ""
    synchronise_here: Annotated[bool, Column("Synchronise here", Kind.FLAG,
                                             "Yes to prefer this tie when its two islands rejoin.")] = False
    extra: Extra = ()
    unread: Unread = ()

    @property
    def label(self) -> str:
        return circuit_label(self.from_bus, self.to_bus, self.circuit)


class Generator(NamedTuple):
    bus: Annotated[str, _AT_BUS] = ""
    unit: Annotated[str, _UNIT] = ""
    capacity_mw: Annotated[float | None, _power("Capacity MW", "Greatest output.", "Capacity", "Pmax")] = None
    ramp_mw_per_min: Annotated[float | None, _ramp("Ramp MW/min", "How fast its output can change.",
                                                   "Ramp", "Ramp rate", "Ramping rate")] = None
    blackstart: Annotated[bool, _rule_flag("Blackstart", "Yes if it starts without the grid.", "BSU")] = False
    in_service: Annotated[bool, _IN_SERVICE] = True
    cranking_mw: Annotated[float | None, _amount("Cranking MW", "MW", "Power it needs to start.")] = None
    absorb_mvar: Annotated[float | None, _amount("Absorb Mvar", "Mvar",
                                                 "Line charging that a blackstart unit can absorb.")] = None
    whole_grid_h: Annotated[float | None, _amount("Whole-grid time h", "h",
                                                  "Time to restore the whole grid from this blackstart unit.")] = None
    island_h: Annotated[float | None, _amount("Island time h", "h",
                                              "Time to restore this blackstart unit's island.")] = None
    extra: Extra = ()
    unread: Unread = ()


class Wind(NamedTuple):
    bus: Annotated[str, _AT_BUS] = ""
    unit: Annotated[str, _UNIT] = ""
    forecast_mw: Annotated[float | None, _power("Forecast MW", "Mean wind or solar output over the restoration.",
                                                "Forecast", "Wind")] = None
    ramp_need_mw_per_min: Annotated[float | None, _ramp("Ramp need MW/min", "Steepest change in output, up or down.",
                                                        "Ramp need")] = None
    in_service: Annotated[bool, _IN_SERVICE] = True
    extra: Extra = ()
    unread: Unread = ()


class Load(NamedTuple):
    bus: Annotated[str, _AT_BUS] = ""
    load: Annotated[str, _text("Load", "Tells apart the loads on one bus.", "ID", "Load ID")] = ""
    load_mw: Annotated[float | None, _power("Load MW", "Demand; it may be negative.", "Demand", "Pload",
                                            minimum=-LARGEST_MW)] = None
    in_service: Annotated[bool, _IN_SERVICE] = True
    priority: Annotated[int | None, Column("Priority", Kind.INTEGER, "1 is energised first, then 2, and so on. "
                                           "Blank or 0 for an ordinary load.", minimum=0)] = None
    extra: Extra = ()
    unread: Unread = ()


def circuit_label(from_bus: str, to_bus: str, circuit: str) -> str:
    return f"{from_bus}–{to_bus} circuit {circuit}" if circuit else f"{from_bus}–{to_bus}"


@dataclass(frozen=True, eq=False)
class Table:
    key: str  # The attribute of `Case` that holds the rows.
    sheet: str
    noun: str
    row_type: Any
    identity: tuple[str, ...]  # The columns that name a row from one file to the next.

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        return declared_columns(self.row_type)

    @cached_property
    def bus_keys(self) -> tuple[str, ...]:
        """The columns that say where a row is connected."""
        return tuple(column.key for column in self.columns if column.kind is Kind.BUS and column.required)

    def column(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)

    def identify(self, row: Any) -> tuple[str, ...]:
        """A row's name; a branch has the same one whichever end is listed first."""
        values = [getattr(row, key) for key in self.identity]
        ends = len(self.bus_keys)
        return (*sorted(values[:ends]), *values[ends:])

    def __reduce__(self) -> str:
        return self.key.upper()  # Pickled by name, so that `is` holds across processes.


BUSES = Table("buses", "Buses", "bus", Bus, ("bus",))
BRANCHES = Table("branches", "Branches", "branch", Branch, ("from_bus", "to_bus", "circuit"))
GENERATORS = Table("generators", "Generators", "generator", Generator, ("bus", "unit"))
WIND = Table("wind", "Wind", "wind plant", Wind, ("bus", "unit"))
LOADS = Table("loads", "Loads", "load", Load, ("bus", "load"))
TABLES = (BUSES, BRANCHES, GENERATORS, WIND, LOADS)
