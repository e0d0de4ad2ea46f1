"""Joins the plain Python of `pycore/step` into one Cython module, typed from its annotations.

Each block becomes an extension type, with all its methods but `__init__` and `__post_init__`, and
with the functions that those call. They run without the GIL, so Cython refuses whatever would
allocate or lock.
"""

import ast
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import BuiltinImporter, FrozenImporter, PathFinder
from pathlib import Path
from textwrap import indent
from typing import Any

ROOT = Path(__file__).resolve().parent.parent

NUMBERS = {"float": "double", "int": "long long", "bool": "bint"}
POINTERS = {"Records": "float*", "Doubles": "double*", "Text": "unsigned char*"}
ARRAYS = {"list[float]": "double", "list[int]": "long long"}
HEAD = """\
# Made by build/step_source.py. Edit pycore/step instead.
cimport cython
from libc.math cimport {math}
from libc.math cimport cosf, sinf

cdef extern from "machine.h" nogil:
    long long load_acquire(long long* count)
    void store_release(long long* count, long long value)
    long long monotonic_ns()
    long long text_length(unsigned char* words)
    int call_discon(long long, float*, unsigned char*, unsigned char*, unsigned char*)
"""


@dataclass
class Source:
    """A class or function, and the names of the module that it is in."""

    node: Any
    names: dict[str, Any]


class Body(ast.NodeTransformer):
    """Rewrites one function for C: constants become literals, and tuples of numbers C arrays."""

    def __init__(self, module: "Module", source: Source) -> None:
        self.module, self.names = module, source.names
        self.own = {argument.arg for argument in source.node.args.args} | {
            node.id
            for node in ast.walk(source.node)
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        }
        self.declared: dict[str, str] = {}

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.Name | ast.Attribute | ast.Subscript | ast.Call):
            value = self._constant(node)
            if isinstance(value, int | float):
                return ast.Constant(value if isinstance(value, bool | float) else int(value))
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

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        self.generic_visit(node)
        match node.targets, node.value:
            case [ast.Name(name)], ast.Call(ast.Name("zeros"), [ast.Constant(int(length))]):
                self.declared[name] = f"double[{length}]"
                node.value = _expression(str([0.0] * length))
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
    def __init__(self) -> None:
        self.blocks: dict[str, Source] = {}
        self.functions: dict[Any, Source] = {}
        self.used: dict[str, Any] = {}
        self.math: set[str] = set()
        self.arrays: dict[str, str] = {}
        for path in sorted((ROOT / "pycore" / "step").rglob("*.py")):
            if path.stem not in ("__init__", "block", "machine"):
                self._read(path)

    def _read(self, path: Path) -> None:
        names = vars(import_module(".".join(path.relative_to(ROOT).with_suffix("").parts)))
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.FunctionDef):
                self.functions[names[node.name]] = Source(node, names)
            elif isinstance(node, ast.ClassDef) and hasattr(names[node.name], "FIELDS"):
                if node.name in self.blocks:
                    sys.exit(f"Two blocks are called {node.name}; rename the one in {path}.")
                self.blocks[node.name] = Source(node, names)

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
            parts += [self._function(self.functions[self.used[name]], "cdef") for name in waiting]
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

    def _function(self, source: Source, prefix: str) -> str:
        node, body = source.node, Body(self, source)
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
        for node in source.node.body:
            if isinstance(node, ast.AnnAssign):
                field, kind = ast.unparse(node.target), self._type(node.annotation)
                length = len(fields[field].start) if ast.unparse(node.annotation) in ARRAYS else 0
                members += _field(field, kind, length)
                state += [(field, kind.rstrip("*"), length)] * (fields[field].key is not None)
            elif isinstance(node, ast.FunctionDef) and not node.name.startswith("__"):
                members.append(self._function(Source(node, source.names), "cpdef"))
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
        return f"cdef int {function}(void* block{typed}) noexcept nogil:\n    return {call}\n"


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
    text = Module().text()
    if not (target.exists() and target.read_text(encoding="utf-8") == text):
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(text, encoding="utf-8")
