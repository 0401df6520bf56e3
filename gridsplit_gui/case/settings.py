"""The solve settings, declared like columns so that the Case sheet, the window and validation follow them."""

from dataclasses import dataclass
from typing import Annotated

from gridsplit_gui.case.columns import Column, Kind, declared_columns

METHODS = ("auto", "flow", "propagation")
LEAST_TOLERANCE_MW = 1.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: Annotated[
        str,
        Column(
            "Method",
            Kind.TEXT,
            "auto suits any grid; flow is the exact model alone; propagation is the paper's model.",
            choices=METHODS,
        ),
    ] = "auto"
    time_limit_s: Annotated[
        float | None,
        Column(
            "Time limit s",
            Kind.NUMBER,
            "Blank picks a limit by the size of the grid.",
            unit="s",
            minimum=0.001,
            maximum=86_400,
        ),
    ] = None
    tolerance_percent: Annotated[
        float,
        Column(
            "Tolerance %",
            Kind.NUMBER,
            "How much balance the recommended plan may give up for fewer ties. "
            "Unless it is 0, at least 1 MW is allowed.",
            unit="%",
            minimum=0,
            maximum=100_000,
            affects_plan=True,
        ),
    ] = 1.0
    ramp_rule: Annotated[
        bool,
        Column("Ramp rule", Kind.FLAG, "Each island's generators must cover its wind's ramp need.", affects_plan=True),
    ] = True
    hop_limit: Annotated[
        int | None,
        Column(
            "Hop limit",
            Kind.INTEGER,
            "No bus may be more lines than this from its blackstart bus. Blank for no limit.",
            minimum=0,
            maximum=1_000_000,
            affects_plan=True,
        ),
    ] = None
    max_ties: Annotated[
        int | None,
        Column(
            "Most ties",
            Kind.INTEGER,
            "No plan may open more circuits than this. Blank for no cap.",
            minimum=0,
            maximum=1_000_000,
            affects_plan=True,
        ),
    ] = None
    reductions: Annotated[
        bool, Column("Reductions", Kind.FLAG, "Shrink the grid first, in ways that keep the answer.")
    ] = True
    propagation_steps: Annotated[
        int | None,
        Column(
            "Propagation steps",
            Kind.INTEGER,
            "For the propagation method. Blank uses the paper's reduced count.",
            minimum=1,
            maximum=1_000,
        ),
    ] = None
    seed: Annotated[
        int, Column("Seed", Kind.INTEGER, "The same seed gives the same plans.", minimum=0, maximum=2**32 - 1)
    ] = 0

    def allowed_imbalance_mw(self, best_mw: float) -> float:
        """The worst imbalance that is still within the tolerance of the best balance."""
        if self.tolerance_percent == 0:
            return best_mw
        return best_mw + max(best_mw * self.tolerance_percent / 100, LEAST_TOLERANCE_MW)


SETTINGS = declared_columns(Settings)
