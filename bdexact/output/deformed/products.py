"""Cancelling within a product that also holds Pochhammer symbols, series and named functions."""

from collections import Counter

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from ...arithmetic.field import field_for, tidy
from ...core.symbols import x
from ...special import Pochhammer, QBinomial, QPochhammer
from ...special.base import SpecialFunction
from ..notation.arrangement import OrderedSum, reads_negative

_SHORT_PRODUCT = 12  # factors; a longer Pochhammer symbol is not multiplied out


def tidied(expr: Expr) -> Expr:
    """The rational factors cancelled and factored, and what is common to the terms of a sum taken out of it.

    >>> a = sympy.Symbol("a")
    >>> tidied(Pochhammer(a, x) * (a + x) * (2 * a + 2) / (a**2 + a) / 2)
    Pochhammer(a + 1, x)
    """
    rational, others = sympy.S.One, sympy.S.One
    for factor in sympy.Mul.make_args(_with_sums_factored(expr.replace(_is_short_number, lambda part: part.doit()))):
        base, exponent = factor.as_base_exp()
        if factor.has(sympy.Function) or not (base.is_Atom or exponent.is_Integer):
            others *= factor.replace(sympy.binomial, _shorter_binomial)
        else:
            rational *= factor
    rational = _cancelled(rational)
    for symbol, exponent in others.as_powers_dict().items():
        if isinstance(symbol, Pochhammer | QPochhammer | sympy.binomial | QBinomial) and x in symbol.args[1:]:
            moved, rational = _absorbed(symbol, exponent, rational)
            others *= (moved / symbol) ** exponent
    return rational if others == 1 else sympy.Mul(*sympy.Mul.make_args(rational), others)


def _cancelled(product: Expr) -> Expr:
    """As ``tidy``, but factor by factor: the product of a few dozen is too long to multiply out."""
    field = field_for(product)
    monomial, sums = field.constant(1), Counter[Expr]()
    for part in sympy.Mul.make_args(product):
        base, power = part.args if part.is_Pow and part.exp.is_Integer else (part, 1)
        if field(base) == 0:
            return sympy.S.Zero**power
        constant, factors = field.factors(field(base))
        monomial *= field.constant(constant) ** int(power)
        for factor, exponent in factors:
            element = field.element(factor)
            if len(factor) > 1:  # in its square, a sum stands the way round that it is usually written
                (total,) = (b for b in field.factored(element**2).as_powers_dict() if b.is_Add)
                sums[total] += exponent * int(power)
                element /= field(total)
            monomial *= element ** (exponent * int(power))
    front = field.factored(monomial)
    odd = sorted((total for total in sums if sums[total] % 2), key=lambda total: (sums[total] < 0, not total.has(x)))
    result = sympy.Mul(front, *(total**exponent for total, exponent in sums.items()))
    if not reads_negative(result) or (turned := next(filter(_turns_well, odd), None)) is None:
        return result
    sums[-turned] = sums.pop(turned)
    return sympy.Mul(-front, *(total**exponent for total, exponent in sums.items()))


def _turns_well(total: Expr) -> bool:
    """Whether ``tidy`` would rather turn the difference round than write a minus sign in front."""
    return not reads_negative(tidy(-total * x**2))


def _is_short_number(part: Expr) -> bool:
    if not (isinstance(part, SpecialFunction) and part.is_explicit() and not part.free_symbols):
        return False
    return all(abs(count) <= _SHORT_PRODUCT for count in part.counts())


def _shorter_binomial(top: Expr, bottom: Expr) -> Expr:
    return sympy.binomial(top, min(bottom, top - bottom, key=lambda part: (sympy.count_ops(part), part != 0)))


def _with_sums_factored(product: Expr) -> Expr:
    def factored(total: Expr) -> Expr:
        terms = [tidied(term) for term in total.args]
        powers = [term.as_coeff_Mul()[1].as_powers_dict() for term in terms]
        common = sympy.gcd_list([term.as_coeff_Mul()[0] for term in terms])
        for base in set().union(*powers):
            exponents = [sympy.S(term.get(base, 0)) for term in powers]
            if all((exponent - exponents[0]).is_Integer for exponent in exponents):
                common *= base ** min(exponents, key=lambda exponent: exponent - exponents[0])
        terms.sort(key=lambda term: sorted(str(call.args[1]) for call in term.atoms(AppliedUndef) if call.args[1:]))
        common *= -1 if reads_negative(tidied(terms[0] / common)) else 1
        return sympy.Mul(common, OrderedSum(*(tidied(term / common) for term in terms)))

    factors = sympy.Mul.make_args(product)
    powers = (factor.as_base_exp() if factor.is_Pow and factor.exp.is_Integer else (factor, 1) for factor in factors)
    return sympy.Mul(*((factored(b) if b.is_Add and b.has(sympy.Function) else b) ** e for b, e in powers))


def _absorbed(symbol: Expr, exponent: Expr, rational: Expr) -> tuple[Expr, Expr]:
    """(a)_x (a + x) is a (a + 1)_x, and C(N, x) (N − x) is N C(N − 1, x): a power takes up such factors."""

    def length(product: Expr) -> int:
        powers = product.as_powers_dict().items()
        return sum(abs(power) for base, power in powers if base.is_Add and base.has(x) and sympy.S(power).is_Integer)

    while True:
        first, *rest = symbol.args
        if isinstance(symbol, sympy.binomial):
            following, last, initial = first - 1, first - x, first
        elif isinstance(symbol, QBinomial):
            following, last, initial = first - 1, 1 - rest[1] ** (first - x), 1 - rest[1] ** first
        else:
            following = first + 1 if isinstance(symbol, Pochhammer) else first * rest[0]
            last, initial = symbol.factor_at(x), symbol.factor_at(sympy.S.Zero)
        if tidy(initial) == 0:
            return symbol, rational
        shorter = _cancelled(rational * (initial / last) ** exponent)
        if length(shorter) >= length(rational):
            return symbol, rational
        symbol, rational = symbol.func(following, *rest), shorter
