"""What the benchmarks share."""

import csv
import time

from gridsplit_gui import read_case
from tests.grids import SHARED


def reference_rows():
    with (SHARED / "cases" / "reference.csv").open() as table:
        return {row["case"]: row for row in csv.DictReader(table)}


def reference_path(name):
    return SHARED / "cases" / f"{name}.xlsx"


def reference_case(name):
    return read_case(reference_path(name))


def seconds(function, *arguments):
    began = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - began


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells):
    print()
    print_row(*cells)
    print(f"|{'---|' * len(cells)}")
