"""Holds a loop's state and runs its functions, compiled or as plain Python."""

import logging
from collections.abc import Callable, Mapping, Sequence
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gridsplit_gui.partition.compiled.translator import FLOAT, INT, Field, Floats, translate

_log = logging.getLogger(__name__)


class Program:
    """Loops built for a state of one size. Each thread runs them on a `Machine` of its own."""

    def __init__(
        self, state: type, lengths: Mapping[str, int], entries: Sequence[Callable[..., Any]], *, compiled: bool = True
    ) -> None:
        self.state = state
        self.fields: dict[str, Field] = {}
        size = 0
        for name, hint in get_type_hints(state).items():
            length = None if hint in (int, float) else lengths[name]
            self.fields[name] = Field(size, FLOAT if hint in (float, Floats) else INT, length)
            size += 8 * (length or 1)
        self.engine: Any = None
        self.module: Any = None
        if compiled:
            self._compile(translate(entries, self.fields, size))

    def _compile(self, text: str) -> None:
        try:
            import wasmtime

            self.engine = wasmtime.Engine()
            self.module = wasmtime.Module(self.engine, text)
        except Exception:
            _log.exception("The inner loops could not be compiled, and run as plain Python")


class Machine:
    def __init__(self, program: Program) -> None:
        self._fields, self._state = program.fields, program.state()
        self._exports: Any = None
        if program.module:
            import wasmtime

            self._store = wasmtime.Store(program.engine)
            self._exports = wasmtime.Instance(self._store, program.module, []).exports(self._store)
            memory = self._exports["memory"].get_buffer_ptr(self._store)
            self._views = {
                name: np.frombuffer(memory, self._dtype(name), field.length or 1, field.offset)
                for name, field in self._fields.items()
            }
        else:
            for name, field in self._fields.items():
                zero = self._dtype(name)(0).item()
                setattr(self._state, name, zero if field.length is None else [zero] * field.length)

    def write(self, **values: ArrayLike) -> None:
        """Set numbers, or the first items of arrays."""
        for name, value in values.items():
            items = np.asarray(value, self._dtype(name)).ravel()
            if self._exports:
                self._views[name][: len(items)] = items
            elif self._fields[name].length is None:
                setattr(self._state, name, items.item())
            else:
                getattr(self._state, name)[: len(items)] = items.tolist()

    def read(self, name: str, count: int) -> NDArray[Any]:
        """A copy of an array's first items."""
        items = self._views[name] if self._exports else getattr(self._state, name)
        return np.array(items[:count], self._dtype(name))

    def run(self, function: Callable[..., Any], *arguments: float) -> Any:
        """Compiled code releases the interpreter lock, so two machines can use two cores."""
        if self._exports:
            return self._exports[function.__name__](self._store, *arguments)
        return function(self._state, *arguments)

    def _dtype(self, name: str) -> Any:
        return np.float64 if self._fields[name].type == FLOAT else np.int64
