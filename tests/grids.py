"""Small cases for tests."""

from dataclasses import replace
from pathlib import Path

import pytest

from gridsplit_gui.case import Branch, Bus, Case, Generator, Load, Settings, Wind

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference folder ../shared is absent")


def make_case(lines, net_mw, blackstart, *, relays=None, critical=(), ramp=None, pins=None, **settings):
    """A case from "1-2 2-3" and {bus: net MW}. `relays` and `critical` list line indices; `ramp` is net MW/min."""
    ends = [tuple(line.split("-")) for line in lines.split()]
    net_mw, ramp, pins = ({str(k): v for k, v in (given or {}).items()} for given in (net_mw, ramp, pins))
    roots = [str(bus) for bus in blackstart]
    names = sorted({*net_mw, *roots, *(bus for pair in ends for bus in pair)}, key=lambda name: (len(name), name))
    return Case(
        name="test",
        buses=tuple(Bus(name, pin=str(pins.get(name, ""))) for name in names),
        branches=tuple(
            Branch(
                *pair,
                str(1 + sum(set(earlier) == set(pair) for earlier in ends[:index])),
                synchrocheck=relays is None or index in relays,
                critical=index in critical,
            )
            for index, pair in enumerate(ends)
        ),
        generators=tuple(
            Generator(name, "1", max(net_mw.get(name, 0), 0), max(ramp.get(name, 0), 0), name in roots)
            for name in names
            if name in roots or net_mw.get(name, 0) > 0 or ramp.get(name, 0) > 0
        ),
        wind=tuple(Wind(name, "W", 0, -need) for name, need in ramp.items() if need < 0),
        loads=tuple(Load(name, "1", -mw) for name, mw in net_mw.items() if mw < 0),
        settings=Settings(**settings),
    )


def with_settings(case, **settings):
    return replace(case, settings=replace(case.settings, **settings))
