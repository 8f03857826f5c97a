"""Whether values with symbols in them can lie in a family's stated range."""

import random
from dataclasses import replace
from functools import lru_cache

import sympy
from sympy.core.assumptions import check_assumptions

from ..core.errors import BDExactError
from ..core.symbols import N, is_plain
from .formula_rates import FormulaRates

_DRAWS = 200
_SIZES = tuple(map(sympy.Rational, ("1/1009", "1/11", "2/5", "1", "2", "3", "5", "101", "100003")))


def reaches_range(system: FormulaRates) -> bool:
    """True only if some numbers for the symbols are found that put every parameter in its range."""
    arguments = [value for symbol, value in system.values.items() if symbol != N]
    is_free = all(value.is_Symbol and is_plain(value) for value in arguments) and len(set(arguments)) == len(arguments)
    if system.broken_condition is not None or not system.symbols or (is_free and system.scale.is_number):
        return system.broken_condition is None
    draw = random.Random(0)
    return any(_is_in_range(system, _drawn(system, draw)) for _ in range(_DRAWS))


def _drawn(system: FormulaRates, draw: random.Random) -> dict[sympy.Symbol, sympy.Expr]:
    """A symbol that is a whole parameter is drawn from that parameter's range, and any other from anywhere."""
    point = {symbol: draw.choice(_SIZES) * draw.choice((1, 1, -1)) for symbol in sorted(system.symbols, key=str)}
    point |= {symbol: sympy.Integer(draw.randrange(1, 6)) for symbol in system.values.get(N, sympy.S.One).free_symbols}
    for parameter, *bounds in system.formulas.ranges:
        if (value := system.values[parameter]).is_Symbol:
            lower, upper = (bound.xreplace(system.values).xreplace(point) for bound in bounds)
            point[value] = between(lower, upper, draw.choice(_SIZES))
    return point


@lru_cache(maxsize=256)
def between(lower: sympy.Expr, upper: sympy.Expr, u: sympy.Expr) -> sympy.Expr:
    """The point of the interval (lower, upper) that the positive number u stands for."""
    if lower.is_infinite:
        return u - 1 / u if upper.is_infinite else upper - u
    return lower + u if upper.is_infinite else lower + (upper - lower) * u / (1 + u)


def _is_in_range(system: FormulaRates, point: dict[sympy.Symbol, sympy.Expr]) -> bool:
    if not all(check_assumptions(value, against=symbol) for symbol, value in point.items()):
        return False
    *arguments, scale = (value.xreplace(point) for value in (*system.arguments, system.scale))
    if not all(value.is_real for value in (*arguments, scale)):
        return False
    there = replace(system, arguments=tuple(arguments), scale=scale)
    try:
        return (there.last is None or isinstance(there.last, int)) and there.broken_condition is None
    except BDExactError:
        return False
