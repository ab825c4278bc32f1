"""The parts of a field that use no variable of the flowgraph, which Python can work out."""

import ast
import builtins
import math
from typing import Any

import numpy as np

_MODULES = {"np": np, "numpy": np, "math": math}
_NOT_VARIABLES = {*vars(builtins), *_MODULES}


def is_constant(tree: ast.expr) -> bool:
    """Whether it names only built-ins, `math`, NumPy and its own loop variables."""
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    local = {node.id for node in names if isinstance(node.ctx, ast.Store)}
    return {node.id for node in names} <= _NOT_VARIABLES | local


def value_of(constant: ast.expr) -> Any:
    """GRC has evaluated the whole field already, and this is a part of it."""
    return eval(ast.unparse(constant), dict(_MODULES))


def literal(value: Any, kind: str) -> str:
    """A number as a C++ literal of the type `kind`."""
    if kind == "uint64_t":
        return f"{int(value) % 2**64}ULL"
    return repr(int(value) if kind == "int" else float(value))
