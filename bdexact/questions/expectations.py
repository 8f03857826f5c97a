"""E f(X_t): in closed form when f is a polynomial in η, and otherwise as a sum over the law."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import sympy
from flint import arb

from ..arithmetic.digits import require_numbers
from ..arithmetic.domains import BALLS
from ..arithmetic.field import Field, tidy
from ..arithmetic.growth import LatticeFunction, eventually
from ..arithmetic.reading import read_formula, read_number
from ..arithmetic.terms import term_ratio
from ..core.balls import Number, enclose, negligible
from ..core.caching import cached_property
from ..core.errors import InputError, Unsupported, brief
from ..core.symbols import q, x
from ..processes.evaluation import Evaluator
from ..processes.formula_system import FormulaSystem
from ..processes.parameters import with_values
from .law import Law

_LARGEST_DEGREE = 12


class Expectation:
    """``function`` is an expression in x or, where finitely many states matter, a callable or a sequence."""

    def __init__(self, law: Law, function: Any) -> None:
        self.law, self.system = law, law.system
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

    def exact(self) -> sympy.Expr:
        law = self.law
        if self._expansion is not None:
            at = Evaluator(self.system, exact=True)
            return self._by_modes(self._expansion, at, lambda eigenvalue: law.clock.exact(eigenvalue, law.time))
        states = [state for state in law.support("this expectation") if law.is_possible(state)]
        terms = zip(map(self._value, states), law.exact(states), strict=True)
        return sympy.Add(*(value * term for value, probability in terms for term in sympy.Add.make_args(probability)))

    def ball(self) -> arb:
        law = self.law
        if self.formula is not None:
            require_numbers(self.formula.free_symbols - {x})
        if self._expansion is not None:
            return self._by_modes(self._expansion, Evaluator(self.system, exact=False), law.clock.damping(law.time))
        window, rest = law.cut(self._tail, negligible())
        compiled = self.formula is not None and BALLS.compiled(self.formula, (x,), {})
        total = rest
        for state, probability in zip(window, law.balls(window), strict=True):
            if not probability.is_zero():
                value = arb.nan()
                with suppress(ZeroDivisionError):
                    value = compiled(state) if compiled else value
                total += probability * (value if value.is_finite() else enclose(self._value(state)))
        return total

    @cached_property
    def _tail_terms(self) -> tuple[list[tuple[sympy.Expr, LatticeFunction]], int]:
        try:
            if self.formula is None:
                raise Unsupported("it is not an expression in x")
            formula, first = eventually(self.formula, x)
            terms = sympy.Add.make_args(sympy.expand_mul(formula, deep=False))
            return [(term, LatticeFunction(term_ratio(term, x), {})) for term in terms], first
        except Unsupported as error:
            raise InputError(
                f"the tail of the expectation of {brief(self.function)} cannot be bounded: {error}"
            ) from None

    def _tail(self, first: int) -> arb:
        terms, valid_from = self._tail_terms
        if first < valid_from:
            return arb.nan()
        bounds = (
            self.law.stationary_tail(first, enclose(term.xreplace({x: sympy.Integer(first)})), ratio.bound_from(first))
            for term, ratio in terms
        )
        return self.law.density_bound() * sum(bounds)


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
