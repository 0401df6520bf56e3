"""Translates loops to WebAssembly text. Anything outside the supported part of Python is refused."""

import ast
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

Ints = list[int]
Floats = list[float]
INT, FLOAT = "i64", "f64"
Value = tuple[str, str]  # (code, type)

_TYPES = {int: INT, bool: INT, float: FLOAT}
_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div"}
_INTEGER_ONLY = {
    ast.FloorDiv: "div_s",
    ast.Mod: "rem_s",
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.BitXor: "xor",
    ast.LShift: "shl",
    ast.RShift: "shr_s",
}
_COMPARISONS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge"}


@dataclass(frozen=True)
class Field:
    """Where one of the state's fields lies in memory."""

    offset: int
    type: str
    length: int | None  # None for a single number.


def translate(entries: Sequence[Callable[..., Any]], fields: Mapping[str, Field], size: int) -> str:
    """A module that exports `entries` and a memory of `size` bytes."""
    queue, bodies = list(entries), []
    for function in queue:
        translation = _Function(function, fields)
        bodies.append(translation.text())
        queue.extend(callee for callee in translation.callees if callee not in queue)
    exports = [f'(export "{entry.__name__}" (func ${entry.__name__}))' for entry in entries]
    return "\n".join([f'(module (memory (export "memory") {size // 65536 + 1})', *bodies, *exports, ")"])


@cache
def _parse(function: Callable[..., Any]) -> Any:
    return ast.parse(inspect.getsource(function)).body[0]


def _signature(function: Callable[..., Any]) -> tuple[dict[str, str], str]:
    _, *arguments = (item for item in function.__annotations__.items() if item[0] != "return")
    return {name: _TYPES[kind] for name, kind in arguments}, _TYPES.get(function.__annotations__["return"], "")


class _Function:
    def __init__(self, function: Callable[..., Any], fields: Mapping[str, Field]) -> None:
        self.function, self.fields = function, fields
        self.arguments, self.result = _signature(function)
        self.variables = dict(self.arguments)
        self.callees: dict[Callable[..., Any], None] = {}

    def text(self) -> str:
        body = self.block(_parse(self.function).body)
        head = [f"(param ${name} {kind})" for name, kind in self.arguments.items()]
        head += [f"(result {self.result})"] if self.result else []
        head += [f"(local ${name} {kind})" for name, kind in self.variables.items() if name not in self.arguments]
        return f"(func ${self.function.__name__} {' '.join(head)}\n{body}{' unreachable' if self.result else ''})"

    def refuse(self, node: ast.AST) -> SyntaxError:
        return SyntaxError(f"{self.function.__name__}: cannot compile `{ast.unparse(node)}`")

    def block(self, statements: Sequence[ast.stmt]) -> str:
        return "\n".join(self.statement(node) for node in statements)

    def statement(self, node: ast.stmt) -> str:
        match node:
            case ast.Expr(ast.Constant()):
                return ""
            case ast.Expr(value):
                code, kind = self.value(value)
                return f"(drop {code})" if kind else code
            case ast.Assign([target], value):
                return self.assign(target, self.value(value))
            case ast.AugAssign(target, operator, value) if not any(isinstance(n, ast.Call) for n in ast.walk(target)):
                return self.assign(target, self.value(ast.BinOp(target, operator, value)))
            case ast.If(test, body, otherwise):
                return f"(if {self.condition(test)} (then {self.block(body)}) (else {self.block(otherwise)}))"
            case ast.While(test, body, []):
                return self.loop(self.condition(test), "", body)
            case ast.For(ast.Name() as target, ast.Call(ast.Name("range"), [*first, last]), body, []) if len(first) < 2:
                counter, end = (ast.Name(f"{role}.{node.lineno}") for role in ("counter", "end"))
                setup = self.assign(counter, self.value(first[0] if first else ast.Constant(0)))
                setup += self.assign(end, self.value(last))
                step = self.assign(target, self.value(counter))
                step += self.statement(ast.AugAssign(counter, ast.Add(), ast.Constant(1)))
                return setup + self.loop(self.condition(ast.Compare(counter, [ast.Lt()], [end])), step, body)
            case ast.Break():
                return "(br $break)"
            case ast.Continue():
                return "(br $continue)"
            case ast.Return(value):
                return f"(return {self.convert(self.value(value), self.result) if value else ''})"
        raise self.refuse(node)

    def loop(self, test: str, step: str, body: Sequence[ast.stmt]) -> str:
        return (
            f"(block $break (loop $continue (br_if $break (i32.eqz {test})) {step}{self.block(body)} (br $continue)))"
        )

    def assign(self, target: ast.expr, value: Value) -> str:
        if isinstance(target, ast.Name):
            return f"(local.set ${target.id} {self.convert(value, self.variables.setdefault(target.id, value[1]))})"
        place, kind = self.place(target)
        return f"({kind}.store {place} {self.convert(value, kind)})"

    def place(self, node: ast.expr) -> Value:
        match node:
            case ast.Attribute(ast.Name(), name) if self.fields[name].length is None:
                address = "(i32.const 0)"
            case ast.Subscript(ast.Attribute(ast.Name(), name), index) if self.fields[name].length is not None:
                address = f"(i32.shl (i32.wrap_i64 {self.convert(self.value(index), INT)}) (i32.const 3))"
            case _:
                raise self.refuse(node)
        return f"offset={self.fields[name].offset} {address}", self.fields[name].type

    def convert(self, value: Value, kind: str) -> str:
        if value[1] == kind:
            return value[0]
        if (value[1], kind) == (INT, FLOAT):
            return f"(f64.convert_i64_s {value[0]})"
        raise SyntaxError(f"{self.function.__name__}: a float is used where an int belongs")

    def alike(self, left: ast.expr, right: ast.expr, kind: str = "") -> tuple[str, str, str]:
        a, b = self.value(left), self.value(right)
        kind = kind or (FLOAT if FLOAT in (a[1], b[1]) else INT)
        return self.convert(a, kind), self.convert(b, kind), kind

    def condition(self, node: ast.expr) -> str:
        match node:
            case ast.Compare(left, [operator], [right]) if type(operator) in _COMPARISONS:
                a, b, kind = self.alike(left, right)
                name = _COMPARISONS[type(operator)]
                return f"({kind}.{name}{'_s' if kind == INT and name not in ('eq', 'ne') else ''} {a} {b})"
            case ast.BoolOp(operator, [first, *others]):
                rest = self.condition(ast.BoolOp(operator, others) if len(others) > 1 else others[0])
                yes, no = (rest, "(i32.const 0)") if isinstance(operator, ast.And) else ("(i32.const 1)", rest)
                return f"(if (result i32) {self.condition(first)} (then {yes}) (else {no}))"
            case ast.UnaryOp(ast.Not(), operand):
                return f"(i32.eqz {self.condition(operand)})"
            case ast.Compare():
                raise self.refuse(node)
        code, kind = self.value(node)
        return f"({kind}.ne {code} ({kind}.const 0))"

    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(int() | float() as number):
                return f"({_TYPES[type(number)]}.const {number + 0!r})", _TYPES[type(number)]
            case ast.Name(name) if name in self.variables:
                return f"(local.get ${name})", self.variables[name]
            case ast.Name(name) if name in self.function.__globals__:
                return self.value(ast.Constant(self.function.__globals__[name]))
            case ast.Attribute() | ast.Subscript():
                place, kind = self.place(node)
                return f"({kind}.load {place})", kind
            case ast.BinOp(left, operator, right) if type(operator) in _ARITHMETIC:
                a, b, kind = self.alike(left, right, FLOAT if isinstance(operator, ast.Div) else "")
                return f"({kind}.{_ARITHMETIC[type(operator)]} {a} {b})", kind
            case ast.BinOp(left, operator, right) if type(operator) in _INTEGER_ONLY:
                a, b, _ = self.alike(left, right, INT)
                return f"(i64.{_INTEGER_ONLY[type(operator)]} {a} {b})", INT
            case ast.UnaryOp(ast.USub(), operand):
                return self.value(ast.BinOp(ast.Constant(0), ast.Sub(), operand))
            case ast.Compare() | ast.UnaryOp(ast.Not()):
                return f"(i64.extend_i32_u {self.condition(node)})", INT
            case ast.IfExp(test, yes, no):
                a, b, kind = self.alike(yes, no)
                return f"(if (result {kind}) {self.condition(test)} (then {a}) (else {b}))", kind
            case ast.Call(ast.Name(name), arguments, []):
                return self.call(name, arguments)
        raise self.refuse(node)

    def call(self, name: str, arguments: Sequence[ast.expr]) -> Value:
        match name, arguments:
            case "abs" | "sqrt", [operand]:
                return f"(f64.{name} {self.convert(self.value(operand), FLOAT)})", FLOAT
            case "float", [operand]:
                return self.convert(self.value(operand), FLOAT), FLOAT
            case "int", [operand]:
                return f"(i64.trunc_f64_s {self.convert(self.value(operand), FLOAT)})", INT
            case "min" | "max", [left, right]:
                a, b, kind = self.alike(left, right)
                one, other = (f"${name}.{len(self.variables)}.{side}" for side in "ab")
                self.variables.update({one[1:]: kind, other[1:]: kind})
                order = f"{kind}.{'lt' if name == 'min' else 'gt'}{'_s' if kind == INT else ''}"
                return (
                    f"(select (local.tee {one} {a}) (local.tee {other} {b}) "
                    f"({order} (local.get {one}) (local.get {other})))"
                ), kind
        callee = self.function.__globals__.get(name)
        if not inspect.isfunction(callee):
            raise self.refuse(ast.Name(name))
        self.callees[callee] = None
        kinds, result = _signature(callee)
        passed = [
            self.convert(self.value(node), kind) for node, kind in zip(arguments[1:], kinds.values(), strict=True)
        ]
        return f"(call ${name} {' '.join(passed)})", result
