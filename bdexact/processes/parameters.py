"""Reading the values of a family's parameters.

They are put in once, all together, so N = N − 1 and a = b, b = a mean what they say. Within one family a name is one
symbol: if the user has declared it with assumptions, that object is used throughout.
"""

from collections.abc import Iterable, Mapping

import sympy

from ..arithmetic.reading import read_integer, read_number
from ..core.errors import InputError, brief
from ..core.names import match_name
from ..core.symbols import is_plain, names_in, renamed

Named = dict[str, sympy.Expr]


def read_parameters(given: Mapping[str, object], names: Iterable[str], title: str) -> Named:
    """The given values as exact expressions, under the names of their parameters."""
    read: Named = {}
    for typed, value in given.items():
        name = match_name(typed, names, f"{title} parameter")
        if name in read:
            raise InputError(f"{title}: {name} is given twice")
        read[name] = read_value(value, name)
    return read


def read_value(value: object, name: str) -> sympy.Expr:
    number = read_number(value, name)
    if names_in(number) & {"n", "x", "t"}:
        raise InputError(f"{name} = {brief(number)} may not contain n, x or t, which stand for level, state and time")
    return number


def completed(given: Named, names: Iterable[str]) -> Named:
    """A value for each name. A number given for one parameter also reaches the expression given for another."""
    numbers = {name: value for name, value in given.items() if value.is_number and name != "scale"}
    reached = {name: renamed(value, numbers) for name, value in given.items()}
    declared = declared_symbols(reached.values())
    values = {name: reached.get(name, sympy.Symbol(name)).xreplace(declared) for name in names}
    return {name: read_number(value, name) for name, value in values.items()}


def declared_symbols(values: Iterable[sympy.Expr]) -> dict[sympy.Symbol, sympy.Symbol]:
    """From the plain symbol of each name to the one symbol of that name that carries assumptions."""
    declared = [symbol for symbol in sympy.Tuple(*values).free_symbols if not is_plain(symbol)]
    names = list(map(str, declared))
    return {sympy.Symbol(str(symbol)): symbol for symbol in declared if names.count(str(symbol)) == 1}


def require_size(last: sympy.Expr) -> None:
    if last.is_number:
        read_integer(last, "N")
    elif last.is_integer is False or last.is_negative:
        raise InputError(f"N = {brief(last)} must be an integer, 0 or more")


def with_values(formula: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    """A user's formula, in which a parameter's name stands for its value.

    A declared symbol stays itself, unless the parameter of that name is a number.
    """
    meanings = {**declared_symbols(values.values()), **values}
    numbers = {symbol.name: value for symbol, value in values.items() if value.is_number}
    own = sympy.Tuple(*values.values()).free_symbols
    declared = {s: numbers[str(s)] for s in formula.free_symbols - own if str(s) in numbers}
    return formula.xreplace(meanings | declared)


def in_parameters(formula: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    """A user's formula in the parameters, where the user's own symbols can be solved for: M = N − 1 if N = M + 1."""
    solved: dict[sympy.Symbol, sympy.Expr] = {}
    for parameter, value in values.items():
        offset, rest = value.as_coeff_Add()
        slope, symbol = rest.as_coeff_Mul()
        if symbol.is_Symbol and symbol not in values:
            solved.setdefault(symbol, (parameter - offset) / slope)
    return formula.xreplace(solved)
