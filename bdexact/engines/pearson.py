"""The moments of the spectrum of a q-family with bounded rates on the half-line.

Let λ = E(∞) − E, and let Λ[f] = Σ mass · f(λ) be the sum over all modes, those of a second set included. The rates
determine polynomials Q_x(λ) = v(x)/v(0), so that

    P(y → x) = φ0(x)² Λ[damping · Q_x Q_y],

which is a combination of the moments m_k = Λ[λ^k]. Within a set, λ falls by a factor q from one level to the next,
and the masses have a rational ratio: σ(qλ) · next mass = τ(λ) · mass. This is Pearson's equation. Multiplying it by
(qλ)^k and adding up gives

    Σ_j (σ_j − q^k τ_j) m_(k+j) = 0,

provided that σ(λ) = 0 at the first level, whose term has no partner. So each moment follows from a few before it.
"""

from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_poly, fmpz

from ..arithmetic.domains import RATIONALS
from ..arithmetic.growth import LatticeFunction, eventually
from ..arithmetic.terms import term_ratio
from ..core.balls import to_fmpq
from ..core.errors import Unsupported
from ..core.symbols import n
from ..processes.eigenproblem.jacobi import solution
from ..processes.formulas.formula_system import FormulaSystem
from ..processes.system import System

LAMBDA = fmpq_poly([0, 1])


class Pearson(NamedTuple):
    """σ and τ, in the variable λ = top − E, and the base q."""

    top: fmpq
    base: fmpq
    sigma: fmpq_poly
    tau: fmpq_poly

    @property
    def order(self) -> int:
        return max(self.sigma.degree(), self.tau.degree())

    def length(self, index: int) -> int:
        """About the bits of a moment, or of a coefficient of Q: those of q^k, for all k below the index together."""
        return (self.base.height_bits() - 1) * index**2 // 2

    def determines_moments(self) -> bool:
        """Whether σ_j − q^k τ_j, for the highest j, stays away from 0."""
        steady, falling = self.sigma[self.order], self.tau[self.order]
        if steady == 0:
            return False
        ratio, power = falling / steady, fmpq(1)
        while power.height_bits() <= ratio.height_bits() and power * ratio != 1:  # a longer power cannot be 1/ratio
            power *= self.base
        return power * ratio != 1

    def relation(self, k: int) -> list[fmpz]:
        """Integers c_j with Σ c_j m_(k+j) = 0."""
        integers = (self.sigma - self.base**k * self.tau).numer()
        return [integers[j] for j in range(self.order + 1)]


@lru_cache(maxsize=32)
def equation_of(system: System) -> Pearson | None:
    """The equation of a family at rational values, if it has one."""
    if not isinstance(system, FormulaSystem) or system.last is not None:
        return None
    sets = [(system, "eigenvalue")] + ([(system.second_set, "companion_eigenvalue")] if system.second_set else [])
    with suppress(Unsupported):
        equations, irregular = zip(*(_of_one_set(system, owner, name) for owner, name in sets), strict=True)
        (top, base, sigma, tau), *others = equations
        if all(other == equations[0] for other in others):
            # This factor removes from both sums the levels at which the formulas do not hold yet.
            remover = fmpq_poly([1])
            for node in {node for nodes in irregular for node in nodes}:
                remover *= LAMBDA - node
            equation = Pearson(top, base, sigma * remover, tau * remover(base * LAMBDA))
            return equation if equation.determines_moments() else None
    return None


def _of_one_set(system: FormulaSystem, owner: FormulaSystem, name: str) -> tuple[Pearson, list[fmpq]]:
    """The equation with σ monic, and the roots of a factor K that must remove the terms without a partner.

    K(λ) σ(λ) is to be 0 up to the first level from which the formulas hold, and K(qλ) τ(λ) before that level.
    """
    eigenvalue, settles = eventually(system.formulas[name], n)
    mass, mass_settles = eventually(owner.formulas["dn_squared"], n)
    base, energy, divisor = _in_powers(eigenvalue, system)
    mass_base, tau, sigma = _in_powers(term_ratio(mass, n), owner)
    if mass_base != base or energy.degree() != 1 or divisor.degree() != 0 or sigma.is_zero():
        raise Unsupported("the eigenvalues are not geometric in the base of the masses")
    top, slope = (energy * to_fmpq(system.scale) / divisor[0]).coeffs()
    sigma, tau = sigma(LAMBDA / (-slope * base)), tau(LAMBDA / -slope)
    level = system.function(name, RATIONALS)
    *early, first = (top - level(place) for place in range(max(settles, mass_settles) + 1))
    irregular = [*early, *(base * node for node in early), *([] if sigma(first) == 0 else [first])]
    leading = sigma.leading_coefficient()
    return Pearson(top, base, sigma / leading, tau / leading), irregular


def _in_powers(formula: sympy.Expr, system: FormulaSystem) -> tuple[fmpq, fmpq_poly, fmpq_poly]:
    """q, and the numerator and denominator as polynomials in q^n.

    The values go in last. What cancels only at these values then stays, and the equation holds at 0/0 points too.
    """

    def number(expr: sympy.Expr) -> fmpq:
        if not (value := expr.xreplace(system.values)).is_Rational:
            raise Unsupported("a coefficient is not rational")
        return to_fmpq(value)

    function = LatticeFunction(formula, {}, n)
    if function.base is None or not 0 < (base := number(function.base)) < 1:
        raise Unsupported("the formula is not one in a falling power")
    above, below = (
        sum((number(value) * LAMBDA**power for power, value in part.items()), fmpq_poly())
        for part in (function.numerator, function.denominator)
    )
    return base, above, below


def dual_polynomials(system: System, top: fmpq, last: int) -> list[fmpq_poly]:
    """Q_0..Q_last, as polynomials in λ."""
    return solution(*system.rates(RATIONALS, range(last + 1)), top - LAMBDA)[:-1]


def first_moments(system: System, equation: Pearson) -> list[fmpq]:
    """As many as start the recurrence. The probabilities at time 0 show that Λ[Q_0] = 1, and Λ[Q_x] = 0 otherwise."""
    moments = [fmpq(1)]
    for polynomial in dual_polynomials(system, equation.top, equation.order - 1)[1:]:
        *lower, leading = polynomial.coeffs()
        moments.append(-sum(c * moment for c, moment in zip(lower, moments, strict=True)) / leading)
    return moments
