"""Joins the plain Python of `pycore/step` into one Cython module, typed from its annotations.

Each block becomes an extension type, with all its methods but `__init__` and `__post_init__`, and
with the functions that those call. They run without the GIL, so Cython refuses whatever would
allocate or lock. What C would take, but with another meaning, is rewritten or refused here.
"""

import ast
import math
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import BuiltinImporter, FrozenImporter, PathFinder
from pathlib import Path
from textwrap import indent
from types import ModuleType
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parent.parent

NUMBERS = {"float": "double", "int": "long long", "bool": "bint"}
POINTERS = {"Records": "float*", "Doubles": "double*", "Text": "unsigned char*"}
ARRAYS = {"list[float]": "double", "list[int]": "long long"}
FLATTENED = "enter_Controller_update", "enter_RealTimeStep_update"
HEAD = """\
# Made by build/step_source.py. Edit pycore/step instead.
cimport cython
from libc.math cimport {math}

cdef extern from "machine.h" nogil:
    long long load_acquire(long long* count)
    void store_release(long long* count, long long value)
    long long monotonic_ns()
    void prefetch(long long address)
    long long text_length(unsigned char* words)
    int call_discon(long long, float*, unsigned char*, unsigned char*, unsigned char*)
    long long floor_divide(long long dividend, long long divisor)
    long long modulo(long long dividend, long long divisor)
"""
# Cython would take the GIL for `raise` and `assert`, and go on as if nothing had happened.
STATEMENTS = (
    *(ast.Assign, ast.AugAssign, ast.Expr, ast.Return, ast.Pass),
    *(ast.If, ast.For, ast.While, ast.Break, ast.Continue),
)
# On integers C's own would drop fractions, round towards zero, and shift a literal in 32 bits.
OPERATORS: dict[type, str] = {
    ast.Div: "cython.cast(cython.double, {}) / ({})",
    ast.Pow: "cython.cast(cython.double, {}) ** ({})",
    ast.LShift: "cython.cast(cython.longlong, {}) << ({})",
    ast.FloorDiv: "floor_divide({}, {})",
    ast.Mod: "modulo({}, {})",
}

# What a function can index, by its spelling there: its length if that is known, or else its type.
Arrays = dict[str, int | str]


@dataclass
class Source:
    """A class or function, and the names of the module that it is in."""

    node: Any
    names: dict[str, Any]

    def refuse(self, node: Any, fault: str) -> NoReturn:
        sys.exit(f"{self.names['__file__']}:{node.lineno}: {fault}")


class Body(ast.NodeTransformer):
    """Rewrites one function for C: constants become literals, and tuples of numbers C arrays."""

    def __init__(self, module: "Module", source: Source, arrays: Arrays) -> None:
        self.module, self.source, self.names = module, source, source.names
        self.own = {argument.arg for argument in source.node.args.args} | {
            node.id
            for node in ast.walk(source.node)
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        }
        self.declared: dict[str, str] = {}
        self.arrays = arrays | {
            argument.arg: kind
            for argument in source.node.args.args
            if argument.annotation
            and (kind := ast.unparse(argument.annotation)) in ARRAYS | POINTERS
        }

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.stmt) and not isinstance(node, STATEMENTS):
            words = ast.unparse(node).partition("\n")[0]
            self.source.refuse(node, f"the step cannot have a statement like `{words}`.")
        if isinstance(node, ast.Name | ast.Attribute | ast.Subscript | ast.Call):
            value = self._constant(node)
            if isinstance(value, int | float):
                number = ast.Constant(value if isinstance(value, bool | float) else int(value))
                return _expression(ast.unparse(number))  # so that a minus sign keeps its place
            if isinstance(node, ast.Name) and isinstance(value, tuple):
                return ast.Name(self.module.array_of(value))
            if isinstance(node, ast.Name) and callable(value):
                self.module.use(node.id, value)
        return super().visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if kind := {"int": "longlong", "float": "double"}.get(ast.unparse(node.func)):
            return _expression(f"cython.cast(cython.{kind}, {ast.unparse(node.args[0])})")
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if form := OPERATORS.get(type(node.op)):
            return _expression(form.format(ast.unparse(node.left), ast.unparse(node.right)))
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        if type(node.op) not in OPERATORS:
            return self.generic_visit(node)
        value = ast.BinOp(_expression(ast.unparse(node.target)), node.op, node.value)
        return self.visit(ast.copy_location(ast.Assign([node.target], value), node))

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        if any(ast.unparse(side) in self.arrays for side in (node.left, *node.comparators)):
            self.source.refuse(node, "C would compare the arrays' addresses; compare their items.")
        return self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        array, item = self.arrays.get(ast.unparse(node.value)), node.slice
        if isinstance(item, ast.UnaryOp) and isinstance(item.op, ast.USub):
            self.source.refuse(node, "an index cannot count from the end.")
        match array, item:
            case int(length), ast.Constant(int(index)) if index >= length:
                self.source.refuse(node, f"`{ast.unparse(node.value)}` holds {length} numbers.")
        if array == "Records" and isinstance(node.ctx, ast.Load):
            # C would add two records in single precision.
            return _expression(f"cython.cast(cython.double, {ast.unparse(node)})")
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        self.generic_visit(node)
        match node.targets, node.value:
            case [ast.Name(name)], ast.Call(ast.Name("zeros"), [ast.Constant(int(length))]):
                self.declared[name], self.arrays[name] = f"double[{length}]", length
                node.value = _expression(str([0.0] * length))
            case [ast.Name(name)], value if ast.unparse(value) in self.arrays:
                self.arrays[name] = self.arrays[ast.unparse(value)]
            case [ast.Name(name)], value if _is_truth(value):
                self.declared[name] = "bint"  # which Cython would take for an object
        return node

    def _constant(self, node: ast.expr) -> Any:
        """The value of an expression of the module's names alone. It may call only `len`."""
        for part in ast.walk(node):
            if isinstance(part, ast.Call) and ast.unparse(part.func) != "len":
                return None
            known = isinstance(part, ast.Name) and (part.id in self.names or part.id == "len")
            if isinstance(part, ast.Name) and (part.id in self.own or not known):
                return None
        return eval(ast.unparse(node), self.names)


def _expression(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _is_truth(node: ast.expr) -> bool:
    if isinstance(node, ast.BoolOp):
        return any(map(_is_truth, node.values))
    return isinstance(node, ast.Compare) or isinstance(getattr(node, "op", None), ast.Not)


class Module:
    def __init__(self, modules: Iterable[ModuleType]) -> None:
        self.blocks: dict[str, Source] = {}
        self.functions: dict[Any, Source] = {}
        self.used: dict[str, Any] = {}
        self.math = {"cosf", "sinf"}
        self.arrays: dict[str, str] = {}
        for module in modules:
            self._read(vars(module))

    def _read(self, names: dict[str, Any]) -> None:
        path = Path(names["__file__"])
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.FunctionDef):
                self.functions[names[node.name]] = Source(node, names)
            elif isinstance(node, ast.ClassDef) and hasattr(names[node.name], "FIELDS"):
                if node.name in self.blocks:
                    sys.exit(f"Two blocks are called {node.name}; rename the one in {path}.")
                self.blocks[node.name] = source = Source(node, names)
                if list(map(ast.unparse, node.bases)) != ["Block"]:
                    source.refuse(node, "a block extends only `Block`; hold the other in a field.")

    def use(self, name: str, function: Any) -> None:
        if function is getattr(math, name, None):
            self.math.add(name)
        elif function in self.functions and self.used.setdefault(name, function) is not function:
            sys.exit(f"Two functions of the step are called {name}; rename one.")

    def array_of(self, values: tuple[float, ...]) -> str:
        kind = "long long" if all(isinstance(value, int) for value in values) else "double"
        content = f"{kind} @[] = {{{', '.join(map(repr, values))}}}"
        return self.arrays.setdefault(content, f"constants_{len(self.arrays)}")

    def text(self) -> str:
        parts = [part for name in self.blocks for part in self._block(name)]
        done: set[str] = set()
        while waiting := sorted(self.used.keys() - done):
            sources = [self.functions[self.used[name]] for name in waiting]
            parts += [self._function(source, "cdef", {}) for source in sources]
            done.update(waiting)
        constants = [
            f'cdef extern from *:\n    "static const {content.replace("@", name)};"\n'
            f"    {content.partition(' @')[0]}* {name}\n"
            for content, name in self.arrays.items()
        ]
        return "\n".join([HEAD.format(math=", ".join(sorted(self.math))), *constants, *parts])

    def _type(self, annotation: ast.expr) -> str:
        name = ast.unparse(annotation)
        if name in ARRAYS:
            return f"{ARRAYS[name]}*"
        known = NUMBERS | POINTERS | {"None": "void"}
        return known.get(name, name if name in self.blocks else "object")

    def _function(self, source: Source, prefix: str, arrays: Arrays) -> str:
        node, body = source.node, Body(self, source, arrays)
        _check_signature(source)
        arguments = ", ".join(
            f"{self._type(one.annotation)} {one.arg}" if one.annotation else one.arg
            for one in node.args.args
        )
        head = f"{self._type(node.returns)} {node.name}({arguments})"
        # Python can call those that take no pointer, as it can the plain ones.
        prefix = "cdef" if "*" in head or node.name.startswith("_") else prefix
        statements = node.body[1:] if ast.get_docstring(node) else node.body
        lines = [ast.unparse(body.visit(statement)) for statement in statements] or ["pass"]
        declarations = [f"cdef {kind} {name}" for name, kind in body.declared.items()]
        return f"{prefix} {head} noexcept nogil:\n{_indented(*declarations, *lines)}"

    def _block(self, name: str) -> Iterator[str]:
        source = self.blocks[name]
        fields = source.names[name].FIELDS
        members, entries = ["cdef public object plain"], []
        state: list[tuple[str, str, int]] = []
        arrays: Arrays = {}
        for node in source.node.body:
            if isinstance(node, ast.AnnAssign):
                field, kind = ast.unparse(node.target), self._type(node.annotation)
                length, annotation = 0, ast.unparse(node.annotation)
                if annotation in ARRAYS:
                    if not (isinstance(fields[field].start, list) and fields[field].start):
                        source.refuse(node, "an array takes its length from a start like zeros(3).")
                    length = len(fields[field].start)
                if kind.endswith("*"):
                    arrays[f"self.{field}"] = length or annotation
                members += _field(field, kind, length)
                state += [(field, kind.rstrip("*"), length)] * (fields[field].key is not None)
            elif isinstance(node, ast.FunctionDef) and not node.name.startswith("__"):
                members.append(self._function(Source(node, source.names), "cpdef", arrays))
                if "entry" in map(ast.unparse, node.decorator_list):
                    function = f"enter_{name}_{node.name}"
                    entries.append(self._entry(function, name, node))
                    addresses = f"<size_t><void*>{function}, <size_t><void*>self"
                    members.append(f"def address_of_{node.name}(self):\n    return {addresses}")
        members += [_packing(state, "pack"), _packing(state, "unpack")]
        yield f"@cython.final\ncdef class {name}:\n{_indented(*members)}"
        yield from entries

    def _entry(self, function: str, block: str, node: ast.FunctionDef) -> str:
        given = node.args.args[1:]
        typed = "".join(f", {self._type(a.annotation)} {a.arg}" for a in given if a.annotation)
        call = f"(<{block}>block).{node.name}({', '.join(one.arg for one in given)})"
        head = f'cdef int {function} "{function}"(void* block{typed}) noexcept nogil'
        # With every call inlined, blocks share registers and nothing is loaded twice.
        flat = f'cdef extern from *:\n    "FLATTENED static int {function}(void*, float*);"\n'
        return f"{flat * (function in FLATTENED)}{head}:\n    return {call}\n"


def _check_signature(source: Source) -> None:
    node, given = source.node, source.node.args
    if any(ast.unparse(decorator) != "entry" for decorator in node.decorator_list):
        source.refuse(node, "the step has no decorator but `entry`.")
    if given.defaults or given.posonlyargs or given.kwonlyargs or given.vararg or given.kwarg:
        source.refuse(node, "the step's functions take plain arguments, with no defaults.")
    if node.returns is None or any(not one.annotation for one in given.args if one.arg != "self"):
        source.refuse(node, "each argument and the result need a type.")
    if ast.unparse(node.returns) in ARRAYS:
        source.refuse(node, "an array may not outlive its function; fill a field or an argument.")


def _field(name: str, kind: str, length: int) -> list[str]:
    if length:
        return [f"cdef public {kind.rstrip('*')}[{length}] {name}"]
    if not kind.endswith("*"):
        return [f"cdef public {kind} {name}"]
    setter = f"def point_{name}(self, size_t address):\n    self.{name} = <{kind}>address"
    return [f"cdef {kind} {name}", setter]


def _packing(state: list[tuple[str, str, int]], verb: str) -> str:
    """`Block.pack` or `Block.unpack`, written out for one block's stored fields."""
    lines = ["cdef long long index, at = 0"]
    for name, kind, length in state:
        if kind not in NUMBERS.values():
            lines.append(f"at += self.{name}.{verb}(cells + at)")
            continue
        field, cell = f"self.{name}[index]" if length else f"self.{name}", "cells[at + index]"
        copy = f"{cell} = {field}" if verb == "pack" else f"{field} = <{kind}>{cell}"
        lines += [f"for index in range({length or 1}):\n    {copy}", f"at += {length or 1}"]
    head = f"cdef long long {verb}(self, double* cells) noexcept nogil:"
    return f"{head}\n{_indented(*lines, 'return at')}"


def _indented(*lines: str) -> str:
    return indent("\n".join(lines), "    ") + "\n"


def write_step(target: Path) -> None:
    """Only if it has changed, since it takes long to compile."""
    # Not through an earlier install, whose finder knows the files as they were.
    sys.meta_path[:] = [BuiltinImporter, FrozenImporter, PathFinder]
    sys.path.insert(0, str(ROOT))
    paths = sorted((ROOT / "pycore" / "step").rglob("*.py"))
    text = Module(
        import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for path in paths
        if path.stem not in ("__init__", "block", "machine")
    ).text()
    if not (target.exists() and target.read_text(encoding="utf-8") == text):
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(text, encoding="utf-8")
