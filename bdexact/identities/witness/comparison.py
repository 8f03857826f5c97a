"""Comparing the two sides of an identity at points: exactly if they are rational there, and otherwise as balls."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

import sympy
from flint import acb, arb
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from ...core.balls import midpoint, working_precision
from ...core.errors import BDExactError, PoleError, Unsupported
from ...proofs.checker import StepFailed
from ...proofs.pointwise import Irrational
from ...proofs.verdicts import Counterexample
from .. import budget
from ..checker.preparation import with_equations_put_in
from ..checker.reading import height
from ..checker.statement import Identity
from .enclosures import certainly_holds, enclose_at
from .exact import Point
from .points import Integers, parameter_values

_BITS = 400  # of the balls, so that much may cancel and still leave the digits that a check asks for
_SHOWN_BITS = 100  # of a counterexample; sides smaller than 2^−100 are compared absolutely
_UNSURE_BITS = 4  # of the accuracy of a ball, which are not shown
_WIDEST = arb(10) ** -30  # relative to the two sides; a wider enclosure of their difference is not counted as a check
_MOST_OPERATIONS = 10**5  # at one point, as estimated from the largest integer and the nesting of sums


class Witness:
    """It keeps count of the points at which the two sides agreed."""

    def __init__(self, given: Identity, conditions: Sequence[Boolean] = ()) -> None:
        self.given, (identity, self.solutions) = given, with_equations_put_in(given)
        self.identity = identity._replace(conditions=(*identity.conditions, *conditions))
        self.compared: list[dict[Symbol, Expr]] = []
        self.enclosed, self.widest = 0, arb(0)  # how many of the points needed balls, and the widest of those
        self.fruitful = 0  # a choice of the parameters at which the sides could be compared
        self.has_met_conditions = False
        self.obstacle: str | None = None  # why a point could not be tried
        self._height = height(identity.sides)
        self._tried: set[tuple[Integers, int]] = set()
        self._points: dict[tuple[Expr, ...], Point] = {}

    def search(self, points: Iterable[Integers], variant: int = 0) -> Counterexample | None:
        for integers in points:
            budget.check()
            if (integers, variant) in self._tried or max(integers, default=0) ** (self._height + 1) > _MOST_OPERATIONS:
                continue
            self._tried.add((integers, variant))
            indices = dict(zip(self.identity.integers, integers, strict=True))
            try:
                before, parameters = len(self.compared), self._parameters(indices, variant)
                if parameters is not None and (found := self._compare(parameters, indices)):
                    return found
                if len(self.compared) > before:
                    self.fruitful = variant
            except PoleError:
                continue
            except budget.OutOfTime:
                raise
            except (BDExactError, StepFailed) as error:
                self.obstacle = str(error)
        return None

    def _parameters(self, indices: Mapping[Symbol, int], variant: int) -> dict[Symbol, Expr] | None:
        """Values that meet the conditions together with these integers."""
        of_integers = (c for c in self.identity.conditions if c.free_symbols <= set(indices))
        if not (all(Point({}).holds(c, indices) for c in of_integers) and self._fit_their_symbols(indices)):
            return None
        for values in parameter_values(self.identity.parameters, variant):
            if self._is_allowed(values, indices):
                self.has_met_conditions = True
                return values
        self.obstacle = "no values of the parameters were found that meet the conditions"
        return None

    def _is_allowed(self, values: Mapping[Symbol, Expr], indices: Mapping[Symbol, int]) -> bool:
        point = {symbol: sympy.Integer(value) for symbol, value in indices.items()} | dict(values)
        if not all(certainly_holds(condition, point) for condition in self.identity.conditions):
            return False
        return self._fit_their_symbols({**values, **self._solved(point)})

    def _solved(self, values: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
        return {symbol: solution.xreplace(values) for symbol, solution in self.solutions.items()}

    def _fit_their_symbols(self, values: Mapping[Symbol, Expr | int]) -> bool:
        facts = ((value, self.identity.originals[symbol].assumptions0) for symbol, value in values.items())
        return all(sympy.check_assumptions(value, **known) for value, known in facts if len(known) > 1)

    def _point(self, values: Mapping[Symbol, Expr]) -> Point:
        key = tuple(values.values())
        if key not in self._points:
            self._points[key] = Point({symbol: Fraction(value.p, value.q) for symbol, value in values.items()})
        return self._points[key]

    def _compare(self, parameters: dict[Symbol, Expr], indices: Mapping[Symbol, int]) -> Counterexample | None:
        values = {symbol: sympy.Integer(value) for symbol, value in indices.items()} | parameters
        try:
            left, right = (sympy.Rational(self._point(parameters)(side, indices)) for side in self.identity.sides)
            difference = left - right
        except Irrational:
            if (shown := self._enclose(values)) is None:
                return None
            left, right, difference = shown
        if difference == 0:
            self.compared.append(values)
            return None
        values |= self._solved(values)
        for side in self.given.sides if self.solutions else ():
            with suppress(Unsupported):
                enclose_at(side, values)  # it raises at a 0/0 that was cancelled when the equations were put in
        point = {symbol.name: values[symbol] for symbol in sorted(values, key=lambda symbol: symbol.name)}
        return Counterexample("the identity", point, left, right, difference)

    def _enclose(self, values: Mapping[Symbol, Expr]) -> list[Expr] | None:
        """The certain digits of the two sides and of their difference, unless the balls are too wide to tell."""
        with working_precision(_BITS):
            left, right = (enclose_at(side, values) for side in self.identity.sides)
            gap = left - right
            if not gap.is_finite():
                return None
            if gap.contains(0):
                width = (gap.rad() / abs(left).max(abs(right)).max(arb(2) ** -_SHOWN_BITS)).upper()
                if not width < _WIDEST:
                    return None
                self.enclosed, self.widest = self.enclosed + 1, self.widest.max(width)
            return [_shown(ball) for ball in (left, right, gap)]


def _shown(ball: acb) -> Expr:
    """The digits that are certain."""
    total = sympy.S.Zero
    for part, unit in ((ball.real, 1), (ball.imag, sympy.I)):
        if not part.contains(0):
            bits = min(part.rel_accuracy_bits() - _UNSURE_BITS, _SHOWN_BITS)
            total += midpoint(part, max(bits, _UNSURE_BITS)) * unit
    return total
