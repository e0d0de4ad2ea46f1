"""The part of Cython's pure-Python mode that we use, for mypy."""

import builtins
from typing import Any, TypeVar, overload

_T = TypeVar("_T")

compiled: bool
int = builtins.int
size_t = builtins.int
double: Any
float: Any
p_char: object
p_void: object
NULL: Any

@overload
def cast(kind: type[_T], value: object) -> _T: ...
@overload
def cast(kind: object, value: object) -> Any: ...
def declare(kind: object, value: object) -> Any: ...
def address(value: object) -> Any: ...
