"""The eigenproblem of H̃ for a list of rates: certified by Sturm counts, or exact through algebraic numbers.

The last birth rate and the first death rate may be positive. The chain is then killed on leaving.
"""

from collections.abc import Sequence
from functools import cache, cmp_to_key, lru_cache
from typing import NamedTuple

import sympy
from flint import arb, ctx, fmpq_poly

from ..arithmetic.constants import sign
from ..arithmetic.field import simplified
from ..core import limits
from ..core.balls import Number, enclose, to_fmpq, to_rational, working_precision
from ..core.caching import cached_property
from ..core.errors import InputError

LAMBDA = sympy.Symbol("lambda")
_ZERO, _ONE = arb(0), arb(1)  # in a loop, converting an int takes as long as the operation

# Tuning. None of it bears on what a ball encloses.
_ORDERING_BITS = 128
_WORTH_GUESSING = 8  # eigenvalues asked for, after which all are estimated in doubles
_MOST_GUESSED = 3000  # states, since the estimates come from a dense matrix
_NEWTON_STEPS = 6  # from an estimate, each of which doubles the correct digits
_OFF_CENTRE = 0.4990234371  # a split there avoids the rational points at which a pivot vanishes


def solution(births: Sequence[Number], deaths: Sequence[Number], eigenvalue: Number) -> list[Number]:
    """Q_x(λ), the solution of the difference equation with Q_0 = 1, followed by the amount by which it fails.

    That last entry is Q at the state after the last, times the last birth rate: it vanishes at the eigenvalues.
    """
    values, flux = [eigenvalue * 0 + 1], eigenvalue * 0
    for birth, death in zip(births[:-1], deaths, strict=False):
        flux = (death * flux - eigenvalue * values[-1]) * (1 / birth)
        values.append(values[-1] + flux)
    return [*values, (births[-1] - eigenvalue) * values[-1] + deaths[-1] * flux]


def balanced_weights(births: Sequence[Number], deaths: Sequence[Number]) -> list[Number]:
    """φ0(x)² = Π_(y<x) B(y)/D(y+1)."""
    weights = [births[0] * 0 + 1]
    for birth, death in zip(births, deaths[1:], strict=False):
        weights.append(weights[-1] * birth / death)
    return weights


class _Probe(NamedTuple):
    point: arb
    below: int  # the number of eigenvalues less than the point
    newton_step: arb


class Jacobi:
    """Certified eigenvalues at the working precision, each found when it is asked for."""

    def __init__(self, births: Sequence[arb], deaths: Sequence[arb]) -> None:
        self.births, self.deaths = births, deaths
        self.diagonal = [birth + death for birth, death in zip(births, deaths, strict=True)]
        self.couplings = [arb(0), *(birth * death for birth, death in zip(births, deaths[1:], strict=False))]
        top = (3 * max(entry.upper() for entry in self.diagonal)).upper()
        self.resolution = top * arb(2) ** (8 - ctx.prec)
        self.probes = [_Probe(-top / 64, 0, arb(0)), _Probe(top, len(births), arb(0))]
        self.top, self.asked = top, 0

    @cached_property
    def _estimates(self) -> list[arb]:
        import numpy  # only now, since it takes long to import

        diagonal = [float(entry / self.top) for entry in self.diagonal]
        beside = [float(abs(coupling.mid()).sqrt() / self.top) for coupling in self.couplings[1:]]
        matrix = numpy.diag(diagonal) + numpy.diag(beside, -1)
        values = numpy.linalg.eigvalsh(matrix) if numpy.isfinite(matrix).all() else diagonal
        return [(self.top * float(value)).mid() for value in values]

    def _from_estimate(self, level: int) -> arb | None:
        """Newton's method proposes a bracket, and the counts at its ends decide whether it holds the eigenvalue."""
        point = self._estimates[level]
        for _ in range(_NEWTON_STEPS):
            if (probe := self._probe(point)) is None or not probe.newton_step.is_finite():
                break
            point = (point - probe.newton_step).mid()
            if probe.newton_step**2 * len(self.births) ** 2 < self.resolution * self.top:
                break
        low, high = ((point + side * self.resolution * len(self.births)).mid() for side in (-1, 1))
        below, through = self._count(low), self._count(high)
        return low.union(high) if below is not None and through is not None and below <= level < through else None

    def _count(self, point: arb) -> int | None:
        """As ``_probe``, without the slope."""
        pivot, below = arb(1), 0
        for diagonal, coupling in zip(self.diagonal, self.couplings, strict=True):
            pivot = diagonal - point - coupling / pivot
            if pivot < _ZERO:
                below += 1
            elif not pivot > _ZERO:
                return None
        return below

    def _probe(self, point: arb) -> _Probe | None:
        """By Sylvester's law, H̃ − λ has as many negative pivots as eigenvalues below λ."""
        pivot, slope, total, below = arb(1), arb(0), arb(0), 0
        for diagonal, coupling in zip(self.diagonal, self.couplings, strict=True):
            quotient = coupling / pivot
            pivot = diagonal - point - quotient
            if pivot < _ZERO:
                below += 1
            elif not pivot > _ZERO:
                return None
            slope = ((quotient * slope - _ONE) / pivot).mid()  # d log(pivot) / dλ
            total += slope
        return _Probe(point, below, (1 / total.mid()).mid())

    def eigenvalue(self, level: int) -> arb:
        if level == 0 and self.births[-1].is_zero() and self.deaths[0].is_zero():
            return arb(0)
        self.asked += 1
        is_guessed = self.asked > _WORTH_GUESSING and len(self.births) <= _MOST_GUESSED
        if is_guessed and (found := self._from_estimate(level)) is not None:
            return found
        low = max((probe for probe in self.probes if probe.below <= level), key=lambda probe: probe.point.mid())
        high = min((probe for probe in self.probes if probe.below > level), key=lambda probe: probe.point.mid())
        self.probes = [probe for probe in self.probes if probe.below >= low.below]
        guess, margin, stride = None, self.resolution, arb.pos_inf()
        while high.point - low.point > 4 * margin:
            point = (low.point + (high.point - low.point) * _OFF_CENTRE).mid() if guess is None else guess
            probe, guess = self._probe(point), None
            if probe is not None:
                low, high = (probe, high) if probe.below <= level else (low, probe)
                if high.below - low.below > 1:
                    self.probes.append(probe)
                    continue
                step = abs(probe.newton_step)
                if step > margin:
                    newton = (point - probe.newton_step).mid()
                    guess = newton if low.point < newton < high.point and step < stride / 2 else None
                    stride = step
                    continue
            # The point is as close as this precision can tell: close in on it from both sides.
            for side in (self._probe((point - 2 * margin).mid()), self._probe((point + 2 * margin).mid())):
                if side is not None and low.point < side.point < high.point:
                    low, high = (side, high) if side.below <= level else (low, side)
            margin *= 16
        return low.point.union(high.point)


class Root(NamedTuple):
    """An exact eigenvalue."""

    value: sympy.Expr
    minimal: sympy.Poly

    def of(self, numerator: sympy.Poly, denominator: sympy.Poly | None = None) -> sympy.Expr:
        """A quotient of polynomials in λ at this root, as a polynomial in it of the least degree."""
        if denominator is not None:
            numerator = quotient_modulo(numerator, denominator, self.minimal)
        return simplified(numerator.rem(self.minimal).as_expr().xreplace({numerator.gen: self.value}))


@lru_cache(maxsize=256)
def quotient_modulo(numerator: sympy.Poly, denominator: sympy.Poly, minimal: sympy.Poly) -> sympy.Poly:
    """The same for all conjugate roots. Over the rationals, flint's gcd avoids the growth that stalls sympy's."""
    if not all(part.domain.is_QQ for part in (numerator, denominator, minimal)):
        return (numerator.rem(minimal) * denominator.rem(minimal).invert(minimal)).rem(minimal)
    above, below, modulus = map(_to_flint, (numerator, denominator, minimal))
    common, inverse, _ = (below % modulus).xgcd(modulus)
    if common != 1:
        raise ZeroDivisionError("the denominator vanishes at the root")
    coefficients = (above * inverse % modulus).coeffs()[::-1]
    return sympy.Poly(list(map(to_rational, coefficients)) or [0], minimal.gen, domain=minimal.domain)


def _to_flint(polynomial: sympy.Poly) -> fmpq_poly:
    return fmpq_poly(list(map(to_fmpq, polynomial.all_coeffs()[::-1])))


def polynomial_variable(rates: Sequence[sympy.Expr]) -> sympy.Poly:
    """λ, as a polynomial over the least field that holds the rates."""
    variable = sympy.Dummy("lambda") if sympy.Tuple(*rates).has(LAMBDA) else LAMBDA
    options = {"extension": True} if all(rate.is_algebraic for rate in rates) else {}
    return sympy.Poly(variable, variable, domain=sympy.construct_domain(list(rates), field=True, **options)[0])


def minors(births: Sequence[sympy.Expr], deaths: Sequence[sympy.Expr], variable: sympy.Poly) -> list[sympy.Poly]:
    """det(H̃ − λ) on the first 0, 1, 2, ... states."""
    found, before, coupling = [variable**0], variable * 0, sympy.S.Zero
    for place, (birth, death) in enumerate(zip(births, deaths, strict=True)):
        coupling = births[place - 1] * death if place else coupling
        found.append(found[-1].mul_ground(birth + death) - found[-1] * variable - before.mul_ground(coupling))
        before = found[-2]
    return found


def roots_of(polynomial: sympy.Poly) -> list[Root]:
    roots = []
    for factor, _ in polynomial.factor_list()[1]:
        if factor.degree() > 2 and not polynomial.domain.is_QQ:
            raise InputError("the eigenvalues have no closed form at these rates; give numbers and ask for digits")
        found = factor.real_roots() if polynomial.domain.is_QQ else sympy.roots(factor, multiple=True)
        roots += [Root(value, factor.monic()) for value in found]
    return in_order(roots)


def in_order(roots: list[Root]) -> list[Root]:
    """Increasing, however close they are. Roots with symbols in them only have the zeros first."""
    if not all(root.value.is_number for root in roots):
        return sorted(roots, key=lambda root: (root.value != 0, sympy.default_sort_key(root.value)))

    @cache
    def real_roots(polynomial: sympy.Poly) -> list[arb]:
        """flint lists the real roots first and in ascending order, as sympy numbers them."""
        found: list[Number] = _to_flint(polynomial).numer().complex_roots()
        return [root.real for root, _ in found]

    def ball(value: sympy.Expr) -> arb:
        """sympy takes seconds to narrow down a root of high degree."""
        factor, root = value.as_coeff_Mul()
        return (
            enclose(factor) * real_roots(root.poly)[root.index] if isinstance(root, sympy.CRootOf) else enclose(value)
        )

    def compare(first: Root, second: Root) -> int:
        with working_precision(_ORDERING_BITS):
            gap = ball(first.value) - ball(second.value)
        return -1 if gap < 0 else 1 if gap > 0 else sign(first.value - second.value)

    return sorted(roots, key=cmp_to_key(compare))


def require_algebraic(size: int) -> None:
    limits.require_within(size, limits.ALGEBRAIC_DEGREE, "the degree of the eigenvalues", "ask for digits")


def exact_roots(births: Sequence[sympy.Expr], deaths: Sequence[sympy.Expr]) -> list[Root]:
    require_algebraic(len(births))
    return roots_of(minors(births, deaths, polynomial_variable([*births, *deaths]))[-1])


def exact_solution(births: Sequence[sympy.Expr], deaths: Sequence[sympy.Expr]) -> tuple[list[sympy.Poly], list[Root]]:
    """The polynomials Q_x(λ) of ``solution``, and the roots of the last."""
    require_algebraic(len(births))
    variable = polynomial_variable([*births, *deaths])
    polynomials = [p.set_domain(variable.domain) for p in solution(births, deaths, variable)]
    return polynomials, roots_of(polynomials[-1])
