"""Terminating hypergeometric and basic hypergeometric series.

A series stops at its first vanishing upper parameter, also when a lower parameter equals it. ``sympy.hyper``
cancels such a pair, which changes the value, so it cannot stand in for these.
"""

from collections.abc import Iterable
from typing import Any, ClassVar

import sympy
from sympy.printing.pretty.stringpict import prettyForm

from ..core.errors import InputError, PrecisionError, brief
from ..core.floats import is_full_length, precision_of, without_floats
from . import kernels
from .approach import Approach
from .arguments import read_argument
from .base import SpecialFunction
from .pochhammer import Pochhammer, QPochhammer, is_inverse_power, log_base

_ROUNDING_ULPS = 4  # by which each factor of a float's power may be off
_LARGEST_POWER = 10**5  # that is looked for among floats
_CONDITION = 2**12  # a value from rounded parameters may be off by this many units in their last place


class Series(SpecialFunction):
    """A series with arguments (upper parameters, lower parameters, ..., z)."""

    letters: ClassVar[tuple[str, str]]  # in LaTeX and in text

    def __new__(cls, upper: Iterable[Any], lower: Iterable[Any], *rest: Any, **options: Any) -> Any:
        for row in (upper, lower):
            if isinstance(row, str | sympy.Expr) or not hasattr(row, "__iter__"):
                raise InputError(f"the parameters of a series are two lists, but {brief(row)} is none")
        return super().__new__(
            cls, *(sympy.Tuple(*map(read_argument, row)) for row in (upper, lower)), *rest, **options
        )

    def term(self, j: sympy.Expr) -> sympy.Expr:
        raise NotImplementedError

    def ratio_factors(self, j: sympy.Expr) -> list[sympy.Expr]:
        """Factors whose product is term(j+1)/term(j)."""
        raise NotImplementedError

    def is_explicit(self) -> bool:
        return any(stop.is_Integer and stop >= 0 for stop in self.counts())

    def known_counts(self) -> list[int | None]:
        return [int(stop) for stop in self.counts() if stop.is_Integer]

    def last_index(self) -> sympy.Expr:
        """Where the series stops, or oo. A symbolic stop is written with a minus sign, as in −n or q^(−x)."""
        stops = self.counts()
        known = [stop for stop in stops if stop.is_Integer and stop >= 0]
        symbolic = [stop for stop in stops if not stop.is_number and not stop.could_extract_minus_sign()]
        return min(known) if known else symbolic[0] if symbolic else sympy.oo

    def term_by_term(self, approach: Approach) -> "Series":
        """The series of the limits of the terms."""
        raise NotImplementedError

    def leading_term(self, approach: Approach) -> sympy.Expr:
        limit = self.term_by_term(approach)
        if limit.last_index() is sympy.oo or limit.doit(deep=False).is_zero:
            raise approach.failure(self)
        return limit

    def expansion(self, approach: Approach, order: int) -> sympy.Expr:
        *parameters, z = self.args
        if approach.moves(*parameters) or not approach.vanishes(z):
            raise approach.failure(self)
        return approach.truncated(sympy.Add(*(self.term(sympy.S(j)).doit() for j in range(order))), order)

    def _eval_rewrite_as_Sum(self, *args: sympy.Basic, **hints: Any) -> sympy.Expr:
        j = sympy.Dummy("k", integer=True, nonnegative=True)
        return sympy.Sum(self.without_floats().term(j), (j, 0, self.without_floats().last_index()))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        upper, lower = (r",\,".join(map(printer._print, row)) or "-" for row in self.args[:2])
        latex = (
            rf"{{}}_{{{len(self.args[0])}}}{self.letters[0]}_{{{len(self.args[1])}}}"
            rf"\left(\genfrac{{}}{{}}{{0pt}}{{}}{{{upper}}}{{{lower}}}\,\middle|\,"
            rf"{'; '.join(map(printer._print, self.args[2:]))}\right)"
        )
        return latex if exp is None else f"{latex}^{{{exp}}}"

    def _pretty(self, printer: Any) -> prettyForm:
        upper, lower = (printer._print_seq(row) if row else prettyForm("-") for row in self.args[:2])
        stacked = prettyForm(*prettyForm(*upper.below(" ")).below(lower))
        stacked.baseline = upper.height()
        bar = prettyForm("\n".join([" | "] * stacked.height()), baseline=stacked.baseline)
        inside = prettyForm(*stacked.right(bar, printer._print_seq(self.args[2:], delimiter="; ")))
        name = f"{len(self.args[0])}{self.letters[1]}{len(self.args[1])}"
        return prettyForm(*prettyForm(*inside.parens()).left(name))


class Hypergeometric(Series):
    """rFs(a_1..a_r; b_1..b_s; z) = Σ_k (a_1..a_r)_k / (b_1..b_s)_k · z^k/k!, where some a_i is 0, −1, −2, ...

    The Chu–Vandermonde sum, and a series in which −3 must not be cancelled:

    >>> b, c = sympy.symbols("b c")
    >>> sympy.factor(Hypergeometric([-2, b], [c], 1).doit())
    (b - c)*(b - c - 1)/(c*(c + 1))
    >>> Hypergeometric([-3, sympy.S(1) / 2], [-3], sympy.S(1) / 3).doit()
    527/432
    """

    nargs = 3
    kernel = staticmethod(kernels.hypergeometric)
    letters = ("F", "F")

    def counts(self) -> tuple[sympy.Expr, ...]:
        return tuple(-a for a in self.args[0])

    def term(self, j: sympy.Expr) -> sympy.Expr:
        upper, lower, z = self.args
        above, below = (sympy.Mul(*(Pochhammer(a, j) for a in row)) for row in (upper, lower))
        return above / below * z**j / sympy.factorial(j)

    def ratio_factors(self, j: sympy.Expr) -> list[sympy.Expr]:
        upper, lower, z = self.args
        return [*(a + j for a in upper), *(1 / (b + j) for b in (*lower, sympy.S.One)), z]

    def term_by_term(self, approach: Approach) -> Series:
        upper, lower, z = self.args
        (above, top), (below, bottom) = (_confluence(row, approach) for row in (upper, lower))
        for b in filter(approach.moves, lower):
            if (limit := approach.limit(b)).is_Integer and limit <= 0:  # later terms have a pole, or read 0/0
                raise approach.failure(self)
        return self.func(above, below, approach.finite_limit(z * top / bottom))


def _confluence(row: sympy.Tuple, approach: Approach) -> tuple[list[sympy.Expr], sympy.Expr]:
    """The finite limits of parameters, and the product of those that tend to infinity, which joins the argument."""
    limits = [approach.limit(a) for a in row]
    growing = (a for a, limit in zip(row, limits, strict=True) if limit.is_infinite)
    return [limit for limit in limits if not limit.is_infinite], sympy.Mul(*growing)


class BasicHypergeometric(Series):
    """rφs(a_1..a_r; b_1..b_s; q, z), where some a_i is 1, 1/q, 1/q², ...

    Its k-th term is (a_1..a_r; q)_k / (b_1..b_s, q; q)_k · ((−1)^k q^(k(k−1)/2))^(1+s−r) z^k.
    The q-binomial theorem:

    >>> q, z = sympy.symbols("q z")
    >>> sympy.factor(BasicHypergeometric([q**-2], [], q, z).doit() / QPochhammer(z / q**2, q, 2).doit())
    1
    """

    nargs = 4
    kernel = staticmethod(kernels.basic_hypergeometric)
    letters = (r"\phi", "phi")

    def counts(self) -> tuple[sympy.Expr, ...]:
        exponents = (log_base(a, self.args[2]) for a in self.args[0])
        return tuple(-exponent for exponent in exponents if exponent is not None)

    def term(self, j: sympy.Expr) -> sympy.Expr:
        upper, lower, q, z = self.args
        above, below = (sympy.Mul(*(QPochhammer(a, q, j) for a in row)) for row in (upper, (*lower, q)))
        excess = 1 + len(lower) - len(upper)
        return above / below * (-1) ** (excess * j) * q ** (excess * j * (j - 1) / 2) * z**j

    def ratio_factors(self, j: sympy.Expr) -> list[sympy.Expr]:
        upper, lower, q, z = self.args
        excess = 1 + len(lower) - len(upper)
        return [*(1 - a * q**j for a in upper), *(1 / (1 - b * q**j) for b in (*lower, q)), z, (-(q**j)) ** excess]

    def term_by_term(self, approach: Approach) -> Series:
        upper, lower, q, z = self.args
        base = approach.finite_limit(q)
        if base == 1:
            return self._as_q_tends_to_one(approach)
        (above, top), (below, bottom) = (_confluence(row, approach) for row in (upper, lower))
        drifting = (b for b in lower if approach.moves(b) and not is_inverse_power(b, q))
        if base == 0 or abs(base) == 1 or any(is_inverse_power(approach.limit(b), base) for b in drifting):
            raise approach.failure(self)
        return self.func(above, below, base, approach.finite_limit(z * top / bottom))

    def _as_q_tends_to_one(self, approach: Approach) -> Series:
        """1 − a q^k behaves like (1 − q)(α + k), where α = (1 − a)/(1 − q) may well tend to infinity."""
        upper, lower, q, z = self.args
        above, below = (
            [(1 - a) / (1 - q) if (power := log_base(a, q)) is None else power for a in row] for row in (upper, lower)
        )
        return Hypergeometric(above, below, z * (q - 1) ** (len(upper) - len(lower) - 1)).term_by_term(approach)

    def without_floats(self) -> sympy.Expr:
        """As for any special function, but a parameter within rounding of q^(−m) is taken to be q^(−m)."""
        if not (floats := self.atoms(sympy.Float)):
            return self
        upper, lower, q, z = map(without_floats, self.args)
        if q.is_number and q != 0 and abs(q) != 1:
            rounding = sympy.Rational(_ROUNDING_ULPS, 2 ** min(map(precision_of, floats)))
            upper, lower = ([_nearest_power(a, q, rounding) for a in row] for row in (upper, lower))
        return self.func(upper, lower, q, z)

    def approximation(self, bits: int) -> sympy.Expr | None:
        """If q^(−m) came rounded, other parameters may have too, so the value must not hang on their last digit."""
        value = super().approximation(bits)
        if not self.has(sympy.Float) or value is None or value is sympy.zoo:
            return value
        upper, lower, q, z = self.without_floats().args
        if (upper, lower) == without_floats(sympy.Tuple(*self.args[:2])).args:
            return value
        precision = min(map(precision_of, self.atoms(sympy.Float)))

        def nudged(given: sympy.Expr, read: sympy.Expr) -> sympy.Expr:
            is_rounded = given.is_Float and is_full_length(given) and log_base(read, q) is None
            return read * (1 + sympy.Rational(1, 2**precision)) if is_rounded else read

        above, below = (list(map(nudged, *rows)) for rows in zip(self.args[:2], (upper, lower), strict=True))
        for other in (self.func(above, lower, q, z), self.func(upper, below, q, nudged(self.args[3], z))):
            if not abs(other.approximation(bits) - value) <= abs(value) * sympy.Rational(_CONDITION, 2**precision):
                raise PrecisionError(f"{brief(self)} hangs on the rounding of its parameters; give them exactly")
        return value


def _nearest_power(a: sympy.Expr, q: sympy.Expr, rounding: sympy.Rational) -> sympy.Expr:
    if a == 0 or not (a.is_number and a.is_finite):
        return a
    m = -round(sympy.log(abs(a).evalf(30)) / sympy.log(abs(q).evalf(30)))
    return q**-m if 0 <= m < _LARGEST_POWER and abs((a * q**m - 1).evalf(5)) < rounding * (m + 1) else a
