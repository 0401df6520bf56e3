"""Runs inner loops, written in a small part of Python, at machine speed.

The loops are translated to WebAssembly and run by wasmtime. That takes a few hundredths of a second and needs no
compiler on the PC; Numba would add 190 MB and seconds of waiting. The same source also runs as plain Python, with
the same results, which is how it is debugged and what happens on a PC that forbids generated code.

A loop is a module-level function whose first argument is the state: an object whose class annotates each field as
`int`, `float`, `Ints` or `Floats`. Loops may use those fields, `int` and `float` locals, module constants, other
loops, arithmetic, comparisons, `if`, `while`, `for ... in range(a, b)`, and `abs`, `min`, `max`, `int`, `float` and
`sqrt`. Integers must stay within 64 bits, `//` and `%` take no negative operand, and no index may be negative.
"""

from gridsplit_gui.partition.compiled.machine import Machine, Program
from gridsplit_gui.partition.compiled.translator import Floats, Ints

__all__ = ["Floats", "Ints", "Machine", "Program"]
