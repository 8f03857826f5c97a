"""Which symbols a user means to be integers. Any choice is sound, since the statement of the claim names it."""

import sympy
from sympy import Expr

from ...special import Pochhammer, QBinomial, QPochhammer
from ...special.series import Series
from ..checker.statement import Identity, by_name, is_form, is_stopped, stops_of

_COUNTED = (Pochhammer, QPochhammer, sympy.RisingFactorial, sympy.FallingFactorial)
_ORDERINGS = (sympy.Le, sympy.Ge, sympy.Lt, sympy.Gt)
_OF_INTEGERS = (sympy.KroneckerDelta, sympy.Mod, sympy.catalan, sympy.factorial2, sympy.fibonacci)


def readings_of(identity: Identity) -> list[Identity]:
    """With the symbols that must be integers; and then, if there are more, with those that are written like them."""
    sides, conditions = identity.sides, identity.conditions
    free = {symbol for symbol, original in identity.originals.items() if original.is_integer is not False}
    indices = {index for call in sides.atoms(sympy.Sum, sympy.Product) for index in call.variables}
    needed, likely = set(identity.integers) | (_counts(sides).free_symbols & free), _like_integers(sides)
    for series in sorted(sides.atoms(Series, sympy.hyper), key=lambda call: (len(stops_of(call)), str(call))):
        stops = [stop for stop in stops_of(series) if _is_count(stop) and stop.free_symbols <= free | indices]
        if stops and not is_stopped(series, needed | indices):
            needed |= stops[0].free_symbols & free
        likely += [*stops, *filter(_is_count, stops_of(series, row=1))]
    suggested = sympy.Tuple(*likely).free_symbols & free
    for relation in len(conditions) * sorted(sympy.Tuple(*conditions).atoms(*_ORDERINGS), key=str):
        # In n ≤ N both are integers if one is. In a > n, the a is a parameter unless it is written like an integer.
        symbols, is_strict = relation.free_symbols, isinstance(relation, sympy.Lt | sympy.Gt)
        if is_form(relation.lhs - relation.rhs) and (symbols & needed or (len(symbols) > 1 and symbols <= suggested)):
            needed |= symbols & (suggested if is_strict else free)
    choices = [needed] if suggested <= needed else [needed, needed | suggested]
    return [identity._replace(integers=tuple(by_name(choice))) for choice in choices]


def _counts(sides: sympy.Tuple) -> sympy.Tuple:
    """The limits and the indices."""
    return sympy.Tuple(
        *(end for call in sides.atoms(sympy.Sum, sympy.Product) for _, *ends in call.limits for end in ends),
        *(call.args[-1] for call in sides.atoms(*_COUNTED)),
        *(call.args[1] for call in sides.atoms(sympy.binomial, QBinomial)),
        *(call.args[0] for call in sides.atoms(sympy.harmonic)),
        *sides.atoms(*_OF_INTEGERS),
    )


def _like_integers(sides: sympy.Tuple) -> list[sympy.Basic]:
    return [
        *sides.atoms(sympy.factorial, sympy.floor, sympy.ceiling),
        *(call.args[0] for call in sides.atoms(sympy.binomial, QBinomial)),
        *(power.exp for power in sides.atoms(sympy.Pow) if power.base == -1),
        *(case.cond for cases in sides.atoms(sympy.Piecewise) for case in cases.args),
    ]


def _is_count(form: Expr) -> bool:
    """Whether it is like n or 2n + 1, and not like c − a."""
    return bool(form.free_symbols) and all(form.coeff(symbol) > 0 for symbol in form.free_symbols)
