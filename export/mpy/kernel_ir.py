"""Translates a kernel from Python to LLVM's intermediate representation (IR), with viper's meaning.

Values are 32-bit integers that wrap. `ptr8` and `ptr16` load unsigned, and `ptr32` loads signed.
The function takes its arguments as an array of words, and calls `@floor_divide`, which is defined elsewhere.
"""

import ast
from collections.abc import Mapping

from .errors import UnsupportedError

_BITS = {"ptr8": 8, "ptr16": 16, "ptr32": 32}
_OPERATORS: dict[type[ast.AST], str] = {
    ast.Add: "add",
    ast.Sub: "sub",
    ast.Mult: "mul",
    ast.LShift: "shl",
    ast.RShift: "ashr",
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.BitXor: "xor",
    ast.Eq: "eq",
    ast.NotEq: "ne",
    ast.Lt: "slt",
    ast.LtE: "sle",
    ast.Gt: "sgt",
    ast.GtE: "sge",
}
# An array is only ever used at one width, so a store of one width cannot change a load of another.
_WIDTHS = '!0 = !{!"arrays"}\n' + "".join(
    f'!{bits + 1} = !{{!"ptr{bits}", !0, i64 0}}\n!{bits} = !{{!{bits + 1}, !{bits + 1}, i64 0}}\n'
    for bits in _BITS.values()
)


def _unsupported(node: ast.AST) -> UnsupportedError:
    """A kernel may use only integers, arrays, branches and loops."""
    return UnsupportedError(f"`{ast.unparse(node).splitlines()[0]}` is more than a kernel may use")


def translate(kernel: ast.FunctionDef, constants: Mapping[str, int]) -> str:
    """The definition of `i32 @kernel(ptr %words)`."""
    body = _Body(constants)
    for index, argument in enumerate(kernel.args.args):
        body.receive(index, argument)
    body.block(kernel.body)
    variables = [f"%{name} = alloca i32" for name in sorted(body.variables)]
    lines = "\n".join([*variables, *body.lines, "ret i32 0"])
    return f"define internal i32 @kernel(ptr %words) alwaysinline #0 {{\n{lines}\n}}\n{_WIDTHS}"


class _Body:
    """Every variable lives in memory here. LLVM's optimiser moves them to registers."""

    def __init__(self, constants: Mapping[str, int]) -> None:
        self.lines: list[str] = []
        self.variables: set[str] = set()
        self._constants = constants
        self._arrays: dict[str, tuple[str, int]] = {}
        self._loops: list[tuple[str, str]] = []  # where `continue` and `break` go
        self._names = 0

    def receive(self, index: int, argument: ast.arg) -> None:
        place = self._emit(f"getelementptr i32, ptr %words, i32 {index}")
        kind = ast.unparse(argument.annotation or argument)
        if kind in _BITS:
            self._arrays[argument.arg] = self._emit(f"load ptr, ptr {place}"), _BITS[kind]
        elif kind == "int":
            self._set(f"v.{argument.arg}", self._emit(f"load i32, ptr {place}"))
        else:
            raise _unsupported(argument)

    def block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()):
                pass
            case ast.Assign(targets, value):
                result = self._value(value)
                for target in targets:
                    self._assign(target, result)
            case ast.AugAssign(target, operator, value):
                self._assign(target, self._value(ast.BinOp(target, operator, value)))
            case ast.If(test, body, otherwise):
                yes, no, end = self._name(), self._name(), self._name()
                self._branch(test, yes, no)
                self.block(body)
                self._jump(end, no)
                self.block(otherwise)
                self._jump(end, end)
            case ast.While(test, body, []):
                top, inside, end = self._name(), self._name(), self._name()
                self._jump(top, top)
                self._branch(test, inside, end)
                self._loop(body, top, end)
            case ast.For(target, ast.Call(ast.Name("range"), limits), body, []):
                self._count(target, limits, body)
            case ast.Continue() | ast.Break():
                self._jump(self._loops[-1][isinstance(node, ast.Break)], self._name())
            case ast.Return(ast.expr() as value):
                self.lines += [f"ret i32 {self._value(value)}", f"{self._name()}:"]
            case _:
                raise _unsupported(node)

    def _count(self, target: ast.expr, limits: list[ast.expr], body: list[ast.stmt]) -> None:
        first, stop, *rest = ["0"] * (len(limits) == 1) + [self._value(each) for each in limits]
        if rest and rest[0].startswith("%"):
            raise _unsupported(limits[2])
        step = int(rest[0]) if rest else 1
        counter, top, inside, end = (self._name() for _ in range(4))
        self._set(counter, first)
        self._jump(top, top)
        now = self._emit(f"load i32, ptr %{counter}")
        more = self._emit(f"icmp {'slt' if step > 0 else 'sgt'} i32 {now}, {stop}")
        self.lines += [f"br i1 {more}, label %{inside}, label %{end}", f"{inside}:"]
        self._assign(target, now)
        self._set(counter, self._emit(f"add nsw i32 {now}, {step}"))
        self._loop(body, top, end)

    def _loop(self, body: list[ast.stmt], top: str, end: str) -> None:
        self._loops.append((top, end))
        self.block(body)
        self._loops.pop()
        self._jump(top, end)

    def _assign(self, target: ast.expr, value: str) -> None:
        if isinstance(target, ast.Name) and target.id not in self._arrays:
            self._set(f"v.{target.id}", value)
            return
        place, bits = self._cell(target)
        if bits < 32:
            value = self._emit(f"trunc i32 {value} to i{bits}")
        self.lines.append(f"store i{bits} {value}, ptr {place}, !tbaa !{bits}")

    def _value(self, node: ast.expr) -> str:
        match node:
            case ast.Constant(int(number)):
                return str(int(number))
            case ast.Name(name) if name in self._constants:
                return str(self._constants[name])
            case ast.Name(name) if f"v.{name}" in self.variables:
                return self._emit(f"load i32, ptr %v.{name}")
            case ast.Call(ast.Name("int"), [ast.Name(name)]) if name in self._arrays:
                return self._emit(f"ptrtoint ptr {self._arrays[name][0]} to i32")
            case ast.Call(ast.Name("int"), [inner]):
                return self._value(inner)
            case ast.Subscript():
                place, bits = self._cell(node)
                cell = self._emit(f"load i{bits}, ptr {place}, !tbaa !{bits}")
                return cell if bits == 32 else self._emit(f"zext i{bits} {cell} to i32")
            case ast.BinOp(left, operator, right) if not isinstance(operator, ast.Div | ast.Pow):
                return self._arithmetic(operator, self._value(left), self._value(right))
            case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
                return str(-number)
            case ast.UnaryOp(ast.USub(), inner):
                return self._emit(f"sub i32 0, {self._value(inner)}")
            case ast.UnaryOp(ast.Invert(), inner):
                return self._emit(f"xor i32 -1, {self._value(inner)}")
            case ast.UnaryOp(ast.Not(), inner):
                return self._value(ast.Compare(inner, [ast.Eq()], [ast.Constant(0)]))
            case ast.Compare(left, [operator], [right]) if type(operator) in _OPERATORS:
                one, other = self._value(left), self._value(right)
                holds = self._emit(f"icmp {_OPERATORS[type(operator)]} i32 {one}, {other}")
                return self._emit(f"zext i1 {holds} to i32")
            # An expression has no side effects, so it may be written twice.
            case ast.Compare(left, [operator, *operators], [middle, *others]) if operators:
                pair = ast.Compare(left, [operator], [middle]), ast.Compare(middle, operators, others)
                return self._value(ast.BoolOp(ast.And(), list(pair)))
            case ast.BoolOp(operator, [first, *others]):
                rest = ast.BoolOp(operator, others) if len(others) > 1 else others[0]
                yes, no = (rest, first) if isinstance(operator, ast.And) else (first, rest)
                return self._value(ast.IfExp(first, yes, no))
            case ast.IfExp(test, yes, no):
                result = ast.Name(self._name())
                self._statement(ast.If(test, [ast.Assign([result], yes)], [ast.Assign([result], no)]))
                return self._value(result)
        raise _unsupported(node)

    def _arithmetic(self, operator: ast.operator, left: str, right: str) -> str:
        if type(operator) in _OPERATORS:
            return self._emit(f"{_OPERATORS[type(operator)]} i32 {left}, {right}")
        if right.isdigit() and int(right).bit_count() == 1:
            quotient = self._emit(f"ashr i32 {left}, {int(right).bit_length() - 1}")
        else:
            quotient = self._emit(f"call i32 @floor_divide(i32 {left}, i32 {right})")
        if isinstance(operator, ast.FloorDiv):
            return quotient
        return self._emit(f"sub i32 {left}, {self._emit(f'mul i32 {quotient}, {right}')}")

    def _cell(self, node: ast.expr) -> tuple[str, int]:
        match node:
            case ast.Subscript(ast.Name(name), index) if name in self._arrays:
                start, bits = self._arrays[name]
                offset = self._value(index)
                return self._emit(f"getelementptr inbounds i{bits}, ptr {start}, i32 {offset}"), bits
        raise _unsupported(node)

    def _branch(self, test: ast.expr, yes: str, no: str) -> None:
        """What is written next belongs to `yes`."""
        holds = self._emit(f"icmp ne i32 {self._value(test)}, 0")
        self.lines += [f"br i1 {holds}, label %{yes}, label %{no}", f"{yes}:"]

    def _jump(self, to: str, following: str) -> None:
        self.lines += [f"br label %{to}", f"{following}:"]

    def _set(self, variable: str, value: str) -> None:
        self.variables.add(variable)
        self.lines.append(f"store i32 {value}, ptr %{variable}")

    def _emit(self, instruction: str) -> str:
        name = f"%{self._name()}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def _name(self) -> str:
        self._names += 1
        return f"t.{self._names}"
