"""Testing claims at points: to find a counterexample, or to exhaust a finite lattice.

Only the family's own formulas are evaluated. The recurrence and the spectral machinery play no part.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import sympy
from flint import arb

from ..arithmetic.constants import is_zero
from ..arithmetic.domains import BALLS, Domain
from ..arithmetic.growth import LatticeFunction, eventually, infinite_sum, sum_tail
from ..arithmetic.terms import term_ratio
from ..core.balls import Number, midpoint
from ..core.errors import PoleError, Unsupported
from ..core.progress import track
from ..core.symbols import n, q, x
from ..processes.definition import INDICES_OF
from ..processes.formula_system import FormulaSystem
from ..processes.recurrence import recurrence_of
from .verdicts import Counterexample

HALF_LINE_REACH = 16  # the states and levels that are tried on a half-line
_SUMMED_STATES = 10_000
_SUMMED_LEVELS = 3  # infinite sums are costly, so only these levels and any suspect one are summed


class Comparison(NamedTuple):
    statement: str
    point: dict[str, int]
    left: Number
    right: Number
    equal: bool = True  # whether the claim is that they are equal, or that they differ


class Evidence:
    """The comparisons that make up each claim, at one point in parameter space."""

    def __init__(self, system: FormulaSystem, domain: Domain, reach: int = HALF_LINE_REACH) -> None:
        self.system, self.domain = system, domain
        self.last = system.last
        self.indices = range((reach if self.last is None else min(self.last, reach)) + 1)
        self.is_whole = self.indices[-1] == self.last
        self.widest = arb(0)  # of the enclosures that were found to overlap
        self.B, self.D, self.E, self.eta, self.w, self.d2, self.P = map(self._function, list(INDICES_OF)[:7])

    def _function(self, name: str) -> Callable[..., Number]:
        bound = cache(lambda: self.system.function(name, self.domain))
        return cache(lambda *point: bound()(*point))

    def counterexample(self, claim: str) -> Counterexample | None:
        values = {symbol.name: value for symbol, value in self.system.values.items()}
        try:
            for statement, point, left, right, equal in track(getattr(self, claim)(), claim):
                if self._differ(left - right) if equal else self._vanishes(left - right):
                    shown = (self._shown(value) for value in (left, right, left - right))
                    return Counterexample(statement, values | {name: sympy.S(i) for name, i in point.items()}, *shown)
        except PoleError as error:
            return Counterexample(str(error), values)
        return None

    def _differ(self, difference: Number) -> bool:
        if not isinstance(difference, arb):
            return not self._vanishes(difference)
        if not difference.is_finite():
            raise Unsupported("an infinite sum could not be enclosed")
        self.widest = self.widest.max(difference.rad())
        return not difference.contains(0)

    def _vanishes(self, difference: Number) -> bool:
        if isinstance(difference, arb):
            if difference.contains(0) and not difference.is_zero():
                raise Unsupported("two balls overlap")
            return difference.is_zero()
        if difference == 0 or not any(c.atoms(sympy.Pow, sympy.Function) for c in self.system.constants):
            return difference == 0
        return is_zero(self.domain.expression(difference))

    def _shown(self, value: Number) -> sympy.Expr:
        value = self.domain.lift(value)
        if isinstance(value, arb):
            return sympy.S.Zero if value.contains(0) else midpoint(value, max(4, min(70, value.rel_accuracy_bits())))
        return self.domain.expression(value)

    def _H(self, vector: Callable[[int], Number], state: int) -> Number:
        up = 0 if state == self.last else self.B(state) * (vector(state) - vector(state + 1))
        return up + (self.D(state) * (vector(state) - vector(state - 1)) if state else 0)

    def _pairs(self) -> list[tuple[int, int]]:
        return sorted(itertools.product(self.indices, self.indices), key=max)

    def boundary(self) -> Iterator[Comparison]:
        yield Comparison("D(0) = 0", {"x": 0}, self.D(0), 0)
        if self.last is not None:
            yield Comparison("B(N) = 0", {"x": self.last}, self.B(self.last), 0)

    def normalisation(self) -> Iterator[Comparison]:
        return (Comparison("P̌_n(0) = 1", {"n": level}, self.P(level, 0), 1) for level in self.indices)

    def coordinate(self) -> Iterator[Comparison]:
        forms: list[Callable[[int], Number]] = [lambda s: s, lambda s: s and s * (s + self.eta(1) - 1)]
        if q in self.system.values:
            Q = self.domain.number(self.system.values[q])
            forms += [
                lambda s: 1 - Q**s,
                lambda s: s and (Q**-s - 1) * (1 - (1 - self.eta(1) / (1 / Q - 1)) * Q ** (s - 1)),
            ]

        def agreement(form: Callable[[int], Number]) -> int:
            return next((s for s in self.indices if self._differ(self.eta(s) - form(s))), len(self.indices))

        nearest = max(forms, key=agreement)
        for state in self.indices:
            yield Comparison("η is a standard sinusoidal coordinate", {"x": state}, self.eta(state), nearest(state))

    def degree(self) -> Iterator[Comparison]:
        for lower, upper in itertools.combinations(self.indices, 2):
            yield Comparison(
                "η separates the states", {"x": lower, "y": upper}, self.eta(lower), self.eta(upper), False
            )
        for level in self.indices:
            differences = [self.P(level, state) for state in self.indices]
            for order in range(1, level + 1):
                spacings = (self.eta(state + order) - self.eta(state) for state in itertools.count())
                differences = [
                    (b - a) / h for (a, b), h in zip(itertools.pairwise(differences), spacings, strict=False)
                ]
            yield Comparison("the coefficient of η^n in P̌_n is not 0", {"n": level}, differences[0], 0, False)
            for state, difference in enumerate(differences):
                statement = "the n-th divided differences of P̌_n in η are constant"
                yield Comparison(statement, {"n": level, "x": state}, difference, differences[0])

    def difference_equation(self) -> Iterator[Comparison]:
        for level, state in self._pairs():
            left = self._H(lambda s, level=level: self.P(level, s), state)  # type: ignore[misc]
            yield Comparison("H̃P̌_n = E(n) P̌_n", {"n": level, "x": state}, left, self.E(level) * self.P(level, state))

    def _recurrence(self) -> list[Callable[[int], Number]]:
        if (derived := recurrence_of(self.system.formulas)) is None:
            raise Unsupported("the series does not determine a recurrence")
        return [cache(self.domain.function(coefficient, (n,), self.system.values)) for coefficient in derived]

    def recurrence(self) -> Iterator[Comparison]:
        A, C = self._recurrence()
        for level, state in self._pairs():
            here = self.P(level, state)
            up = 0 if level == self.last else A(level) * (self.P(level + 1, state) - here)
            down = C(level) * (self.P(level - 1, state) - here) if level else 0
            yield Comparison("the three-term recurrence", {"n": level, "x": state}, -self.eta(state) * here, up + down)

    def weight(self) -> Iterator[Comparison]:
        yield Comparison("φ0(0)² = 1", {"x": 0}, self.w(0), 1)
        for s in self.indices[:-1]:
            yield Comparison(
                "φ0(x+1)² D(x+1) = φ0(x)² B(x)", {"x": s}, self.w(s + 1) * self.D(s + 1), self.w(s) * self.B(s)
            )

    def _sum(self, term: Callable[[int], Number], formula: sympy.Expr, index: sympy.Symbol = x) -> Number:
        if self.is_whole or (self.domain is BALLS and self.last is not None and self.last <= _SUMMED_STATES):
            return sum(map(term, range(self.last + 1)))
        if self.last is not None or self.domain is not BALLS:
            raise Unsupported("the sum is too long to be done exactly")
        formula, valid_from = eventually(formula, index)
        return infinite_sum(term, LatticeFunction(term_ratio(formula, index), self.system.values, index), valid_from)

    def _inner(self, first: int, second: int) -> Number:
        f = self.system.formulas
        factors = () if self.is_whole else (f["weight"], f.at("polynomial", first, x), f.at("polynomial", second, x))
        return self._sum(lambda s: self.w(s) * self.P(first, s) * self.P(second, s), sympy.Mul(*factors))

    def _summed_levels(self) -> range:
        return self.indices if self.is_whole else self.indices[:_SUMMED_LEVELS]

    def orthogonality(self) -> Iterator[Comparison]:
        for m, level in itertools.combinations(self._summed_levels(), 2):
            yield Comparison("Σ φ0² P̌_m P̌_n = 0", {"m": m, "n": level}, self._inner(m, level), 0)

    def total_mass(self) -> Iterator[Comparison]:
        total = self._sum(self.w, self.system.formulas["weight"])
        yield Comparison("d_0² Σ φ0² = 1", {}, self.d2(0) * total, 1)

    def norms(self) -> Iterator[Comparison]:
        for level in itertools.chain(self._summed_levels(), () if self.is_whole else self._suspect_level()):
            yield Comparison("d_n² Σ φ0² P̌_n² = 1", {"n": level}, self.d2(level) * self._inner(level, level), 1)

    def _suspect_level(self) -> Iterator[int]:
        if self.system.formulas.is_classical:
            A, C = self._recurrence()
            suspects = (m for m in self.indices[1:] if self._differ(self.d2(m) * C(m) - self.d2(m - 1) * A(m - 1)))
            yield from itertools.islice(suspects, 1)

    def completeness(self) -> Iterator[Comparison]:
        if self.last is not None:
            for m, level in itertools.combinations(self.indices, 2):
                yield Comparison("the eigenvalues differ", {"m": m, "n": level}, self.E(m), self.E(level), False)
            return
        sets = [self, *([Evidence(self.system.second_set, self.domain)] if self.system.second_set else [])]
        yield Comparison("Σ d_n² = 1", {}, sum(e._sum(e.d2, e.system.formulas["dn_squared"], n) for e in sets), 1)

    def _second_set(self) -> tuple["Evidence", Callable[[int, int], Number]]:
        if self.domain is not BALLS or self.system.second_set is None:
            raise Unsupported("the second set involves square roots")
        other = Evidence(self.system.second_set, BALLS)
        return other, lambda level, s: (-1) ** s * (other.w(s) / self.w(s)).sqrt() * other.P(level, s)

    def companion_eigenvalues(self) -> Iterator[Comparison]:
        (_, vector), eigenvalue = self._second_set(), self._function("companion_eigenvalue")
        for level, state in self._pairs():
            left = self._H(lambda s, level=level: vector(level, s), state)  # type: ignore[misc]
            right = eigenvalue(level) * vector(level, state)
            yield Comparison("Hφ_n^(−) = E′(n) φ_n^(−), divided by φ0", {"n": level, "x": state}, left, right)

    def cross_orthogonality(self) -> Iterator[Comparison]:
        other, vector = self._second_set()
        ours, theirs = self.system.formulas, other.system.formulas
        square = LatticeFunction(term_ratio(ours["weight"] * theirs["weight"], x), self.system.values)
        total = sum(self.w(state) * vector(0, state) for state in range(4 * HALF_LINE_REACH))
        tail = abs(self.w(4 * HALF_LINE_REACH) * vector(0, 4 * HALF_LINE_REACH))
        bound = square.bound_from(4 * HALF_LINE_REACH).sqrt()
        yield Comparison("Σ φ_0 φ_0^(−) = 0", {}, total + sum_tail(tail, bound), 0)

    def mirror_symmetry(self) -> Iterator[Comparison]:
        for state in self.indices:
            yield Comparison("B(N − x) = D(x)", {"x": state}, self.B(self.last - state), self.D(state))
        for level, state in self._pairs():
            left, right = self.P(level, self.last - state), (-1) ** level * self.P(level, state)
            yield Comparison("P̌_n(N − x) = (−1)^n P̌_n(x)", {"n": level, "x": state}, left, right)
