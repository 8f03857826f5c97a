"""Balls around the sides of an identity, at a point where they are not rational.

The terms of an infinite sum satisfy a recurrence, which the checker proves. It gives the later terms, and a bound on
the tail.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from itertools import count

import sympy
from flint import acb, arb
from sympy import Expr, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ...core import balls
from ...core.errors import InputError, PoleError, Unsupported, brief
from ...proofs.pointwise import Irrational
from ...special import Hypergeometric
from ...special.series import Series
from .. import budget
from ..operators import Relation, proved_relation
from .exact import Point
from .tails import TermRecurrence, slow_tail

Values = Mapping[Symbol, Expr]

_TAIL_BITS = 130  # below the largest term; a check needs 100
_MOST_TERMS = 4000  # enough for those bits at the slowest rate that a tail is tried at
_TERMS_BETWEEN_BOUNDS = 32  # a bound costs more than a term
_SLOW_START = 256  # terms of a series with ratio → ±1 that are added before its tail is estimated
_INDEX = sympy.Dummy("index")


def enclose_at(expr: Expr, values: Values) -> acb:
    """At the working precision. It raises ``PoleError`` where a term is not finite."""
    budget.check()
    with suppress(Irrational):
        return acb(balls.enclose(sympy.Rational(Point(values)(expr))))
    if expr.is_Add:
        return sum((enclose_at(term, values) for term in expr.args), acb(0))
    if expr.is_Mul:
        return math.prod((enclose_at(factor, values) for factor in expr.args), start=acb(1))
    if expr.is_Pow:
        base = enclose_at(expr.base, values)
        return base ** (int(expr.exp) if expr.exp.is_Integer else enclose_at(expr.exp, values))
    if isinstance(expr, sympy.Piecewise):
        return enclose_at(next(value for value, holds in expr.args if Point(values).holds(holds)), values)
    if isinstance(expr, sympy.Sum):
        return _sum(expr, values)
    if isinstance(expr, sympy.binomial | sympy.RisingFactorial | sympy.factorial | sympy.beta):
        return enclose_at(expr.rewrite(sympy.gamma, piecewise=False), values)
    if isinstance(expr, sympy.re):
        return acb(enclose_at(expr.args[0], values).real)
    if isinstance(expr, sympy.asin | sympy.acos | sympy.asinh | sympy.acosh | sympy.atanh):
        return getattr(enclose_at(expr.args[0], values), type(expr).__name__)()
    if isinstance(expr, sympy.Min | sympy.Max) and not all(enclose_at(a, values).imag.is_zero() for a in expr.args):
        raise PoleError(f"{brief(expr)} compares numbers that are not real")
    constant = (Hypergeometric(*expr.args) if isinstance(expr, sympy.hyper) else expr).xreplace(values)
    if constant.has(sympy.zoo, sympy.nan):
        raise PoleError(f"{brief(expr)} has a pole")
    if not isinstance(constant, Series):
        return acb(balls.enclose_complex(constant))
    with suppress(Unsupported, InputError):
        if (ball := acb(balls.enclose_complex(constant))).is_finite():
            return ball
    return _infinite_sum(constant.term(_INDEX))


def certainly_holds(condition: Boolean, values: Values) -> bool:
    """False also if a ball cannot tell one of its comparisons."""
    decided = {}
    for relation in condition.atoms(Relational):
        try:
            sign = sympy.Rational(Point(values)(relation.lhs - relation.rhs))
        except Irrational:
            gap = enclose_at(relation.lhs - relation.rhs, values)
            if gap.contains(0) or not (gap.imag.is_zero() or relation.rel_op in ("==", "!=")):
                return False
            sign = sympy.S(1 if gap.real > 0 else -1)
        decided[relation] = relation.func(sign, 0)
    return bool(condition.xreplace(decided))


def _sum(total: sympy.Sum, values: Values) -> acb:
    *inner, (index, low, high) = total.limits
    term = sympy.Sum(total.function, *inner) if inner else total.function
    low, high = (end if end.is_infinite else sympy.Rational(Point(values)(end)) for end in (low, high))
    if not all(end.is_Integer or end.is_infinite for end in (low, high)):
        raise Unsupported(f"a limit of {brief(total)} is not an integer")
    if low.is_finite and high.is_finite:
        places = range(low, high + 1) if low <= high else range(high + 1, low)
        result = sum((enclose_at(term, {**values, index: sympy.Integer(k)}) for k in places), acb(0))
        return result if low <= high else -result
    if low is sympy.oo or high is -sympy.oo:
        raise Unsupported(f"{brief(total)} runs backwards")
    if low.is_finite or high.is_finite:
        halves = [low + _INDEX if low.is_finite else high - _INDEX]
    else:
        halves = [_INDEX, -1 - _INDEX]
    return sum((_infinite_sum(term.xreplace({**values, index: half})) for half in halves), acb(0))


@lru_cache(maxsize=16)  # a series that is free of the integers is the same at many points
def _relation(term: Expr) -> Relation:
    relation = proved_relation(term, _INDEX)
    if any(form.slopes[0] < 0 for form in relation.region.constraints):
        raise Unsupported("the terms of an infinite sum are not all finite")
    return relation


def _infinite_sum(term: Expr) -> acb:
    """Over index = 0, 1, 2, ..."""
    if term.free_symbols - {_INDEX}:
        raise Unsupported("an infinite sum stands inside another")
    relation = _relation(term)
    recurrence = TermRecurrence(relation.reader.ring, relation.coefficients, partial(enclose_at, values={}))
    total, largest, recent = acb(0), arb(0), list[acb]()
    for k, value in zip(range(_MOST_TERMS), _terms(term, relation.start, recurrence), strict=False):
        total, largest = total + value, largest.max(abs(value).upper())
        recent = [*recent, value][-recurrence.order :] if recurrence.order else []
        first = k + 1 - recurrence.order
        if k % _TERMS_BETWEEN_BOUNDS == 0 and first >= max(relation.start, 1):
            budget.check()
            if (tail := recurrence.tail_bound(first, recent)) < largest * arb(2) ** -_TAIL_BITS or tail == 0:
                return total + acb(arb(0, tail.upper()), arb(0, tail.upper()))
            if first >= _SLOW_START and (ratio := recurrence.slow_ratio()) is not None:
                return total + value * (slow_tail(*ratio, first) - 1)
    raise Unsupported("a series converges too slowly to be enclosed, or not at all")


def _terms(term: Expr, start: int, recurrence: TermRecurrence) -> Iterator[acb]:
    known: list[acb] = []
    for k in count():
        first = k - recurrence.order
        value = recurrence.next_term(first, known[first:]) if first >= start else None
        known.append(enclose_at(term, {_INDEX: sympy.Integer(k)}) if value is None else value)
        yield known[-1]
