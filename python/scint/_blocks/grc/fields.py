"""Each kind of a block's field as C++: a number, a list of numbers, or names."""

import ast
import json
from typing import Any, Protocol

from .arithmetic import as_double, as_doubles, as_uint64
from .constants import is_constant, literal


class _Parameter(Protocol):
    """GRC's: `str` gives the Python that the user typed, and a call gives its value."""

    def __call__(self) -> Any: ...


def _parse(parameter: _Parameter) -> ast.expr:
    return ast.parse(str(parameter).strip(), mode="eval").body


def cpp_number(parameter: _Parameter, kind: str = "double") -> str:
    """A numeric parameter as a "double", an "int" or a "uint64_t"."""
    tree = _parse(parameter)
    if is_constant(tree):
        return literal(parameter(), kind)
    try:
        return as_double(tree) if kind == "double" else f"{kind}({as_uint64(tree)})"
    except NotImplementedError:
        raise ValueError(
            f"{parameter} has no C++ form; write it with plain arithmetic, such as s4 / 2"
        ) from None


def cpp_names(parameter: _Parameter) -> str:
    """A text of names, between commas or spaces, as a std::vector of strings."""
    names = str(parameter()).replace(",", " ").split()
    return f"std::vector<std::string>{{{', '.join(map(json.dumps, names))}}}"


def cpp_vector(parameter: _Parameter, item_type: str) -> str:
    """A list parameter as a std::vector of `item_type`, "int" or "double"."""
    tree = _parse(parameter)
    if is_constant(tree):
        items = ", ".join(literal(value, item_type) for value in parameter())
    elif isinstance(tree, ast.Name):
        return f"std::vector<{item_type}>({tree.id}.begin(), {tree.id}.end())"
    else:
        try:
            items = ", ".join(f"{item_type}({each})" for each in as_doubles(tree))
        except NotImplementedError:
            raise ValueError(
                f"{parameter} has no C++ form; write it as a list such as [s4, 0.5]"
            ) from None
    return f"std::vector<{item_type}>{{{items}}}"
