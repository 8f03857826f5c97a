"""Rewriting an identity, before it is read, into one that implies it."""

from collections import Counter

import sympy
from sympy import Expr, Symbol

from ...special import Determinant
from ...special.series import Series
from .reading import height
from .statement import Identity


def with_equations_put_in(identity: Identity) -> tuple[Identity, dict[Symbol, Expr]]:
    """Each assumed equation that is linear in a parameter, with a constant slope, is solved for it."""
    solutions: dict[Symbol, Expr] = {}
    for place in range(len(identity.conditions)):
        if solved := _solution(identity.conditions[place], identity.integers):
            solutions = {symbol: value.xreplace(solved) for symbol, value in solutions.items()} | solved
            left, right, *conditions = (part.xreplace(solved) for part in (*identity.sides, *identity.conditions))
            identity = identity._replace(left=left, right=right, conditions=tuple(conditions))
    return identity, solutions


def _solution(condition: sympy.Basic, integers: tuple[Symbol, ...]) -> dict[Symbol, Expr]:
    if not isinstance(condition, sympy.Eq):
        return {}
    difference = condition.lhs - condition.rhs
    for symbol in sorted(difference.free_symbols - set(integers), key=lambda s: (s != condition.lhs, s.name)):
        slope = difference.diff(symbol)
        if slope.is_Rational and slope != 0:
            value = sympy.expand_mul(symbol - difference / slope)
            if not value.has(symbol):
                return {symbol: value}
    return {}


def with_denominators_cleared(identity: Identity) -> Identity:
    """Both sides times the denominators that hold sums. Where the identity is finite, those are finite and not zero."""
    left, right = _over_one_denominator(identity.left, identity.right)[0]
    return identity._replace(left=left, right=right)


def _over_one_denominator(*terms: Expr) -> tuple[list[Expr], Counter[Expr]]:
    fractions, common = list(map(_fraction, terms)), Counter[Expr]()
    for _, denominator in fractions:
        common |= denominator
    return [sympy.Mul(top, *(common - bottom).elements()) if common else top for top, bottom in fractions], common


def _divides_by_a_sum(expr: Expr) -> bool:
    """The reciprocal of a factorial is left alone, whatever its argument, since it is finite at a pole."""
    if not (expr.is_Pow and expr.exp.is_Integer and expr.exp < 0):
        return False
    return isinstance(expr.base, sympy.Add | sympy.Sum | Series | sympy.hyper | Determinant) and height(expr.base) > 0


def _fraction(expr: Expr) -> tuple[Expr, Counter[Expr]]:
    """Nothing is taken out of a sum or of a case, which might be empty or unused where it vanishes."""
    if not any(map(_divides_by_a_sum, expr.atoms(sympy.Pow))):
        return expr, Counter()
    if expr.is_Add:
        numerators, common = _over_one_denominator(*expr.args)
        return sympy.Add(*numerators), common
    if expr.is_Mul:
        tops, bottoms = zip(*map(_fraction, expr.args), strict=True)
        return sympy.Mul(*tops), sum(bottoms, Counter())
    if _divides_by_a_sum(expr):
        return sympy.S.One, Counter({expr.base: -int(expr.exp)})
    return expr, Counter()
