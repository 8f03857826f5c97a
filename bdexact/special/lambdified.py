"""``lambdify`` of the special functions.

A series may cancel hundreds of digits, so arguments such as q^(−n) must not be rounded on their way in. The generated
code therefore holds the whole call as nested tuples (class, *arguments), whose leaves are the user's variables. Each
evaluation builds the exact call from them, and rounds only its value.
"""

import pkgutil
from functools import cache
from typing import Any

import mpmath
import sympy
from sympy.core.function import DefinedFunction
from sympy.core.numbers import ImaginaryUnit, Infinity
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom, BooleanFunction

from ..core.errors import InputError, PoleError, brief
from ..core.floats import DOUBLE_BITS, without_floats
from .arguments import raised, read_argument

_OPERATIONS = (sympy.Add, sympy.Mul, sympy.Pow, sympy.Tuple, DefinedFunction, Relational, BooleanFunction)
_CONSTANTS = (sympy.NumberSymbol, ImaginaryUnit, Infinity, BooleanAtom)

_resolve = cache(pkgutil.resolve_name)


def source(call: sympy.Expr, printer: Any, function: str) -> str:
    """The code that evaluates a call through one of this module's functions."""
    return f"{printer._module_format(f'{__name__}.{function}')}({_tree(call, printer)})"


def _tree(node: sympy.Basic, printer: Any) -> str:
    if node.is_Rational:  # Python reads hexadecimal integers of any length
        return hex(node.p) if node.q == 1 else f"('sympy:Rational', {hex(node.p)}, {hex(node.q)})"
    home = str(type(node).__module__)
    if not isinstance(node, _OPERATIONS + _CONSTANTS) or home.partition(".")[0] not in ("sympy", "bdexact"):
        return printer._print(node)
    return f"('{home}:{type(node).__name__}', {''.join(_tree(argument, printer) + ', ' for argument in node.args)})"


def _build(tree: Any) -> sympy.Basic:
    if not isinstance(tree, tuple):
        return read_argument(tree)
    kind, arguments = _resolve(tree[0]), [_build(branch) for branch in tree[1:]]
    if kind is sympy.Tuple:
        return kind(*arguments)
    if hasattr(kind, "enclosure"):  # balls are far cheaper than its exact value
        return kind(*arguments, evaluate=False)
    return (raised if kind is sympy.Pow else kind)(*map(without_floats, arguments))


def _value(tree: Any, bits: int) -> Any:
    call = _build(tree)
    if call.free_symbols:
        return call
    value = call.approximation(bits)
    if value is None:
        raise InputError(f"{brief(call)} has no value that bdexact can enclose")
    if value is sympy.zoo:
        raise _Pole(f"{brief(call)} is a pole")
    real, imaginary = (mpmath.mp.make_mpf(sympy.Float(part, precision=bits)._mpf_) for part in value.as_real_imag())
    return mpmath.mpc(real, imaginary) if imaginary else real


class _Pole(PoleError, ZeroDivisionError):
    """The rest of a lambdified formula raises ZeroDivisionError at a pole."""


def bdexact_mpmath(tree: Any) -> Any:
    return _value(tree, max(mpmath.mp.prec, DOUBLE_BITS))
