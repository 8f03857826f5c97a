"""Many exact steps of a q-family on the half-line, from the moments of its spectrum.

Entries of such a walk have a length quadratic in the number of steps, so stepping takes its fifth power in time. Let
λ = E(∞) − E, and let Λ[f] = Σ mass · f(λ) be the sum over all modes, those of a second set included. The rates
determine polynomials Q_x(λ) = v(x)/v(0), so that

    P(y → x; ℓ) = φ0(x)² Λ[(1 − t_S E)^ℓ Q_x Q_y],

which is a combination of the moments m_k = Λ[λ^k]. Within a set, λ falls by a factor q from one level to the next,
and the masses have a rational ratio: σ(qλ) · next mass = τ(λ) · mass. Multiplying by (qλ)^k and adding up gives

    Σ_j (σ_j − q^k τ_j) m_(k+j) = 0,

provided that σ is 0 at the first level. So each moment follows from a few before it, and a tree of products of small
integer matrices takes all these steps at once.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_poly, fmpz, fmpz_mat

from ..arithmetic.domains import RATIONALS
from ..arithmetic.growth import LatticeFunction, eventually
from ..arithmetic.terms import term_ratio
from ..core import limits
from ..core.balls import to_fmpq
from ..core.errors import Unsupported
from ..core.progress import track
from ..core.symbols import n
from ..processes.formula_system import FormulaSystem
from ..processes.inputs import Start
from ..processes.system import System

LAMBDA = fmpq_poly([0, 1])

# Tuning: fitted to measured times, in products of machine words.
_PRODUCTS_PER_BIT = 15  # of what enters the tree
_PRODUCTS_PER_BIT_OF_Q = 2


class MomentPlan(NamedTuple):
    cost: int  # a guess, in products of machine words
    run: Callable[[], list[list[fmpq]] | None]  # a column for each start, unless a moment is left undetermined


class Pearson(NamedTuple):
    """Pearson's equation for the masses: σ and τ, in the variable λ = top − E, and its base q."""

    top: fmpq
    base: fmpq
    sigma: fmpq_poly
    tau: fmpq_poly

    @property
    def order(self) -> int:
        return max(self.sigma.degree(), self.tau.degree())

    def relation(self, k: int) -> list[fmpz]:
        """Integers c_j with Σ c_j m_(k+j) = 0."""
        integers = (self.sigma - self.base**k * self.tau).numer()
        return [integers[j] for j in range(self.order + 1)]


@lru_cache(maxsize=32)
def _pearson(system: System) -> Pearson | None:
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
            return Pearson(top, base, sigma * remover, tau * remover(base * LAMBDA))
    return None


def _of_one_set(system: FormulaSystem, owner: FormulaSystem, name: str) -> tuple[Pearson, list[fmpq]]:
    """The equation with σ monic, and the λ at which a further factor of σ must be 0."""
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
    if function.base is None or not 0 < abs(base := number(function.base)) < 1:
        raise Unsupported("the formula is not one in a falling power")
    above, below = (
        sum((number(value) * LAMBDA**power for power, value in part.items()), fmpq_poly())
        for part in (function.numerator, function.denominator)
    )
    return base, above, below


def plan(
    system: System, step: sympy.Expr, starts: Sequence[Start], states: Sequence[int], steps: int
) -> MomentPlan | None:
    """For a family on the half-line, at rational values."""
    if (equation := _pearson(system)) is None:
        return None
    source, farthest = max(map(max, starts)), max(states)
    count = steps + source + farthest + 1

    def length(index: int) -> int:
        """About the bits of a moment, or of a coefficient of Q: those of q^k, for all k below the index together."""
        return (equation.base.height_bits() - 1) * index**2 // 2

    def run() -> list[list[fmpq]] | None:
        limits.require_exact_size(length(count))
        relations = [equation.relation(k) for k in range(count)]
        if any(relation[-1] == 0 for relation in relations):
            return None
        polynomials = list(islice(_dual_polynomials(system, equation.top), max(source, farthest, equation.order) + 1))
        first_moments = _first_moments(polynomials[: equation.order])
        damping = (1 - to_fmpq(step) * (equation.top - LAMBDA)) ** steps
        weights, columns = system.weights(RATIONALS, states), []
        for start in starts:
            damped = damping * sum(to_fmpq(p) * polynomials[state] for state, p in start.items())
            integrands = (damped * polynomials[state] for state in track(states, "states", len(states)))
            totals = (_functional(integrand, relations, first_moments) for integrand in integrands)
            columns.append([weight * total for weight, total in zip(weights, totals, strict=True)])
        return columns

    coefficient_bits = 2 * steps * to_fmpq(step).height_bits() + length(source) + length(farthest)
    per_entry = _PRODUCTS_PER_BIT * ((equation.order + 1) ** 3 * length(count) + count * coefficient_bits)
    degree = max(source, farthest)
    return MomentPlan(len(starts) * len(states) * per_entry + _PRODUCTS_PER_BIT_OF_Q * degree**2 * length(degree), run)


def _dual_polynomials(system: System, top: fmpq) -> Iterator[fmpq_poly]:
    """Q_0, Q_1, ..., by B(x) (Q_x − Q_(x+1)) + D(x) (Q_x − Q_(x−1)) = E Q_x."""
    birth, death = system.function("birth", RATIONALS), system.function("death", RATIONALS)
    state, before, current = 0, fmpq_poly(), fmpq_poly([1])
    while True:
        yield current
        change = (death(state) * (current - before) - (top - LAMBDA) * current) / birth(state)
        state, before, current = state + 1, current, current + change


def _first_moments(polynomials: Sequence[fmpq_poly]) -> list[fmpq]:
    """Λ[Q_0] = 1 and Λ[Q_x] = 0 otherwise, since these are the probabilities at time 0."""
    moments = [fmpq(1)]
    for polynomial in polynomials[1:]:
        *lower, leading = polynomial.coeffs()
        moments.append(-sum(c * moment for c, moment in zip(lower, moments, strict=True)) / leading)
    return moments


def _functional(polynomial: fmpq_poly, relations: Sequence[list[fmpz]], first_moments: list[fmpq]) -> fmpq:
    """Λ[f]. The matrices move (m_k, ..., m_(k+order−1), Σ_(j<k) f_j m_j) on from k to k + 1, up to a factor."""
    coefficients = polynomial.numer().coeffs()
    whole = _product([_advance(relation, f) for relation, f in zip(relations, coefficients, strict=False)])
    first, order = fmpq_poly(first_moments), len(first_moments)
    total = sum(whole[order, j] * first.numer()[j] for j in range(order))
    return fmpq(total, whole[order, order] * first.denom() * polynomial.denom())


def _advance(relation: list[fmpz], coefficient: fmpz) -> fmpz_mat:
    *lower, leading = relation
    order = len(lower)
    matrix = fmpz_mat(order + 1, order + 1)
    for j in range(order):
        matrix[order - 1, j] = -lower[j]
    for j in range(1, order):
        matrix[j - 1, j] = leading
    matrix[order, 0], matrix[order, order] = leading * coefficient, leading
    return matrix


def _product(matrices: Sequence[fmpz_mat]) -> fmpz_mat:
    """The first acts first. Halving keeps the factors of each product equally long."""
    if len(matrices) == 1:
        return matrices[0]
    middle = len(matrices) // 2
    return _product(matrices[middle:]) * _product(matrices[:middle])
