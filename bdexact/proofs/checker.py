"""The checker: it decides the elementary steps that a proof consists of, and keeps a record of them."""

from typing import NamedTuple

import sympy

from ..arithmetic.field import Field
from ..arithmetic.growth import LatticeFunction
from ..arithmetic.removable import Values
from ..arithmetic.terms import is_integer_form, term_ratio
from ..core.errors import Unsupported, brief
from ..core.symbols import N
from ..processes.definition import Formulas
from ..special import Pochhammer, QPochhammer
from ..special.pochhammer import unfold
from .region import ANY, I, J, M, Span, region


class Step(NamedTuple):
    """One step that the checker has decided: an equation of rational functions, or an inequality."""

    description: str
    statement: sympy.Basic


class StepFailed(Exception):
    pass


class IdentityChecker:
    """Decides equations of rational functions, and keeps a record of them."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.steps: list[Step] = []

    def identity(self, description: str, left: sympy.Expr, right: sympy.Expr | int = 0) -> None:
        if self.field(left) != self.field(sympy.S(right)):
            raise StepFailed(f"could not show that {description}")
        self.steps.append(Step(description, sympy.Eq(left, right, evaluate=False)))


class Checker(IdentityChecker):
    def __init__(self, formulas: Formulas, companion: Formulas | None, values: Values) -> None:
        self.is_finite, self.companion, self.values = formulas.last is not None, companion, values
        super().__init__(Field(values, capacity=40))
        self.region = region(formulas.ranges, tuple(values.items()))

    def span(self, index: sympy.Symbol, first: int = 0, short: int = 0) -> Span:
        """The integers first ≤ index ≤ N − short, for every N."""
        return {index: I + first} | ({N: I + first + short + J} if self.is_finite else {})

    def positive(self, description: str, expr: sympy.Expr, span: Span | None = None) -> None:
        if self.region.sign(expr, span or {}) != 1:
            raise StepFailed(f"could not show that {description}")
        self.steps.append(Step(description, sympy.StrictGreaterThan(expr, 0, evaluate=False)))

    def free_of(self, symbol: sympy.Symbol, *certificate: sympy.Expr) -> None:
        if sympy.Tuple(*certificate).has(symbol):
            raise StepFailed(f"{brief(certificate[0])} depends on {symbol}")

    def defined(self, expr: sympy.Expr, span: Span, *, nonzero: bool = False) -> None:
        """No denominator, as written, is identically zero at an integer point of the span."""
        expr = unfold(expr)
        if expr.is_Mul:
            for factor in expr.args:
                self.defined(factor, span, nonzero=nonzero)
        elif expr.is_Pow:
            self.defined(expr.base, span, nonzero=nonzero or not (expr.exp.is_Integer and expr.exp > 0))
            self.defined(expr.exp, span)
        elif isinstance(expr, sympy.exp):
            self.defined(expr.exp, span)
        elif isinstance(expr, Pochhammer | QPochhammer):
            for operand in expr.args[:-1]:
                self.defined(operand, span)
            if not self._has_no_zero_factor(expr, span):
                raise StepFailed(f"{brief(expr)} may vanish or be infinite on the lattice")
        elif expr.is_Add or expr.is_Symbol or (expr.is_number and expr.is_finite):
            for term in expr.args if expr.is_Add else ():
                self.defined(term, span)
            if nonzero and not self.region.is_generically_nonzero(expr, span):
                raise StepFailed(f"{brief(expr)} may vanish on the lattice")
        else:
            raise Unsupported(f"{brief(expr)} is not built from powers and Pochhammer symbols")

    def _has_no_zero_factor(self, product: Pochhammer | QPochhammer, span: Span) -> bool:
        count = product.args[-1]
        if count is sympy.oo:
            places = [M]
        elif not is_integer_form(count):
            raise Unsupported(f"the index of {brief(product)} is not an integer")
        else:
            # Either no factor at all vanishes, or none from the first onwards, or none from the last backwards.
            places = [ANY] + ([M, count - 1 - M] if self.region.sign(count + 1, span) == 1 else [])
        return any(self.region.is_generically_nonzero(product.factor_at(place), span) for place in places)

    def equals_one(self, description: str, term: sympy.Expr) -> None:
        """A product of powers and Pochhammer symbols is 1: by induction on N, or by cancelling infinite products."""
        if term.has(N):
            self.defined(term, {N: J}, nonzero=True)
            self.identity(f"{description}: the step from N to N + 1", term_ratio(term, N), 1)
            description, term = f"{description} at N = 0", term.xreplace({N: sympy.S.Zero})
        self.identity(description, self._aligned(term), 1)

    def _aligned(self, term: sympy.Expr) -> sympy.Expr:
        """Write (a q^j; q)_∞ as (a; q)_∞/(a; q)_j wherever both occur."""
        kept: list[QPochhammer] = []
        for product in sorted(term.atoms(QPochhammer), key=sympy.default_sort_key):
            a, base, count = product.args
            if count is not sympy.oo:
                continue
            matches = (
                other / QPochhammer(other.args[0], base, j)
                for other in kept
                for j in range(-8, 9)
                if self.field(other.args[1] - base) == 0 == self.field(other.args[0] * base**j - a)
            )
            if (rewritten := next(matches, None)) is None:
                kept.append(product)
            else:
                term = term.xreplace({product: rewritten})
        return term

    def limit(self, expr: sympy.Expr, index: sympy.Symbol) -> sympy.Expr:
        """The limit, as the index tends to infinity, of a rational function of it or of q^index."""
        function = LatticeFunction(expr, self.values, index)
        if function.base is not None and not function.base.is_number:
            self.positive("0 < q < 1", function.base * (1 - function.base))
        if self.region.sign(function.leading_denominator(), {}) is None:
            raise StepFailed(f"could not find the limit of {brief(expr)} on the whole range")
        return function.limit()

    def decays(self, description: str, ratio: sympy.Expr, against: sympy.Expr, index: sympy.Symbol) -> None:
        """A term with this ratio is summable even when multiplied by any power of ``against``: the ratio test."""
        limit = self.limit(ratio, index)
        if limit is sympy.oo or (limit != 0 and self.limit(term_ratio(against, index), index) != 1):
            raise StepFailed(f"could not show that {description}")
        self.positive(f"{description}: the term ratio tends to {brief(limit)}", 1 - limit**2)
