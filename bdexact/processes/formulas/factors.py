"""Reading one formula of a definition as its factors, and refusing one that is too large to work with."""

from collections.abc import Sequence
from typing import TypeAlias

import sympy

from ...arithmetic.reading import read_formula
from ...arithmetic.spelling import respell
from ...core import limits
from ...core.errors import InputError, brief
from ...core.symbols import INDICES
from ...special import Pochhammer, QBinomial, QPochhammer
from .summed import as_series

Factor: TypeAlias = sympy.Expr | int | str
Factors: TypeAlias = Factor | tuple[Factor, ...]  # a tuple is a product, whose factors tables keep apart

_RUNS = (Pochhammer, QPochhammer, QBinomial, sympy.gamma, sympy.factorial, sympy.binomial, sympy.rf, sympy.ff)
_NAMES_SHOWN = 60  # characters of them, in a message


def read_factors(
    name: str, given: Factors, indices: Sequence[sympy.Symbol], known: tuple[sympy.Symbol, ...]
) -> tuple[sympy.Expr, ...]:
    """The formula may use its indices, and the parameters and abbreviations that are known."""
    parts = (read_formula(part, name, known) for part in (given if isinstance(given, tuple) else (given,)))
    parts = (as_series(part) if name == "polynomial" else part for part in parts)
    factors = tuple(respell(part, INDICES) if part.has(sympy.hyper, sympy.Product) else part for part in parts)
    require_only(sympy.Tuple(*factors), (*indices, *known), name)
    limits.require_within(max(map(_ratio_degree, factors), default=0), limits.FORMULA_DEGREE, f"the degree of {name}")
    for product in sympy.Tuple(*factors).atoms(Pochhammer, QPochhammer, sympy.rf, sympy.ff):
        limits.require_within(
            _degree_at_zero(product),
            limits.PRODUCT_DEGREE,
            f"in {name}, the degree of {brief(product)} in the parameters",
            "move the shift from its index into its first argument, as in (a)_(m+x)/(a)_m = (a + m)_x",
        )
    return factors


def require_only(expr: sympy.Basic, allowed: tuple[sympy.Symbol, ...], what: str) -> None:
    if stray := expr.free_symbols - set(allowed):
        names, known = (", ".join(sorted(map(str, symbols))) for symbols in (stray, allowed))
        raise InputError(f"{what} contains {names[:_NAMES_SHOWN]}, but may use only {known or 'numbers'}")


def _ratio_degree(formula: sympy.Basic) -> int:
    """Roughly, how many linear factors one step of an index brings in."""
    inner = max(map(_ratio_degree, formula.args), default=int(formula in INDICES))
    if formula.is_Pow and formula.exp.is_Integer:
        return inner * abs(int(formula.exp))
    if formula.is_Pow or isinstance(formula, _RUNS):
        arguments = [formula.exp] if formula.is_Pow else formula.args
        terms = (term.as_coeff_Mul() for argument in arguments for term in sympy.Add.make_args(argument))
        return max([inner, *(int(abs(slope)) for slope, index in terms if index in INDICES)])
    return inner


def _degree_at_zero(product: sympy.Expr) -> int:
    """Of the polynomial that a proof multiplies out: m for (a)_(m+x), and about m²/2 for (a; q)_(m+x)."""
    *operands, count = product.args
    shift = count.as_coeff_Add()[0]
    if not shift.is_Integer or not sympy.Tuple(*operands).free_symbols:
        return 0
    return int(shift**2 // 2 if isinstance(product, QPochhammer) else abs(shift))
