"""Looking for rational values of some symbols that satisfy inequalities. Whatever is returned has been checked."""

import itertools
from collections.abc import Iterator, Sequence

import sympy
from sympy import Expr

from ..arithmetic.constants import sign
from ..processes.ranges import between

_MOST_TRIALS = 600
_FAR = 40  # how much nearer to an end of its interval a second choice lies
_SMALL_INTEGERS = (*range(2, 9), 1, 0, *range(-1, -5, -1), 12, 30)
_TRUE_OF_NO_RATIONAL = ("rational", "irrational", "algebraic", "transcendental")  # but of numbers as near as one likes

Assignment = dict[sympy.Symbol, Expr]


def witness(
    margins: Sequence[Expr], symbols: Sequence[sympy.Symbol], offsets: Sequence[Expr], count: Expr, size: int
) -> Assignment | None:
    """Values that fit the symbols' assumptions, make each margin positive and make ``count`` a whole number.

    The symbols are chosen in order. Each goes to the point of its interval that its offset stands for, and ``count``
    to ``size``, if that leaves a choice for the rest.

    >>> a, m = sympy.symbols("a m")
    >>> witness([a - 1000 * m, m], [m, a], [sympy.S.Half] * 2, 2 * m, 3)
    {m: 3/2, a: 3001/2}
    """
    trials = itertools.count()

    def extend(margins: list[Expr], count: Expr, place: int) -> Assignment | None:
        if not all(_is_positive(margin) for margin in margins if margin.is_number):
            return None
        if count.is_number and not (count.is_Integer and count >= 0):
            return None
        if place == len(symbols):
            return {} if count.is_number and all(margin.is_number for margin in margins) else None
        symbol, margins = symbols[place], [margin for margin in margins if not margin.is_number]
        for value in dict.fromkeys(_candidates(symbol, margins, offsets[place], count, size)):
            if next(trials) > _MOST_TRIALS:
                return None
            if _fits(symbol, value):
                chosen = {symbol: value}
                rest = extend([margin.xreplace(chosen) for margin in margins], count.xreplace(chosen), place + 1)
                if rest is not None:
                    return chosen | rest
        return None

    return extend(list(margins), count, 0)


def _is_positive(number: Expr) -> bool:
    return bool(number.is_real) and sign(number) > 0


def _fits(symbol: sympy.Symbol, value: Expr) -> bool:
    declared = (fact for fact in symbol.assumptions0.items() if fact[0] not in _TRUE_OF_NO_RATIONAL)
    return all(getattr(value, f"is_{name}") == holds for name, holds in declared)


def _candidates(symbol: sympy.Symbol, margins: list[Expr], offset: Expr, count: Expr, size: int) -> Iterator[Expr]:
    ends = {end for margin in margins if margin.free_symbols == {symbol} for end in _sign_changes(margin, symbol)}
    if not ends or symbol.is_nonnegative or symbol.is_nonpositive:
        ends.add(sympy.S.Zero)
    if symbol.is_integer or count.has(symbol):
        if count.free_symbols == {symbol}:
            for wanted in (size, size + 1):
                yield from _sign_changes(count - wanted, symbol)
        near = (sympy.floor(end) + step for end in sorted(ends) for step in (1, 2, -1))
        yield from map(sympy.Integer, (size, *_SMALL_INTEGERS, *near))
        return
    intervals = list(itertools.pairwise([-sympy.oo, *sorted(ends), sympy.oo]))
    for u in (offset, offset / _FAR, offset * _FAR, offset / _FAR**4, offset * _FAR**4):
        yield from (between(lower, upper, u) for lower, upper in reversed(intervals))


def _sign_changes(margin: Expr, symbol: sympy.Symbol) -> Iterator[Expr]:
    """Rationals at or near the zeros and poles, as far as the margin is a rational function."""
    for part in margin.as_numer_denom():
        polynomial = part.as_poly(symbol) if part.has(symbol) else None
        if polynomial is None:
            continue
        if polynomial.degree() == 1:
            roots = [-polynomial.nth(0) / polynomial.nth(1)]
        else:
            roots = polynomial.real_roots() if polynomial.domain.is_QQ or polynomial.domain.is_ZZ else []
        yield from (root if root.is_Rational else sympy.Rational(str(root.evalf(15))) for root in roots if root.is_real)
