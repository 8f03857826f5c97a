"""Reading the values of a family's parameters."""

from typing import Any

import sympy

from ..arithmetic.reading import read_formula, read_integer, read_number
from ..core.errors import InputError, brief
from ..core.names import match_name
from ..core.symbols import N, k, n, t, x


def read_value(value: Any, name: str, parameters: tuple[sympy.Symbol, ...]) -> sympy.Expr:
    number = read_number(value, name)
    if not number.free_symbols:
        return number
    number = read_formula(number, name, (*parameters, k))
    if number.has(n, x, t):
        raise InputError(f"{name} = {brief(number)} may not contain n, x or t, which stand for level, state and time")
    return number


def numbers(values: dict[sympy.Symbol, sympy.Expr]) -> dict[sympy.Symbol, sympy.Expr]:
    return {symbol: value for symbol, value in values.items() if value.is_number}


def read_parameters(given: dict[str, Any], parameters: tuple[sympy.Symbol, ...], title: str) -> dict[str, sympy.Expr]:
    """The given values as exact expressions, under the names of their parameters."""
    read: dict[str, sympy.Expr] = {}
    for typed, value in given.items():
        name = match_name(typed, map(str, parameters), f"{title} parameter")
        if name in read:
            raise InputError(f"{title}: {name} is given twice")
        read[name] = read_value(value, name, parameters)
    return read


def assign(read: dict[str, sympy.Expr], parameters: tuple[sympy.Symbol, ...]) -> dict[sympy.Symbol, sympy.Expr]:
    given = {symbol: read[symbol.name] for symbol in parameters if symbol.name in read}
    values = {symbol: given[symbol].xreplace(numbers(given)) if symbol in given else symbol for symbol in parameters}
    if N in values and values[N].is_number:
        read_integer(values[N], "N")
    return values
