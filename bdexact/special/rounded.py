"""Basic series with floats for parameters. As a float, q^(−m) comes rounded, and would no longer end the series."""

from collections.abc import Sequence

import sympy

from ..core.errors import PrecisionError, brief
from ..core.floats import is_full_length, precision_of, without_floats
from .base import SpecialFunction
from .recognition import estimated_exponent, log_base

_ROUNDING_ULPS = 4  # by which each factor of a float's power may be off
_LARGEST_POWER = 10**5  # that is looked for, since it has to be worked out
_CONDITION = 2**12  # a value from rounded parameters may be off by this many units in their last place


def with_exact_powers(series: SpecialFunction) -> sympy.Expr:
    """The series in rationals, where a parameter within rounding of q^(−m) is taken to be q^(−m)."""
    upper, lower, q, z = map(without_floats, series.args)
    if q.is_number and q != 0 and abs(q) != 1:
        rounding = _ROUNDING_ULPS * _last_place(series)
        upper, lower = ([_nearest_power(a, q, rounding) for a in row] for row in (upper, lower))
    return series.func(upper, lower, q, z)


def require_stable(series: SpecialFunction, value: sympy.Expr, bits: int) -> None:
    """If q^(−m) came rounded, other parameters may have too, so the value must not hang on their last digit."""
    given_upper, given_lower, _, given_z = series.args
    upper, lower, q, z = series.without_floats().args
    if (upper, lower) == (without_floats(given_upper), without_floats(given_lower)):
        return
    last_place = _last_place(series)

    def nudged(given: Sequence[sympy.Expr], read: Sequence[sympy.Expr]) -> list[sympy.Expr]:
        return [
            exact * (1 + last_place) if a.is_Float and is_full_length(a) and log_base(exact, q) is None else exact
            for a, exact in zip(given, read, strict=True)
        ]

    # A nudge above and one below could cancel, so they are tried apart.
    above = series.func(nudged(given_upper, upper), lower, q, z)
    below = series.func(upper, nudged(given_lower, lower), q, *nudged([given_z], [z]))
    for other in (above, below):
        if not abs(other.approximation(bits) - value) <= abs(value) * _CONDITION * last_place:
            raise PrecisionError(f"{brief(series)} hangs on the rounding of its parameters; give them exactly")


def _last_place(series: SpecialFunction) -> sympy.Rational:
    """The relative size of a unit in the last place of the coarsest float."""
    return sympy.Rational(1, 2 ** min(map(precision_of, series.atoms(sympy.Float))))


def _nearest_power(a: sympy.Expr, q: sympy.Expr, rounding: sympy.Rational) -> sympy.Expr:
    if a == 0 or not (a.is_number and a.is_finite):
        return a
    m = -estimated_exponent(a, q)
    is_power = 0 <= m < _LARGEST_POWER and abs((a * q**m - 1).evalf()) < rounding * (m + 1)
    return q**-m if is_power else a
