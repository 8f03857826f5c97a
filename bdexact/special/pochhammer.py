"""Pochhammer symbols, q-Pochhammer symbols and q-binomial coefficients."""

import math
from fractions import Fraction
from operator import methodcaller
from typing import Any

import sympy
from flint import acb, arb, fmpq_poly
from sympy.printing.pretty.stringpict import prettyForm

from ..core import limits
from ..core.balls import Number, enclose_complex, working_precision
from ..core.errors import Unsupported
from ..core.floats import meant_by, without_floats
from ..core.pickling import Recipe
from . import infinite, kernels
from .approach import Approach
from .arguments import raised
from .base import SpecialFunction

_EVALUATED_AT_ONCE = 200  # longer products of numbers wait for doit or evalf


def _subscripted(printer: Any, inside: list[sympy.Expr], separator: str, index: sympy.Expr) -> prettyForm:
    body = prettyForm(*printer._print_seq(inside, delimiter=separator).parens())
    lowered = printer._print(index)
    lowered = prettyForm(*lowered.above("\n".join([" "] * (body.height() - body.baseline))))
    lowered.baseline = 0
    return prettyForm(*body.right(lowered))


def _raised(latex: str, exp: str | None) -> str:
    return latex if exp is None else f"{latex}^{{{exp}}}"


class _IndexedProduct(SpecialFunction):
    """A product whose last argument counts its factors."""

    @classmethod
    def eval(cls, *args: sympy.Expr) -> sympy.Expr | None:
        *operands, count = args
        if count.is_Float and (whole := meant_by(count)).is_Integer:
            return cls(*operands, whole)
        if count.is_zero:
            return sympy.S.One
        if count.is_Integer and abs(count) <= _EVALUATED_AT_ONCE and all(arg.is_Rational for arg in operands):
            return cls(*args, evaluate=False).doit(deep=False)
        return None

    def operands(self) -> tuple[sympy.Basic, ...]:
        return self.args[:-1]

    def counts(self) -> tuple[sympy.Expr, ...]:
        return self.args[-1:]

    def factor_at(self, j: sympy.Expr) -> sympy.Expr:
        """The j-th factor, counted from 0."""
        raise NotImplementedError

    def expansion(self, approach: Approach, order: int) -> sympy.Expr:
        """Taylor's formula, since a product of finitely many factors is a polynomial in its operands."""
        if self.args[-1] is sympy.oo or approach.moves(self.args[-1]):
            raise approach.failure(self)
        for operand in self.operands():
            approach.finite_limit(operand)
        return sympy.Function._eval_nseries(self, approach.symbol, order, None, approach.side)

    def _eval_rewrite_as_Product(self, *args: sympy.Expr, **hints: Any) -> sympy.Expr:
        j = sympy.Dummy("j", integer=True)
        return sympy.Product(self.factor_at(j), (j, 0, self.args[-1] - 1))


class Pochhammer(_IndexedProduct):
    """The rising factorial (a)_k = a (a+1) ... (a+k−1), with (a)_(−k) = 1/(a−k)_k.

    >>> a = sympy.Symbol("a")
    >>> Pochhammer(a, 3).doit()
    a*(a + 1)*(a + 2)
    >>> (Pochhammer(a, -2) * Pochhammer(a - 2, 2)).doit()
    1
    """

    nargs = 2
    kernel = staticmethod(kernels.pochhammer)

    def known_counts(self) -> list[int | None]:
        if self.args[1] is sympy.oo:
            raise Unsupported("an infinite rising factorial diverges")
        return super().known_counts()

    def factor_at(self, j: sympy.Expr) -> sympy.Expr:
        return self.args[0] + j

    def leading_term(self, approach: Approach) -> sympy.Expr:
        a, count = self.args
        if approach.moves(count):
            raise approach.failure(self)
        limit = approach.limit(a)
        if limit.is_infinite:
            return approach.leading(a) ** count
        if limit.is_integer and limit.is_nonpositive:  # a factor may vanish, or may not be present
            raise approach.failure(self)
        return self.func(limit, count)

    def _eval_rewrite_as_tractable(self, *args: sympy.Expr, **hints: Any) -> sympy.Expr | None:
        a, count = args
        if a.is_positive or a.is_integer is False:
            return (sympy.gamma(a + count) / sympy.gamma(a)).rewrite("tractable", **hints)
        return super()._eval_rewrite_as_tractable(*args, **hints)

    def _eval_rewrite_as_gamma(self, a: sympy.Expr, count: sympy.Expr, **hints: Any) -> sympy.Expr:
        return sympy.rf(a, count).rewrite(sympy.gamma)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        a, count = map(printer._print, self.args)
        return _raised(rf"\left({a}\right)_{{{count}}}", exp)

    def _pretty(self, printer: Any) -> prettyForm:
        return _subscripted(printer, [self.args[0]], "", self.args[1])


class QPochhammer(_IndexedProduct):
    """(a; q)_k = (1−a)(1−aq) ... (1−aq^(k−1)), with (a; q)_(−k) = 1/(aq^(−k); q)_k. The index may be ``sympy.oo``.

    >>> a, q = sympy.symbols("a q")
    >>> QPochhammer(a, q, 2).doit()
    (1 - a)*(-a*q + 1)
    >>> QPochhammer(sympy.S(1) / 2, sympy.S(99) / 100, sympy.oo).evalf(14)
    4.8908033130079e-26
    """

    nargs = 3
    kernel = staticmethod(kernels.q_pochhammer)

    @classmethod
    def eval(cls, *args: sympy.Expr) -> sympy.Expr | None:
        a, q, count = args
        if a.is_zero:
            return sympy.S.One
        if count is sympy.oo and is_inverse_power(a, q):
            return sympy.S.Zero
        return super().eval(*args)

    def factor_at(self, j: sympy.Expr) -> sympy.Expr:
        return 1 - self.args[0] * self.args[1] ** j

    def derivative(self, symbol: sympy.Symbol) -> sympy.Expr | None:
        a, q, count = self.args
        return InfiniteProductDerivative(a, q, 0, 0, evaluate=False).derivative(symbol) if count is sympy.oo else None

    def leading_term(self, approach: Approach) -> sympy.Expr:
        a, q, count = self.args
        start, base = approach.limit(a), approach.finite_limit(q)
        if approach.moves(count) or base == 0 or (count is sympy.oo and (start.is_infinite or abs(base) == 1)):
            raise approach.failure(self)
        if base == 1:
            exponent = approach.limit((1 - a) / (1 - q))
            if exponent.is_infinite:
                return approach.leading(1 - a) ** count
            if not (exponent.is_integer and exponent.is_nonpositive and log_base(a, q) is None):
                return Pochhammer(exponent, count) * approach.leading(1 - q) ** count
            raise approach.failure(self)
        if start.is_infinite:
            return approach.leading(-a) ** count * base ** (count * (count - 1) / 2)
        if is_inverse_power(start, base):
            raise approach.failure(self)
        return self.func(start, base, count)

    def expansion(self, approach: Approach, order: int) -> sympy.Expr:
        a, q, count = self.args
        if count is not sympy.oo:
            return super().expansion(approach, order)
        approach.finite_limit(a)
        if approach.vanishes(q):
            return approach.truncated(self.func(a, q, order).doit(deep=False), order)
        if (abs(approach.finite_limit(q)) - 1).is_nonnegative:
            raise approach.failure(self)
        return sympy.Function._eval_nseries(self, approach.symbol, order, None, approach.side)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        a, q, count = map(printer._print, self.args)
        return _raised(rf"\left({a}; {q}\right)_{{{count}}}", exp)

    def _pretty(self, printer: Any) -> prettyForm:
        return _subscripted(printer, list(self.args[:2]), "; ", self.args[2])


class InfiniteProductDerivative(SpecialFunction):
    """∂_a^i ∂_q^j (a; q)_∞, with the arguments (a, q, i, j). It is what ``diff`` makes of an infinite product.

    >>> q = sympy.Symbol("q")
    >>> QPochhammer(q, q, sympy.oo).diff(q).subs(q, sympy.S(1) / 2).evalf(12)
    -1.58488863918
    """

    nargs = 4
    kernel = staticmethod(infinite.product_derivative)

    @classmethod
    def eval(cls, a: sympy.Expr, q: sympy.Expr, in_a: sympy.Integer, in_q: sympy.Integer) -> sympy.Expr | None:
        if in_a == 0 and in_q > 0 and a in (0, 1):
            return sympy.S.Zero
        if not q.is_zero:
            return None
        start, base = sympy.Dummy("a"), sympy.Dummy("q")  # later factors are 1 + O(q^(in_q + 1))
        return QPochhammer(start, base, in_q + 1).doit().diff(start, in_a, base, in_q).xreplace({start: a, base: q})

    def operands(self) -> tuple[sympy.Basic, ...]:
        return self.args[:2]

    def counts(self) -> tuple[sympy.Expr, ...]:
        return self.args[2:]

    def is_explicit(self) -> bool:
        return False

    def derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        a, q, i, j = self.args
        return self.func(a, q, i + 1, j) * a.diff(symbol) + self.func(a, q, i, j + 1) * q.diff(symbol)

    def _in_sympy(self) -> sympy.Subs:
        a, q = sympy.Dummy("a"), sympy.Dummy("q")
        derivative = sympy.Derivative(QPochhammer(a, q, sympy.oo), (a, self.args[2]), (q, self.args[3]))
        return sympy.Subs(derivative, (a, q), self.args[:2])

    def __reduce_ex__(self, protocol: Any) -> Recipe:
        return methodcaller("doit"), (self._in_sympy(),)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _raised(rf"\left({printer._print(self._in_sympy())}\right)", exp)


class QBinomial(SpecialFunction):
    """The Gaussian binomial coefficient [n k]_q = (q; q)_n / ((q; q)_k (q; q)_(n−k)), and 0 for k < 0.

    It is a polynomial in q, so it has a value at roots of unity too.

    >>> q = sympy.Symbol("q")
    >>> QBinomial(4, 2, q).doit()
    q**4 + q**3 + 2*q**2 + q + 1
    >>> QBinomial(4, 2, 1), QBinomial(300, 2, -1)
    (6, 150)
    """

    nargs = 3
    kernel = staticmethod(kernels.q_binomial)

    @classmethod
    def eval(cls, top: sympy.Expr, count: sympy.Expr, q: sympy.Expr) -> sympy.Expr | None:
        if count.is_Float or top.is_Float:
            return cls(*(without_floats(index) for index in (top, count)), q)
        if count.is_zero or (top == count and not _may_be_negative(count)):
            return sympy.S.One
        if q == 1:
            return sympy.binomial(top, count)
        if top.is_Integer and count.is_Integer and q.is_Rational and (abs(top) <= _EVALUATED_AT_ONCE or q == -1):
            return cls(top, count, q, evaluate=False).doit(deep=False)
        return None

    def operands(self) -> tuple[sympy.Basic, ...]:
        return self.args[2:]

    def counts(self) -> tuple[sympy.Expr, ...]:
        return self.args[:2]

    def enclosure(self) -> Number:
        top, count, q = self.args
        if not top.is_Integer or not count.is_Integer:
            return enclose_complex(self.as_quotient())
        if count > 0 and (order := _order_of_root(q, int(abs(top) + count))):
            return kernels.q_binomial_at_root(enclose_complex(q), order, int(top), int(count))
        return super().enclosure()

    def as_quotient(self) -> sympy.Expr:
        top, count, q = self.args
        if count.is_Integer and count < 0:
            return sympy.S.Zero
        return QPochhammer(raised(q, top - count + 1), q, count) / QPochhammer(q, q, count)

    def written_out(self) -> sympy.Expr:
        top, count, q = self.args
        if not count.is_Integer or (top.is_Integer and q.is_Rational):
            return super().written_out()
        if count < 0 or (top.is_Integer and 0 <= top < count):
            return sympy.S.Zero
        order = _order_of_root(q, int(abs(top) + count if top.is_Integer else count))
        if not top.is_Integer:
            if order:
                raise Unsupported("at a root of unity, the value depends on the remainder of the top")
            return self.as_quotient().doit()
        if order:
            return kernels.q_binomial_at_root(q, order, int(top), int(count))
        if top < 0:
            return (
                (-1) ** count
                * q ** (top * count - count * (count - 1) / 2)
                * self.func(count - top - 1, count, q).doit()
            )
        limits.require_within(
            int(count * (top - count)), limits.LISTED_STATES, "the degree of a q-binomial coefficient"
        )
        coefficients = kernels.q_binomial(fmpq_poly([0, 1]), int(top), int(count)).coeffs()
        return sympy.Add(*(int(coefficient) * q**degree for degree, coefficient in enumerate(coefficients)))

    def leading_term(self, approach: Approach) -> sympy.Expr:
        top, count, q = self.args
        if approach.moves(top, count):
            return approach.leading(self.as_quotient())
        if (base := approach.finite_limit(q)) != 1 and (abs(base) == 1 or base == 0):
            raise approach.failure(self)
        return self.func(top, count, base)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        top, count, q = map(printer._print, self.args)
        return _raised(rf"\genfrac{{[}}{{]}}{{0pt}}{{}}{{{top}}}{{{count}}}_{{{q}}}", exp)

    def _pretty(self, printer: Any) -> prettyForm:
        top, count, q = map(printer._print, self.args)
        stacked = prettyForm(*prettyForm(*top.below(count)).parens("[", "]"))
        base = prettyForm(*q.above(" "))
        stacked.baseline = base.baseline = 0
        return prettyForm(*stacked.right(base))


def _order_of_root(q: sympy.Expr, largest: int) -> int | None:
    """The least d ≤ largest with q^d = 1. The angle suggests it, and algebra confirms it."""
    if not q.is_number or q.has(SpecialFunction):
        return None
    with working_precision(128):
        ball = acb(enclose_complex(q))
        if not (ball.is_finite() and abs(ball).contains(1)):
            return None
        turns = float((ball.arg() if ball.real > -0.5 else (-ball).arg() + arb.pi()) / (2 * arb.pi()))
        order = Fraction(turns).limit_denominator(largest).denominator
        if not (ball**order).contains(1):
            return None
    return order if sympy.expand(q**order) == 1 or (q**order).equals(1) else None


def _may_be_negative(index: sympy.Expr) -> bool:
    """Whether it has a negative term. Symbols in an index stand for 0, 1, 2, ..."""
    return any(term.could_extract_minus_sign() for term in sympy.Add.make_args(index))


def _has_negative_corner(top: sympy.Expr, count: sympy.Expr) -> bool:
    """Whether count ≤ top < 0 is seen to happen. The coefficient is 0 there, but the quotient of products is 0/0."""
    symbols = top.free_symbols | count.free_symbols
    if not (_may_be_negative(top) and _may_be_negative(count)):
        return False
    if top == count or len(symbols) != 1:
        return top == count
    (symbol,) = symbols
    corner = [(part.as_poly(symbol), part.xreplace({symbol: sympy.S.Zero})) for part in (top + 1, count - top)]
    if not all(line is not None and line.degree() <= 1 and line.domain.is_ZZ for line, _ in corner):
        return False
    # Both lines must be at most 0. If they ever are, then at 0 or beside a root of one of them.
    roots = [-start // line.LC() for line, start in corner if line.degree() == 1]
    candidates = {0, *roots, *(root + 1 for root in roots)}
    return any(point >= 0 and all(line(point) <= 0 for line, _ in corner) for point in candidates)


def unfold(expr: sympy.Expr) -> sympy.Expr:
    """A factorial or a (q-)binomial coefficient as Pochhammer symbols; anything else unchanged.

    >>> x = sympy.Symbol("x")
    >>> unfold(sympy.binomial(5, x)), unfold(sympy.binomial(x - 2, x - 2))
    (Pochhammer(6 - x, x)/Pochhammer(1, x), Piecewise((0, x < 2), (1, True)))
    """
    if isinstance(expr, QBinomial | sympy.binomial):
        top, count = expr.args[:2]
        is_basic = isinstance(expr, QBinomial)
        quotient = expr.as_quotient() if is_basic else Pochhammer(top - count + 1, count) / Pochhammer(1, count)
        return sympy.Piecewise((0, count < 0), (quotient, True)) if _has_negative_corner(top, count) else quotient
    if isinstance(expr, sympy.factorial):
        return Pochhammer(1, expr.args[0])
    if isinstance(expr, sympy.RisingFactorial):
        return Pochhammer(*expr.args)
    if isinstance(expr, sympy.FallingFactorial):
        return Pochhammer(expr.args[0] - expr.args[1] + 1, expr.args[1])
    return expr


def is_inverse_power(a: sympy.Expr, q: sympy.Expr) -> bool:
    """Whether a is one of 1, 1/q, 1/q², ..., so that a factor of (a; q)_∞ vanishes."""
    exponent = log_base(a, q)
    return exponent is not None and bool(exponent.is_integer and exponent.is_nonpositive)


def log_base(value: sympy.Expr, q: sympy.Expr) -> sympy.Expr | None:
    """The exponent e with value = q^e, or None if there is none to be seen.

    >>> log_base(sympy.Rational(25, 4), sympy.Rational(2, 5))
    -2
    """
    if value == 1 or value == q:
        return sympy.Integer(value != 1)
    if value.is_Rational and q.is_Rational and abs(q) not in (0, 1) and value != 0:
        # In lowest terms, the larger of numerator and denominator is raised to the power too.
        size = round(math.log(max(abs(value.p), value.q)) / math.log(max(abs(q.p), q.q)))
        return next((sympy.Integer(e) for e in (size, -size) if q**e == value), None)
    if value.is_number and q.is_number:
        if value.is_zero or q.is_zero or abs(q) == 1 or not value.is_finite:
            return None
        guess = sympy.Integer(round((sympy.log(abs(value).evalf(30)) / sympy.log(abs(q).evalf(30))).evalf(30)))
        return guess if abs(guess) < 10**7 and sympy.expand(q**guess - value) == 0 else None
    if value.is_Mul:
        exponents = [log_base(factor, q) for factor in value.args]
        if None not in exponents:
            return sympy.Add(*exponents)
    (base, exponent), (root, degree) = value.as_base_exp(), q.as_base_exp()
    if base == root and degree != 1 and (exponent / degree).as_coeff_Mul()[0].is_Integer:
        return exponent / degree
    inner = log_base(base, q) if value.is_Pow else None
    return None if inner is None else inner * exponent
