"""A rate as a product of factors in u = x or u = q^x."""

import math
from typing import NamedTuple

import sympy
from sympy import Expr

from ..arithmetic.constants import is_zero
from ..arithmetic.field import Field, tidy
from ..arithmetic.terms import term_ratio
from ..core.balls import to_rational
from ..core.errors import Unsupported
from ..core.symbols import x
from ..special.pochhammer import log_base

_U = sympy.Dummy("u")

GENERATORS = 40  # of a field: room for the symbols and irrational numbers of the rates, and for a family's unknowns
_LARGEST_DEGREE = 6  # of a factor that is worth splitting over its irrational coefficients; no family has more roots


class Root(NamedTuple):
    value: Expr  # of u^power
    power: int
    side: int  # 1 for a zero, −1 for a pole


class Shape(NamedTuple):
    """constant · u^order · Π (u^power − value)^side."""

    constant: Expr
    order: int
    roots: list[Root]

    @property
    def outline(self) -> tuple[int, int]:
        """The orders at u = 0 and at u = ∞, which no cancellation changes."""
        return self.order, self.order + sum(root.power * root.side for root in self.roots)


def in_u(rate: Expr, base: Expr | None) -> Expr:
    """The rate as a rational function of u."""
    if base is None:
        written = rate.xreplace({x: _U})
        if not written.is_rational_function(_U):
            raise Unsupported("the rate is not rational in x")
        return written

    def replaced(power: Expr) -> Expr:
        degree = log_base(term_ratio(power, x), base)
        if degree is None or not degree.is_Integer:
            raise Unsupported("the rate is not rational in q^x")
        return power.xreplace({x: sympy.S.Zero}) * _U**degree

    written = rate.xreplace({power: replaced(power) for power in _exponentials(rate)})
    if written.has(x) or not written.is_rational_function(_U):
        raise Unsupported("the rate is not rational in q^x")
    return written


def _exponentials(expr: Expr) -> list[Expr]:
    return [power for power in expr.atoms(sympy.Pow, sympy.exp) if power.exp.has(x)]


def shape_of(rate: Expr, base: Expr | None) -> Shape:
    field = Field(capacity=GENERATORS)
    element = field(in_u(rate, base))
    number, factors = field.factors(element)
    constant, order, roots = to_rational(number), 0, []
    for factor, exponent in factors:
        terms = {power: field.factored(c) for (power,), c in field.coefficients(factor, _U).items()}
        terms = {power: value for power, value in terms.items() if not is_zero(value)}
        constant *= terms[max(terms)] ** exponent
        if base is not None:
            order += min(terms) * exponent
            terms = {power - min(terms): value for power, value in terms.items()}
        if max(terms) > _LARGEST_DEGREE:
            raise Unsupported("the rate has a factor of high degree")
        if max(terms) == 2 and 1 not in terms and base is not None and exponent < 0:  # as 1 − d q^(2x) is
            found = [(-terms[0] / terms[2], 2)]
        elif max(terms) <= 1:
            found = [(-terms.get(0, 0) / terms[1], 1)] if max(terms) else []
        else:
            found = [(root, 1) for root in _radicals(sum(value * _U**power for power, value in terms.items()))]
        roots += [Root(tidy(value), power, 1 if exponent > 0 else -1) for value, power in found] * abs(exponent)
    return Shape(constant, order, roots)


def _radicals(polynomial: Expr) -> list[Expr]:
    has_symbols = polynomial.free_symbols != {_U}
    factors = [(polynomial, 1)] if has_symbols else sympy.factor_list(polynomial, _U, extension=True)[1]
    if any(sympy.degree(factor, _U) > 2 for factor, _ in factors):
        raise Unsupported("the rate has an irreducible factor of degree above 2")
    roots = [root for factor, count in factors for root in sympy.roots(factor, _U, multiple=True) * count]
    if any(root.has(sympy.I) for root in roots):
        raise Unsupported("the rate has complex roots")
    return roots


def possible_bases(rates: tuple[Expr, Expr]) -> list[Expr | None]:
    """None for rates in x, or else the two q of which every exponential is a whole power."""
    ratios = list({term_ratio(power, x) for rate in rates for power in _exponentials(rate)})
    if not ratios:
        return [None]
    candidates = [*ratios, *(a / b for a in ratios for b in ratios if a != b)]
    for ratio in ratios:  # a rate may show only q^(2x)
        candidates += [sympy.sqrt(ratio)] if ratio.is_Rational and ratio > 0 else [ratio.as_base_exp()[0]]
    for base in sorted(candidates, key=lambda c: (c.count_ops(), max(abs(c.p), c.q) if c.is_Rational else 0)):
        exponents: list[Expr] = [log_base(ratio, base) for ratio in ratios]
        if all(e is not None and e.is_Integer for e in exponents) and math.gcd(*map(int, exponents)) == 1:
            small_first = abs(base) < 1 if base.is_number else not base.as_base_exp()[1].is_negative
            return [base, 1 / base] if small_first else [1 / base, base]
    return []
