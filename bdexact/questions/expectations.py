"""E f(X_t): in closed form when f is a polynomial in η, and otherwise as a sum over the law."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import sympy
from flint import arb

from ..arithmetic.asymptotes import settled
from ..arithmetic.digits import Digits, certify_constant, require_numbers
from ..arithmetic.domains import BALLS
from ..arithmetic.field import Field, divides_by_irrational_sum, tidy
from ..arithmetic.growth import LatticeFunction
from ..arithmetic.reading import read_formula, read_number
from ..arithmetic.terms import term_ratio
from ..core import limits
from ..core.balls import Number, enclose, negligible
from ..core.caching import cached_property
from ..core.errors import InputError, Unsupported, brief
from ..core.symbols import q, x
from ..engines import linear
from ..processes.classes import highest
from ..processes.equilibrium import exact_arithmetic
from ..processes.evaluation import Evaluator, infinite
from ..processes.formula_system import FormulaSystem
from ..processes.infinity import is_explosive
from ..processes.inputs import read_state
from ..processes.parameters import with_values
from ..processes.spectrum import SpectralSystem
from .drift import DriftBound
from .law import Law
from .limit import Limit
from .long_run import G, LongRun, W, of_linear_process, variance_of_drifting
from .totals import is_conserved, weighted_sum

_LARGEST_DEGREE = 12
_GUARD_BITS = 6
_GENERATORS = 64  # room in a field for the irrational parts of a moment

Bound = TypeVar("Bound")


class Expectation:
    """``function`` is an expression in x or, where finitely many states matter, a callable or a sequence."""

    def __init__(self, law: Law, function: Any) -> None:
        self.law, self.system = law, law.system
        self.fates = law.fates if isinstance(law, Limit) else None  # this raises if there is no limit
        self.formula: sympy.Expr | None = None
        if isinstance(function, sympy.Poly):
            function = function.as_expr()
        if isinstance(function, sympy.Lambda):
            function = function(x)
        if isinstance(function, sympy.logic.boolalg.Boolean) and not isinstance(function, sympy.Expr):
            function = sympy.Piecewise((1, function), (0, True))  # an event, such as x > 3
        is_listed = hasattr(function, "__getitem__") and getattr(function, "shape", None) != ()
        if isinstance(function, sympy.Expr | str) or not (callable(function) or is_listed):
            values = self.system.values if isinstance(self.system, FormulaSystem) else {}
            self.formula = with_values(read_formula(function, "the function", bound=(x,)), values)
        self.function = function

    def _value(self, state: int) -> sympy.Expr:
        if self.formula is not None:
            value = self.formula.xreplace({x: sympy.Integer(state)})
        elif callable(self.function):
            value = self.function(state)
        elif isinstance(self.function, Mapping) or state < len(self.function):
            value = self.function.get(state, 0) if isinstance(self.function, Mapping) else self.function[state]
        else:
            raise InputError(f"the function is given at {len(self.function)} states, but state {state} can be reached")
        return read_number(
            int(value) if type(value).__name__ in ("bool", "bool_") else value, f"the function at {state}"
        )

    @cached_property
    def _expansion(self) -> list[sympy.Expr] | None:
        """The coefficients of f in the polynomials P̌_0, P̌_1, ..., if it has finitely many."""
        system = self.system
        if self.formula is None or not isinstance(system, FormulaSystem) or not system.formulas.is_classical:
            return None
        with suppress(Unsupported, ZeroDivisionError):
            base = system.values.get(q, q)
            field = Field({q: base} if base.is_Rational else {})

            def at(formula: sympy.Expr, state: int) -> Number:
                return field(formula.xreplace({x: sympy.Integer(state)}))

            # Divided differences in η give the degree; the top coefficients then give the expansion.
            eta, rest, coefficients = system.exact("eta", x), self.formula, []
            degree = _degree(field, rest, eta, at, system.last)
            for level in range(degree, -1, -1):
                polynomial = system.exact("polynomial", level, x)
                top = [_divided_difference(formula, eta, level, at) for formula in (rest, polynomial)]
                coefficients.append(field.factored(top[0] / top[1]).xreplace({q: base} if base.is_Rational else {}))
                rest -= coefficients[-1] * polynomial
            if field(rest) == 0:
                return coefficients[::-1]
        return None

    def _by_modes(
        self, coefficients: Sequence[sympy.Expr], at: Evaluator, damping: Callable[[Number], Number]
    ) -> Number:
        total = at.number(0)
        for level, coefficient in enumerate(coefficients):
            amplitude = sum(at.number(coefficient * p) * at("polynomial", level, y) for y, p in self.law.start.items())
            total += (tidy(amplitude) if at.exact else amplitude) * damping(at("eigenvalue", level))
        return total

    @cached_property
    def _linear(self) -> sympy.Expr | None:
        """For a polynomial and the linear process, the expectation in the w and g of that process."""
        rates, formula = self.system.linear_rates, self.formula
        if rates is None or formula is None or self.law.clock.step is not None or self._expansion is not None:
            return None
        if not formula.is_polynomial(x) or sympy.degree(formula, x) > _LARGEST_DEGREE:
            return None
        return sympy.Add(*(p * linear.moment(rates, formula, y, W, G) for y, p in self.law.start.items()))

    def _at_time(self, polynomial: sympy.Expr) -> sympy.Expr:
        rates = self.system.linear_rates
        assert rates is not None
        if self.law.time is sympy.oo:
            return of_linear_process(rates, polynomial)
        w, g = linear.growth(rates, self.law.time)
        if w == 1:
            return sympy.expand(polynomial.xreplace({W: w, G: g}))
        in_w = sympy.Poly(polynomial.xreplace({G: (W - 1) / (rates.birth - rates.death)}), W)
        return sympy.Add(*(tidy(coefficient) * w**power for (power,), coefficient in in_w.terms()))

    @cached_property
    def _long_run(self) -> LongRun | None:
        law = self.law
        if not isinstance(law, Limit) or self.system.last is not None or self._expansion is not None:
            return None
        if highest(self.system, max(law.start)) is not None or self._departures is not None:
            return None
        return self._bounded(LongRun, law)

    def _bounded(self, method: Callable[[Any, sympy.Expr], Bound], law: Law) -> Bound:
        try:
            if self.formula is None:
                raise Unsupported("it is not an expression in x")
            return method(law, self.formula)
        except Unsupported as error:
            raise InputError(
                f"the tail of the expectation of {brief(self.function)} cannot be bounded: {error}"
            ) from None

    def answer(self, digits: Digits) -> Any:
        if self._linear is not None:
            return _closed(self.exact(), digits)
        if self._long_run is not None and (sign := self._long_run.infinite_sign()):
            return infinite(digits, sign)
        return self.law.answer(self.exact, self.ball, digits)

    def exact(self) -> sympy.Expr:
        law = self.law
        if self._linear is not None:
            return self._at_time(self._linear)
        if self._long_run is not None:
            domain = exact_arithmetic(self.system, self._long_run.formula, *law.start.values())
            return domain.expression(self._long_run.value(domain))
        if self._expansion is not None:
            at = Evaluator(self.system, exact=True)
            return self._by_modes(self._expansion, at, lambda eigenvalue: law.clock.exact(eigenvalue, law.time))
        if not self.system.has_formulas and law.time != 0 and is_conserved(law, self._value):
            return sympy.Add(*(p * self._value(y) for y, p in law.start.items()))
        is_series = isinstance(self.system, SpectralSystem) and not (self.fates or self.system.has_linear_closed_form)
        constant, values = (None if is_series else self._departures) or (
            0,
            {state: self._value(state) for state in law.support("this expectation") if law.is_possible(state)},
        )
        terms = zip(values.values(), law.exact(list(values)), strict=True)
        return sympy.Add(
            constant, *(value * term for value, probability in terms for term in sympy.Add.make_args(probability))
        )

    def ball(self) -> arb:
        law = self.law
        if self.formula is not None:
            require_numbers(self.formula.free_symbols - {x})
        if self._expansion is not None:
            return self._by_modes(self._expansion, Evaluator(self.system, exact=False), law.clock.damping(law.time))
        if self._long_run is not None:
            return self._long_run.value(BALLS)
        if self._departures is None:
            return self._summed()
        constant, values = self._departures
        require_numbers(sympy.Tuple(*values.values()).free_symbols)
        total = enclose(constant) + weighted_sum(law, {state: enclose(value) for state, value in values.items()})
        if constant != 0 and total.rel_accuracy_bits() < 0:  # a rare event is lost beside the constant
            with suppress(InputError):
                return self._summed()
        return total

    def _summed(self) -> arb:
        """The first cut is right for a sum near 1. If it turns out to be tiny, a later one is needed."""
        law = self.law
        compiled = self.formula is not None and BALLS.compiled(self.formula, (x,), {})

        def value(state: int) -> arb:
            with suppress(ZeroDivisionError):
                if compiled and (ball := compiled(state)).is_finite():
                    return ball
            return enclose(self._value(state))

        def within(target: arb) -> tuple[arb, arb]:
            window, rest = law.cut(lambda first: self._tail(first), target)
            return weighted_sum(law, {state: value(state) for state in window if law.is_possible(state)}), rest

        total, rest = within(negligible())
        if 0 < (target := total.abs_lower() * negligible()) * 2**_GUARD_BITS < rest.rad():
            total, rest = within(target)
        return total + rest

    @cached_property
    def _tail(self) -> Callable[[int], arb]:
        """It is worked out only if the chain can go beyond the first cut, and needed only if nothing fences it in."""
        try:
            if isinstance(self.system, SpectralSystem):
                return self._bounded(_EquilibriumBound, self.law)
            return self._or_equilibrium(self._bounded(DriftBound, self.law))
        except InputError:
            if self.law.band is None:
                raise
            return lambda first: arb.nan()

    def _or_equilibrium(self, by_drift: Callable[[int], arb]) -> Callable[[int], arb]:
        """The drift is the better bound at short times, and the equilibrium, where there is one, at long times."""
        try:
            by_equilibrium = self._bounded(_EquilibriumBound, self.law)
        except InputError:
            return by_drift

        def lesser(first: int) -> arb:
            if (bound := by_drift(first)).is_finite() and bound.rad() < negligible():
                return bound
            other = by_equilibrium(first)
            return other if other.is_finite() and not (bound.is_finite() and bound.rad() < other.rad()) else bound

        return lesser

    @cached_property
    def _departures(self) -> tuple[sympy.Expr, dict[int, sympy.Expr]] | None:
        """On the half-line, a constant c and the finitely many values of f − c other than 0, as for an event."""
        law = self.law
        if self.system.last is not None or law.band is not None:
            return None
        if isinstance(self.function, Mapping):
            states = (read_state(state, "a state of the function", self.system) for state in self.function)
            return sympy.S.Zero, {state: self._value(state) for state in states if law.is_possible(state)}
        if self.formula is None or (isinstance(law, Limit) and not isinstance(self.system, SpectralSystem)):
            return None
        with suppress(Unsupported):
            constant, first = settled(self.formula)
            if (
                not constant.has(x)
                and first <= limits.LISTED_STATES
                and (constant == 0 or not is_explosive(self.system))
            ):
                differences = {state: self._value(state) - constant for state in range(first) if law.is_possible(state)}
                return constant, {state: difference for state, difference in differences.items() if difference != 0}
        return None


class _EquilibriumBound:
    """P(x; t) ≤ φ0(x)² max P/φ0², and each term of f φ0² is bounded by a geometric series."""

    def __init__(self, law: Law, formula: sympy.Expr) -> None:
        formula, self.valid_from = settled(formula)
        terms = sympy.Add.make_args(sympy.expand_mul(formula, deep=False))
        self.law, self.terms = law, [(term, LatticeFunction(term_ratio(term, x), {})) for term in terms]

    def __call__(self, first: int) -> arb:
        if first < self.valid_from:
            return arb.nan()
        bounds = (
            self.law.lasting_tail(first, enclose(term.xreplace({x: sympy.Integer(first)})), ratio.bound_from(first))
            for term, ratio in self.terms
        )
        return sum(bounds, arb(0))


def _closed(value: sympy.Expr, digits: Digits) -> Any:
    if value.is_infinite:
        return infinite(digits, 1 if value > 0 else -1)
    return value if digits is None else certify_constant(value, digits)


def variance(law: Law, digits: Digits) -> Any:
    first, second = (Expectation(law, x**power) for power in (1, 2))
    if first._linear is not None and second._linear is not None:
        return _closed(first._at_time(sympy.expand(second._linear - first._linear**2)), digits)
    if second.fates and second._long_run is not None and second._long_run.infinite_sign():
        return infinite(digits) if second.fates.resting else variance_of_drifting(law, digits)

    def ball() -> arb:
        mean = first.ball()
        return second.ball() - mean * mean

    return law.answer(lambda: _centred(second.exact(), first.exact()), ball, digits)


def _centred(second: sympy.Expr, mean: sympy.Expr) -> sympy.Expr:
    """second − mean², multiplied out. Coefficients that would swell by that are kept as quotients."""
    with suppress(Unsupported):
        if divides_by_irrational_sum(second) and not second.has(sympy.Sum, sympy.CRootOf):
            return _centred_in_a_field(second, mean)
    return sympy.expand(second - mean**2)


def _centred_in_a_field(second: sympy.Expr, mean: sympy.Expr) -> sympy.Expr:
    field = Field(capacity=_GENERATORS + len(second.free_symbols))

    def by_damping(moment: sympy.Expr) -> dict[sympy.Expr, Number]:
        collected: dict[sympy.Expr, Number] = {}
        for term in sympy.Add.make_args(moment):
            dampings, others = sympy.sift(sympy.Mul.make_args(term), _is_damping, binary=True)
            damping = sympy.Mul(*dampings)
            collected[damping] = field(sympy.Mul(*others)) + collected.get(damping, 0)
        return collected

    total = by_damping(second)
    for (one, first), (other, last) in itertools.product(by_damping(mean).items(), repeat=2):
        total[one * other] = -first * last + total.get(one * other, 0)
    return sympy.Add(*(field.factored(coefficient) * damping for damping, coefficient in total.items()))


def _is_damping(factor: sympy.Expr) -> bool:
    return isinstance(factor, sympy.exp) or (factor.is_Pow and not factor.exp.is_number)


def _degree(field: Field, formula: sympy.Expr, eta: sympy.Expr, at: Callable[..., Number], last: Any) -> int:
    quotient = field(formula)
    for degree in range(min(_LARGEST_DEGREE, last if isinstance(last, int) else _LARGEST_DEGREE) + 1):
        if not field.depends_on(quotient, x):
            return degree
        quotient = (quotient - _divided_difference(formula, eta, degree, at)) / (field(eta) - at(eta, degree))
        if len(quotient.denominator) > 1 and field.depends_on(field.element(quotient.denominator), x):
            break
    raise Unsupported("the function is not a polynomial in η of low degree")


def _divided_difference(formula: sympy.Expr, eta: sympy.Expr, order: int, at: Callable[..., Number]) -> Number:
    values, nodes = ([at(expr, state) for state in range(order + 1)] for expr in (formula, eta))
    for width in range(1, order + 1):
        values = [(values[i + 1] - values[i]) / (nodes[i + width] - nodes[i]) for i in range(len(values) - 1)]
    return values[0]
