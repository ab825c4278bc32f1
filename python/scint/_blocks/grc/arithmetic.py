"""Python's arithmetic on variables, as C++. What has no such form raises NotImplementedError."""

import ast

from .constants import is_constant, literal, value_of

_REAL_OPERATORS = {
    ast.Add: "({0} + {1})",
    ast.Sub: "({0} - {1})",
    ast.Mult: "({0} * {1})",
    ast.Div: "({0} / {1})",
    ast.Pow: "std::pow({0}, {1})",
    ast.FloorDiv: "std::round(({0} - {2}) / {1})",
    ast.Mod: "{2}",
}
_REMAINDER = "std::fmod(std::fmod({0}, {1}) + {1}, {1})"  # Python's has the divisor's sign
_WRAPPING_OPERATORS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.LShift: "<<",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.BitXor: "^",
}
_FUNCTIONS = {  # by name and number of arguments
    **{(name, 1): f"std::{name}" for name in ("abs", "sqrt", "exp", "log", "log10", "sin", "cos")},
    ("int", 1): "std::trunc",
    ("float", 1): "double",
    ("round", 1): "std::nearbyint",
    ("pow", 2): "std::pow",
    ("min", 2): "std::fmin",
    ("max", 2): "std::fmax",
}
_LARGEST_FACTOR = 2**26  # the product of two is exact in a double


def as_double(node: ast.expr) -> str:
    """In doubles throughout, so that no division is one of integers."""
    if is_constant(node):
        return literal(value_of(node), "double")
    if isinstance(node, ast.Name):
        return f"double({node.id})"
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return f"(-{as_double(node.operand)})"
    if isinstance(node, ast.BinOp) and type(node.op) in _REAL_OPERATORS:
        sides = as_double(node.left), as_double(node.right)
        return _REAL_OPERATORS[type(node.op)].format(*sides, _REMAINDER.format(*sides))
    if isinstance(node, ast.Call) and not node.keywords and is_constant(node.func):
        name = ast.unparse(node.func).rpartition(".")[2]
        if function := _FUNCTIONS.get((name, len(node.args))):
            return f"{function}({', '.join(map(as_double, node.args))})"
    raise NotImplementedError


def as_uint64(node: ast.expr) -> str:
    """Modulo 2^64, as seeds are. A double would lose their low bits."""
    if is_constant(node):
        return literal(value_of(node), "uint64_t")
    if isinstance(node, ast.Name):
        return f"uint64_t({node.id})"
    if isinstance(node, ast.BinOp) and type(node.op) in _WRAPPING_OPERATORS:
        operator = _WRAPPING_OPERATORS[type(node.op)]
        return f"({as_uint64(node.left)} {operator} {as_uint64(node.right)})"
    for part in ast.walk(node):
        is_number = isinstance(part, ast.Constant | ast.BinOp) and is_constant(part)
        if is_number and isinstance(part, ast.expr) and abs(value_of(part)) > _LARGEST_FACTOR:
            raise NotImplementedError
    return f"uint64_t(int64_t({as_double(node)}))"


def as_doubles(node: ast.expr) -> list[str]:
    """The items of a list, which may be joined or repeated with + and *."""
    if isinstance(node, ast.List | ast.Tuple):
        return [as_double(each) for each in node.elts]
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return as_doubles(node.left) + as_doubles(node.right)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        for items, times in ((node.left, node.right), (node.right, node.left)):
            if isinstance(times, ast.Constant) and isinstance(times.value, int):
                return as_doubles(items) * times.value
    raise NotImplementedError
