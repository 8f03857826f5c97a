"""The order and the signs in which a mathematician writes a sum or a product, whatever the notation."""

from typing import Any, NamedTuple

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from ...arithmetic.terms import is_integer_form, merge_powers
from ...core.errors import brief
from ...core.symbols import INDICES, N, q
from ...special import Pochhammer, QBinomial, QPochhammer
from .numerals import scientific

_SORTED_LENGTH = 1000  # ties are broken by text, and ``str`` refuses a number with thousands of digits

_RUNNING = INDICES - {N} | {sympy.Symbol("i")}  # i runs in the quoted theorems


class Variable(sympy.Symbol):
    """A letter that a table introduces, and that is placed in a formula as x and n are."""


class OrderedSum(sympy.Add):
    """A sum whose terms are written as they are given."""

    is_commutative = True

    def __new__(cls, *terms: Expr, **_: Any) -> Any:
        return Expr.__new__(cls, *terms)


def _runs(expr: Expr) -> bool:
    return expr in _RUNNING or isinstance(expr, Variable)


def _is_running(expr: Expr) -> bool:
    return any(map(_runs, expr.free_symbols))


class Group(NamedTuple):
    """(a, b, c; q)_k, and (a, b, c)_k if there is no base."""

    arguments: list[Expr]
    base: Expr | None
    count: Expr


class Factor(NamedTuple):
    base: Any  # an expression or a Group
    exponent: Expr


class Product(NamedTuple):
    is_negative: bool
    above: list[Factor]
    below: list[Factor]


def is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_negative)


def _names(expr: Expr) -> list[str]:
    """The parameters, in the order in which they are written: N and q last."""
    return sorted({N: "~", q: "~~"}.get(symbol, str(symbol)) for symbol in expr.free_symbols if not _runs(symbol))


def _is_exponential(term: Expr) -> bool:
    return term.has(q) or any(power.exp.free_symbols for power in term.atoms(sympy.Pow))


def _degree(term: Expr) -> int:
    return sum(int(e) for base, e in term.as_powers_dict().items() if _runs(base) and sympy.S(e).is_Integer)


def terms_of(total: Expr) -> list[Expr]:
    """x + a, N − x, 1 − a q^x, q^(−n) − 1; and a polynomial by falling degree."""
    terms = list(total.args)
    if isinstance(total, OrderedSum):
        return terms
    if max(map(_degree, terms)) > 1 or len(terms) > 6:
        return sorted(
            terms, key=lambda term: (-_degree(term), term.is_number, _names(term), brief(term, _SORTED_LENGTH))
        )
    one_first = any(map(_is_exponential, terms)) or not (total.has(N) or _is_running(total))

    def place(term: Expr) -> tuple:
        rank = (-1 if one_first else 3) if term.is_number else 0 if _degree(term) else 2 if _is_running(term) else 1
        return (
            is_negative(term),
            3 if term.is_number and is_negative(term) else rank,
            _names(term),
            brief(term, _SORTED_LENGTH),
        )

    return sorted(terms, key=place)


def _is_backwards(total: Expr) -> bool:
    """−x − a and a q^x − 1 are what sympy makes of −(x + a) and −(1 − a q^x)."""
    if isinstance(total, OrderedSum):
        return False
    constant, rest = total.as_coeff_Add()
    if all(map(is_negative, total.args)) or max(map(_degree, total.args)) > 1:
        return is_negative(terms_of(total)[0])
    if constant != -1 or rest.is_Add or not rest.has(q):
        return False
    exponent = rest.as_powers_dict().get(q, sympy.S.Zero)
    return not any(is_negative(term) and term.free_symbols for term in sympy.Add.make_args(sympy.S(exponent)))


def _size(expr: Expr) -> float:
    """A tie-break that puts 2x + d − 1 before 2x + d, and 1 − q^x before 1 − q^(x+1)."""
    value = expr.xreplace({symbol: sympy.S.Half if symbol == q else sympy.S(2) for symbol in expr.free_symbols})
    return float(value) if value.is_Rational and abs(value) < 10**300 else 0.0


def _place(factor: Factor) -> tuple:
    base, exponent = factor
    if isinstance(base, Group):
        return 7, str(base.count) * base.count.has(N), 0, [], 0
    if isinstance(base, sympy.binomial | QBinomial):
        return 1, "", 0, [], 0
    if isinstance(base, AppliedUndef):
        return 9, "", -ord(base.name[0]), [base.name], _size(base.args[-1]) + _is_running(base)
    if base.is_number:
        return (0 if exponent.is_number else 2 if base == -1 else 4), "", not base.is_Rational, [], 0
    if base.is_Symbol:
        return 5 if _runs(base) else 3 if exponent.is_number and base != q else 4, "", 0, _names(base), 0
    if base.is_Add and base.has(AppliedUndef):
        return 10, "", 0, [], 0
    if base.is_Add:
        starts_with_power = _is_exponential(terms_of(base)[0])
        return (
            4.5 if not _is_running(base) else 6 if max(map(_degree, base.args)) < 2 else 6.5,
            "",
            not starts_with_power,
            [len(_names(base)), *_names(base)],
            _size(base) if len(base.args) < 8 else 0,
        )
    return (4 if base.is_Mul or base.is_Pow else 8), "", 0, _names(base), 0


def _grouped(factors: list[Factor]) -> list[Factor]:
    groups: dict[tuple, list[Expr]] = {}
    others = []
    for factor in factors:
        if isinstance(factor.base, Pochhammer | QPochhammer):
            a, *base, count = factor.base.args
            groups.setdefault((*(base or [None]), count, factor.exponent), []).append(a)
        else:
            others.append(factor)
    for (base, count, exponent), arguments in groups.items():
        arguments.sort(key=lambda a: (a in (1, base), len(_names(a)), _names(a), brief(a, _SORTED_LENGTH)))
        others.append(Factor(Group(arguments, base, count), exponent))
    return sorted(others, key=_place)


def reads_negative(term: Expr) -> bool:
    """Whether a term is written with a minus sign in front, as (aq − 1) x is."""
    return product_of(term, inline=True).is_negative if term.is_Mul else is_negative(term)


def product_of(expr: Expr, *, inline: bool) -> Product:
    """Inline, and wherever nothing else needs a fraction bar, a reciprocal is written a^(−1)."""
    coefficient, rest = expr.as_coeff_Mul()
    negative, factors = bool(coefficient < 0), []
    for part in sympy.Mul.make_args(merge_powers(rest)) if rest != 1 else ():
        base, exponent = part.args if part.is_Pow else (part, sympy.S.One)
        if base.is_Pow and base.exp.is_Integer and is_integer_form(exponent):
            base, exponent = base.base, base.exp * exponent
        if base.is_Add and exponent.is_Integer and _is_backwards(base):
            base, negative = -base, negative ^ bool(exponent % 2)
        if base.is_Integer and is_negative(exponent) and scientific(1 / base):  # sympy turns (1/b)^x into b^(−x)
            base, exponent = 1 / base, -exponent
        if isinstance(base, Pochhammer) and base.args[0] == 1:
            base = sympy.factorial(base.args[1], evaluate=False)
        factors.append(Factor(base, exponent))

    def is_reciprocal(factor: Factor) -> bool:
        return is_negative(factor.exponent) and not (
            factor.exponent.free_symbols and (factor.base == q or factor.base.is_number)
        )

    needs_bar = any(is_reciprocal(f) and not f.base.is_Symbol and (f.exponent.is_number or not inline) for f in factors)
    below = [Factor(f.base, -f.exponent) for f in factors if needs_bar and is_reciprocal(f)]
    above = [f for f in factors if not (needs_bar and is_reciprocal(f))]
    size = abs(coefficient)
    if needs_bar and size.is_Rational and size.q != 1 and not scientific(size):
        below, size = [Factor(sympy.S(size.q), sympy.S.One), *below], sympy.S(size.p)
    if size != 1 or not above:
        above.append(Factor(size, sympy.S.One))
    return Product(negative, _grouped(above), _grouped(below))
