"""Reading a sympy expression on a region, as an expression that has no pole there and the same values."""

import math
from collections.abc import Callable
from functools import partial

import sympy
from sympy import Expr
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ...arithmetic.rational import RationalFunction
from ...core import limits
from ...core.errors import Unsupported, brief
from ...special import BasicHypergeometric, Determinant, Hypergeometric, Pochhammer, QBinomial, QPochhammer, kernels
from ...special.series import Series
from .algebra import Algebra, require_short_run
from .constants import Constants
from .functions import Functions, Step
from .poles import pruned, supports
from .regions import Form
from .scope import NeedsCases, NeedsResidues, NotFinite, Scope, floor_quotient
from .terms import NO_ATOMS, Expression, Sign

Summand = Callable[[Scope, Form], Expression]

_FEW = 3
_NOT_FINITE = {sympy.nan, sympy.zoo, sympy.oo, -sympy.oo}
_KNOWN = (
    *(sympy.Sum, sympy.Product, Series, sympy.hyper, Pochhammer, QPochhammer, QBinomial, sympy.binomial),
    *(sympy.RisingFactorial, sympy.FallingFactorial, sympy.factorial, sympy.gamma, sympy.beta, sympy.Piecewise),
    Determinant,
)
_GAMMA_LIKE = (Pochhammer, QPochhammer, sympy.RisingFactorial, sympy.FallingFactorial, sympy.factorial, sympy.gamma)


def height(expr: sympy.Basic) -> int:
    """How deeply sums and series are nested."""
    own = len(expr.limits) if isinstance(expr, sympy.Sum) else isinstance(expr, Series | sympy.hyper | sympy.harmonic)
    return own + max(map(height, expr.args), default=0)


class Reader:
    """An infinite sum is read as its partial sum up to ``infinity``, a variable that the caller takes to be large."""

    def __init__(self, algebra: Algebra, constants: Constants, infinity: int) -> None:
        self.algebra, self.ring, self.constants, self.infinity = algebra, algebra.ring, constants, infinity
        self.functions = Functions(algebra, constants)

    def read(self, expr: Expr, scope: Scope) -> Expression:
        if expr in scope.values:
            return Expression.of(self.ring.linear(scope.values[expr]))
        if expr in _NOT_FINITE:
            raise NotFinite(f"{brief(expr)} is not finite")
        if expr.is_Add:
            return Expression.total([self.read(term, scope) for term in expr.args])
        if expr.is_Mul:
            return self._multiply(expr.args, scope)
        if expr.is_Pow or isinstance(expr, sympy.exp):
            return self._power(expr.base, expr.exp, scope)
        if isinstance(expr, _KNOWN) or self._moves(expr, scope):
            return self._call(expr, scope)
        return Expression.of(self.constants(expr))

    @staticmethod
    def _moves(expr: sympy.Basic, scope: Scope) -> bool:
        return not expr.free_symbols.isdisjoint(scope.values)

    def rational(self, expr: Expr, scope: Scope) -> RationalFunction:
        value = self.read(expr, scope)
        for atoms, _ in value:
            signs = [atom.monomial[0] for atom, _ in atoms if isinstance(atom, Sign)]
            if signs:
                raise NeedsResidues(min(signs), 2)
            if atoms:
                raise Unsupported(f"{brief(expr)} stands where only a rational function may")
        return value.terms.get(NO_ATOMS, self.ring.one * 0)

    def integer(self, expr: Expr, scope: Scope) -> Form:
        if (form := self.functions.integer_form(self.rational(expr, scope))) is None:
            raise Unsupported(f"{brief(expr)} is not an integer, as it must be")
        return form

    def _step(self, base: Expr, scope: Scope) -> int:
        if not (step := self.ring.logarithm(self.rational(base, scope))):
            raise Unsupported(f"the base {brief(base)} is not a power of the one base of the identity")
        return step

    def _multiply(self, factors: tuple[Expr, ...], scope: Scope) -> Expression:
        result, failure = self.algebra.one, None
        for factor in factors:
            try:
                result *= self.read(factor, scope)
            except Unsupported as error:
                failure = error
        # A factor that cannot be read does not matter beside a zero: it is finite, or nothing is claimed.
        if failure is not None and pruned(self.algebra, scope.region, result):
            raise failure
        return result if failure is None else Expression()

    def _power(self, base: Expr, exponent: Expr, scope: Scope) -> Expression:
        if exponent.is_Integer and exponent.p >= 0:
            return self.algebra.raised(self.read(base, scope), int(exponent))
        if exponent.is_Integer:
            is_gamma_like = isinstance(base, _GAMMA_LIKE) and base.args[-1] is not sympy.oo
            if is_gamma_like:
                return self.algebra.raised(self._gamma_like(base, scope, True), -int(exponent))
            return self.algebra.raised(self.functions.reciprocal(scope, self.read(base, scope)), -int(exponent))
        written = None if self._moves(base, scope) else base
        if written is not None and not self._moves(exponent, scope):
            return Expression.of(self.constants.power(base, exponent))
        return self.functions.power(scope, self.rational(base, scope), written, self.rational(exponent, scope))

    def _call(self, expr: Expr, scope: Scope) -> Expression:
        if isinstance(expr, QPochhammer) and expr.args[2] is sympy.oo:
            if (step := self._step(expr.args[1], scope)) < 0:
                raise Unsupported(f"the base of {brief(expr)} is not inside the unit circle")
            return self.functions.infinite_product(scope, self.rational(expr.args[0], scope), step)
        if isinstance(expr, _GAMMA_LIKE):
            return self._gamma_like(expr, scope, False)
        if isinstance(expr, sympy.binomial | QBinomial):
            return self._binomial(expr, scope)
        if isinstance(expr, Series | sympy.hyper):
            return self._series(expr if isinstance(expr, Series) else Hypergeometric(*expr.args), scope)
        if isinstance(expr, sympy.Sum):
            return self._written_sum(expr, len(expr.limits), scope)
        if isinstance(expr, sympy.Product):
            return self._product(expr, scope)
        if isinstance(expr, sympy.Piecewise):
            for value, condition in expr.args:
                if self.holds(condition, scope):
                    return self.read(value, scope)
            raise NotFinite("no case applies")
        if isinstance(expr, sympy.floor):
            value = self.rational(expr.args[0], scope)
            if value.denominator.is_constant():
                top = self.integer(expr.args[0] * (divisor := int(value.denominator.leading_coefficient())), scope)
                return Expression.of(self.ring.linear(floor_quotient(top, divisor)))
        if (plainer := _in_plainer_terms(expr)) is None:
            raise Unsupported(f"{brief(expr)} is not built from (q-)hypergeometric terms and sums")
        return self.read(plainer, scope)

    def _gamma_like(self, expr: Expr, scope: Scope, is_inverted: bool) -> Expression:
        start = self.rational(expr.args[0], scope)
        if isinstance(expr, sympy.gamma | sympy.factorial):
            return self.functions.gamma(scope, start + int(isinstance(expr, sympy.factorial)), is_inverted)
        step = self._step(expr.args[1], scope) if isinstance(expr, QPochhammer) else None
        length = self.rational(expr.args[-1], scope)
        start = start - length + 1 if isinstance(expr, sympy.FallingFactorial) else start
        if (count := self.functions.integer_form(length)) is not None:
            function = self.functions.inverse_pochhammer if is_inverted else self.functions.pochhammer
            return function(scope, start, step, count)
        if step is not None:
            raise Unsupported(f"the index of {brief(expr)} is not an integer")
        ends = self.functions.gamma(scope, start + length, is_inverted)
        return ends * self.functions.gamma(scope, start, not is_inverted)

    def _binomial(self, expr: Expr, scope: Scope) -> Expression:
        top, bottom, *base = expr.args
        if base:
            start, step = self.rational(base[0] ** top, scope), self._step(base[0], scope)
            return self.functions.binomial(scope, start, step, self.integer(bottom, scope))
        for count in (bottom, top - bottom):
            if (form := self.functions.integer_form(self.rational(count, scope))) is not None:
                return self.functions.binomial(scope, self.rational(top, scope), None, form)
        above, *below = (self.rational(part + 1, scope) for part in (top, bottom, top - bottom))
        first, second = (self.functions.gamma(scope, part, True) for part in below)
        return self.functions.gamma(scope, above, False) * first * second

    def holds(self, condition: Boolean, scope: Scope) -> bool:
        if isinstance(condition, sympy.And | sympy.Or):
            return (all if isinstance(condition, sympy.And) else any)(self.holds(c, scope) for c in condition.args)
        if isinstance(condition, sympy.Not):
            return not self.holds(condition.args[0], scope)
        if isinstance(condition, sympy.ITE):
            return self.holds(condition.args[1 if self.holds(condition.args[0], scope) else 2], scope)
        if condition in (sympy.true, sympy.false):
            return bool(condition)
        if not isinstance(condition, Relational):
            raise Unsupported(f"{brief(condition)} is not a comparison")
        value = self.rational(condition.lhs - condition.rhs, scope)
        form = self.functions.integer_form(self.ring.element(value.numerator))
        if form is None or not value.denominator.is_constant():
            raise Unsupported(f"{brief(condition)} is not a linear condition on the integers")
        if condition.rel_op in ("==", "!="):
            return scope.is_zero(form) == (condition.rel_op == "==")
        return scope.decide({">=": form, ">": form - 1, "<=": -form, "<": -form - 1}[condition.rel_op])

    def _product(self, expr: sympy.Product, scope: Scope) -> Expression:
        (index, *ends), *others = expr.limits
        if others or any(end.is_infinite for end in ends):
            raise Unsupported(f"{brief(expr)} is not a single finite product")
        low, high = (self.integer(end, scope) for end in ends)
        running = self.ring.variable(self.ring.running)
        if not scope.decide(high - low + 1):
            turned = sympy.Product(expr.function, (index, ends[1] + 1, ends[0] - 1))
            return self.functions.reciprocal(scope, self._product(turned, scope))
        if scope.region.implies(low - high - 1):
            return self.algebra.one
        if self.ring.running in scope.region.variables:
            return self._inner_product(expr.function, index, scope, low, high)
        inside = Scope(scope.region.between(low, self.ring.running, high), {**scope.values, index: running})
        try:
            factor = self.rational(expr.function, inside)
        except NotFinite:
            scope.decide(high - low)  # the product may be empty
            raise
        except (NeedsCases, NeedsResidues) as need:
            moves = need.form.slopes[-1] if isinstance(need, NeedsCases) else need.variable == self.ring.running
            if moves:
                raise Unsupported(f"the factors of {brief(expr)} are not one rational function") from None
            raise
        if factor == 0:
            return self.functions.power(scope, factor, None, self.ring.linear(high - low + 1))
        return self.functions.product(scope, factor, low, high)

    def _inner_product(self, factor: Expr, index: sympy.Symbol, scope: Scope, low: Form, high: Form) -> Expression:
        """The running variable is taken by the product around this one, which must therefore be multiplied out."""
        length = high - low + 1
        if not length.is_constant:
            raise Unsupported("a product of unknown length stands inside another")
        require_short_run(length.constant, is_numeric=False)
        factors = (self.read(factor, scope.binding(index, low + j)) for j in range(length.constant))
        return math.prod(factors, start=self.algebra.one)

    def _series(self, series: Series, scope: Scope) -> Expression:
        step: Step = self._step(series.args[2], scope) if isinstance(series, BasicHypergeometric) else None
        upper, lower = ([self.functions.place(self.rational(a, scope), step) for a in row] for row in series.args[:2])
        stops, poles = ([-place for place in row if place is not None] for row in (upper, lower))
        index = sympy.Dummy("j")
        summand = partial(self._summand, partial(self.read, series.term(index)), index)
        return self._sum(summand, height(series), scope, self.ring.origin, self._last_term(stops, poles, scope))

    def _last_term(self, stops: list[Form], poles: list[Form], scope: Scope) -> Form:
        """A series ends at its first stop. A later one will do if no denominator vanishes before it."""
        implies = scope.region.implies
        poles = [pole for pole in poles if not implies(-pole - 1)]
        # Neighbouring series should end alike, so the choice does not turn on the last few points of the region.
        for stop in sorted(stops, key=self._preference):
            needed = [stop, *(pole - stop for pole in poles)]
            if all(implies(form + _FEW) for form in needed) and all(map(scope.decide, needed)):
                return stop
        last = self.ring.variable(self.infinity)
        for stop in stops:
            if scope.decide(stop) and (last.slopes[self.infinity] or scope.decide(last - stop)):
                last = stop
        if any(scope.decide(pole) and not scope.decide(pole - last) for pole in poles):
            raise NotFinite("a lower parameter vanishes before the series ends")
        return last

    def _preference(self, stop: Form) -> tuple:
        """A small number is best. Next is the index of an outer sum, for which nothing special is ever put."""
        is_small, has_index = stop.is_constant and stop.constant <= _FEW, any(stop.slopes[self.algebra.first_index :])
        return not is_small, not has_index, (-stop).slopes, stop.constant

    @staticmethod
    def _summand(read: Callable[[Scope], Expression], index: sympy.Symbol, scope: Scope, value: Form) -> Expression:
        return read(scope.binding(index, value))

    def _written_sum(self, expr: sympy.Sum, depth: int, scope: Scope) -> Expression:
        if depth == 0:
            return self.read(expr.function, scope)
        index, *ends = expr.limits[depth - 1]
        large = self.ring.variable(self.infinity)
        infinite = {sympy.oo: large, -sympy.oo: -large}
        low, high = (infinite[end] if end in infinite else self.integer(end, scope) for end in ends)
        summand = partial(self._summand, partial(self._written_sum, expr, depth - 1), index)
        return self._sum(summand, height(expr) - len(expr.limits) + depth, scope, low, high)

    def _sum(self, summand: Summand, level: int, scope: Scope, low: Form, high: Form) -> Expression:
        """The range is cut into pieces on which the summand keeps one shape."""
        length, index = high - low + 1, self.algebra.first_index + level - 1
        if not scope.decide(length):
            return -self._sum(summand, level, scope, high + 1, low - 1)
        if scope.region.implies(-length):
            return Expression()
        if length.is_constant and length.constant <= limits.IDENTITY_DEGREE:
            return Expression.total([summand(scope, low + j) for j in range(length.constant)])
        inside = Scope(scope.region.between(low, index, high), scope.values)
        try:
            body = pruned(self.algebra, inside.region, summand(inside, self.ring.variable(index)))
            if length.slopes[self.infinity]:
                self._look_for_an_end(body, inside, index, low, high)
            return self.algebra.sum(index, low, high, body)
        except NotFinite:
            if scope.decide(length - 1):
                raise
            return Expression()
        except NeedsCases as need:
            if not need.form.slopes[index]:
                raise
            cut = first_change(need.form, index)
            if not (scope.decide(cut - low - 1) and scope.decide(high - cut)):
                raise Unsupported("the range of a sum could not be cut into cases") from None
            if cut.slopes[self.infinity]:  # the inner sum must reach its limit first, and not together with this one
                raise Unsupported("an infinite sum stands inside another") from None
            return self._sum(summand, level, scope, low, cut - 1) + self._sum(summand, level, scope, cut, high)
        except NeedsResidues as need:
            if need.variable != index:
                raise
            return self._by_residues(summand, level, scope, low, high, need.modulus)

    def _look_for_an_end(self, body: Expression, inside: Scope, index: int, low: Form, high: Form) -> None:
        """An infinite sum whose terms are zero from some point on is cut there."""
        if self.infinity in self.algebra.variables_in(body):
            raise Unsupported("an infinite sum stands inside another")
        for atoms, coefficient in body:
            for support in supports(self.algebra, atoms, coefficient):
                if (low if support.slopes[index] > 0 else high).slopes[self.infinity] and support.slopes[index]:
                    inside.decide(support)

    def _by_residues(
        self, summand: Summand, level: int, scope: Scope, low: Form, high: Form, modulus: int
    ) -> Expression:
        limits.require_within(modulus, limits.IDENTITY_ORDER**2, "the period of a summand")
        if (high - low).slopes[self.infinity]:
            raise Unsupported("the terms of an infinite sum depend on the remainder of its index")

        def part(residue: int) -> Expression:
            first, last = -floor_quotient(-low + residue, modulus), floor_quotient(high - residue, modulus)
            return self._sum(lambda inner, j: summand(inner, j * modulus + residue), level, scope, first, last)

        return Expression.total([part(residue) for residue in range(modulus)])


def first_change(form: Form, index: int) -> Form:
    """The least value of the index at which "form ≥ 0" has the truth value that it has for large ones."""
    slope = form.slopes[index]
    quotient = floor_quotient(form.substitute(index, form * 0), abs(slope))
    return -quotient if slope > 0 else quotient + 1


def _in_plainer_terms(expr: Expr) -> Expr | None:
    first, last = expr.args[0], expr.args[-1]
    if isinstance(expr, Determinant):
        return sympy.S(kernels.determinant(first))
    if isinstance(expr, sympy.beta):
        return sympy.gamma(first) * sympy.gamma(last) / sympy.gamma(first + last)
    if isinstance(expr, sympy.KroneckerDelta) and len(expr.args) == 2:  # a third would restrict it to a range
        return sympy.Piecewise((1, sympy.Eq(first, last)), (0, True))
    if isinstance(expr, sympy.Min | sympy.Max):
        rest = expr.func(*expr.args[1:])
        return sympy.Piecewise((first, first <= rest if isinstance(expr, sympy.Min) else first >= rest), (rest, True))
    if isinstance(expr, sympy.Abs):
        return sympy.Piecewise((first, first >= 0), (-first, True))
    if isinstance(expr, sympy.ceiling):
        return -sympy.floor(-first, evaluate=False)
    if isinstance(expr, sympy.Mod):
        return first - last * sympy.floor(first / last)
    if isinstance(expr, sympy.catalan):
        usual = sympy.binomial(2 * first, first) / (first + 1)
        return sympy.Piecewise((-sympy.S.Half, sympy.Eq(first, -1)), (usual, True))
    if isinstance(expr, sympy.harmonic):
        j = sympy.Dummy("j")
        return sympy.Sum(j ** -(last if len(expr.args) == 2 else 1), (j, 1, first))
    return None
