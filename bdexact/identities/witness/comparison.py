"""Trying an identity at points, with an evaluator that shares nothing with the checker."""

import itertools
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
from ..checker.scope import Scope
from ..checker.statement import Identity
from .enclosures import certainly_holds, enclose_at
from .exact import Point

Integers = tuple[int, ...]

_BITS = 400
_SHOWN_BITS = 100
_WIDEST = arb(10) ** -30  # relative to the two sides; a wider enclosure of their difference is not counted as a check
_MOST_OPERATIONS = 10**5  # at one point, as estimated from the largest integer and the nesting of sums
_NEAR = 6  # integers up to this are tried in any case
_DRAWS = 400  # of values for the parameters, to find some that meet the conditions
_PLAIN_VARIANTS = 3  # the first choices lie between 0 and 1
NEGATIVE_VARIANT = -1  # between −1 and 0, where a root or a power may be on another branch


def points_of(scopes: Iterable[Scope], integers: tuple[Symbol, ...], count: int) -> list[Integers]:
    """About ``count`` values of the integers from the near corner of each scope, the smallest first."""
    points = set()
    for region, values in scopes:
        variables = sorted({variable for symbol in integers for variable in values[symbol].variables})
        reach = max(2, round(count ** (1 / max(len(variables), 1))))
        for point in itertools.islice(region.points(variables, reach), 2 * count):
            coordinates = [point.get(variable, 0) for variable in range(max(variables, default=0) + 1)]
            points.add(tuple(values[symbol].at(coordinates) for symbol in integers))
    return sorted(points, key=lambda point: (sum(point), point))


def far_points(near: list[Integers]) -> Iterator[Integers]:
    """Along each axis and each diagonal from a near point."""
    for distance in (5, 7, 9, 12, 16, 21, 26, 31, 32, 41, 52, 65, 101, 151, 201) if near else ():
        directions = itertools.islice(itertools.product((1, 0), repeat=len(near[0])), 16)
        for direction in directions:
            yield tuple(start + distance * step for start, step in zip(near[len(near) // 2], direction, strict=True))


def landmarks(identity: Identity, near: list[Integers]) -> Iterator[Integers]:
    """Each integer in turn is put beside a large number in the identity, as C(n, 40) and (n − 40)² suggest."""
    numbers = {abs(int(number)) for number in sympy.Tuple(identity.left, identity.right).atoms(sympy.Integer)}
    values = sorted({number + step for number in numbers if number > _NEAR for step in (-1, 0, 1)})
    for value, point in itertools.product(values, near[:1] + near[-1:]):
        yield from ((*point[:place], value, *point[place + 1 :]) for place in range(len(point)))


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
        self._height = height(sympy.Tuple(identity.left, identity.right))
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
                self.fruitful = variant if len(self.compared) > before else self.fruitful
            except PoleError:
                continue
            except (BDExactError, StepFailed) as error:
                if isinstance(error, budget.OutOfTime):
                    raise
                self.obstacle = str(error)
        return None

    def _parameters(self, indices: Mapping[Symbol, int], variant: int) -> dict[Symbol, Expr] | None:
        """Quotients of distinct primes, so that no accident makes a series stop or two parameters related."""
        conditions, symbols = self.identity.conditions, self.identity.parameters
        if not all(Point({}).holds(c, indices) for c in conditions if c.free_symbols <= set(indices)):
            return None
        if not self._fit_their_symbols(indices):
            return None
        draw, size = random.Random(variant), len(symbols)
        primes = list(sympy.sieve[1 : 2 * size + 3 + min(abs(variant), _PLAIN_VARIANTS)])
        for attempt in range(_DRAWS):
            tops, bottoms = primes[:size], primes[size + 2 :]
            if attempt or variant:
                tops, bottoms = draw.sample(tops, size), draw.sample(bottoms, size)
            sign = -1 if variant == NEGATIVE_VARIANT else 1
            values = {s: sympy.Rational(sign * p, r) for s, p, r in zip(symbols, tops, bottoms, strict=True)}
            for symbol in symbols if attempt or variant > _PLAIN_VARIANTS else ():
                scale = draw.choice([1, 1, sympy.Rational(1, 10), sympy.Rational(1, 1000)])
                wide = [draw.randrange(-10, 10), draw.randrange(-300, 300)] if attempt else [0, 2, 3]
                shift = draw.choice([0, 0, 0, -1, 1, *wide])
                values[symbol] = values[symbol] * scale + shift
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
        sides = self.identity.left, self.identity.right
        try:
            left, right = (sympy.Rational(self._point(parameters)(side, indices)) for side in sides)
            difference = left - right
        except Irrational:
            with working_precision(_BITS):
                balls = [enclose_at(side, values) for side in sides]
                gap = balls[0] - balls[1]
                if not gap.is_finite():
                    return None
                width = (gap.rad() / abs(balls[0]).max(abs(balls[1])).max(arb(2) ** -_SHOWN_BITS)).upper()
                if gap.contains(0):
                    if not width < _WIDEST:
                        return None
                    self.enclosed, self.widest = self.enclosed + 1, self.widest.max(width)
                left, right, difference = map(_shown, (*balls, gap))
        if difference == 0:
            self.compared.append(values)
            return None
        values |= self._solved(values)
        for side in (self.given.left, self.given.right) if self.solutions else ():
            with suppress(Unsupported):
                enclose_at(side, values)  # it raises at a 0/0 that was cancelled when the equations were put in
        point = {symbol.name: values[symbol] for symbol in sorted(values, key=lambda symbol: symbol.name)}
        return Counterexample("the identity", point, left, right, difference)


def _shown(ball: acb) -> Expr:
    """The digits that are certain."""
    parts = ((ball.real, 1), (ball.imag, sympy.I))
    certain = [(part, unit) for part, unit in parts if not part.contains(0)]
    return sympy.Add(
        *(midpoint(part, max(min(part.rel_accuracy_bits() - 4, _SHOWN_BITS), 4)) * unit for part, unit in certain)
    )
